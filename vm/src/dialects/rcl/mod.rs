//! The rules of RightScale's Cloud Workflow Language.

mod access;
mod datetime;
mod functions;
mod operators;
mod parameters;
mod pattern;
mod select;
mod sequence;
mod strftime;
mod text;
mod typing;

pub use datetime::parse as parse_datetime;
pub use pattern::check_literal as check_regex_literal;

use super::ruby;
use crate::base::{Dialect, Error, Result, Type, error, excerpt};
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::semantics::{Context, Function, Operation, Overload, Rules, Site};
use crate::value::{Contents, Map, RawValue, Text, Truth, Types, ValueRef};

pub(crate) struct Rcl;

impl Rules for Rcl {
    fn dialect(&self) -> Dialect {
        Dialect::Rcl
    }

    fn foreign_contents(&self) -> Contents {
        ruby::FOREIGN | Contents::of_types(Types::REGEX)
    }

    fn result_types(&self, operation: Operation<'_>, operands: &[Types]) -> Types {
        typing::result_types(operation, operands)
    }

    fn import(&self, scalar: &RawValue) -> Option<RawValue> {
        match scalar {
            RawValue::Regex(regex) => Some(RawValue::text(regex.to_string())),
            other => ruby::import(other),
        }
    }

    fn input(&self, name: &str, supplied: Option<RawValue>) -> Result<RawValue> {
        match supplied {
            Some(value) => check_kind(name, (&value).into()).map(|()| value),
            None if name.starts_with('@') => {
                Err(error!(Name, "the collection `{}` is not set", excerpt(name)))
            }
            None => Ok(RawValue::Null),
        }
    }

    fn truth(&self, condition: ValueRef<'_>) -> Result<bool> {
        Ok(is_true(condition))
    }

    fn unary(&self, op: UnaryOp, operand: &RawValue, _cx: &mut Context) -> Result<RawValue> {
        operators::unary(op, operand)
    }

    fn binary(&self, op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<RawValue> {
        operators::binary(op, left, right, cx)
    }

    fn extend(&self, op: BinaryOp, left: &mut RawValue, right: &RawValue) -> bool {
        operators::extend(op, left, right)
    }

    fn field(&self, target: &RawValue, name: &Text, _cx: &mut Context) -> Result<RawValue> {
        Ok(access::field_values(target, name)?.next().unwrap_or_default())
    }

    fn map(&self, pairs: &[RawValue], _cx: &mut Context) -> Result<RawValue> {
        let entry = |[key, value]: &[RawValue; 2]| {
            Ok((key.as_text().ok_or_else(|| expected("a string as a key", key))?.clone(), value.clone()))
        };
        pairs.as_chunks().0.iter().map(entry).collect::<Result<Map>>().map(RawValue::from)
    }

    fn select(&self, site: &Site<'_>, cx: &mut Context) -> Option<Overload> {
        select::select(site, cx)
    }

    fn exported_types(&self) -> Types {
        Types::BIG_INT
    }

    fn functions(&self) -> &'static [Function] {
        functions::FUNCTIONS
    }

    fn export(&self, result: RawValue, cx: &mut Context) -> Result<RawValue> {
        ruby::number::pay_for_result(&result, cx).map(|()| result)
    }
}

fn is_true<'v>(value: impl Into<ValueRef<'v>>) -> bool {
    !matches!(value.into(), ValueRef::Null | ValueRef::Bool(Truth::False))
}

/// A `@` variable holds only a collection, and a `$` variable anything else.
#[inline]
fn check_kind(name: &str, value: ValueRef<'_>) -> Result<()> {
    match (name.starts_with('@'), matches!(value, ValueRef::Shared(RawValue::Resources(_)))) {
        (true, false) => {
            Err(expected(&format!("a resource collection in `{}`", excerpt(name)), &value.to_raw()))
        }
        (false, true) => Err(error!(Type, "a `$` variable cannot hold a resource collection")
            .with_hint("use a `@` variable, or convert it with to_object()")),
        _ => Ok(()),
    }
}

/// What `type` gives.
fn type_name(value: &RawValue) -> Text {
    match value {
        RawValue::Resources(resources) => {
            ecow::eco_format!("{}.{}", resources.namespace, resources.type_name)
        }
        other => word_for(other.type_of()).into(),
    }
}

fn word_for(known: Type) -> &'static str {
    match known {
        Type::Integer => "number",
        Type::Text => "string",
        Type::List => "array",
        Type::Map => "hash",
        other => other.as_str(),
    }
}

fn expected(what: &str, found: &RawValue) -> Error {
    error!(Type, "expected {what}, found {}", excerpt(&type_name(found)))
}

/// RCL's values are JSON's, which has no infinity and no NaN.
fn finite(number: RawValue) -> Result<RawValue> {
    match number {
        RawValue::Float(double) if double.is_nan() => {
            Err(error!(Arithmetic, "the result is not a real number"))
        }
        RawValue::Float(double) if double.is_infinite() => Err(error!(Arithmetic, "the result is too large")),
        other => Ok(other),
    }
}
