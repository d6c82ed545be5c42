//! The rules of OpenTofu and Terraform: HCL's expressions over cty's values.

mod access;
mod compare;
mod conditional;
mod conform;
mod convert;
mod flat;
mod functions;
mod logic;
mod number;
mod partial;
mod select;
mod sets;
mod types;
mod typing;

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

pub use self::conform::conform;
pub(crate) use self::convert::to_string;
pub use self::functions::identifier;
pub use self::number::parse as parse_number;
pub(crate) use self::number::{fraction_fuel, to_integer};
pub(crate) use self::types::describe;
use crate::base::{Dialect, Error, Result, error, excerpt, with_stack};
use crate::bytecode::{BinaryOp, Instr, UnaryOp};
use crate::number::BigFloat;
use crate::semantics::{
    Context, Function, LoopKey, Operation, Overload, PartialRules, Rules, Site, in_context, price,
    unsupported,
};
use crate::value::{
    Contents, ListKind, Map, RawValue, Text, Types, ValueRef, is_surely_normalised, may_combine,
};

pub(crate) struct OpenTofu;

impl Rules for OpenTofu {
    fn dialect(&self) -> Dialect {
        Dialect::OpenTofu
    }

    fn foreign_contents(&self) -> Contents {
        Contents::of_types(Types::DIGITS | Types::BIG_INT | Types::NUMERAL)
            | Contents::UNUSUAL_FLOAT
            | Contents::UNNORMALISED
            | Contents::UNSORTED
    }

    fn result_types(&self, operation: Operation<'_>, operands: &[Types]) -> Types {
        typing::result_types(operation, operands)
    }

    fn import(&self, scalar: &RawValue) -> Option<RawValue> {
        match scalar {
            RawValue::Text(text) => (!is_normalised(text)).then(|| string(text.clone())),
            RawValue::Numeral(text) => Some(string(text.clone())),
            other => number::import(other),
        }
    }

    fn keeps_text(&self, text: &str) -> bool {
        is_normalised(text)
    }

    fn has_typed_collections(&self) -> bool {
        true
    }

    fn input(&self, name: &str, supplied: Option<RawValue>) -> Result<RawValue> {
        supplied.ok_or_else(|| {
            with_hyphen_hint(error!(Name, "there is no variable named `{}`", excerpt(name)), name)
        })
    }

    fn truth(&self, condition: ValueRef<'_>) -> Result<bool> {
        condition.with_raw(convert::to_bool)
    }

    fn unary(&self, op: UnaryOp, operand: &RawValue, cx: &mut Context) -> Result<RawValue> {
        match op {
            UnaryOp::Negate => {
                let negated = number::negate(operand, cx)?;
                number::pay_for_fractions(Instr::Unary(op), [operand, &negated], cx).map(|()| negated)
            }
            UnaryOp::Not => Ok(RawValue::Bool(!convert::to_bool(operand)?)),
            UnaryOp::Truth => convert::to_bool(operand).map(RawValue::Bool),
            UnaryOp::Plus => Err(unsupported(op)),
        }
    }

