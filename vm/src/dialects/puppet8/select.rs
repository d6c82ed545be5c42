//! What Puppet 8's rules come down to in typed code.

use std::sync::Arc;

use smallvec::SmallVec;

use super::types::{Outline, Type};
use super::{Puppet8, matching};
use crate::base::{Error, Result};
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::dialects::ascii::are_equal_ignoring_case;
use crate::dialects::parameters::types;
use crate::dialects::puppet_common::interpolation;
use crate::dialects::ruby::select::{self as ruby, MACHINE_NUMBERS};
use crate::semantics::scalar::{TextSet, TextTest, Ty};
use crate::semantics::{
    Argument, Calculation, Context, Function, Operand, Operation, Overload, Parameter, Prepare, Site,
    function, price, select,
};
use crate::value::{List, RawValue, Types, ValueRef};

type Dialect = Puppet8;

static EQUAL_TEXTS: Function = function!("%equal", equal_texts, Own);
static IN_TEXT: Function =
    function!("%in", |part: &str, whole: &str, cx: &mut Context| matching::has_part(whole, part, cx));
static IN_ARRAY: Function = function!("%in", is_in_array);
static IN_HASH: Function = function!("%in", is_in_hash, Shallow);
static IS_OF: Function = function!("%is", is_of, Own);

pub fn select(site: &Site<'_>) -> Option<Overload> {
    let types: SmallVec<[_; 2]> = site.operands.iter().map(|operand| operand.types).collect();
    match (site.operation, &types[..]) {
        (Operation::Input(_), _) => Some(ruby::input(Types::empty())),
        (Operation::Unary(UnaryOp::Not | UnaryOp::Truth), _) => Some(Overload::Truth),
        (Operation::Template, _) => interpolation(site, Types::NULL),
        (Operation::Call(function), _) => call(site, function.name),
        (Operation::Binary(BinaryOp::Index), [Types::LIST, Types::INT] | [Types::MAP, Types::TEXT]) => {
            Some(ruby::member(None))
        }
        (Operation::Binary(BinaryOp::In), _) => membership(&site.operands[0], &site.operands[1]),
        (Operation::Binary(op @ BinaryOp::Match), _) => match site.operands[1].constant.and_then(Type::of) {
            Some(of) => Some(type_test(of)),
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

fn type_test(of: Type<'_>) -> Overload {
    of.kinds().map_or(Overload::Call(&IS_OF), |types| Overload::TypeTest { subject: 0, types })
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

/// A type, with its outline if it is a constant that has one.
struct Outlined<'a>(ValueRef<'a>, Option<&'a Outline>);

impl<'a> Parameter<'a, Puppet8> for Outlined<'a> {
    const ACCEPTS: Types = Types::TAGGED;
    const PREPARE: Option<Prepare> = Some(|constant, _| Some(Box::new(Type::of(constant)?.outline()?)));

    #[inline(always)]
    fn convert(argument: Argument<'a>, _: &mut Context) -> Result<Self> {
        Ok(Self(argument.value, argument.prepared.and_then(|prepared| prepared.downcast_ref())))
    }
}

#[inline(always)]
fn is_of(value: ValueRef<'_>, Outlined(of, outline): Outlined<'_>, cx: &mut Context) -> Result<bool> {
    match (outline.and_then(|outline| outline.decides(value)), of) {
        (Some(holds), _) => Ok(holds),
        (_, ValueRef::Shared(of)) => Type::of(of).ok_or(Error::UNWORDED)?.has(value, cx),
        _ => Err(Error::UNWORDED),
    }
}
