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
        match supplied {
            Some(number @ Datum::Float(_)) => Ok(number),
            Some(other) => variable(name, &other).map(Datum::Float),
            None => Err(error!(Name, "the variable `{}` is not defined", excerpt(name))),
        }
    }

    fn truth(&self, condition: &Datum) -> Result<bool> {
        Ok(!arithmetic::is_near(operand(condition)?, 0.0))
    }

    fn unary(&self, op: UnaryOp, value: &Datum, _cx: &mut Context) -> Result<Datum> {
        match op {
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

/// A variable may hold its number as a string, which is how CFEngine keeps them all.
fn variable(name: &str, value: &Datum) -> Result<f64> {
    let Datum::Text(text) = value else {
        return Err(error!(Type, "expected a number in `{}`, found {}", excerpt(name), Type::of(value)));
    };
    number::from_text(text).ok_or_else(|| {
        error!(Value, "expected a number in `{}`, found the string {:?}", excerpt(name), excerpt(text))
            .with_hint("a variable stands for one number; its text is not pasted into the expression")
    })
}

/// Anything but a number can come only from a host function.
fn operand(value: &Datum) -> Result<f64> {
    match value {
        Datum::Float(number) => Ok(*number),
        other => Err(error!(Type, "expected a number, found {}", Type::of(other))),
    }
}
