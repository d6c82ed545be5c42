//! Lowers reads and writes of locals.

use super::Lowering;
use super::stack::{Entry, Place};
use crate::bytecode::{Instr, Verified};
use crate::primitive::Scalar;
use crate::tuned::handlers::boxed;
use crate::tuned::op::{Member, Op, Register};

/// How the whole program uses a local.
#[derive(Clone, Copy)]
pub struct LocalUse {
    last_write: usize,
    pub is_read: bool,
    /// Whether it is only ever a loop's member, and is read only inside that loop.
    pub is_only_a_member: bool,
    /// Where the last loop that has it as its member ends.
    scope_end: usize,
}

pub fn local_uses(program: &Verified) -> Vec<LocalUse> {
    let unused = LocalUse { last_write: 0, is_read: false, is_only_a_member: true, scope_end: 0 };
    let mut uses = vec![unused; program.local_count as usize];
    for (position, &instr) in program.code.iter().enumerate().take_while(|_| program.local_count > 0) {
        if let Instr::Local(local) | Instr::TakeLocal(local) = instr {
            let used = &mut uses[local as usize];
            used.is_read = true;
            used.is_only_a_member &= position < used.scope_end;
        }
        if let Instr::TakeLocal(local) | Instr::Store(local) | Instr::For(local, _) = instr {
            let used = &mut uses[local as usize];
            (used.last_write, used.is_only_a_member) = (position, false);
        }
        if let Instr::For(_, member) = instr {
            let used = &mut uses[member as usize];
            used.is_only_a_member &= position >= used.scope_end;
            (used.last_write, used.scope_end) = (position, program.partner(position));
        }
    }
    uses
}

impl Lowering<'_> {
    pub(super) fn push_local(&mut self, local: u32) {
        let owner = self.open_loops.iter().rfind(|open| open.local == local);
        if let Some(Member::Int(slot)) = owner.map(|open| open.member) {
            return self.stack.push(Entry::Unboxed(Scalar::Int, Place::Frame(slot)));
        }
        self.push_sampled(Register::local(self.program, local), owner.and_then(|open| open.sample));
        // A local that nothing writes from here on can be read where it is.
        if self.locals[local as usize].last_write > self.position {
            self.box_in_place(self.stack.len() - 1);
        }
    }

    pub(super) fn take_local(&mut self, local: u32) {
        let (left, out) = (Register::local(self.program, local), self.own_register(self.stack.len()));
        self.emit_boxed(Op { left, out, ..Op::new(boxed::take) });
        self.stack.push(Entry::Boxed(out));
    }

    pub(super) fn store(&mut self, local: u32) {
        let (top, out) = (self.stack.len() - 1, Register::local(self.program, local));
        let left = self.boxed(top);
        self.emit_boxed(Op { left, out, ..Op::new(boxed::copy) });
        // A stale copy would keep the local from growing in place.
        if self.program.code.get(self.position + 1) == Some(&Instr::Pop) && left == self.own_register(top) {
            self.code.last_mut().handler = boxed::take;
        }
    }
}
