//! The hot path: one program, run many times on one thread.

use std::fmt;

use super::{Cancellation, Input, Program, Value};
use crate::datum::Datum;
use crate::error::{Result, error};
use crate::exec::{Interpreter, Observer};
use crate::tuned::{Exit, Runner};

/// Runs one program many times on one thread, reusing its working memory.
///
/// Each method takes one [`Input`] for each of [`Program::inputs`], in that order. The first
/// evaluation with a new combination of input types prepares code for it, which all evaluators of
/// the program then share. An evaluator stays usable after any error.
pub struct Evaluator {
    runner: Runner,
    interpreter: Interpreter,
}

impl Evaluator {
    #[inline]
    pub(crate) fn new(program: Program) -> Self {
        Self { runner: Runner::new(program), interpreter: Interpreter::default() }
    }

    /// The program that it runs.
    pub fn program(&self) -> &Program {
        &self.runner.machine.program
    }

    /// Makes every later evaluation stop when `cancellation` is set.
    pub fn watch(&mut self, cancellation: &Cancellation) {
        self.runner.machine.cx.budget.watch(cancellation.clone());
    }

    /// Evaluates the program. CFEngine's result is text, as in CFEngine.
    #[inline(always)]
    pub fn eval(&mut self, inputs: &[Input<'_>]) -> Result<Value> {
        match self.runner.start(inputs) {
            Exit::Bool => Ok(Value(Datum::Bool(self.runner.machine.word != 0))),
            Exit::Int => Ok(Value(Datum::Int(self.runner.machine.word))),
            exit => self.finish_as_value(exit, inputs),
        }
    }

    /// Evaluates the program, and gives the nearest double. It fails if the result is no number.
    /// CFEngine's result is never formatted, so no digit is lost.
    #[inline(always)]
    pub fn eval_f64(&mut self, inputs: &[Input<'_>]) -> Result<f64> {
        match self.runner.start(inputs) {
            Exit::Float => Ok(self.runner.machine.double),
            Exit::Int => Ok(self.runner.machine.word as f64),
            exit => self.finish_as_f64(exit, inputs),
        }
    }

    /// Evaluates the program, and gives whether the result is true in its dialect. It fails where
    /// the dialect does not take such a value as a condition.
    #[inline(always)]
    pub fn eval_bool(&mut self, inputs: &[Input<'_>]) -> Result<bool> {
        match self.runner.start(inputs) {
            Exit::Bool => Ok(self.runner.machine.word != 0),
            exit => self.finish_as_bool(exit, inputs),
        }
    }

    pub(crate) fn eval_general(
        &mut self,
        inputs: &[Input<'_>],
        observer: Option<Observer<'_>>,
    ) -> Result<Value> {
        let result = self.interpret(inputs, observer)?;
        self.export(result).map(|exported| self.present(exported))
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

    #[inline(never)]
    fn finish_as_value(&mut self, exit: Exit, inputs: &[Input<'_>]) -> Result<Value> {
        let result = self.finish(exit, inputs)?;
        self.conclude_as_value(result)
    }

    #[inline(never)]
    fn finish_as_f64(&mut self, exit: Exit, inputs: &[Input<'_>]) -> Result<f64> {
        let result = self.finish(exit, inputs)?;
        self.conclude_as_f64(result)
    }

    #[inline(never)]
    fn finish_as_bool(&mut self, exit: Exit, inputs: &[Input<'_>]) -> Result<bool> {
        let result = self.finish(exit, inputs)?;
        self.conclude_as_bool(result)
    }

    #[inline(always)]
    pub(crate) fn conclude_as_value(&mut self, result: Datum) -> Result<Value> {
        if matches!(result, Datum::Int(_) | Datum::Text(_) | Datum::Bool(_)) {
            return Ok(Value(result));
        }
        self.export(result).map(|exported| self.present(exported))
    }

    #[inline(always)]
    pub(crate) fn conclude_as_f64(&mut self, result: Datum) -> Result<f64> {
        let result = match result {
            Datum::Int(int) => return Ok(int as f64),
            // Exporting may drop the sign of a zero, which the typed path keeps.
            Datum::Float(double) if double.is_finite() => return Ok(double),
            other => Value(self.export(other)?),
        };
        result
            .as_f64()
            .ok_or_else(|| error!(Type, "expected a number, but the result is {}", result.type_of()))
    }

    #[inline(always)]
    pub(crate) fn conclude_as_bool(&mut self, result: Datum) -> Result<bool> {
        let code = &self.program().0.code;
        code.rules().truth(&result).map_err(|error| code.locate(error, code.code.len() - 1))
    }

    /// The result of an evaluation that has started, before it is exported.
    #[inline(always)]
    fn finish(&mut self, exit: Exit, inputs: &[Input<'_>]) -> Result<Datum> {
        let exit = self.runner.finish(exit, inputs);
        let machine = &mut self.runner.machine;
        match exit {
            Exit::Boxed => Ok(machine.take_result()),
            Exit::Float => Ok(Datum::Float(machine.double)),
            Exit::Int => Ok(Datum::Int(machine.word)),
            Exit::Bool => Ok(Datum::Bool(machine.word != 0)),
            _ => match machine.take_failure() {
                Some(failure) => Err(failure),
                None => self.interpret(inputs, None),
            },
        }
    }

    #[inline(never)]
    fn interpret(&mut self, inputs: &[Input<'_>], observer: Option<Observer<'_>>) -> Result<Datum> {
        let machine = &mut self.runner.machine;
        let code = &machine.program.0.code;
        if inputs.len() != code.inputs.len() {
            return Err(error!(
                Data,
                "the program reads {} inputs, but got {}",
                code.inputs.len(),
                inputs.len()
            )
            .with_hint("pass one for each name in `Program::inputs`, in that order"));
        }
        self.interpreter.run(code, inputs, &mut machine.cx, observer)
    }

    fn export(&mut self, result: Datum) -> Result<Datum> {
        let machine = &mut self.runner.machine;
        let code = &machine.program.0.code;
        code.rules().export(result, &mut machine.cx).map_err(|error| code.locate(error, code.code.len() - 1))
    }

    fn present(&self, exported: Datum) -> Value {
        let code = &self.program().0.code;
        Value(code.rules().present(exported, code.mode))
    }
}

impl fmt::Debug for Evaluator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Evaluator").field("program", self.program()).finish_non_exhaustive()
    }
}
