//! The hot path: one program, run many times on one thread.

use super::{Cancellation, Input, Program, Value};
use crate::datum::Datum;
use crate::error::{Result, error};
use crate::exec::{Context, Interpreter};

/// Runs one program many times on one thread, reusing its working memory.
#[derive(Debug)]
pub struct Evaluator {
    program: Program,
    interpreter: Interpreter,
    cx: Context,
}

impl Evaluator {
    pub(crate) fn new(program: Program) -> Self {
        Self { cx: Context::new(program.0.limits), program, interpreter: Interpreter::default() }
    }

    /// Makes every later evaluation stop when `cancellation` is set.
    pub fn watch(&mut self, cancellation: &Cancellation) {
        self.cx.budget.watch(cancellation.clone());
    }

    /// Evaluates with one input for each of [`Program::inputs`], in that order.
    pub fn eval(&mut self, inputs: &[Input<'_>]) -> Result<Value> {
        let result = self.run(inputs)?;
        let code = &self.program.0.code;
        Ok(Value(code.rules().present(result, code.mode)))
    }

    /// Evaluates, and gives the result as a double.
    pub fn eval_f64(&mut self, inputs: &[Input<'_>]) -> Result<f64> {
        let result = Value(self.run(inputs)?);
        result
            .as_f64()
            .ok_or_else(|| error!(Type, "expected a number, but the result is {}", result.type_of()))
    }

    /// Evaluates, and gives whether the result is true in the program's dialect.
    pub fn eval_bool(&mut self, inputs: &[Input<'_>]) -> Result<bool> {
        self.program.dialect().rules().truth(&self.run(inputs)?)
    }

    fn run(&mut self, inputs: &[Input<'_>]) -> Result<Datum> {
        let code = &self.program.0.code;
        if inputs.len() != code.inputs.len() {
            return Err(error!(
                Data,
                "the program has {} inputs, but got {}",
                code.inputs.len(),
                inputs.len()
            ));
        }
        let result = self.interpreter.run(code, inputs, &mut self.cx, None)?;
        code.rules().export(result, &mut self.cx).map_err(|error| code.locate(error, code.code.len() - 1))
    }
}
