//! RCL's functions.

mod conversions;
mod sequences;
mod strings;

use super::sequence::Sequence;
use super::{Rcl, access, expected, is_true, operators, text, type_name};
use crate::datum::{Datum, List, Map, Text};
use crate::error::Result;
use crate::rules::Function;
use crate::rules::call::function;
use crate::rules::ruby::equality::Equality;
use crate::rules::ruby::text::is_padding;

type Call<'a> = crate::rules::call::Call<'a, Rcl>;

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    function!("all?", 1..=2, |call| sequences::fitting(call).map(|(fit, all)| Datum::Bool(fit == all))),
    function!("any?", 1..=2, |call| sequences::fitting(call).map(|(fit, _)| Datum::Bool(fit > 0))),
    function!("capitalize", 1..=1, strings::capitalize),
    function!("contains?", 2..=2, sequences::contains),
    function!("downcase", 1..=1, |call| Ok(Datum::Text(call.string(0)?.to_ascii_lowercase()))),
    function!("empty?", 1..=1, |call| Ok(Datum::Bool(call.sequence(0)?.len() == 0))).constant_cost(),
    function!("equals?", 2..=2, |call| Ok(Datum::Bool(Equality::Loose.holds(&call.arguments[0], &call.arguments[1])))),
    function!("first", 1..=1, |call| call.sequence(0).and(access::index(&call.arguments[0], &Datum::Int(0)))).constant_cost(),
    function!("from_base64", 1..=1, conversions::from_base64),
    function!("from_json", 1..=1, conversions::from_json),
    function!("gsub", 3..=3, |call| strings::substitute(call, true)),
    function!("include?", 2..=2, |call| Ok(Datum::Bool(call.string(0)?.contains(call.string(1)?.as_str())))),
    function!("index", 2..=3, strings::index),
    function!("insert", 3..=3, strings::insert),
    function!("inspect", 1..=1, conversions::inspect),
    function!("join", 1..=2, strings::join),
    function!("keys", 1..=1, |call| Ok(Datum::list(call.hash(0)?.keys().cloned().map(Datum::Text).collect()))),
    function!("last", 1..=1, |call| call.sequence(0).and(access::index(&call.arguments[0], &Datum::Int(-1)))).constant_cost(),
    function!("lines", 1..=2, strings::lines),
    function!("ljust", 2..=3, |call| strings::padding(call).map(|(text, padding)| Datum::Text(text + padding))),
    function!("logic_and", 2..=2, |call| Ok(Datum::Bool(call.arguments.iter().all(is_true)))).constant_cost(),
    function!("logic_not", 1..=1, |call| Ok(Datum::Bool(!is_true(&call.arguments[0])))).constant_cost(),
    function!("logic_or", 2..=2, |call| Ok(Datum::Bool(call.arguments.iter().any(is_true)))).constant_cost(),
    function!("lstrip", 1..=1, |call| Ok(Datum::text(call.string(0)?.trim_start_matches(is_padding)))),
    function!("map", 3..=3, sequences::map).constant_cost(),
    function!("reverse", 1..=1, |call| Ok(Datum::text(call.string(0)?.chars().rev().collect::<String>()))),
    function!("rindex", 2..=3, strings::rindex),
    function!("rjust", 2..=3, |call| strings::padding(call).map(|(text, padding)| Datum::Text(padding + text))),
    function!("rstrip", 1..=1, |call| Ok(Datum::text(call.string(0)?.trim_end_matches(is_padding)))),
    function!("select", 2..=2, sequences::select),
    function!("size", 1..=1, sequences::size).constant_cost(),
    function!("sort", 1..=3, sequences::sort),
    function!("split", 2..=2, strings::split),
    function!("strftime", 2..=2, conversions::strftime),
    function!("strip", 1..=1, |call| Ok(Datum::text(call.string(0)?.trim_matches(is_padding)))),
    function!("sub", 3..=3, |call| strings::substitute(call, false)),
    function!("switch", 3..=3, |call| Ok(call.arguments[if is_true(&call.arguments[0]) { 1 } else { 2 }].clone())).constant_cost(),
    function!("to_a", 1..=1, conversions::to_a),
    function!("to_b", 1..=1, conversions::to_b),
    function!("to_base64", 1..=1, conversions::to_base64),
    function!("to_d", 1..=1, conversions::to_d),
    function!("to_json", 1..=1, |call| call.read(0, text::to_json).map(Datum::Text)),
    function!("to_n", 1..=1, conversions::to_n),
    function!("to_object", 1..=1, conversions::to_object),
    function!("to_s", 1..=1, |call| call.read(0, text::to_s).map(Datum::Text)),
    function!("type", 1..=1, |call| Ok(Datum::Text(type_name(&call.arguments[0])))).constant_cost(),
    function!("unique", 1..=1, |call| call.read(0, operators::unique)),
    function!("upcase", 1..=1, |call| Ok(Datum::Text(call.string(0)?.to_ascii_uppercase()))),
    function!("values", 1..=1, |call| Ok(Datum::list(call.hash(0)?.values().cloned().collect()))),
    Function::new("%assign", 3..=Function::MANY, access::assign).constant_cost(),
    Function::new("%assign_slice", 4..=Function::MANY, access::assign_slice).constant_cost(),
    Function::new("%assignable", 2..=2, access::assignable).constant_cost(),
    Function::new("%field_values", 2..=2, access::all_field_values),
    Function::new("%range", 2..=2, conversions::range),
    Function::new("%slice", 3..=3, access::slice),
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
