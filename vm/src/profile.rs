//! The types that a program's instructions have given so far, which typed code is prepared for.

use std::sync::atomic::{AtomicU32, Ordering};

use crate::bytecode::Unit;
use crate::value::Types;

/// The interpreter writes it, on any thread. It only ever grows, and a stale read costs only time.
#[derive(Debug)]
pub struct Profile {
    /// For each input what the host supplied, and then for each instruction what it gave.
    seen: Box<[AtomicU32]>,
    input_count: usize,
    version: AtomicU32,
}

impl Profile {
    /// Stands for an instruction that ran and gave nothing.
    pub const FAILED: Types = Types::MISSING;

    pub fn new(unit: &Unit) -> Self {
        let seen = (0..unit.inputs.len() + unit.code.len()).map(|_| AtomicU32::new(0)).collect();
        Self { seen, input_count: unit.inputs.len(), version: AtomicU32::new(0) }
    }

    /// What the host has supplied for an input.
    pub fn supplied(&self, input: usize) -> Types {
        Types::from_bits_retain(self.seen[input].load(Ordering::Relaxed))
    }

    /// What the instruction at `position` has given. It is empty if that never ran.
    pub fn given(&self, position: usize) -> Types {
        self.supplied(self.input_count + position)
    }

    /// A number that changes when anything else does.
    pub fn version(&self) -> u32 {
        self.version.load(Ordering::Relaxed)
    }

    #[inline]
    pub fn note_supplied(&self, input: usize, types: Types) {
        let known = self.supplied(input);
        if !known.contains(types) {
            self.seen[input].store((known | types).bits(), Ordering::Relaxed);
            self.touch();
        }
    }

    /// Changes the version, so that code is prepared again.
    pub fn touch(&self) {
        self.version.store(self.version().wrapping_add(1), Ordering::Relaxed);
    }

    #[inline]
    pub fn note_given(&self, position: usize, types: Types) {
        self.note_supplied(self.input_count + position, types);
    }
}
