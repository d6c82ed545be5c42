//! The state that threaded code runs on, and the loop that drives it.

use std::mem;
use std::ops::{Deref, Index, IndexMut, Range};
use std::sync::Arc;

use super::cache::{Plan, Temper};
use super::frame::Frame;
use super::handlers::control;
use super::op::{Handler, Inputs, Op, Register};
use super::signature::{Guard, Signature};
use crate::api::{Input, Program};
use crate::bytecode::Verified;
use crate::datum::{Datum, Text};
use crate::error::Error;
use crate::exec::{Context, Gathering};
use crate::primitive::Tuning;

/// Handlers see at most this many ops, and return to the driver at the end of them. That bounds
/// the call stack in a build that does not turn their calls into jumps.
const WINDOW: usize = if cfg!(debug_assertions) { 24 } else { 256 };

const NO_INPUTS: &Inputs<'static> = &[].as_slice();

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

/// The boxed values.
///
/// ```text
/// null | constants | locals | the stack
/// ```
#[derive(Debug, Default)]
pub(super) struct Registers(Vec<Datum>);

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
    #[inline(always)]
    pub fn get(&self, register: Register) -> Option<&Datum> {
        self.0.get(register.0 as usize)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, register: Register) -> Option<&mut Datum> {
        self.0.get_mut(register.0 as usize)
    }

    /// Stores an integer if that needs no drop, and says whether it did.
    #[inline(always)]
    pub fn try_set_int(&mut self, register: Register, int: i64) -> bool {
        let Some(out) = self.get_mut(register).filter(|out| out.owns_nothing()) else { return false };
        mem::forget(mem::replace(out, Datum::Int(int)));
        true
    }

    pub fn run_of(&mut self, first: Register, count: usize) -> &mut [Datum] {
        &mut self.0[first.0 as usize..][..count]
    }

    /// Two different registers.
    pub fn pair(&mut self, first: Register, second: Register) -> Option<[&mut Datum; 2]> {
        self.0.get_disjoint_mut([first.0 as usize, second.0 as usize]).ok()
    }
}

impl Index<Register> for Registers {
    type Output = Datum;

    #[inline(always)]
    fn index(&self, register: Register) -> &Datum {
        &self.0[register.0 as usize]
    }
}

impl IndexMut<Register> for Registers {
    #[inline(always)]
    fn index_mut(&mut self, register: Register) -> &mut Datum {
        &mut self.0[register.0 as usize]
    }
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
    /// The registers that an evaluation writes.
    temporaries: Range<usize>,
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

/// A machine with the plan that it last ran.
pub struct Runner {
    guard: Guard,
    /// The same guard, if the plan is one window that reads only the frame.
    frame_guard: Guard,
    ops: Arc<[Op]>,
    first_handler: Handler,
    /// Whether the plan rests on guesses.
    has_guesses: bool,
    /// How its next plan is made.
    temper: Temper,
    pub machine: Machine,
}

impl Runner {
    #[inline]
    pub fn new(program: Program) -> Self {
        let machine = Machine {
            frame: Frame::new(),
            double: 0.0,
            word: 0,
            resume_at: 0,
            registers: Registers::default(),
            temporaries: 0..0,
            gathering: Gathering::default(),
            text_buffers: Vec::new(),
            result: Datum::Null,
            failure: None,
            cx: Context::new(program.0.limits),
            tuning: program.dialect().tuning(),
            program,
        };
        Self {
            guard: Guard::NOTHING,
            frame_guard: Guard::NOTHING,
            ops: Arc::default(),
            first_handler: control::decline,
            has_guesses: false,
            temper: Temper::Guessing,
            machine,
        }
    }

