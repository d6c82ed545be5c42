//! Puppet 8's functions, and those of its standard library. The front end turns a lambda into a loop,
//! so none of them takes one.

mod collections;
mod conversions;
mod internal;
mod iteration;
mod lookups;
mod numbers;
mod ordering;
mod paths;
mod strings;

use super::Puppet8;
use super::hash::Hash;
use super::parameters::Length;
use super::types::Type;
use super::typing::{HASHES, like_first};
use crate::dialects::parameters::types;
use crate::dialects::puppet_common::parameters::Legacy;
use crate::dialects::puppet_common::{self as common, any_argument};
use crate::dialects::ruby::number::{INTEGERS, NUMBERS};
use crate::semantics::{Context, Function, Shortcut, function};
use crate::value::{List, Types, ValueRef};

type Dialect = Puppet8;

/// A row for a function that is still called as in Puppet 3, with `''` for undef.
macro_rules! legacy {
    ($($row:tt)*) => {{
        type Dialect = Legacy;
        function!($($row)*)
    }};
}

const OUTCOMES: Types = types!(NULL | BOOL | LIST);

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    function!("abs", numbers::abs).returns(NUMBERS),
    legacy!("any2array", collections::any2array).returns(Types::LIST),
    function!("assert_type", conversions::assert_type, Own).returns_by(|it| it[1]),
    legacy!("basename", paths::basename),
    common::BOOL2NUM,
    common::BOOL2STR,
    function!("capitalize", strings::capitalize).returns_by(like_first),
    function!("ceiling", numbers::ceiling, Shallow).returns(INTEGERS),
    common::CONCAT,
    function!("convert_to", conversions::convert_to),
    legacy!("deep_merge", collections::deep_merge).at_least(2).returns(HASHES),
    legacy!("delete", collections::delete).returns(types!(TEXT | LIST | MAP | TAGGED)),
    legacy!("delete_at", collections::delete_at, Flat),
    legacy!("delete_undef_values", collections::delete_undef_values, Flat).returns(types!(LIST | MAP | TAGGED)),
    common::DIFFERENCE,
    function!("dig", lookups::dig, Shallow),
    legacy!("dirname", paths::dirname),
    function!("downcase", strings::downcase).returns_by(like_first),
    function!("empty", collections::empty, Own),
    legacy!("fail", internal::fail).refusal(),
    function!("flatten", collections::flatten),
    function!("floor", numbers::floor, Shallow).returns(INTEGERS),
    function!("get", lookups::get, Shallow),
    function!("is_a", |value: ValueRef<'_>, of: Type<'_>, cx: &mut Context| of.has(value, cx), Own),
    function!("join", strings::join),
    function!("keys", |hash: Hash<'_>| hash.iter().map(|(key, _)| key.to_raw()).collect::<List>(), Flat),
    function!("length", |Length(length)| length as i64, Shallow).with(Shortcut::Members),
    function!("match", strings::match_groups).returns(types!(LIST | NULL)),
    function!("max", ordering::max).at_least(1),
    common::MEMBER,
    function!("merge", collections::merge, Flat).in_place(collections::merge_in_place).returns(HASHES),
    function!("min", ordering::min).at_least(1),
    function!("new", conversions::new),
    common::NUM2BOOL,
    common::PICK,
    legacy!("pick_default", collections::pick_default, Own).at_least(1).returns_by(any_argument),
    legacy!("prefix", strings::prefix).returns(types!(LIST | MAP)),
    function!("regsubst", strings::regsubst).returns(types!(TEXT | LIST)),
    function!("round", numbers::round, Shallow).returns(INTEGERS),
    function!("shell_escape", strings::shell_escape),
    function!("size", |Length(length)| length as i64, Shallow).with(Shortcut::Members),
    function!("sort", ordering::sort).returns(types!(TEXT | LIST)),
    function!("split", strings::split),
    legacy!("sprintf", strings::sprintf),
    function!("stdlib::end_with", strings::end_with),
    function!("stdlib::merge", collections::merge, Flat).in_place(collections::merge_in_place).returns(HASHES),
    function!("stdlib::shell_escape", strings::shell_escape),
    function!("stdlib::start_with", strings::start_with),
    common::STR2BOOL,
    function!("strip", strings::strip).returns_by(like_first),
    legacy!("suffix", strings::suffix).returns(types!(LIST | MAP)),
    function!("unique", collections::unique).returns(types!(TEXT | LIST)),
    function!("unwrap", internal::itself, Own).returns_by(|it| it[0]),
    function!("upcase", strings::upcase).returns_by(like_first),
    function!("values", |hash: Hash<'_>| hash.iter().map(|(_, value)| value.clone()).collect::<List>(), Flat),
    function!("versioncmp", strings::versioncmp),
    function!("%access", internal::access, Shallow).at_least(2),
    function!("%arguments", internal::arguments, Own).returns(Types::LIST),
    function!("%candidates", ordering::candidates, Own).returns(Types::LIST),
    function!("%entries", iteration::entries, Own).returns(types!(LIST | MAP)),
    function!("%fact", lookups::fact, Shallow),
    common::FAIL,
    function!("%filtered", iteration::filtered, Flat).returns(types!(LIST | MAP | TAGGED)),
    common::GROUP,
    function!("%in", internal::found_in).returns(OUTCOMES),
    function!("%items", iteration::items, Own).returns(Types::LIST),
    function!("%key", iteration::key, Own),
    function!("%label", internal::label, Own).returns(OUTCOMES),
    function!("%labels", internal::labels, Own).returns(OUTCOMES),
    function!("%latest", internal::latest, Own).returns(OUTCOMES),
    function!("%like", iteration::like, Own).returns(types!(LIST | MAP | TAGGED)),
    function!("%match", internal::matched, Shallow).returns(OUTCOMES),
    function!("%merged", collections::merged, Flat).in_place(collections::merged_in_place).returns(HASHES),
    function!("%mistyped", internal::mistyped, Own).refusal(),
    common::NO_MATCH,
    function!("%path", lookups::check_path),
    function!("%picked", iteration::picked, Flat).returns(types!(TEXT | LIST)),
    function!("%reassigned", internal::reassigned).refusal(),
    function!("%rest", iteration::rest, Flat),
    function!("%sequence", iteration::sequence, Own).returns(Types::LIST),
    function!("%sign", ordering::sign, Own),
    function!("%sort_pairs", ordering::sort_pairs, Flat),
    function!("%sort_passes", ordering::sort_passes, Own),
    function!("%sort_step", ordering::sort_step, Flat),
    function!("%splat", internal::splat, Own).returns(Types::LIST),
    function!("%type_of", internal::type_of, Own),
    function!("%unique_by", iteration::unique_by),
    function!("%unpack", internal::unpack, Flat).at_least(2),
];
