//! OpenTofu's functions. `try` and `can` are lazy, so the front end lowers them itself.

mod collections;
mod conversions;
mod encoding;
mod format;
mod internal;
mod maps;
mod network;
mod numbers;
mod parameters;
mod patterns;
mod search;
mod sets;
mod strings;
#[cfg(test)]
mod tests;
mod text;
mod verbs;

use super::{OpenTofu, convert};
use crate::semantics::{Function, Shortcut, function};
use crate::value::{List, ListKind, RawValue, Text, Types, ValueType};

type Dialect = OpenTofu;

/// What calculating and parsing give. Only a host's number is ever a `Float`.
const CALCULATED: Types = Types::INTEGERS.union(Types::BIG_FLOAT);

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    function!("abs", numbers::abs).returns_by(|it| numbers_from(it) | Types::INTEGERS),
    function!("alltrue", collections::alltrue, Own),
    function!("anytrue", collections::anytrue, Own),
    function!("base64decode", encoding::base64decode),
    function!("base64encode", encoding::base64encode),
    function!("basename", strings::basename),
    function!("ceil", numbers::ceil).returns(Types::INTEGERS),
    function!("chomp", strings::chomp),
    function!("chunklist", collections::chunklist),
    function!("cidrhost", network::cidrhost),
    function!("cidrnetmask", network::cidrnetmask),
    function!("cidrsubnet", network::cidrsubnet),
    function!("cidrsubnets", network::cidrsubnets),
    function!("coalesce", collections::coalesce, Shallow).returns_by(|it| unified_from(it) - Types::NULLS),
    function!("coalescelist", collections::coalescelist, Own).returns(Types::LIST),
    function!("compact", collections::compact),
    function!("concat", collections::concat, Flat),
    function!("contains", search::contains, Own),
    function!("dirname", strings::dirname),
    function!("distinct", collections::distinct),
    function!("element", collections::element, Own),
    function!("endswith", strings::endswith, Own),
    function!("flatten", collections::flatten),
    function!("floor", numbers::floor).returns(Types::INTEGERS),
    function!("format", format::format),
    function!("formatlist", format::formatlist),
    function!("indent", strings::indent),
    function!("index", search::index, Own),
    function!("join", strings::join, Flat),
    function!("jsondecode", encoding::jsondecode),
    function!("jsonencode", encoding::jsonencode),
    function!("keys", maps::keys, Flat),
    function!("length", collections::length, Shallow).with(Shortcut::Length),
    function!("log", numbers::log).returns(Types::BIG_INT.union(Types::BIG_FLOAT)),
    function!("lookup", maps::lookup, Shallow).with(Shortcut::MemberOr),
    function!("lower", strings::lower).returns(Types::TEXT),
    function!("matchkeys", sets::matchkeys),
    function!("max", numbers::max, Own).returns_by(numbers_from),
    function!("merge", maps::merge, Flat).returns(Types::MAP),
    function!("min", numbers::min, Own).returns_by(numbers_from),
    function!("one", collections::one, Own),
    function!("parseint", numbers::parseint).returns(Types::INTEGERS),
    function!("pow", numbers::pow).returns(Types::BIG_INT.union(Types::BIG_FLOAT)),
    function!("range", numbers::range),
    function!("regex", patterns::regex, Shallow).returns(Types::TEXT.union(Types::LIST).union(Types::MAP)),
    function!("regexall", patterns::regexall),
    function!("replace", patterns::replace).returns(Types::TEXT),
    function!("reverse", collections::reverse, Flat),
    function!("setintersection", sets::setintersection).at_least(1),
    function!("setproduct", sets::setproduct),
    function!("setsubtract", sets::setsubtract),
    function!("setunion", sets::setunion).at_least(1),
    function!("signum", numbers::signum),
    function!("slice", collections::slice, Own),
    function!("sort", collections::sort),
    function!("split", strings::split),
    function!("startswith", strings::startswith, Own),
    function!("strcontains", strings::strcontains),
    function!("strrev", strings::strrev),
    function!("substr", strings::substr, Own),
    function!("sum", numbers::sum, Own).returns(Types::NUMBERS),
    function!("title", strings::title),
    function!("tobool", conversions::tobool).returns_by(|it| Types::BOOL | null_from(it)),
    function!("tolist", conversions::tolist, Own).returns_by(|it| Types::LIST | null_from(it)),
    function!("tomap", conversions::tomap, Own).returns_by(|it| Types::MAP | null_from(it)),
    function!("tonumber", conversions::tonumber).returns_by(|it| numbers_from(it) | null_from(it)),
    function!("toset", conversions::toset, Own).returns_by(|it| Types::LIST | null_from(it)),
    function!("tostring", conversions::tostring).returns_by(|it| Types::TEXT | null_from(it)),
    function!("transpose", maps::transpose),
    function!("trim", strings::trim),
    function!("trimprefix", strings::trimprefix),
    function!("trimspace", strings::trimspace),
    function!("trimsuffix", strings::trimsuffix),
    function!("upper", strings::upper).returns(Types::TEXT),
    function!("urlencode", encoding::urlencode),
    function!("values", maps::values, Flat),
    function!("zipmap", maps::zipmap),
    function!("%choose", internal::choose, Own).returns_by(|it| unified_from(&it[1..])),
    function!("%grouped", internal::grouped),
    function!("%join", internal::join).returns(Types::TEXT),
    function!("%object", internal::object, Flat).returns(Types::MAP),
    function!("%regex_matches", patterns::regex_matches, Shallow),
    function!("%splat", internal::splat, Own).returns(Types::LIST),
    function!("%splat_members", internal::splat_members, Own).returns(Types::LIST),
];

fn union(arguments: &[Types]) -> Types {
    arguments.iter().copied().collect()
}

/// The numbers that arguments convert to.
fn numbers_from(arguments: &[Types]) -> Types {
    union(arguments) & Types::NUMBERS | CALCULATED.when(union(arguments).contains(Types::TEXT))
}

/// A conversion gives null a type.
fn null_from(arguments: &[Types]) -> Types {
    Types::TYPED_NULL.when(union(arguments).intersects(Types::NULLS))
}

/// Any argument, in the type that all share. A null string makes strings of the others.
fn unified_from(arguments: &[Types]) -> Types {
    union(arguments) | null_from(arguments) | Types::TEXT.when(union(arguments).contains(Types::TYPED_NULL))
}

/// The strings must be in NFC already, as any part of a string is.
fn list_of_strings(strings: impl IntoIterator<Item = impl Into<Text>>) -> List {
    List::of_kind(strings.into_iter().map(RawValue::text).collect(), ListKind::List(ValueType::String))
}

/// Other items as a tuple if `like` is one, and otherwise as a list of its element type.
fn sequence_like(like: &List, items: Vec<RawValue>) -> List {
    List::of_kind(items, convert::element_type(like).cloned().map_or(ListKind::Plain, ListKind::List))
}
