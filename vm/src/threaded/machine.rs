//! The state that threaded code keeps between evaluations.

use std::sync::Arc;

use super::executable::Executable;
use crate::base::{Error, Result};
use crate::interpreter::Interpreter;
use crate::link::Linked;
use crate::number::Exact;
use crate::semantics::scalar::{Ty, Words};
use crate::semantics::{Context, price};
use crate::value::{Contents, RawValue, Text, Types};

/// The address of a word, or of an exact number.
///
/// ```text
/// inputs as words | inputs as doubles | temporaries | constants
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Slot(pub u8);

/// How many inputs are unboxed on entry. Each further one takes an op to read.
pub const UNBOXED_INPUTS: usize = 16;
pub const FIRST_TEMPORARY: usize = 2 * UNBOXED_INPUTS;
pub const FIRST_CONSTANT: usize = 160;

/// How many keys of paths have a hint of their own.
pub const HINTS: usize = 64;

impl Slot {
    /// Where a program leaves an unboxed result.
    pub const RESULT: Self = Self(FIRST_TEMPORARY as u8);

    #[inline(always)]
    pub fn input_word(input: usize) -> Self {
        Self(input as u8)
    }

    #[inline(always)]
    pub fn input_double(input: usize) -> Self {
        Self((UNBOXED_INPUTS + input) as u8)
    }
}

/// The unboxed values. The word after the last slot lets any slot start a pair.
// Aligned, so that how its words fall on cache lines does not depend on where the evaluator lies.
#[repr(align(64))]
pub struct Registers([u64; 257]);

impl Registers {
    pub fn load_constants(&mut self, constants: &[u64]) {
        self.0[FIRST_CONSTANT..][..constants.len()].copy_from_slice(constants);
    }

    #[inline(always)]
    pub fn word(&self, slot: Slot) -> i64 {
        self.0[usize::from(slot.0)] as i64
    }

    #[inline(always)]
    pub fn double(&self, slot: Slot) -> f64 {
        f64::from_bits(self.0[usize::from(slot.0)])
    }

    #[inline(always)]
    pub fn set_word(&mut self, slot: Slot, word: i64) {
        self.0[usize::from(slot.0)] = word as u64;
    }

    #[inline(always)]
    pub fn set_double(&mut self, slot: Slot, double: f64) {
        self.0[usize::from(slot.0)] = double.to_bits();
    }

    #[inline(always)]
    pub fn get(&self, ty: Ty, slot: Slot) -> Words {
        let at = usize::from(slot.0);
        [self.0[at], if ty.width() > 1 { self.0[at + 1] } else { 0 }]
    }

    #[inline(always)]
    pub fn set(&mut self, ty: Ty, slot: Slot, [first, second]: Words) {
        self.0[usize::from(slot.0)] = first;
        if ty.width() > 1 {
            self.0[usize::from(slot.0) + 1] = second;
        }
    }
}

/// How often an evaluator has used the interpreter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fallbacks {
    /// For a whole evaluation.
    pub whole: u64,
    /// For a part of one.
    pub partial: u64,
}

/// Everything that threaded code changes, but for its frame.
#[repr(C)]
pub struct Machine {
    pub registers: Registers,
    /// For each key of a path, where a map last had it.
    pub hints: [u32; HINTS],
    /// What an input must not hold for a path to be read from it as it is.
    pub foreign_to_paths: Contents,
    /// What a collection must not hold to be used as it is.
    pub foreign: Contents,
    /// What a result must not be or hold to be given as it is.
    pub exported: Types,
    /// The most bytes that a result may have beyond those of the inputs.
    pub largest_result: usize,
    /// Whether the interpreter holds anything of this evaluation.
    pub has_interpreted: bool,
    pub cx: Context,
    pub exacts: Vec<Exact>,
    /// Room for the operands of an instruction that follows its general rule.
    pub operands: Vec<RawValue>,
    /// The latest result that was new text, whose storage is used again once the host has let go.
    pub last_text: Text,
    pub interpreter: Interpreter,
    pub fallbacks: Fallbacks,
    pub executable: Arc<Executable>,
}

/// How work that was done out of line ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Done,
    Missed,
    /// With the error in [`Context::failure`].
    Failed,
}

/// What a collection must not hold to be used as it is. A deep one takes the slow way, which holds it
/// to the nesting limit.
#[inline]
pub fn foreign_contents(program: &Linked) -> Contents {
    match program.limits.nesting() >= Contents::SHALLOW {
        true => program.rules.foreign_contents() | Contents::DEEP,
        false => Contents::all(),
    }
}

impl Machine {
    #[inline]
    pub fn new(executable: Arc<Executable>) -> Self {
        let (program, foreign) = (&executable.program, foreign_contents(&executable.program));
        Self {
            registers: Registers([0; 257]),
            hints: [0; HINTS],
            foreign_to_paths: if foreign.is_all() { foreign } else { foreign - Contents::UNSORTED },
            foreign,
            largest_result: price::largest_result(&program.limits),
            has_interpreted: false,
            cx: program.context(),
            exacts: Vec::new(),
            operands: Vec::new(),
            exported: program.rules.exported_types(),
            last_text: Text::new(),
            interpreter: Interpreter::default(),
            fallbacks: Fallbacks::default(),
            executable,
        }
    }

    /// Keeps an error for the driver.
    #[inline(always)]
    pub fn flow(&mut self, outcome: Result<()>) -> Flow {
        match outcome {
            Ok(()) => Flow::Done,
            Err(error) => self.fail(error),
        }
    }

    #[cold]
    #[inline(never)]
    pub fn fail(&mut self, error: Error) -> Flow {
        self.cx.failure = Some(error);
        Flow::Failed
    }

    pub fn take_failure(&mut self) -> Error {
        self.cx.failure.take().unwrap_or(Error::UNWORDED)
    }
}
