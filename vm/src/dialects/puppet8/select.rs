//! What Puppet 8's rules come down to in typed code.

use std::sync::Arc;

use smallvec::SmallVec;

use super::types::{Type, is_within};
use super::{Puppet8, matching};
use crate::base::{Error, Result};
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::dialects::ascii::are_equal_ignoring_case;
use crate::dialects::parameters::types;
use crate::dialects::ruby::select::{self as ruby, MACHINE_NUMBERS};
use crate::semantics::scalar::{TextSet, TextTest, Ty};
use crate::semantics::{
    Calculation, Context, Function, Operand, Operation, Overload, Site, function, price, select,
};
use crate::value::{List, RawValue, Types, ValueRef};

type Dialect = Puppet8;

static EQUAL_TEXTS: Function = function!("%equal", equal_texts, Own);
static IN_TEXT: Function =
    function!("%in", |part: &str, whole: &str, cx: &mut Context| matching::has_part(whole, part, cx));
static IN_ARRAY: Function = function!("%in", is_in_array);
static IN_HASH: Function = function!("%in", is_in_hash, Shallow);
static IS_OF: Function = function!("%is", is_of, Own);
static IS_IN_RANGE: Function = function!("%is", is_in_range, Own);

pub fn select(site: &Site<'_>) -> Option<Overload> {
    let types: SmallVec<[_; 2]> = site.operands.iter().map(|operand| operand.types).collect();
    match (site.operation, &types[..]) {
        (Operation::Input(_), _) => Some(ruby::input(Types::empty())),
        (Operation::Unary(UnaryOp::Not | UnaryOp::Truth), _) => Some(Overload::Truth),
        (Operation::Template, _) => {
            site.all_are(types!(TEXT | INT)).then_some(Overload::Concatenation(types!(TEXT | INT)))
        }
        (Operation::Call(function), _) => call(site, function.name),
        (Operation::Binary(BinaryOp::Index), [Types::LIST, Types::INT] | [Types::MAP, Types::TEXT]) => {
            Some(ruby::member(None))
        }
        (Operation::Binary(BinaryOp::In), _) => membership(&site.operands[0], &site.operands[1]),
        (Operation::Binary(op @ BinaryOp::Match), _) => match site.operands[1].constant.and_then(Type::of) {
            Some(of) => Some(type_test(&site.operands[0], of)),
            None => select::text_in_or_matches(site, op),
        },
        (Operation::Binary(BinaryOp::Equal), _) if !site.all_are(MACHINE_NUMBERS) => equality(site),
        _ => {
            let calculation = ruby::on_numbers(site.operation, &types, site.given)?;
            Calculation { must_be_finite: calculation.result == Ty::Float, ..calculation }.into()
        }
    }
}

/// The functions that carry out lambdas mostly hand on their first argument.
fn call(site: &Site<'_>, name: &str) -> Option<Overload> {
    let first = |types| site.all_are(types).then_some(Overload::First(types));
    match name {
        "%items" => first(Types::LIST),
        "%entries" => first(types!(LIST | MAP)),
        "%key" => first(types!(INT | TEXT | LIST | MAP)),
        "%like" => first(Types::LIST),
        "length" | "size" if !site.operands[0].yields.is_empty() => Some(Overload::Length(Ty::Int)),
        _ => None,
    }
}

fn equality(site: &Site<'_>) -> Option<Overload> {
    match site.beside_constant() {
        Some((subject, RawValue::Null)) => Some(Overload::TypeTest { subject, types: Types::NULL }),
        Some((subject, RawValue::Text(text))) if text.len() < price::SMALL => {
            let test = TextTest::EqualsIgnoringAsciiCase(text.clone());
            Some(Overload::TextTest { subject, test, other: Types::ANY - Types::TEXTS })
        }
        _ if site.all_are(Types::TEXT) => Some(Overload::Call(&EQUAL_TEXTS)),
        _ => select::on_booleans(site, BinaryOp::Equal),
    }
}

fn membership(needle: &Operand<'_>, haystack: &Operand<'_>) -> Option<Overload> {
    let lowered = |member: &RawValue| {
        member
            .as_text()
            .filter(|text| text.len() < price::SMALL)
            .map(|text| RawValue::Text(text.to_ascii_lowercase()))
    };
    let words = haystack.constant.and_then(|it| {
        Some((it.as_list()?.iter().map(lowered).collect::<Option<Vec<_>>>()?, it.heap_size()))
    });
    Some(match (needle.types, haystack.types, words) {
        (Types::TEXT, _, Some((words, bytes))) => {
            let test = TextTest::IsOneOfIgnoringAsciiCase(Arc::new(TextSet::new(&words)), bytes);
            Overload::TextTest { subject: 0, test, other: Types::empty() }
        }
        (Types::TEXT, Types::TEXT, _) => Overload::Call(&IN_TEXT),
        (_, Types::LIST, _) => Overload::Call(&IN_ARRAY),
        (_, Types::MAP, _) => Overload::Call(&IN_HASH),
        _ => return None,
    })
}

fn type_test(subject: &Operand<'_>, of: Type<'_>) -> Overload {
    match (of.kinds(), of.integers()) {
        (Some(types), _) => Overload::TypeTest { subject: 0, types },
        (_, Some(_)) if of.name == "Integer" && subject.is(Types::INT) => Overload::Call(&IS_IN_RANGE),
        _ => Overload::Call(&IS_OF),
    }
}

#[inline(always)]
fn equal_texts(left: &str, right: &str, cx: &mut Context) -> Result<bool> {
    price::read(left.len().min(right.len()), &mut cx.budget).map(|()| are_equal_ignoring_case(left, right))
}

#[inline(always)]
fn is_in_array<'a>(needle: ValueRef<'a>, array: &'a RawValue, cx: &mut Context) -> Result<bool> {
    let list: &List = array.as_list().ok_or(Error::UNWORDED)?;
    match (needle, needle.as_str(), list.summary().members) {
        (_, Some(text), Types::TEXT) => {
            Ok(list.iter().filter_map(RawValue::as_text).any(|it| are_equal_ignoring_case(it, text)))
        }
        (ValueRef::Int(int), _, Types::INT) => {
            Ok(list.iter().any(|it| matches!(it, RawValue::Int(it) if *it == int)))
        }
        _ => matching::is_in(needle, array, &mut None, cx),
    }
}

fn is_in_hash<'a>(needle: ValueRef<'a>, hash: &'a RawValue, cx: &mut Context) -> Result<bool> {
    hash.as_map().ok_or(Error::UNWORDED)?;
    matching::is_in(needle, hash, &mut None, cx)
}

#[inline(always)]
fn is_of(value: ValueRef<'_>, of: Type<'_>, cx: &mut Context) -> Result<bool> {
    of.has(value, cx)
}

#[inline(always)]
fn is_in_range(int: i64, of: &RawValue) -> Result<bool> {
    let Some([min, max]) = of.as_tagged().map(|it| it.members()) else { return Err(Error::UNWORDED) };
    Ok(is_within(int, [min.to_i64(), max.to_i64()]))
}