    fn binary(&self, op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<RawValue> {
        use BinaryOp::{
            Add, Divide, Greater, GreaterOrEqual, Less, LessOrEqual, Multiply, Remainder, Subtract,
        };
        let result = match op {
            Add | Subtract | Multiply | Divide | Remainder => number::calculate(op, left, right, cx),
            Less | LessOrEqual | Greater | GreaterOrEqual => {
                number::is_ordered(op, left, right, cx).map(RawValue::Bool)
            }
            BinaryOp::Equal => compare::are_equal(left, right, cx).map(RawValue::Bool),
            BinaryOp::NotEqual => {
                compare::are_equal(left, right, cx).map(|are_equal| RawValue::Bool(!are_equal))
            }
            BinaryOp::And => Ok(RawValue::Bool(convert::to_bool(left)? & convert::to_bool(right)?)),
            BinaryOp::Or => Ok(RawValue::Bool(convert::to_bool(left)? | convert::to_bool(right)?)),
            BinaryOp::Index => access::index(left, right, cx),
            BinaryOp::Unify => conditional::to_shared_type(left, right, cx),
            _ => Err(unsupported(op)),
        }?;
        number::pay_for_fractions(Instr::Binary(op), [left, right, &result], cx).map(|()| result)
    }

    fn logic(&self, op: BinaryOp, sides: [Result<&RawValue>; 2]) -> Result<RawValue> {
        logic::logic(op, sides)
    }

    fn partial(&self) -> Option<&dyn PartialRules> {
        Some(&partial::Partial)
    }

    fn migrated(&self, constant: &RawValue, cx: &mut Context) -> Result<Option<RawValue>> {
        sets::reordered(constant, cx)
    }

    fn is_switched_off(&self, function: &str) -> bool {
        !cfg!(feature = "heavy-functions") && functions::HEAVY.contains(&function)
    }

    fn field(&self, target: &RawValue, name: &Text, _cx: &mut Context) -> Result<RawValue> {
        access::attribute(target, name)
    }

    fn map(&self, pairs: &[RawValue], cx: &mut Context) -> Result<RawValue> {
        let mut object = Map::with_capacity(pairs.len() / 2);
        for [key, value] in pairs.as_chunks().0 {
            object.insert(convert::to_key(key, cx)?, value.clone());
        }
        Ok(object.sorted().into())
    }

    fn template(&self, pieces: &[RawValue], cx: &mut Context) -> Result<RawValue> {
        let mut joined =
            Text::with_capacity(pieces.iter().filter_map(RawValue::as_text).map(Text::len).sum());
        for piece in pieces {
            match piece {
                RawValue::Text(text) => joined.push_str(text),
                other => {
                    cx.budget.reserve(joined.len())?;
                    joined.push_str(
                        &convert::to_string(other, cx).map_err(|error| in_context("a template", error))?,
                    );
                }
            }
        }
        if pieces.iter().filter_map(RawValue::as_text).any(|piece| may_combine(piece))
            && let Cow::Owned(composed) = paid_normalised(&joined, cx)?
        {
            return Ok(composed.into());
        }
        Ok(RawValue::Text(joined))
    }

    fn spread<'d>(&self, last: &'d RawValue) -> Result<&'d [RawValue]> {
        last.as_list()
            .map(|list| &list[..])
            .ok_or_else(|| expected("a tuple, list or set before `...`", last))
    }

    fn rounds(&self, source: &RawValue) -> Result<(usize, LoopKey)> {
        match source {
            RawValue::List(set) if matches!(set.kind(), ListKind::Set(_)) => Ok((set.len(), LoopKey::Member)),
            RawValue::List(list) => Ok((list.len(), LoopKey::Position)),
            RawValue::Map(map) => Ok((map.len(), LoopKey::Position)),
            other => Err(expected("a collection to loop over", other)),
        }
    }

    fn select(&self, site: &Site<'_>, _: &mut Context) -> Option<Overload> {
        select::select(site)
    }

    fn exported_types(&self) -> Types {
        Types::BIG_INT | Types::BIG_FLOAT
    }

    fn functions(&self) -> &'static [Function] {
        functions::FUNCTIONS
    }

    /// A short number may have a vast text, which the host is about to ask for.
    fn export(&self, result: RawValue, cx: &mut Context) -> Result<RawValue> {
        fn pay_for_text(value: &RawValue, cx: &mut Context) -> Result<()> {
            match value {
                RawValue::BigFloat(float) => {
                    number::pay_for_text(float, cx).and_then(|()| cx.budget.hold(float.text_length()))
                }
                _ if !value.may_hold(Types::BIG_INT | Types::BIG_FLOAT) => Ok(()),
                RawValue::List(list) => pay_for_members(list.iter(), cx),
                RawValue::Map(map) => pay_for_members(map.values(), cx),
                RawValue::Sensitive(inner) => pay_for_text(inner, cx),
                _ => Ok(()),
            }
        }
        fn pay_for_members<'d>(members: impl Iterator<Item = &'d RawValue>, cx: &mut Context) -> Result<()> {
            members
                .filter(|member| {
                    matches!(
                        member,
                        RawValue::BigFloat(_) | RawValue::List(_) | RawValue::Map(_) | RawValue::Sensitive(_)
                    )
                })
                .try_for_each(|member| with_stack(|| pay_for_text(member, cx)))
        }
        let is_small = matches!(&result, RawValue::BigFloat(float)
            if float.parts().precision <= BigFloat::FULL_PRECISION && float.text_length() < price::SMALL);
        if is_small { Ok(result) } else { pay_for_text(&result, cx).map(|()| result) }
    }
}

#[inline]
fn is_normalised(text: &str) -> bool {
    is_surely_normalised(text) || is_nfc(text)
}

/// Every string is in Unicode's NFC.
#[inline]
pub fn normalised(text: impl Into<Text>) -> Text {
    let text = text.into();
    if is_normalised(&text) { text } else { text.nfc().collect() }
}

/// The same for a string that an evaluation has made.
#[inline]
fn paid_normalised<'t>(text: &'t str, cx: &mut Context) -> Result<Cow<'t, str>> {
    #[cold]
    fn composed<'t>(text: &'t str, cx: &mut Context) -> Result<Cow<'t, str>> {
        price::normalising(text, &mut cx.budget)?;
        Ok(if is_nfc(text) { text.into() } else { text.nfc().collect::<String>().into() })
    }
    if is_surely_normalised(text) { Ok(text.into()) } else { composed(text, cx) }
}

#[inline]
fn string(text: impl Into<Text>) -> RawValue {
    RawValue::Text(normalised(text))
}

fn expected(what: &str, found: &RawValue) -> Error {
    error!(Type, "expected {what}, found {}", types::describe(found))
}

fn with_hyphen_hint(error: Error, name: &str) -> Error {
    match name.contains('-') {
        true => error
            .with_hint("a `-` that touches a name is part of it; to subtract, put a space before the `-`"),
        false => error,
    }
}
