//! The rules of OpenTofu and Terraform 1.6: HCL's expressions over cty's values.

mod access;
mod compare;
mod convert;
mod functions;
mod number;
pub(super) mod tuning;
mod types;

use unicode_normalization::{UnicodeNormalization, is_nfc};

pub use self::number::parse as parse_number;
use super::call::in_context;
use super::{Function, Rules, unsupported};
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::datum::{Datum, Map, Shape, Text, deeper};
use crate::error::{Error, Result, error, excerpt};
use crate::exec::Context;

pub(super) struct OpenTofu;

impl Rules for OpenTofu {
    fn import(&self, scalar: &Datum) -> Option<Datum> {
        match scalar {
            Datum::Text(text) => (!is_normalised(text)).then(|| string(text.clone())),
            Datum::Numeral(text) => Some(string(text.clone())),
            other => number::import(other),
        }
    }

    fn has_typed_collections(&self) -> bool {
        true
    }

    fn input(&self, name: &str, supplied: Option<Datum>) -> Result<Datum> {
        supplied.ok_or_else(|| {
            with_hyphen_hint(error!(Name, "there is no variable named `{}`", excerpt(name)), name)
        })
    }

    fn truth(&self, condition: &Datum) -> Result<bool> {
        convert::to_bool(condition)
    }

    fn unary(&self, op: UnaryOp, operand: &Datum, cx: &mut Context) -> Result<Datum> {
        match op {
            UnaryOp::Negate => number::negate(operand, cx),
            UnaryOp::Not => Ok(Datum::Bool(!convert::to_bool(operand)?)),
            UnaryOp::Truth => convert::to_bool(operand).map(Datum::Bool),
            UnaryOp::Plus => Err(unsupported(op)),
        }
    }

    fn binary(&self, op: BinaryOp, left: &Datum, right: &Datum, cx: &mut Context) -> Result<Datum> {
        use BinaryOp::{
            Add, Divide, Greater, GreaterOrEqual, Less, LessOrEqual, Multiply, Remainder, Subtract,
        };
        match op {
            Add | Subtract | Multiply | Divide | Remainder => number::calculate(op, left, right, cx),
            Less | LessOrEqual | Greater | GreaterOrEqual => {
                number::is_ordered(op, left, right, cx).map(Datum::Bool)
            }
            BinaryOp::Equal => compare::are_equal(left, right, cx).map(Datum::Bool),
            BinaryOp::NotEqual => {
                compare::are_equal(left, right, cx).map(|are_equal| Datum::Bool(!are_equal))
            }
            BinaryOp::And => Ok(Datum::Bool(convert::to_bool(left)? & convert::to_bool(right)?)),
            BinaryOp::Or => Ok(Datum::Bool(convert::to_bool(left)? | convert::to_bool(right)?)),
            BinaryOp::Index => access::index(left, right, cx),
            BinaryOp::Unify => convert::to_shared_type(left, right, cx),
            _ => Err(unsupported(op)),
        }
    }

    fn field(&self, target: &Datum, name: &Text, _cx: &mut Context) -> Result<Datum> {
        access::attribute(target, name)
    }

    fn map(&self, pairs: &[Datum], cx: &mut Context) -> Result<Datum> {
        let mut object = Map::with_capacity(pairs.len() / 2);
        for [key, value] in pairs.as_chunks().0 {
            object.insert(convert::to_key(key, cx)?, value.clone());
        }
        Ok(object.sorted().into())
    }

    fn template(&self, pieces: &[Datum], cx: &mut Context) -> Result<Datum> {
        let mut joined = Text::with_capacity(pieces.iter().filter_map(Datum::as_text).map(Text::len).sum());
        for piece in pieces {
            match piece {
                Datum::Text(text) => joined.push_str(text),
                other => {
                    cx.budget.reserve(joined.len())?;
                    joined.push_str(
                        &convert::to_string(other, cx).map_err(|error| in_context("a template", error))?,
                    );
                }
            }
        }
        Ok(string(joined))
    }

    fn spread<'d>(&self, last: &'d Datum) -> Result<&'d [Datum]> {
        last.as_list()
            .map(|list| &list[..])
            .ok_or_else(|| expected("a tuple, list or set before `...`", last))
    }

    fn loop_length(&self, source: &Datum) -> Result<usize> {
        match source {
            Datum::List(list) => Ok(list.len()),
            Datum::Map(map) => Ok(map.len()),
            other => Err(expected("a collection to loop over", other)),
        }
    }

    fn loop_key(&self, source: &Datum, position: usize) -> Datum {
        match source {
            Datum::Map(map) => {
                map.entry_at(position).map_or(Datum::Null, |(key, _)| Datum::Text(key.clone()))
            }
            Datum::List(set) if matches!(set.shape(), Shape::Set(_)) => {
                set.get(position).cloned().unwrap_or_default()
            }
            _ => Datum::Count(position as i64),
        }
    }

    fn functions(&self) -> &'static [Function] {
        functions::FUNCTIONS
    }

    /// A short number may have a vast text, which the host is about to ask for.
    fn export(&self, result: Datum, cx: &mut Context) -> Result<Datum> {
        fn pay_for_text(datum: &Datum, cx: &mut Context) -> Result<()> {
            match datum {
                Datum::BigFloat(float) => {
                    number::pay_for_text(float, cx).and_then(|()| cx.budget.hold(float.text_length()))
                }
                Datum::List(list) if !list.is_flat() => pay_for_members(list.iter(), cx),
                Datum::Map(map) => pay_for_members(map.values(), cx),
                _ => Ok(()),
            }
        }
        fn pay_for_members<'d>(members: impl Iterator<Item = &'d Datum>, cx: &mut Context) -> Result<()> {
            members
                .filter(|member| matches!(member, Datum::BigFloat(_) | Datum::List(_) | Datum::Map(_)))
                .try_for_each(|member| deeper(|| pay_for_text(member, cx)))
        }
        pay_for_text(&result, cx).map(|()| result)
    }
}

#[inline]
fn is_normalised(text: &str) -> bool {
    text.is_ascii() || is_nfc(text)
}

/// Every string is in Unicode's NFC.
#[inline]
pub fn normalised(text: impl Into<Text>) -> Text {
    let text = text.into();
    if is_normalised(&text) { text } else { text.nfc().collect() }
}

#[inline]
fn string(text: impl Into<Text>) -> Datum {
    Datum::Text(normalised(text))
}

fn expected(what: &str, found: &Datum) -> Error {
    error!(Type, "expected {what}, found {}", types::describe(found))
}

fn with_hyphen_hint(error: Error, name: &str) -> Error {
    match name.contains('-') {
        true => error
            .with_hint("a `-` that touches a name is part of it; to subtract, put a space before the `-`"),
        false => error,
    }
}
