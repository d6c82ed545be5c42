//! What the operators that have instructions of their own compute.

use super::number::{finite, pow, remainder, spell};
use super::{boolean, expected, number, regex, rows, signatures, text};
use crate::base::{Result, error};
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::semantics::{Context, unsupported};
use crate::value::RawValue;

pub fn unary(op: UnaryOp, operand: &RawValue) -> Result<RawValue> {
    match op {
        UnaryOp::Plus => number(operand).map(RawValue::Float),
        UnaryOp::Negate => Ok(RawValue::Float(-number(operand)?)),
        UnaryOp::Not => Ok(RawValue::Bool(!boolean(operand)?)),
        UnaryOp::Truth => Err(unsupported(op)),
    }
}

pub fn binary(op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<RawValue> {
    Ok(RawValue::Bool(match op {
        BinaryOp::Less => number(left)? < number(right)?,
        BinaryOp::LessOrEqual => number(left)? <= number(right)?,
        BinaryOp::Greater => number(left)? > number(right)?,
        BinaryOp::GreaterOrEqual => number(left)? >= number(right)?,
        BinaryOp::Equal => are_equal(left, right)?,
        BinaryOp::NotEqual => !are_equal(left, right)?,
        BinaryOp::Xor => boolean(left)? != boolean(right)?,
        BinaryOp::Index => return rows::member(left, right),
        BinaryOp::In => is_in(left, right)?,
        BinaryOp::Match => regex(right)?.is_match(text(left)?, &mut cx.budget)?,
        _ => return arithmetic(op, number(left)?, number(right)?).map(RawValue::Float),
    }))
}

fn arithmetic(op: BinaryOp, left: f64, right: f64) -> Result<f64> {
    let checked = match op {
        BinaryOp::Add => return Ok(left + right),
        BinaryOp::Subtract => return Ok(left - right),
        BinaryOp::Multiply => return Ok(left * right),
        BinaryOp::Divide | BinaryOp::Remainder if right == 0.0 => {
            return Err(error!(Arithmetic, "division by zero"));
        }
        BinaryOp::Divide => left / right,
        BinaryOp::Remainder => remainder(left, right),
        BinaryOp::Power => pow(left, right),
        BinaryOp::Root => pow(left, 1.0 / right),
        _ => return Err(unsupported(op)),
    };
    finite(checked, || format!("`{} {} {}`", spell(left), signatures::symbol(op), spell(right))).map_err(
        |error| match op == BinaryOp::Root && left < 0.0 {
            true => error.with_hint("`a root b` is `a pow (1 / b)`, so even an odd root needs `a >= 0`"),
            false => error,
        },
    )
}

fn are_equal(left: &RawValue, right: &RawValue) -> Result<bool> {
    match left {
        RawValue::Float(left) => Ok(*left == number(right)?),
        RawValue::Bool(left) => Ok(*left == boolean(right)?),
        _ => Ok(text(left)? == text(right)?),
    }
}

fn is_in(needle: &RawValue, collection: &RawValue) -> Result<bool> {
    let mut elements = collection.as_list().ok_or_else(|| expected("a collection", collection))?.iter();
    if let RawValue::Float(needle) = *needle {
        let is_needle = |element: f64| element == needle || (element.is_nan() && needle.is_nan());
        return Ok(elements.any(|element| matches!(element, RawValue::Float(element) if is_needle(*element))));
    }
    let needle = text(needle)?;
    Ok(elements.any(|element| element.as_text() == Some(needle)))
}
