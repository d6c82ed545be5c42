//! The rules of CFEngine's `eval()`: infix arithmetic on doubles, as its manual describes it.

pub(crate) mod arithmetic;
mod functions;
mod number;
mod select;
mod typing;

pub use number::suffix_multiplier;

use super::computed_names;
use crate::base::{Dialect, Error, Mode, Result, error, excerpt};
use crate::bytecode::{ALL_VARIABLES, BinaryOp, UnaryOp};
pub use crate::number::scan_number;
use crate::semantics::scalar::is_near;
use crate::semantics::{
    Context, FOREIGN_TO_DOUBLES, Function, Operation, Overload, Rules, Site, import_as_double, unsupported,
};
use crate::value::{Contents, RawValue, Text, Types, ValueRef};

pub(crate) struct CfEngine;

impl Rules for CfEngine {
    fn dialect(&self) -> Dialect {
        Dialect::CfEngine
    }

    fn foreign_contents(&self) -> Contents {
        FOREIGN_TO_DOUBLES
    }

    fn result_types(&self, operation: Operation<'_>, operands: &[Types]) -> Types {
        typing::result_types(operation, operands)
    }

    fn import(&self, scalar: &RawValue) -> Option<RawValue> {
        import_as_double(scalar)
    }

    fn input(&self, name: &str, supplied: Option<RawValue>) -> Result<RawValue> {
        match supplied {
            _ if name == ALL_VARIABLES => Ok(supplied.unwrap_or_default()),
            Some(number @ RawValue::Float(_)) => Ok(number),
            Some(other) => variable(name, &other).map(RawValue::Float),
            None => Err(computed_names::undefined(name)),
        }
    }

    fn truth(&self, condition: ValueRef<'_>) -> Result<bool> {
        Ok(!is_near(condition.with_raw(operand)?, 0.0))
    }

    fn unary(&self, op: UnaryOp, value: &RawValue, _cx: &mut Context) -> Result<RawValue> {
        match op {
            UnaryOp::Negate => Ok(RawValue::Float(-operand(value)?)),
            _ => Err(unsupported(op)),
        }
    }

    fn binary(&self, op: BinaryOp, left: &RawValue, right: &RawValue, _cx: &mut Context) -> Result<RawValue> {
        arithmetic::apply(op, operand(left)?, operand(right)?).map(RawValue::Float)
    }

    fn template(&self, pieces: &[RawValue], _: &mut Context) -> Result<RawValue> {
        Ok(computed_names::joined(pieces))
    }

    fn select(&self, site: &Site<'_>, _: &mut Context) -> Option<Overload> {
        select::select(site)
    }

    fn exported_types(&self) -> Types {
        Types::FLOAT
    }

    fn functions(&self) -> &'static [Function] {
        functions::FUNCTIONS
    }

    fn present(&self, result: RawValue, mode: Mode) -> RawValue {
        let RawValue::Float(number) = result else { return result };
        RawValue::Text(match mode {
            Mode::Class if is_near(number, 0.0) => Text::inline("!any"),
            Mode::Class => Text::inline("any"),
            Mode::Math => number::with_six_decimals(number),
        })
    }
}

/// `%variable(variables, name)`.
fn computed_variable(variables: ValueRef<'_>, name: &str) -> Result<f64> {
    match computed_names::lookup(variables, name).ok_or_else(|| computed_names::undefined(name))? {
        RawValue::Float(number) => Ok(*number),
        other => variable(name, other),
    }
}

/// A variable may hold its number as a string, which is how CFEngine keeps them all.
fn variable(name: &str, value: &RawValue) -> Result<f64> {
    let RawValue::Text(text) = value else {
        return Err(error!(Type, "expected a number in `{}`, found {}", excerpt(name), value.type_of()));
    };
    number::from_text(text).ok_or_else(|| {
        error!(Value, "expected a number in `{}`, found the string {:?}", excerpt(name), excerpt(text))
            .with_hint("a variable stands for one number; its text is not pasted into the expression")
    })
}

/// Anything but a number can come only from a host function.
fn operand(value: &RawValue) -> Result<f64> {
    match value {
        RawValue::Float(number) => Ok(*number),
        other => Err(not_a_number(other)),
    }
}

fn not_a_number(found: &RawValue) -> Error {
    error!(Type, "expected a number, found {}", found.type_of())
}
