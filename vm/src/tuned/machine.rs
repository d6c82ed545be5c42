//! The state that threaded code runs on, and the loop that drives it.

use std::mem;

use super::frame::Frame;
use super::op::{Inputs, Op};
use super::registers::Registers;
use crate::api::Program;
use crate::datum::{Datum, Text};
use crate::error::Error;
use crate::exec::{Context, Gathering};
use crate::primitive::Tuning;

/// Handlers see at most this many ops, and return to the driver at the end of them. That bounds
/// the call stack in a build that does not turn their calls into jumps.
pub(super) const WINDOW: usize = if cfg!(debug_assertions) { 24 } else { 256 };

/// Why a chain of handlers returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// The result is [`Machine::double`].
    Float,
    /// The result is [`Machine::word`].
    Int,
    /// The result is whether [`Machine::word`] is 1.
    Bool,
    /// The result is [`Machine::take_result`].
    Boxed,
    /// Nothing has run: the plan needs more than the frame.
    NotStarted,
    /// There is more to run.
    Paused,
    /// A loop's body has run for one member.
    RoundOver,
    /// A loop's body failed, and a `try` around the loop catches that.
    Thrown,
    /// The interpreter must run this evaluation.
    Declined,
    /// The evaluation ends with [`Machine::take_failure`], which nothing can catch.
    Failed,
}

/// Everything that threaded code changes.
pub struct Machine {
    pub(super) frame: Frame,
    /// The accumulators, while no handler is running.
    pub double: f64,
    pub word: i64,
    /// The address of the op at which paused code goes on.
    pub(super) resume_at: usize,
    pub(super) registers: Registers,
    /// What the innermost running loop has yielded.
    pub(super) gathering: Gathering,
    /// For each input, storage that its long strings are copied into again and again.
    pub(super) text_buffers: Vec<Text>,
    pub(super) result: Datum,
    pub(super) failure: Option<Error>,
    pub cx: Context,
    pub program: Program,
    pub(super) tuning: &'static Tuning,
}

/// Runs code from its start to its end.
#[inline(always)]
pub(super) fn run(machine: &mut Machine, ops: &[Op], inputs: &Inputs<'_>) -> Exit {
    match enter(machine, ops, inputs, 0.0, 0) {
        Exit::Paused => resume(machine, ops, inputs),
        exit => exit,
    }
}

#[inline(never)]
pub(super) fn resume(machine: &mut Machine, ops: &[Op], inputs: &Inputs<'_>) -> Exit {
    loop {
        let position = (machine.resume_at - ops.as_ptr().addr()) / size_of::<Op>();
        match enter(machine, &ops[position..], inputs, machine.double, machine.word) {
            Exit::Paused => {}
            exit => return exit,
        }
    }
}

#[inline(always)]
pub(super) fn enter(machine: &mut Machine, ops: &[Op], inputs: &Inputs<'_>, double: f64, word: i64) -> Exit {
    match ops.first() {
        Some(first) => (first.handler)(machine, &ops[..ops.len().min(WINDOW)], inputs, double, word),
        None => Exit::Declined,
    }
}

impl Machine {
    #[inline]
    pub(super) fn new(program: Program) -> Self {
        Self {
            frame: Frame::new(),
            double: 0.0,
            word: 0,
            resume_at: 0,
            registers: Registers::default(),
            gathering: Gathering::default(),
            text_buffers: Vec::new(),
            result: Datum::Null,
            failure: None,
            cx: Context::new(program.0.limits),
            tuning: program.dialect().tuning(),
            program,
        }
    }

    #[inline]
    pub fn take_result(&mut self) -> Datum {
        mem::take(&mut self.result)
    }

    pub fn take_failure(&mut self) -> Option<Error> {
        self.failure.take()
    }
}
