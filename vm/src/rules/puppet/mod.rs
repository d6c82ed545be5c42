//! The rules of Puppet 3's classic parser, with the functions of puppetlabs-stdlib 4.25.

mod convert;
mod functions;
mod operators;
pub(super) mod tuning;

pub use convert::number_in;

use super::{Function, Rules, ruby};
use crate::api::Type;
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::datum::{Datum, Map, deeper};
use crate::error::{Error, Result, error, excerpt};
use crate::exec::Context;

pub(super) struct Puppet;

impl Rules for Puppet {
    fn import(&self, scalar: &Datum) -> Option<Datum> {
        ruby::import(scalar)
    }

    fn input(&self, _name: &str, supplied: Option<Datum>) -> Result<Datum> {
        Ok(supplied.unwrap_or_default())
    }

    fn truth(&self, condition: &Datum) -> Result<bool> {
        Ok(convert::is_true(condition))
    }

    fn unary(&self, op: UnaryOp, operand: &Datum, cx: &mut Context) -> Result<Datum> {
        operators::unary(op, operand, cx)
    }

    fn binary(&self, op: BinaryOp, left: &Datum, right: &Datum, cx: &mut Context) -> Result<Datum> {
        operators::binary(op, left, right, cx)
    }

    fn map(&self, pairs: &[Datum], _cx: &mut Context) -> Result<Datum> {
        let entry = |[key, value]: &[Datum; 2]| {
            Ok((key.as_text().ok_or_else(|| expected("a string", key))?.clone(), value.clone()))
        };
        pairs.as_chunks().0.iter().map(entry).collect::<Result<Map>>().map(Datum::from)
    }

    fn template(&self, pieces: &[Datum], cx: &mut Context) -> Result<Datum> {
        convert::interpolate(pieces, cx).map(Datum::Text)
    }

    fn functions(&self) -> &'static [Function] {
        functions::FUNCTIONS
    }

    fn export(&self, result: Datum, cx: &mut Context) -> Result<Datum> {
        let exported = with_numbers(&result, cx)?.unwrap_or(result);
        ruby::number::pay_for_result(&exported, cx).map(|()| exported)
    }
}

/// The value with each unquoted number as a real one, or `None` if it has none.
fn with_numbers(datum: &Datum, cx: &mut Context) -> Result<Option<Datum>> {
    fn has_numeral(datum: &Datum) -> bool {
        match datum {
            Datum::List(list) => deeper(|| list.iter().any(has_numeral)),
            Datum::Map(map) => deeper(|| map.values().any(has_numeral)),
            other => matches!(other, Datum::Numeral(_)),
        }
    }
    fn converted(datum: &Datum, cx: &mut Context) -> Result<Datum> {
        cx.budget.spend(4)?;
        deeper(|| match datum {
            Datum::Numeral(text) => {
                Ok(convert::numeric(datum, cx)?.unwrap_or_else(|| Datum::Text(text.clone())))
            }
            Datum::List(list) => {
                list.iter().map(|item| converted(item, cx)).collect::<Result<_>>().map(Datum::list)
            }
            Datum::Map(map) => map
                .iter()
                .map(|(key, it)| Ok((key.clone(), converted(it, cx)?)))
                .collect::<Result<Map>>()
                .map(Datum::from),
            other => Ok(other.clone()),
        })
    }
    has_numeral(datum).then(|| converted(datum, cx)).transpose()
}

/// A value in Puppet's words, for a message.
fn describe(datum: &Datum) -> String {
    match datum {
        Datum::Text(text) | Datum::Numeral(text) => format!("the string '{}'", excerpt(text)),
        Datum::Null => "undef".to_owned(),
        Datum::Bool(_) => "a boolean".to_owned(),
        Datum::List(_) => "an array".to_owned(),
        Datum::Map(_) => "a hash".to_owned(),
        number if ruby::number::is_number(number) => "a number".to_owned(),
        other => Type::of(other).to_string(),
    }
}

fn expected(what: &str, found: &Datum) -> Error {
    error!(Type, "expected {what}, found {}", describe(found))
}

/// The same, where another string could have served.
fn expected_in_text(what: &str, found: &Datum) -> Error {
    if found.as_text().is_some() {
        error!(Value, "expected {what}, found {}", describe(found))
    } else {
        expected(what, found)
    }
}
