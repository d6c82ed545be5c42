//! The hot path: one program, run many times on one thread.

use std::fmt;

use super::batch::Prepared;
use super::{Program, Value};
use crate::base::{Cancellation, Result};
use crate::threaded::Runner;
use crate::value::Input;

/// Runs one program many times on one thread, reusing its working memory.
///
/// Each method takes one [`Input`] for each of [`Program::inputs`], in that order. A program's first
/// evaluation is interpreted, and later ones run code that is prepared for the types seen so far,
/// which all its evaluators share. An evaluator stays usable after any error.
pub struct Evaluator {
    program: Program,
    pub(super) runner: Runner,
    pub(super) batch: Option<Box<Prepared>>,
}

impl Evaluator {
    #[inline]
    pub(crate) fn new(program: Program) -> Self {
        Self { runner: Runner::new(program.executable.clone()), program, batch: None }
    }

    /// The program that it runs.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Makes every later evaluation stop when `cancellation` is set.
    pub fn watch(&mut self, cancellation: &Cancellation) {
        self.runner.machine.cx.budget.watch(cancellation.clone());
    }

    /// Evaluates the program. CFEngine's result is text, as in CFEngine.
    #[inline(always)]
    pub fn eval(&mut self, inputs: &[Input<'_>]) -> Result<Value> {
        self.runner.run(inputs)
    }

    /// Evaluates the program, and gives the nearest double. It fails if the result is no number,
    /// and with [`ErrorKind::Unknown`](crate::ErrorKind::Unknown) if it is not known yet.
    /// CFEngine's result is never formatted, so no digit is lost.
    #[inline(always)]
    pub fn eval_f64(&mut self, inputs: &[Input<'_>]) -> Result<f64> {
        self.runner.run(inputs)
    }

    /// Evaluates the program, and gives whether the result is true in its dialect. It fails where
    /// the dialect does not take such a value as a condition, and likewise on an unknown.
    #[inline(always)]
    pub fn eval_bool(&mut self, inputs: &[Input<'_>]) -> Result<bool> {
        self.runner.run(inputs)
    }

    /// Makes other evaluators of the same program, which watch the same cancellation.
    #[cfg(feature = "rayon")]
    pub(crate) fn forker(&self) -> impl Fn() -> Self + Sync + use<> {
        let (program, cancellation) =
            (self.program().clone(), self.runner.machine.cx.budget.watched().cloned());
        move || {
            let mut evaluator = program.evaluator();
            cancellation.iter().for_each(|cancellation| evaluator.watch(cancellation));
            evaluator
        }
    }
}

impl fmt::Debug for Evaluator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Evaluator").field("program", self.program()).finish_non_exhaustive()
    }
}
