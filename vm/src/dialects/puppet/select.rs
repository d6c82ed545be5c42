//! What Puppet's rules come down to in typed code.

use smallvec::SmallVec;

use super::convert::number_in;
use super::operators::are_equal_texts;
use crate::base::{Error, Result};
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::dialects::puppet_common::interpolation;
use crate::dialects::ruby::select::{self as ruby, MACHINE_NUMBERS};
use crate::semantics::scalar::TextTest;
use crate::semantics::{
    Calculation, Context, Function, Operand, Operation, Overload, Site, Unconverted, function, price, select,
};
use crate::value::{RawValue, Types, ValueRef};

type Dialect = Unconverted;

static IS_BLANK: Function = function!("%blank", is_blank, Own);
static NUMBER: Function = function!("%number", number, Own);
static EQUAL_TEXTS: Function = function!("%equal", equal_texts, Own);
static IN_TEXT: Function = function!("%in", |part: &str, whole: &str| whole.contains(part));
static IN_HASH: Function = function!("%in", has_key, Shallow);

pub fn select(site: &Site<'_>) -> Option<Overload> {
    match site.operation {
        Operation::Input(_) => Some(ruby::input(Types::MISSING)),
        Operation::Unary(UnaryOp::Not | UnaryOp::Truth) => Some(Overload::Truth),
        Operation::Template => interpolation(site, Types::NULL | Types::MISSING),
        Operation::Binary(BinaryOp::Index) => index(&site.operands[0], &site.operands[1]),
        Operation::Binary(op @ (BinaryOp::In | BinaryOp::Match)) => select::text_in_or_matches(site, op)
            .or_else(|| match site.operands[1].types {
                _ if op != BinaryOp::In || !site.operands[0].is(Types::TEXT) => None,
                Types::TEXT => Some(Overload::Call(&IN_TEXT)),
                Types::MAP => Some(Overload::Call(&IN_HASH)),
                _ => None,
            }),
        Operation::Binary(BinaryOp::Equal) => equality(site).or_else(|| on_numbers(site)?.into()),
        Operation::Unary(_) | Operation::Binary(_) => on_numbers(site)?.into(),
        _ => None,
    }
}

fn index(target: &Operand<'_>, key: &Operand<'_>) -> Option<Overload> {
    if !target.is(Types::LIST) {
        let is_key = key.is(Types::TEXT) || (key.constant.is_some() && key.is(Types::NUMERAL));
        return (target.is(Types::MAP) && is_key).then(|| ruby::member(None));
    }
    key.is(Types::INT).then(|| ruby::member(None)).or_else(|| {
        // The same spelling would be a key in a hash, which typed code does not read at a position.
        let position = number_in(key.constant?.as_text().filter(|text| text.len() < price::SMALL)?)?;
        matches!(position, RawValue::Int(_)).then(|| ruby::member(Some(position)))
    })
}

fn equality(site: &Site<'_>) -> Option<Overload> {
    match site.beside_constant() {
        Some((_, RawValue::Null)) => Some(Overload::Call(&IS_BLANK)),
        Some((subject, RawValue::Text(text)))
            if text.is_empty() && site.operands[subject].types.contains(Types::NULL) =>
        {
            Some(Overload::Call(&IS_BLANK))
        }
        // A constant that is no number equals only its own spelling.
        Some((subject, RawValue::Text(text)))
            if text.len() < price::SMALL && number_in(&text.to_ascii_lowercase()).is_none() =>
        {
            let other =
                Types::BOOL | MACHINE_NUMBERS | if text.is_empty() { Types::empty() } else { Types::NULL };
            let test = TextTest::EqualsIgnoringAsciiCase(text.clone());
            site.operands[subject].is(Types::TEXT | other).then_some(Overload::TextTest {
                subject,
                test,
                other,
            })
        }
        _ if site.all_are(Types::TEXT) => Some(Overload::Call(&EQUAL_TEXTS)),
        _ => select::on_booleans(site, BinaryOp::Equal),
    }
}

/// A string is expected to spell a number wherever one beside it is, or the operator takes no other.
fn on_numbers(site: &Site<'_>) -> Option<Calculation> {
    let takes_texts =
        site.given.contains(Types::BOOL) && site.operands.iter().all(|it| it.types.intersects(Types::TEXTS));
    let as_number = |operand: &Operand<'_>| match operand.types.intersects(Types::TEXTS) && !takes_texts {
        true => (operand.types - Types::TEXTS) | MACHINE_NUMBERS,
        false => operand.types,
    };
    let operands: SmallVec<[_; 2]> = site.operands.iter().map(as_number).collect();
    Some(Calculation { read_text: Some(&NUMBER), ..ruby::on_numbers(site.operation, &operands, site.given)? })
}

/// `==` where one side is undef or the empty string.
#[inline(always)]
fn is_blank(left: ValueRef<'_>, right: ValueRef<'_>) -> bool {
    [left, right].into_iter().all(|side| matches!(side, ValueRef::Null) || side.as_str() == Some(""))
}

#[inline(always)]
fn number(operand: ValueRef<'_>) -> Result<ValueRef<'_>> {
    let Some(text) = operand.as_text() else { return Ok(operand) };
    match Some(text).filter(|text| text.len() < price::SMALL).and_then(number_in) {
        Some(RawValue::Int(int)) => Ok(ValueRef::Int(int)),
        Some(RawValue::Float(double)) => Ok(ValueRef::Float(double)),
        _ => Err(Error::UNWORDED),
    }
}

#[inline(always)]
fn equal_texts(left: &str, right: &str, cx: &mut Context) -> Result<bool> {
    price::read(left.len().min(right.len()), &mut cx.budget)?;
    are_equal_texts(left, right, cx)
}

fn has_key(key: &str, hash: ValueRef<'_>) -> Result<bool> {
    Ok(hash.as_map().ok_or(Error::UNWORDED)?.get(key).is_some())
}
