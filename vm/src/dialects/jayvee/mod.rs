//! The rules of Jayvee: static types over JavaScript's numbers, strings and regexes.

mod check;
mod functions;
mod number;
mod operators;
mod parameters;
mod replace;
mod rows;
mod select;
mod signatures;
mod types;
mod typing;

pub use check::check_declared;
pub use rows::columns_of;

use crate::base::{Dialect, Error, Result, error, excerpt, with_stack};
use crate::bytecode::{BinaryOp, UnaryOp, Unit};
use crate::regex::Regex;
use crate::semantics::{
    Context, FOREIGN_TO_DOUBLES, Function, InputCheck, Operation, Overload, Rules, Site, import_as_double,
};
use crate::value::{Contents, Input, Map, RawValue, Text, Types, ValueRef};

pub(crate) struct Jayvee;

impl Rules for Jayvee {
    fn dialect(&self) -> Dialect {
        Dialect::Jayvee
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
        match supplied.ok_or_else(|| undefined(name))? {
            RawValue::Null => Err(rows::missing(format_args!("`{}`", excerpt(name)))
                .with_hint(format!("it holds null; test for that with `{} == missing`", excerpt(name)))),
            value => Ok(value),
        }
    }

    fn truth(&self, condition: ValueRef<'_>) -> Result<bool> {
        condition.with_raw(boolean)
    }

    fn unary(&self, op: UnaryOp, operand: &RawValue, _cx: &mut Context) -> Result<RawValue> {
        operators::unary(op, operand)
    }

    fn binary(&self, op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<RawValue> {
        operators::binary(op, left, right, cx)
    }

    fn map(&self, pairs: &[RawValue], _: &mut Context) -> Result<RawValue> {
        rows::row(pairs).map(RawValue::from)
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

    fn check_inputs(&self, unit: &Unit, inputs: &[Input<'_>]) -> Result<InputCheck> {
        check::check_supplied(unit, inputs)
    }

    fn export(&self, result: RawValue, cx: &mut Context) -> Result<RawValue> {
        match result {
            RawValue::Float(number) => number::export(number),
            RawValue::List(ref items) if result.may_hold(Types::FLOAT) => {
                cx.budget.spend(items.len() as u64)?;
                with_stack(|| items.iter().map(|item| self.export(item.clone(), cx)).collect::<Result<_>>())
                    .map(RawValue::list)
            }
            RawValue::Map(ref row) if result.may_hold(Types::FLOAT) => {
                cx.budget.spend(2 * row.len() as u64)?;
                let cells = row.iter().map(|(name, cell)| Ok((name.clone(), self.export(cell.clone(), cx)?)));
                with_stack(|| cells.collect::<Result<Map>>()).map(RawValue::from)
            }
            other => Ok(other),
        }
    }
}

fn undefined(name: &str) -> Error {
    let error = error!(Name, "the variable `{}` is not defined", excerpt(name));
    match name.to_ascii_lowercase().as_str() {
        word @ ("true" | "false") => error.with_hint(format!("keywords are in lower case: write `{word}`")),
        "null" => error.with_hint("Jayvee has no null; test for an absent value with `== missing`"),
        word @ ("missing" | "invalid") => error.with_hint(format!(
            "the error value `{word}` stands beside `==` or `!=`, in a branch of `if`, or in a row"
        )),
        _ => error,
    }
}

fn number(operand: &RawValue) -> Result<f64> {
    if let RawValue::Float(number) = operand { Ok(*number) } else { Err(expected("a number", operand)) }
}

fn boolean(operand: &RawValue) -> Result<bool> {
    if let RawValue::Bool(truth) = operand { Ok(*truth) } else { Err(expected("a boolean", operand)) }
}

fn text(operand: &RawValue) -> Result<&Text> {
    operand.as_text().ok_or_else(|| expected("text", operand))
}

fn regex(operand: &RawValue) -> Result<&Regex> {
    if let RawValue::Regex(regex) = operand { Ok(regex) } else { Err(expected("a regex", operand)) }
}

/// The static check reports a wrong operand first, and in better words.
fn expected(what: &str, found: &RawValue) -> Error {
    error!(Type, "expected {what}, found {}", found.type_of())
}
