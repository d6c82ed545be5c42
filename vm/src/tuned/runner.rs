//! Chooses the plan for each evaluation, and sees the evaluation through.

use std::ops::Deref;
use std::sync::Arc;

use super::cache::{Plan, Temper};
use super::handlers::control;
use super::machine::{Exit, Machine, WINDOW, enter, resume};
use super::op::{Handler, Inputs, Op};
use super::signature::{Guard, Signature};
use crate::api::{Input, Program};

const NO_INPUTS: &Inputs<'static> = &[].as_slice();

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
        Self {
            guard: Guard::NOTHING,
            frame_guard: Guard::NOTHING,
            ops: Arc::default(),
            first_handler: control::decline,
            has_guesses: false,
            temper: Temper::Guessing,
            machine: Machine::new(program),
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
            self.machine.registers.clear_temporaries();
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
        let Machine { program, frame, registers, .. } = &mut self.machine;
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
        if *is_general {
            registers.prepare(code);
        }
        true
    }
}
