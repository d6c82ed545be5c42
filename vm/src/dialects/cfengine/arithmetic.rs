//! CFEngine's operators.

use crate::base::{Result, error};
use crate::bytecode::BinaryOp;
use crate::semantics::scalar::{Comparison, FloatOp};
use crate::semantics::unsupported;

/// C's `%` on the operands cut to `long`, or `None` where C leaves that undefined.
#[inline]
pub fn remainder(left: f64, right: f64) -> Option<f64> {
    let cut = |number: f64| (number.abs() < -(i64::MIN as f64)).then_some(number as i64);
    cut(left)?.checked_rem(cut(right)?).map(|remainder| remainder as f64)
}

/// The test behind a comparison operator, which gives 1 or 0.
pub fn comparison(op: BinaryOp) -> Option<Comparison> {
    match op {
        BinaryOp::Equal => Some(Comparison::Near),
        BinaryOp::Less => Some(Comparison::Less),
        BinaryOp::LessOrEqual => Some(Comparison::LessOrNear),
        BinaryOp::Greater => Some(Comparison::Greater),
        BinaryOp::GreaterOrEqual => Some(Comparison::GreaterOrNear),
        _ => None,
    }
}

pub fn apply(op: BinaryOp, left: f64, right: f64) -> Result<f64> {
    match op {
        BinaryOp::Power => Ok(left.powf(right)),
        BinaryOp::Remainder => remainder(left, right).ok_or_else(|| match right.abs() < 1.0 {
            true => {
                error!(Arithmetic, "remainder by zero").with_hint("`%` cuts both operands to whole numbers")
            }
            false => {
                error!(Arithmetic, "`%` takes finite numbers below 2^63, but got {left:?} and {right:?}")
            }
        }),
        _ => FloatOp::of(op)
            .map(|op| op.apply(left, right))
            .or_else(|| comparison(op).map(|test| test.of_floats(left, right).into()))
            .ok_or_else(|| unsupported(op)),
    }
}
