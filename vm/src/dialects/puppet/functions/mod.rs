//! Puppet's functions, and those of its standard library. An argument that is undef arrives as `''`.

mod collections;
mod internal;
mod scalars;
mod sprintf;
mod strings;

use super::{Puppet, expected};
use crate::base::Result;
use crate::semantics::{Function, legacy};
use crate::value::{List, Map, RawValue, Text};

type Call<'a> = crate::semantics::LegacyCall<'a, Puppet>;

/// Many of these ignore extra arguments.
const MANY: usize = Function::MANY;

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    legacy!("abs", 1..=MANY, scalars::abs),
    legacy!("any2array", 0..=MANY, collections::any2array),
    legacy!("bool2num", 1..=MANY, |call| scalars::str2bool(call).map(|truth| RawValue::Int(truth.into()))),
    legacy!("bool2str", 1..=3, scalars::bool2str),
    legacy!("concat", 2..=MANY, collections::concat),
    legacy!("delete", 2..=2, collections::delete),
    legacy!("difference", 2..=2, collections::difference),
    legacy!("downcase", 1..=MANY, |call| strings::each_string(call, |text| text.to_ascii_lowercase())),
    legacy!("empty", 1..=MANY, collections::empty, Shallow),
    legacy!("flatten", 1..=1, |call| Ok(RawValue::list(call.array(0)?.flattened()))),
    legacy!("floor", 1..=1, scalars::floor),
    legacy!("has_key", 2..=2, collections::has_key, Shallow),
    legacy!("is_array", 1..=MANY, |call| Ok(RawValue::Bool(call.value(0).as_list().is_some())), Shallow),
    legacy!("is_bool", 1..=1, |call| Ok(RawValue::Bool(matches!(call.value(0), RawValue::Bool(_)))), Shallow),
    legacy!("is_hash", 1..=1, |call| Ok(RawValue::Bool(call.value(0).as_map().is_some())), Shallow),
    legacy!("is_integer", 1..=1, scalars::is_integer, Shallow),
    legacy!("is_numeric", 1..=1, scalars::is_numeric, Shallow),
    legacy!("is_string", 1..=MANY, scalars::is_string, Shallow),
    legacy!("join", 1..=MANY, strings::join),
    legacy!("keys", 1..=MANY, |call| Ok(RawValue::list(call.hash(0)?.keys().cloned().map(RawValue::Text).collect()))),
    legacy!("max", 1..=MANY, |call| scalars::extreme(call, std::cmp::Ordering::Greater)),
    legacy!("member", 2..=MANY, collections::member),
    legacy!("merge", 2..=MANY, collections::merge),
    legacy!("min", 1..=MANY, |call| scalars::extreme(call, std::cmp::Ordering::Less)),
    legacy!("num2bool", 1..=1, scalars::num2bool),
    legacy!("pick", 0..=MANY, scalars::pick, Shallow),
    legacy!("prefix", 1..=MANY, strings::prefix),
    legacy!("regsubst", 3..=5, strings::regsubst),
    legacy!("size", 1..=MANY, collections::size, Shallow),
    legacy!("sort", 1..=1, collections::sort),
    legacy!("split", 2..=2, strings::split),
    legacy!("sprintf", 1..=MANY, sprintf::sprintf),
    legacy!("str2bool", 1..=MANY, |call| scalars::str2bool(call).map(RawValue::Bool)),
    legacy!("strip", 1..=MANY, |call| strings::each_string(call, strings::stripped)),
    legacy!("unique", 1..=MANY, collections::unique),
    legacy!("upcase", 1..=1, |call| { let value = call.value(0); call.read(0, |_, cx| strings::upcase(value, cx)) }),
    legacy!("values", 1..=MANY, |call| Ok(RawValue::list(call.hash(0)?.values().cloned().collect()))),
    legacy!("versioncmp", 2..=2, strings::versioncmp),
    crate::semantics::legacy_raw!("%captures", 2..=2, internal::captures),
    crate::semantics::legacy_raw!("%fail", 2..=2, internal::fail),
    crate::semantics::legacy_raw!("%group", 2..=2, internal::group, Shallow),
    crate::semantics::legacy_raw!("%no_match", 1..=1, internal::no_match, Shallow),
];

static BLANK: RawValue = RawValue::Text(Text::new());

impl<'a> Call<'a> {
    fn value(&self, index: usize) -> &'a RawValue {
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

fn is_blank(value: &RawValue) -> bool {
    value.as_text().is_some_and(Text::is_empty)
}
