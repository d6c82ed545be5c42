//! RCL's functions.

mod conversions;
mod sequences;
mod strings;

use super::sequence::Sequence;
use super::{Rcl, access, expected, is_true, operators, text, type_name};
use crate::base::Result;
use crate::dialects::ruby::equality::Equality;
use crate::dialects::ruby::text::is_padding;
use crate::semantics::{Function, legacy};
use crate::value::{List, Map, RawValue, Text};

type Call<'a> = crate::semantics::LegacyCall<'a, Rcl>;

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    legacy!("all?", 1..=2, |call| sequences::fitting(call).map(|(fit, all)| RawValue::Bool(fit == all))),
    legacy!("any?", 1..=2, |call| sequences::fitting(call).map(|(fit, _)| RawValue::Bool(fit > 0))),
    legacy!("capitalize", 1..=1, strings::capitalize),
    legacy!("contains?", 2..=2, sequences::contains),
    legacy!("downcase", 1..=1, |call| Ok(RawValue::Text(call.string(0)?.to_ascii_lowercase()))),
    legacy!("empty?", 1..=1, |call| Ok(RawValue::Bool(call.sequence(0)?.len() == 0)), Shallow),
    legacy!("equals?", 2..=2, |call| Ok(RawValue::Bool(Equality::Loose.holds(&call.arguments[0], &call.arguments[1])))),
    legacy!("first", 1..=1, |call| call.sequence(0).and(access::index(&call.arguments[0], &RawValue::Int(0))), Shallow),
    legacy!("from_base64", 1..=1, conversions::from_base64),
    legacy!("from_json", 1..=1, conversions::from_json),
    legacy!("gsub", 3..=3, |call| strings::substitute(call, true)),
    legacy!("include?", 2..=2, |call| Ok(RawValue::Bool(call.string(0)?.contains(call.string(1)?.as_str())))),
    legacy!("index", 2..=3, strings::index),
    legacy!("insert", 3..=3, strings::insert),
    legacy!("inspect", 1..=1, conversions::inspect),
    legacy!("join", 1..=2, strings::join),
    legacy!("keys", 1..=1, |call| Ok(RawValue::list(call.hash(0)?.keys().cloned().map(RawValue::Text).collect()))),
    legacy!("last", 1..=1, |call| call.sequence(0).and(access::index(&call.arguments[0], &RawValue::Int(-1))), Shallow),
    legacy!("lines", 1..=2, strings::lines),
    legacy!("ljust", 2..=3, |call| strings::padding(call).map(|(text, padding)| RawValue::Text(text + padding))),
    legacy!("logic_and", 2..=2, |call| Ok(RawValue::Bool(call.arguments.iter().all(is_true))), Shallow),
    legacy!("logic_not", 1..=1, |call| Ok(RawValue::Bool(!is_true(&call.arguments[0]))), Shallow),
    legacy!("logic_or", 2..=2, |call| Ok(RawValue::Bool(call.arguments.iter().any(is_true))), Shallow),
    legacy!("lstrip", 1..=1, |call| Ok(RawValue::text(call.string(0)?.trim_start_matches(is_padding)))),
    legacy!("map", 3..=3, sequences::map, Shallow),
    legacy!("reverse", 1..=1, |call| Ok(RawValue::text(call.string(0)?.chars().rev().collect::<String>()))),
    legacy!("rindex", 2..=3, strings::rindex),
    legacy!("rjust", 2..=3, |call| strings::padding(call).map(|(text, padding)| RawValue::Text(padding + text))),
    legacy!("rstrip", 1..=1, |call| Ok(RawValue::text(call.string(0)?.trim_end_matches(is_padding)))),
    legacy!("select", 2..=2, sequences::select),
    legacy!("size", 1..=1, sequences::size, Shallow),
    legacy!("sort", 1..=3, sequences::sort),
    legacy!("split", 2..=2, strings::split),
    legacy!("strftime", 2..=2, conversions::strftime),
    legacy!("strip", 1..=1, |call| Ok(RawValue::text(call.string(0)?.trim_matches(is_padding)))),
    legacy!("sub", 3..=3, |call| strings::substitute(call, false)),
    legacy!("switch", 3..=3, |call| Ok(call.arguments[if is_true(&call.arguments[0]) { 1 } else { 2 }].clone()), Shallow),
    legacy!("to_a", 1..=1, conversions::to_a),
    legacy!("to_b", 1..=1, conversions::to_b),
    legacy!("to_base64", 1..=1, conversions::to_base64),
    legacy!("to_d", 1..=1, conversions::to_d),
    legacy!("to_json", 1..=1, |call| call.read(0, text::to_json).map(RawValue::Text)),
    legacy!("to_n", 1..=1, conversions::to_n),
    legacy!("to_object", 1..=1, conversions::to_object),
    legacy!("to_s", 1..=1, |call| call.read(0, text::to_s).map(RawValue::Text)),
    legacy!("type", 1..=1, |call| Ok(RawValue::Text(type_name(&call.arguments[0]))), Shallow),
    legacy!("unique", 1..=1, |call| call.read(0, operators::unique)),
    legacy!("upcase", 1..=1, |call| Ok(RawValue::Text(call.string(0)?.to_ascii_uppercase()))),
    legacy!("values", 1..=1, |call| Ok(RawValue::list(call.hash(0)?.values().cloned().collect()))),
    crate::semantics::legacy_raw!("%assign", 3..=Function::MANY, access::assign, Shallow),
    crate::semantics::legacy_raw!("%assign_slice", 4..=Function::MANY, access::assign_slice, Shallow),
    crate::semantics::legacy_raw!("%assignable", 2..=2, access::assignable, Shallow),
    crate::semantics::legacy_raw!("%field_values", 2..=2, access::all_field_values),
    crate::semantics::legacy_raw!("%range", 2..=2, conversions::range),
    crate::semantics::legacy_raw!("%slice", 3..=3, access::slice),
];

impl<'a> Call<'a> {
    fn wrong<T>(&self, index: usize, wanted: &str) -> Result<T> {
        Err(self.blame(index, expected(wanted, &self.arguments[index])))
    }

    fn string(&mut self, index: usize) -> Result<&'a Text> {
        self.arguments[index].as_text().map_or_else(|| self.wrong(index, "a string"), Ok)
    }

    fn array(&mut self, index: usize) -> Result<&'a List> {
        self.arguments[index].as_list().map_or_else(|| self.wrong(index, "an array"), Ok)
    }

    fn hash(&mut self, index: usize) -> Result<&'a Map> {
        self.arguments[index].as_map().map_or_else(|| self.wrong(index, "a hash"), Ok)
    }

    fn sequence(&mut self, index: usize) -> Result<Sequence<'a>> {
        self.read(index, |argument, _| Sequence::required(argument))
    }

    fn position(&mut self, index: usize) -> Result<i64> {
        self.read(index, |argument, _| access::to_index(argument))
    }
}
