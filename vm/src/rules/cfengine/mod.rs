//! The rules of CFEngine's `eval()`: infix arithmetic on doubles, as its manual describes it.

pub(crate) mod arithmetic;
mod functions;
mod number;
pub(super) mod tuning;

pub use number::{scan_number, suffix_multiplier};

use super::{Function, Rules, unsupported};
use crate::api::Type;
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::datum::{Datum, Text};
use crate::dialect::Mode;
use crate::error::{Result, error, excerpt};
use crate::exec::Context;

pub(super) struct CfEngine;

impl Rules for CfEngine {
    fn import(&self, scalar: &Datum) -> Option<Datum> {
        super::import_as_double(scalar)
    }

    fn input(&self, name: &str, supplied: Option<Datum>) -> Result<Datum> {
        supplied.ok_or_else(|| error!(Name, "the variable `{}` is not defined", excerpt(name)))
    }

    fn truth(&self, condition: &Datum) -> Result<bool> {
        Ok(!arithmetic::is_near(operand(condition)?, 0.0))
    }

    fn unary(&self, op: UnaryOp, value: &Datum, _cx: &mut Context) -> Result<Datum> {
        match op {
            UnaryOp::Plus => operand(value).map(Datum::Float),
            UnaryOp::Negate => Ok(Datum::Float(-operand(value)?)),
            _ => Err(unsupported(op)),
        }
    }

    fn binary(&self, op: BinaryOp, left: &Datum, right: &Datum, _cx: &mut Context) -> Result<Datum> {
        arithmetic::apply(op, operand(left)?, operand(right)?).map(Datum::Float)
    }

    fn functions(&self) -> &'static [Function] {
        functions::FUNCTIONS
    }

    fn present(&self, result: Datum, mode: Mode) -> Datum {
        let Datum::Float(number) = result else { return result };
        Datum::Text(match mode {
            Mode::Class if arithmetic::is_near(number, 0.0) => Text::inline("!any"),
            Mode::Class => Text::inline("any"),
            Mode::Math => number::with_six_decimals(number),
        })
    }
}

/// A value as a number. A variable may hold one as a string, which is how CFEngine keeps them all.
fn operand(value: &Datum) -> Result<f64> {
    match value {
        Datum::Float(number) => Ok(*number),
        Datum::Text(text) => number::from_text(text).ok_or_else(|| {
            error!(Value, "expected a number, found the string {:?}", excerpt(text)).with_hint(
                "a variable stands for one whole number; its text is not pasted into the expression",
            )
        }),
        other => Err(error!(Type, "expected a number, found {}", Type::of(other))),
    }
}
