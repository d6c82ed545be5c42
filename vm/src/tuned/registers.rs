//! The registers of boxed values.

use std::mem;
use std::ops::{Index, IndexMut};

use super::op::Register;
use crate::bytecode::Verified;
use crate::datum::Datum;

/// The boxed values.
///
/// ```text
/// null | constants | locals | the stack
/// ```
#[derive(Debug, Default)]
pub struct Registers {
    values: Vec<Datum>,
    /// Those before it are never written.
    first_temporary: usize,
}

impl Register {
    pub const NULL: Self = Self(0);

    pub fn constant(index: u32) -> Self {
        Self(1 + index)
    }

    pub fn local(program: &Verified, local: u32) -> Self {
        Self::constant(program.constants.len() as u32 + local)
    }

    pub fn stack(program: &Verified, depth: usize) -> Self {
        Self::local(program, program.local_count + depth as u32)
    }
}

impl Registers {
    /// Makes the registers of a program, unless they are made already.
    pub fn prepare(&mut self, program: &Verified) {
        if self.values.is_empty() {
            let count = Register::stack(program, program.max_depth()).0 as usize;
            self.first_temporary = Register::local(program, 0).0 as usize;
            self.values.reserve_exact(count);
            self.values.push(Datum::Null);
            self.values.extend_from_slice(&program.constants);
            self.values.resize(count, Datum::Null);
        }
    }

    /// Lets go of the host's data, and leaves the locals null for the next evaluation.
    #[inline]
    pub fn clear_temporaries(&mut self) {
        for register in &mut self.values[self.first_temporary..] {
            register.set(Datum::Null);
        }
    }

    #[inline(always)]
    pub fn get(&self, register: Register) -> Option<&Datum> {
        self.values.get(register.0 as usize)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, register: Register) -> Option<&mut Datum> {
        self.values.get_mut(register.0 as usize)
    }

    /// Stores an integer if that needs no drop, and says whether it did.
    #[inline(always)]
    pub fn try_set_int(&mut self, register: Register, int: i64) -> bool {
        let Some(out) = self.get_mut(register).filter(|out| out.owns_nothing()) else { return false };
        mem::forget(mem::replace(out, Datum::Int(int)));
        true
    }

    pub fn run_of(&mut self, first: Register, count: usize) -> &mut [Datum] {
        &mut self.values[first.0 as usize..][..count]
    }

    /// Two different registers.
    pub fn pair(&mut self, first: Register, second: Register) -> Option<[&mut Datum; 2]> {
        self.values.get_disjoint_mut([first.0 as usize, second.0 as usize]).ok()
    }
}

impl Index<Register> for Registers {
    type Output = Datum;

    #[inline(always)]
    fn index(&self, register: Register) -> &Datum {
        &self.values[register.0 as usize]
    }
}

impl IndexMut<Register> for Registers {
    #[inline(always)]
    fn index_mut(&mut self, register: Register) -> &mut Datum {
        &mut self.values[register.0 as usize]
    }
}
