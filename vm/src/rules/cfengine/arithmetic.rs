//! CFEngine's operators.

use crate::bytecode::BinaryOp;
use crate::error::{Result, error};
use crate::rules::unsupported;

/// The manual's "close enough". The margin is absolute, so two infinities are not near.
#[inline]
pub fn is_near(left: f64, right: f64) -> bool {
    (left - right).abs() < 1e-17
}

/// C's `%` on the operands cut to `long`, or `None` where C leaves that undefined.
#[inline]
pub fn remainder(left: f64, right: f64) -> Option<f64> {
    let cut = |number: f64| (number.abs() < -(i64::MIN as f64)).then_some(number as i64);
    cut(left)?.checked_rem(cut(right)?).map(|remainder| remainder as f64)
}

pub fn apply(op: BinaryOp, left: f64, right: f64) -> Result<f64> {
    Ok(match op {
        BinaryOp::Add => left + right,
        BinaryOp::Subtract => left - right,
        BinaryOp::Multiply => left * right,
        BinaryOp::Divide => left / right,
        BinaryOp::Power => left.powf(right),
        BinaryOp::Remainder => remainder(left, right).ok_or_else(|| match right.abs() < 1.0 {
            true => {
                error!(Arithmetic, "remainder by zero").with_hint("`%` cuts both operands to whole numbers")
            }
            false => {
                error!(Arithmetic, "`%` takes finite numbers below 2^63, but got {left:?} and {right:?}")
            }
        })?,
        BinaryOp::Equal => is_near(left, right).into(),
        BinaryOp::Less => (left < right).into(),
        BinaryOp::LessOrEqual => (left < right || is_near(left, right)).into(),
        BinaryOp::Greater => (left > right).into(),
        BinaryOp::GreaterOrEqual => (left > right || is_near(left, right)).into(),
        _ => return Err(unsupported(op)),
    })
}
