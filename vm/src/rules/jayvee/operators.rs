//! What the operators that have instructions of their own compute.

use super::number::{finite, pow, spell};
use super::{boolean, expected, number, regex, signatures, text};
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::datum::Datum;
use crate::error::{Result, error};
use crate::exec::Context;
use crate::rules::unsupported;

pub fn unary(op: UnaryOp, operand: &Datum) -> Result<Datum> {
    match op {
        UnaryOp::Plus => number(operand).map(Datum::Float),
        UnaryOp::Negate => Ok(Datum::Float(-number(operand)?)),
        UnaryOp::Not => Ok(Datum::Bool(!boolean(operand)?)),
        UnaryOp::Truth => Err(unsupported(op)),
    }
}

pub fn binary(op: BinaryOp, left: &Datum, right: &Datum, cx: &mut Context) -> Result<Datum> {
    Ok(Datum::Bool(match op {
        BinaryOp::Less => number(left)? < number(right)?,
        BinaryOp::LessOrEqual => number(left)? <= number(right)?,
        BinaryOp::Greater => number(left)? > number(right)?,
        BinaryOp::GreaterOrEqual => number(left)? >= number(right)?,
        BinaryOp::Equal => are_equal(left, right)?,
        BinaryOp::NotEqual => !are_equal(left, right)?,
        BinaryOp::Xor => boolean(left)? != boolean(right)?,
        BinaryOp::In => is_in(left, right)?,
        BinaryOp::Match => regex(right)?.is_match(text(left)?, &mut cx.budget)?,
        _ => return arithmetic(op, number(left)?, number(right)?).map(Datum::Float),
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
        BinaryOp::Remainder => left % right,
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

fn are_equal(left: &Datum, right: &Datum) -> Result<bool> {
    match left {
        Datum::Float(left) => Ok(*left == number(right)?),
        Datum::Bool(left) => Ok(*left == boolean(right)?),
        _ => Ok(text(left)? == text(right)?),
    }
}

fn is_in(needle: &Datum, collection: &Datum) -> Result<bool> {
    let mut elements = collection.as_list().ok_or_else(|| expected("a collection", collection))?.iter();
    if let Datum::Float(needle) = *needle {
        let is_needle = |element: f64| element == needle || (element.is_nan() && needle.is_nan());
        return Ok(elements.any(|element| matches!(element, Datum::Float(element) if is_needle(*element))));
    }
    let needle = text(needle)?;
    Ok(elements.any(|element| element.as_text() == Some(needle)))
}
