//! Puppet's functions, and those of its standard library. An argument that is undef arrives as `''`.

mod collections;
mod internal;
mod scalars;
mod sprintf;
mod strings;

use super::{Puppet, expected};
use crate::datum::{Datum, List, Map, Text};
use crate::error::Result;
use crate::rules::Function;
use crate::rules::call::function;

type Call<'a> = crate::rules::call::Call<'a, Puppet>;

/// Many of these ignore extra arguments.
const MANY: usize = Function::MANY;

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    function!("abs", 1..=MANY, scalars::abs),
    function!("any2array", 0..=MANY, collections::any2array),
    function!("bool2num", 1..=MANY, |call| scalars::str2bool(call).map(|truth| Datum::Int(truth.into()))),
    function!("bool2str", 1..=3, scalars::bool2str),
    function!("concat", 2..=MANY, collections::concat),
    function!("delete", 2..=2, collections::delete),
    function!("difference", 2..=2, collections::difference),
    function!("downcase", 1..=MANY, |call| strings::each_string(call, |text| text.to_ascii_lowercase())),
    function!("empty", 1..=MANY, collections::empty).constant_cost(),
    function!("flatten", 1..=1, |call| Ok(Datum::list(call.array(0)?.flattened()))),
    function!("floor", 1..=1, scalars::floor),
    function!("has_key", 2..=2, collections::has_key).constant_cost(),
    function!("is_array", 1..=MANY, |call| Ok(Datum::Bool(call.value(0).as_list().is_some()))).constant_cost(),
    function!("is_bool", 1..=1, |call| Ok(Datum::Bool(matches!(call.value(0), Datum::Bool(_))))).constant_cost(),
    function!("is_hash", 1..=1, |call| Ok(Datum::Bool(call.value(0).as_map().is_some()))).constant_cost(),
    function!("is_integer", 1..=1, scalars::is_integer).constant_cost(),
    function!("is_numeric", 1..=1, scalars::is_numeric).constant_cost(),
    function!("is_string", 1..=MANY, scalars::is_string).constant_cost(),
    function!("join", 1..=MANY, strings::join),
    function!("keys", 1..=MANY, |call| Ok(Datum::list(call.hash(0)?.keys().cloned().map(Datum::Text).collect()))),
    function!("max", 1..=MANY, |call| scalars::extreme(call, std::cmp::Ordering::Greater)),
    function!("member", 2..=MANY, collections::member),
    function!("merge", 2..=MANY, collections::merge),
    function!("min", 1..=MANY, |call| scalars::extreme(call, std::cmp::Ordering::Less)),
    function!("num2bool", 1..=1, scalars::num2bool),
    function!("pick", 0..=MANY, scalars::pick).constant_cost(),
    function!("prefix", 1..=MANY, strings::prefix),
    function!("regsubst", 3..=5, strings::regsubst),
    function!("size", 1..=MANY, collections::size).constant_cost(),
    function!("sort", 1..=1, collections::sort),
    function!("split", 2..=2, strings::split),
    function!("sprintf", 1..=MANY, sprintf::sprintf),
    function!("str2bool", 1..=MANY, |call| scalars::str2bool(call).map(Datum::Bool)),
    function!("strip", 1..=MANY, |call| strings::each_string(call, strings::stripped)),
    function!("unique", 1..=MANY, collections::unique),
    function!("upcase", 1..=1, |call| { let value = call.value(0); call.read(0, |_, cx| strings::upcase(value, cx)) }),
    function!("values", 1..=MANY, |call| Ok(Datum::list(call.hash(0)?.values().cloned().collect()))),
    function!("versioncmp", 2..=2, strings::versioncmp),
    Function::new("%captures", 2..=2, internal::captures),
    Function::new("%fail", 2..=2, internal::fail),
    Function::new("%group", 2..=2, internal::group).constant_cost(),
    Function::new("%no_match", 1..=1, internal::no_match).constant_cost(),
];

static BLANK: Datum = Datum::Text(Text::new());

impl<'a> Call<'a> {
    fn value(&self, index: usize) -> &'a Datum {
        Some(&self.arguments[index]).filter(|argument| !argument.is_null()).unwrap_or(&BLANK)
    }

    fn wrong<T>(&self, index: usize, wanted: &str) -> Result<T> {
        Err(self.blame(index, expected(wanted, &self.arguments[index])))
    }

    fn string(&mut self, index: usize) -> Result<&'a Text> {
        self.value(index).as_text().map_or_else(|| self.wrong(index, "a string"), Ok)
    }

    fn array(&mut self, index: usize) -> Result<&'a List> {
        self.value(index).as_list().map_or_else(|| self.wrong(index, "an array"), Ok)
    }

    fn hash(&mut self, index: usize) -> Result<&'a Map> {
        self.value(index).as_map().map_or_else(|| self.wrong(index, "a hash"), Ok)
    }
}

fn is_blank(value: &Datum) -> bool {
    value.as_text().is_some_and(Text::is_empty)
}
