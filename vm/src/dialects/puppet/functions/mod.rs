//! Puppet's functions, and those of its standard library. Many ignore extra arguments.

mod collections;
mod internal;
mod scalars;
mod sprintf;
mod strings;

use super::Puppet;
use super::parameters::{Emptiness, Truth};
use super::typing::{any_argument, like_first, numbers_in};
use crate::dialects::parameters::types;
use crate::dialects::ruby;
use crate::dialects::ruby::number::{INTEGERS, negated_types};
use crate::semantics::{Function, Ignored, Shortcut, function};
use crate::value::{List, Map, Types, ValueRef};

type Dialect = Puppet;

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    function!("abs", scalars::abs).returns_by(|it| negated_types(numbers_in(it[0]))),
    function!("any2array", collections::any2array).returns(Types::LIST),
    function!("bool2num", |Truth(truth), _: Ignored| i64::from(truth), Own),
    function!("bool2str", scalars::bool2str, Own).returns_by(|it| Types::TEXT | any_argument(&it[1..])),
    function!("concat", collections::concat).at_least(2),
    function!("delete", collections::delete).returns_by(like_first),
    function!("difference", collections::difference),
    function!("downcase", strings::downcase).returns_by(like_first),
    function!("empty", |Emptiness(is_empty), _: Ignored| is_empty, Own),
    function!("flatten", |array: &List| List::new(array.flattened())),
    function!("floor", scalars::floor, Shallow).returns(INTEGERS),
    function!("has_key", collections::has_key, Shallow),
    function!("is_array", |it: ValueRef<'_>, _: Ignored| it.types() == Types::LIST, Own),
    function!("is_bool", |it: ValueRef<'_>| matches!(it, ValueRef::Bool(_)), Own),
    function!("is_hash", |it: ValueRef<'_>| it.as_map().is_some(), Own),
    function!("is_integer", scalars::is_integer, Shallow),
    function!("is_numeric", scalars::is_numeric, Shallow),
    function!("is_string", scalars::is_string, Shallow),
    function!("join", strings::join),
    function!("keys", |hash: &Map, _: Ignored| ruby::keys(hash)),
    function!("max", scalars::max).at_least(1).returns_by(any_argument),
    function!("member", collections::member),
    function!("merge", collections::merge).at_least(2),
    function!("min", scalars::min).at_least(1).returns_by(any_argument),
    function!("num2bool", scalars::num2bool, Shallow),
    function!("pick", scalars::pick, Own).returns_by(any_argument),
    function!("prefix", strings::prefix).returns_by(like_first),
    function!("regsubst", strings::regsubst).returns_by(|it| like_first(it).difference(Types::MAP)),
    function!("size", collections::size, Shallow).with(Shortcut::Members),
    function!("sort", collections::sort).returns_by(like_first),
    function!("split", strings::split),
    function!("sprintf", sprintf::sprintf),
    function!("str2bool", |Truth(truth), _: Ignored| truth, Own),
    function!("strip", strings::strip).returns_by(like_first),
    function!("unique", collections::unique).returns_by(like_first),
    function!("upcase", strings::upcase).returns_by(like_first),
    function!("values", |hash: &Map, _: Ignored| ruby::values(hash)),
    function!("versioncmp", strings::versioncmp),
    function!("%captures", internal::captures, Shallow).returns(types!(LIST | NULL)),
    function!("%fail", internal::fail).returns(Types::empty()),
    function!("%group", internal::group, Own).returns(types!(TEXT | NULL)),
    function!("%no_match", internal::no_match, Own).returns(Types::empty()),
];