    /// Runs the first chain of handlers, which for most programs is the only one. Pass an exit that
    /// is not the result you hoped for to [`finish`](Self::finish).
    #[inline(always)]
    pub fn start(&mut self, inputs: &[Input<'_>]) -> Exit {
        let signature = self.bind(inputs);
        if !self.guard.accepts(signature) && !self.switch_plan(signature, inputs) {
            return Exit::Declined;
        }
        enter(&mut self.machine, &self.ops, &inputs, 0.0, 0)
    }

    #[inline(always)]
    pub fn bind(&mut self, inputs: &[Input<'_>]) -> Signature {
        Signature::bind(inputs, &mut self.machine.frame)
    }

    /// The same as [`start`](Self::start) for inputs that are all in the frame, if the plan reads
    /// nothing else. The caller's inputs then need never be written to memory.
    #[inline(always)]
    pub fn start_from_frame(&mut self, signature: Signature) -> Exit {
        if !self.frame_guard.accepts(signature) {
            return Exit::NotStarted;
        }
        (self.first_handler)(&mut self.machine, &self.ops, NO_INPUTS, 0.0, 0)
    }

    pub fn inputs_in_frame(&self, signature: Signature) -> impl Deref<Target = [Input<'static>]> + use<> {
        signature.unbind(&self.machine.frame)
    }

    /// Drives code that has started to its end.
    #[inline(always)]
    pub fn finish(&mut self, exit: Exit, inputs: &[Input<'_>]) -> Exit {
        match exit {
            Exit::Paused | Exit::Declined | Exit::Failed => self.go_on(exit, inputs),
            _ => exit,
        }
    }

    #[inline(never)]
    fn go_on(&mut self, mut exit: Exit, inputs: &[Input<'_>]) -> Exit {
        if exit == Exit::Paused {
            exit = resume(&mut self.machine, &self.ops, &inputs);
        }
        if matches!(exit, Exit::Declined | Exit::Failed) {
            self.machine.clear_temporaries();
        }
        if exit == Exit::Declined && self.has_guesses { self.run_without_guesses(inputs) } else { exit }
    }

    #[cold]
    fn run_without_guesses(&mut self, inputs: &[Input<'_>]) -> Exit {
        (self.temper, self.guard, self.has_guesses) = (Temper::Cautious, Guard::NOTHING, false);
        let started = self.start(inputs);
        let exit = self.finish(started, inputs);
        // The row is at fault, and no guess.
        if exit == Exit::Declined {
            (self.temper, self.guard) = (Temper::Guessing, Guard::NOTHING);
        }
        exit
    }

    #[cold]
    #[inline(never)]
    fn switch_plan(&mut self, signature: Signature, inputs: &[Input<'_>]) -> bool {
        let Machine { program, frame, registers, temporaries, .. } = &mut self.machine;
        let code = &program.0.code;
        let Some(plan) = program.0.plans.plan(code, &program.0.limits, self.temper, signature, inputs) else {
            return false;
        };
        let Plan { guard, ops, constants, is_general, has_guesses } = plan;
        (self.guard, self.ops, self.has_guesses) = (*guard, ops.clone(), *has_guesses);
        let reads_only_frame = !is_general && !has_guesses && ops.len() <= WINDOW;
        self.frame_guard = if reads_only_frame { *guard } else { Guard::NOTHING };
        self.first_handler = ops[0].handler;
        frame.load_constants(constants);
        if *is_general && registers.0.is_empty() {
            *temporaries =
                Register::local(code, 0).0 as usize..Register::stack(code, code.max_depth()).0 as usize;
            registers.0.reserve_exact(temporaries.end);
            registers.0.push(Datum::Null);
            registers.0.extend_from_slice(&code.constants);
            registers.0.resize(temporaries.end, Datum::Null);
        }
        true
    }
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
fn resume(machine: &mut Machine, ops: &[Op], inputs: &Inputs<'_>) -> Exit {
    loop {
        let position = (machine.resume_at - ops.as_ptr().addr()) / size_of::<Op>();
        match enter(machine, &ops[position..], inputs, machine.double, machine.word) {
            Exit::Paused => {}
            exit => return exit,
        }
    }
}

#[inline(always)]
fn enter(machine: &mut Machine, ops: &[Op], inputs: &Inputs<'_>, double: f64, word: i64) -> Exit {
    match ops.first() {
        Some(first) => (first.handler)(machine, &ops[..ops.len().min(WINDOW)], inputs, double, word),
        None => Exit::Declined,
    }
}

impl Machine {
    #[inline]
    pub fn take_result(&mut self) -> Datum {
        mem::take(&mut self.result)
    }

    pub fn take_failure(&mut self) -> Option<Error> {
        self.failure.take()
    }

    /// Lets go of the host's data, and leaves the locals null for the next evaluation.
    #[inline]
    pub(super) fn clear_temporaries(&mut self) {
        for register in &mut self.registers.0[self.temporaries.clone()] {
            register.set(Datum::Null);
        }
    }
}
