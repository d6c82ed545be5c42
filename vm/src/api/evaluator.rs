//! The hot path: one program, run many times on one thread.

use std::fmt;

use super::{Answer, Program, Value};
use crate::base::{Cancellation, Result, error};
use crate::interpreter::{Evaluation, Interpreter, Observer};
use crate::semantics::{Context, check_inputs};
use crate::value::{Input, RawValue};

/// Runs one program many times on one thread, reusing its working memory.
pub struct Evaluator {
    program: Program,
    cx: Context,
    interpreter: Interpreter,
}

impl Evaluator {
    pub(crate) fn new(program: Program) -> Self {
        Self { cx: Context::new(program.0.code.limits), program, interpreter: Interpreter::default() }
    }

    /// The program that it runs.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Makes every later evaluation stop when `cancellation` is set.
    pub fn watch(&mut self, cancellation: &Cancellation) {
        self.cx.budget.watch(cancellation.clone());
    }

    /// Evaluates the program. CFEngine's result is text, as in CFEngine.
    #[inline(always)]
    pub fn eval(&mut self, inputs: &[Input<'_>]) -> Result<Value> {
        self.eval_as(inputs)
    }

    /// Evaluates the program, and gives the nearest double. It fails if the result is no number.
    /// CFEngine's result is never formatted, so no digit is lost.
    #[inline(always)]
    pub fn eval_f64(&mut self, inputs: &[Input<'_>]) -> Result<f64> {
        self.eval_as(inputs)
    }

    /// Evaluates the program, and gives whether the result is true in its dialect. It fails where
    /// the dialect does not take such a value as a condition.
    #[inline(always)]
    pub fn eval_bool(&mut self, inputs: &[Input<'_>]) -> Result<bool> {
        self.eval_as(inputs)
    }

    pub(crate) fn eval_as<T: Answer>(&mut self, inputs: &[Input<'_>]) -> Result<T> {
        let result = self.interpret(inputs, None)?;
        T::conclude(&self.program.0.code, result, &mut self.cx)
    }

    pub(crate) fn eval_general(
        &mut self,
        inputs: &[Input<'_>],
        observer: Option<Observer<'_>>,
    ) -> Result<Value> {
        let result = self.interpret(inputs, observer)?;
        Value::conclude(&self.program.0.code, result, &mut self.cx)
    }

    #[cfg(feature = "rayon")]
    pub(crate) fn forker(&self) -> impl Fn() -> Self + Sync + use<> {
        let (program, cancellation) = (self.program().clone(), self.cx.budget.watched().cloned());
        move || {
            let mut evaluator = program.evaluator();
            cancellation.iter().for_each(|cancellation| evaluator.watch(cancellation));
            evaluator
        }
    }

    fn interpret(&mut self, inputs: &[Input<'_>], observer: Option<Observer<'_>>) -> Result<RawValue> {
        let program = &self.program.0.code;
        if inputs.len() != program.inputs.len() {
            return Err(error!(
                Data,
                "the program reads {} inputs, but got {}",
                program.inputs.len(),
                inputs.len()
            )
            .with_hint("pass one for each name in `Program::inputs`, in that order"));
        }
        self.cx.budget.refill();
        check_inputs(program, program.rules, inputs)?;
        let mut evaluation = Evaluation { program, inputs, profile: None, observer };
        let result = self.interpreter.run(&mut evaluation, 0..program.code.len(), usize::MAX, &mut self.cx);
        self.interpreter.finish();
        result.expect("fuel ends first")
    }
}

impl fmt::Debug for Evaluator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Evaluator").field("program", self.program()).finish_non_exhaustive()
    }
}
