//! Puppet's functions, and those of its standard library. Many ignore extra arguments.

mod collections;
mod scalars;
mod strings;

use super::typing::numbers_in;
use crate::dialects::parameters::types;
use crate::dialects::puppet_common::parameters::{Emptiness, Legacy};
use crate::dialects::puppet_common::{self as common, any_argument, like_first};
use crate::dialects::ruby;
use crate::dialects::ruby::number::{INTEGERS, negated_types};
use crate::semantics::{Function, Ignored, Shortcut, function};
use crate::value::{List, Map, Types, ValueRef};

type Dialect = Legacy;

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    function!("abs", common::scalars::abs).returns_by(|it| negated_types(numbers_in(it[0]))),
    function!("any2array", common::collections::any2array).returns(Types::LIST),
    common::BOOL2NUM,
    common::BOOL2STR,
    common::CONCAT,
    function!("delete", common::collections::delete).returns_by(like_first),
    common::DIFFERENCE,
    function!("downcase", strings::downcase).returns_by(like_first),
    function!("empty", |Emptiness(is_empty), _: Ignored| is_empty, Own),
    function!("flatten", |array: &List| List::new(array.flattened())),
    function!("floor", common::scalars::floor, Shallow).returns(INTEGERS),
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
    common::MEMBER,
    function!("merge", collections::merge).at_least(2),
    function!("min", scalars::min).at_least(1).returns_by(any_argument),
    common::NUM2BOOL,
    common::PICK,
    function!("prefix", strings::prefix).returns_by(like_first),
    function!("regsubst", strings::regsubst).returns_by(|it| like_first(it).difference(Types::MAP)),
    function!("size", collections::size, Shallow).with(Shortcut::Members),
    function!("sort", collections::sort).returns_by(like_first),
    function!("split", strings::split),
    function!("sprintf", strings::sprintf),
    common::STR2BOOL,
    function!("strip", strings::strip).returns_by(like_first),
    function!("unique", common::collections::unique).returns_by(like_first),
    function!("upcase", strings::upcase).returns_by(like_first),
    function!("values", |hash: &Map, _: Ignored| ruby::values(hash)),
    function!("versioncmp", common::strings::versioncmp),
    function!("%captures", strings::captures, Shallow).returns(types!(LIST | NULL)),
    common::FAIL,
    common::GROUP,
    common::NO_MATCH,
];
