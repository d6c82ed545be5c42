//! The types that a result can be asked for as.

use super::Value;
use crate::base::{Result, error};
use crate::link::Linked;
use crate::semantics::Context;
use crate::value::RawValue;

pub trait Answer: Sized {
    /// The answer for any result.
    fn conclude(program: &Linked, result: RawValue, cx: &mut Context) -> Result<Self>;
}

fn export(program: &Linked, result: RawValue, cx: &mut Context) -> Result<RawValue> {
    program.rules.export(result, cx).map_err(|error| program.locate(error, program.code.len() - 1))
}

impl Answer for Value {
    #[inline(always)]
    fn conclude(program: &Linked, result: RawValue, cx: &mut Context) -> Result<Self> {
        if matches!(result, RawValue::Int(_) | RawValue::Text(_) | RawValue::Bool(_)) {
            return Ok(Self(result));
        }
        export(program, result, cx).map(|exported| Self(program.rules.present(exported, program.mode)))
    }
}

impl Answer for f64 {
    #[inline(always)]
    fn conclude(program: &Linked, result: RawValue, cx: &mut Context) -> Result<Self> {
        let result = match result {
            RawValue::Int(int) => return Ok(int as f64),
            // Exporting may drop the sign of a zero, which the typed path keeps.
            RawValue::Float(double) if double.is_finite() => return Ok(double),
            other => export(program, other, cx)?,
        };
        result
            .to_f64()
            .ok_or_else(|| error!(Type, "expected a number, but the result is {}", result.type_of()))
    }
}

impl Answer for bool {
    #[inline(always)]
    fn conclude(program: &Linked, result: RawValue, _: &mut Context) -> Result<Self> {
        program.rules.truth(&result).map_err(|error| program.locate(error, program.code.len() - 1))
    }
}
