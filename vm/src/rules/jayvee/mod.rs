//! The rules of Jayvee: static types over JavaScript's numbers, strings and regexes.

mod check;
mod functions;
mod number;
mod operators;
mod replace;
mod signatures;
pub(super) mod tuning;
mod types;

pub use check::check_declared;

use super::{Function, Rules};
use crate::api::Type;
use crate::bytecode::{BinaryOp, Instr, UnaryOp, Unit};
use crate::datum::{Datum, Text, deeper};
use crate::error::{Error, Result, error, excerpt};
use crate::exec::{Admission, Context};
use crate::regex::Regex;

pub(super) struct Jayvee;

impl Rules for Jayvee {
    fn import(&self, scalar: &Datum) -> Option<Datum> {
        super::import_as_double(scalar)
    }

    fn input(&self, name: &str, supplied: Option<Datum>) -> Result<Datum> {
        supplied.ok_or_else(|| undefined(name))
    }

    fn truth(&self, condition: &Datum) -> Result<bool> {
        boolean(condition)
    }

    fn unary(&self, op: UnaryOp, operand: &Datum, _cx: &mut Context) -> Result<Datum> {
        operators::unary(op, operand)
    }

    fn binary(&self, op: BinaryOp, left: &Datum, right: &Datum, cx: &mut Context) -> Result<Datum> {
        operators::binary(op, left, right, cx)
    }

    fn functions(&self) -> &'static [Function] {
        functions::FUNCTIONS
    }

    fn admission(&self, unit: &Unit) -> Admission {
        // Whether a number is whole shows only once it is in a collection that meets another.
        let builds_collection = unit.code.iter().any(|instr| matches!(instr, Instr::List(_)));
        match builds_collection && check_declared(unit).is_ok_and(|findings| findings.compares_collections) {
            true => Admission::ByValue,
            false => Admission::ByKind,
        }
    }

    fn check_inputs(&self, unit: &Unit, inputs: &[Option<Datum>]) -> Result<()> {
        check::check_supplied(unit, inputs)
    }

    fn export(&self, result: Datum, cx: &mut Context) -> Result<Datum> {
        match result {
            Datum::Float(number) => number::export(number),
            Datum::List(items) => {
                cx.budget.spend(items.len() as u64)?;
                deeper(|| items.iter().map(|item| self.export(item.clone(), cx)).collect::<Result<_>>())
                    .map(Datum::list)
            }
            other => Ok(other),
        }
    }
}

fn undefined(name: &str) -> Error {
    let error = error!(Name, "the variable `{}` is not defined", excerpt(name));
    match name.to_ascii_lowercase().as_str() {
        word @ ("true" | "false") => error.with_hint(format!("keywords are in lower case: write `{word}`")),
        "null" => error.with_hint("Jayvee has no null"),
        _ => error,
    }
}

fn number(operand: &Datum) -> Result<f64> {
    if let Datum::Float(number) = operand { Ok(*number) } else { Err(expected("a number", operand)) }
}

fn boolean(operand: &Datum) -> Result<bool> {
    if let Datum::Bool(truth) = operand { Ok(*truth) } else { Err(expected("a boolean", operand)) }
}

fn text(operand: &Datum) -> Result<&Text> {
    operand.as_text().ok_or_else(|| expected("text", operand))
}

fn regex(operand: &Datum) -> Result<&Regex> {
    if let Datum::Regex(regex) = operand { Ok(regex) } else { Err(expected("a regex", operand)) }
}

/// The static check reports a wrong operand first, and in better words.
fn expected(what: &str, found: &Datum) -> Error {
    error!(Type, "expected {what}, found {}", Type::of(found))
}
