//! The types that a result can be asked for as.

use super::{Evaluator, Value};
use crate::datum::Datum;
use crate::error::{Result, error};
use crate::tuned::{Exit, Machine};

pub trait Answer: Sized {
    /// The answer, if tuned code has left it in an accumulator.
    fn at_once(exit: Exit, machine: &Machine) -> Option<Self>;

    /// The answer for any result.
    fn conclude(evaluator: &mut Evaluator, result: Datum) -> Result<Self>;
}

impl Answer for Value {
    #[inline(always)]
    fn at_once(exit: Exit, machine: &Machine) -> Option<Self> {
        match exit {
            Exit::Bool => Some(Self(Datum::Bool(machine.word != 0))),
            Exit::Int => Some(Self(Datum::Int(machine.word))),
            _ => None,
        }
    }

    #[inline(always)]
    fn conclude(evaluator: &mut Evaluator, result: Datum) -> Result<Self> {
        if matches!(result, Datum::Int(_) | Datum::Text(_) | Datum::Bool(_)) {
            return Ok(Self(result));
        }
        evaluator.export(result).map(|exported| evaluator.present(exported))
    }
}

impl Answer for f64 {
    #[inline(always)]
    fn at_once(exit: Exit, machine: &Machine) -> Option<Self> {
        (exit == Exit::Float).then_some(machine.double)
    }

    #[inline(always)]
    fn conclude(evaluator: &mut Evaluator, result: Datum) -> Result<Self> {
        let result = match result {
            Datum::Int(int) => return Ok(int as f64),
            // Exporting may drop the sign of a zero, which the typed path keeps.
            Datum::Float(double) if double.is_finite() => return Ok(double),
            other => Value(evaluator.export(other)?),
        };
        result
            .as_f64()
            .ok_or_else(|| error!(Type, "expected a number, but the result is {}", result.type_of()))
    }
}

impl Answer for bool {
    #[inline(always)]
    fn at_once(exit: Exit, machine: &Machine) -> Option<Self> {
        (exit == Exit::Bool).then_some(machine.word != 0)
    }

    #[inline(always)]
    fn conclude(evaluator: &mut Evaluator, result: Datum) -> Result<Self> {
        let code = &evaluator.program().0.code;
        code.rules().truth(&result).map_err(|error| code.locate(error, code.code.len() - 1))
    }
}
