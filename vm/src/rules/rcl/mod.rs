//! The rules of RightScale's Cloud Workflow Language.

mod access;
mod datetime;
mod functions;
mod operators;
mod pattern;
mod sequence;
mod strftime;
mod text;
pub(super) mod tuning;

pub use datetime::parse as parse_datetime;
pub use pattern::check_literal as check_regex_literal;

use super::{Function, Rules, ruby};
use crate::api::Type;
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::datum::{Datum, Map, Text};
use crate::error::{Error, Result, error, excerpt};
use crate::exec::Context;

pub(super) struct Rcl;

impl Rules for Rcl {
    fn import(&self, scalar: &Datum) -> Option<Datum> {
        match scalar {
            Datum::Regex(regex) => Some(Datum::text(regex.to_string())),
            other => ruby::import(other),
        }
    }

    fn input(&self, name: &str, supplied: Option<Datum>) -> Result<Datum> {
        match supplied {
            Some(value) => check_kind(name, &value).map(|()| value),
            None if name.starts_with('@') => {
                Err(error!(Name, "the collection `{}` is not set", excerpt(name)))
            }
            None => Ok(Datum::Null),
        }
    }

    fn truth(&self, condition: &Datum) -> Result<bool> {
        Ok(is_true(condition))
    }

    fn unary(&self, op: UnaryOp, operand: &Datum, _cx: &mut Context) -> Result<Datum> {
        operators::unary(op, operand)
    }

    fn binary(&self, op: BinaryOp, left: &Datum, right: &Datum, cx: &mut Context) -> Result<Datum> {
        operators::binary(op, left, right, cx)
    }

    fn extend(&self, op: BinaryOp, left: &mut Datum, right: &Datum) -> bool {
        operators::extend(op, left, right)
    }

    fn field(&self, target: &Datum, name: &Text, _cx: &mut Context) -> Result<Datum> {
        Ok(access::field_values(target, name)?.next().unwrap_or_default())
    }

    fn map(&self, pairs: &[Datum], _cx: &mut Context) -> Result<Datum> {
        let entry = |[key, value]: &[Datum; 2]| {
            Ok((key.as_text().ok_or_else(|| expected("a string as a key", key))?.clone(), value.clone()))
        };
        pairs.as_chunks().0.iter().map(entry).collect::<Result<Map>>().map(Datum::from)
    }

    fn functions(&self) -> &'static [Function] {
        functions::FUNCTIONS
    }

    fn export(&self, result: Datum, cx: &mut Context) -> Result<Datum> {
        ruby::number::pay_for_result(&result, cx).map(|()| result)
    }
}

fn is_true(datum: &Datum) -> bool {
    !matches!(datum, Datum::Null | Datum::Bool(false))
}

/// A `@` variable holds only a collection, and a `$` variable anything else.
fn check_kind(name: &str, value: &Datum) -> Result<()> {
    match (name.starts_with('@'), matches!(value, Datum::Resources(_))) {
        (true, false) => Err(expected(&format!("a resource collection in `{}`", excerpt(name)), value)),
        (false, true) => Err(error!(Type, "a `$` variable cannot hold a resource collection")
            .with_hint("use a `@` variable, or convert it with to_object()")),
        _ => Ok(()),
    }
}

/// What `type` gives.
fn type_name(datum: &Datum) -> Text {
    match (datum, Type::of(datum)) {
        (Datum::Resources(resources), _) => {
            ecow::eco_format!("{}.{}", resources.namespace, resources.type_name)
        }
        (_, Type::Integer) => "number".into(),
        (_, Type::Text) => "string".into(),
        (_, Type::List) => "array".into(),
        (_, Type::Map) => "hash".into(),
        (_, other) => other.as_str().into(),
    }
}

fn expected(what: &str, found: &Datum) -> Error {
    error!(Type, "expected {what}, found {}", excerpt(&type_name(found)))
}

/// RCL's values are JSON's, which has no infinity and no NaN.
fn finite(number: Datum) -> Result<Datum> {
    match number {
        Datum::Float(double) if double.is_nan() => Err(error!(Arithmetic, "the result is not a real number")),
        Datum::Float(double) if double.is_infinite() => Err(error!(Arithmetic, "the result is too large")),
        other => Ok(other),
    }
}
