//! The hot path: one program, run many times on one thread.

use std::fmt;

use super::{Answer, Cancellation, Input, Program, Value};
use crate::datum::Datum;
use crate::error::{Result, error};
use crate::exec::{Interpreter, Observer};
use crate::tuned::{Exit, Runner, Signature};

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

    #[inline(always)]
    pub(crate) fn eval_as<T: Answer>(&mut self, inputs: &[Input<'_>]) -> Result<T> {
        if Signature::is_all_in_frame(inputs) {
            let signature = self.runner.bind(inputs);
            let exit = self.runner.start_from_frame(signature);
            T::at_once(exit, &self.runner.machine).map_or_else(|| self.finish_from_frame(exit, signature), Ok)
        } else {
            let exit = self.runner.start(inputs);
            T::at_once(exit, &self.runner.machine).map_or_else(|| self.finish_as(exit, inputs), Ok)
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

    #[cold]
    #[inline(never)]
    fn finish_from_frame<T: Answer>(&mut self, exit: Exit, signature: Signature) -> Result<T> {
        if matches!(exit, Exit::Float | Exit::Int | Exit::Bool) {
            return self.finish_as(exit, &[]);
        }
        let inputs = self.runner.inputs_in_frame(signature);
        let exit = if exit == Exit::NotStarted { self.runner.start(&inputs) } else { exit };
        self.finish_as(exit, &inputs)
    }

    #[inline(never)]
    fn finish_as<T: Answer>(&mut self, exit: Exit, inputs: &[Input<'_>]) -> Result<T> {
        // Each arm concludes on its own, so that the result never passes through the stack.
        match exit {
            Exit::Int => T::conclude(self, Datum::Int(self.runner.machine.word)),
            Exit::Float => T::conclude(self, Datum::Float(self.runner.machine.double)),
            Exit::Boxed => {
                let result = self.runner.machine.take_result();
                T::conclude(self, result)
            }
            _ => self.finish_slowly(exit, inputs),
        }
    }

    #[inline(never)]
    fn finish_slowly<T: Answer>(&mut self, exit: Exit, inputs: &[Input<'_>]) -> Result<T> {
        let result = self.finish(exit, inputs)?;
        T::conclude(self, result)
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

    pub(super) fn export(&mut self, result: Datum) -> Result<Datum> {
        let machine = &mut self.runner.machine;
        let code = &machine.program.0.code;
        code.rules().export(result, &mut machine.cx).map_err(|error| code.locate(error, code.code.len() - 1))
    }

    pub(super) fn present(&self, exported: Datum) -> Value {
        let code = &self.program().0.code;
        Value(code.rules().present(exported, code.mode))
    }
}

impl fmt::Debug for Evaluator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Evaluator").field("program", self.program()).finish_non_exhaustive()
    }
}
