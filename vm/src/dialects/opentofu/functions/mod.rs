//! OpenTofu's functions. The front end lowers `try`, `can` and `templatestring` itself.

mod collections;
mod conversions;
mod csv;
mod encoding;
mod format;
#[cfg(feature = "heavy-functions")]
mod heavy;
mod internal;
mod maps;
mod marks;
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
mod time;
mod verbs;

pub use self::internal::identifier;
pub use self::patterns::match_type;
use super::{OpenTofu, convert};
use crate::base::Edition::V1_12;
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
    function!("cidrcontains", network::cidrcontains).since(V1_12),
    function!("cidrhost", network::cidrhost),
    function!("cidrnetmask", network::cidrnetmask),
    function!("cidrsubnet", network::cidrsubnet),
    function!("cidrsubnets", network::cidrsubnets),
    function!("coalesce", collections::coalesce, Shallow).returns_by(|it| unified_from(it) - Types::NULLS),
    function!("coalescelist", collections::coalescelist, Own).returns(Types::LIST),
    function!("compact", collections::compact),
    function!("concat", collections::concat, Flat),
    function!("contains", search::contains, Own),
    function!("csvdecode", csv::csvdecode),
    function!("dirname", strings::dirname),
    function!("distinct", collections::distinct),
    function!("element", collections::element, Own),
    function!("endswith", strings::endswith, Own),
    function!("ephemeralasnull", marks::ephemeralasnull, Own).returns_by(union).since(V1_12),
    function!("flatten", collections::flatten),
    function!("floor", numbers::floor).returns(Types::INTEGERS),
    function!("format", format::format),
    function!("formatdate", time::formatdate),
    function!("formatlist", format::formatlist),
    function!("indent", strings::indent),
    function!("index", search::index, Own),
    function!("issensitive", marks::issensitive, Own).returns(Types::BOOL).since(V1_12),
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
    function!("nonsensitive", marks::nonsensitive, Own).returns_by(union),
    function!("one", collections::one, Own),
    function!("parseint", numbers::parseint).returns(Types::INTEGERS),
    function!("pow", numbers::pow).returns(Types::BIG_INT.union(Types::BIG_FLOAT)),
    function!("range", numbers::range),
    function!("regex", patterns::regex, Shallow).returns(Types::TEXT.union(Types::LIST).union(Types::MAP)),
    function!("regexall", patterns::regexall),
    function!("replace", patterns::replace).returns(Types::TEXT),
    function!("reverse", collections::reverse, Flat),
    function!("sensitive", marks::sensitive, Own).returns_by(union).partial(),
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
    function!("timeadd", time::timeadd),
    function!("timecmp", time::timecmp),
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
    function!("urldecode", encoding::urldecode).since(V1_12),
    function!("urlencode", encoding::urlencode),
    function!("values", maps::values, Flat),
    function!("zipmap", maps::zipmap),
    #[cfg(feature = "heavy-functions")] function!("base64gunzip", heavy::gzip::base64gunzip).since(V1_12),
    #[cfg(feature = "heavy-functions")] function!("base64gzip", heavy::gzip::base64gzip),
    #[cfg(feature = "heavy-functions")] function!("base64sha256", heavy::digests::base64sha256),
    #[cfg(feature = "heavy-functions")] function!("base64sha512", heavy::digests::base64sha512),
    #[cfg(feature = "heavy-functions")] function!("md5", heavy::digests::md5),
    #[cfg(feature = "heavy-functions")] function!("sha1", heavy::digests::sha1),
    #[cfg(feature = "heavy-functions")] function!("sha256", heavy::digests::sha256),
    #[cfg(feature = "heavy-functions")] function!("sha512", heavy::digests::sha512),
    #[cfg(feature = "heavy-functions")] function!("textdecodebase64", heavy::charsets::textdecodebase64),
    #[cfg(feature = "heavy-functions")] function!("textencodebase64", heavy::charsets::textencodebase64),
    #[cfg(feature = "heavy-functions")] function!("uuidv5", heavy::digests::uuidv5),
    #[cfg(feature = "heavy-functions")] function!("yamldecode", heavy::yaml_decode::yamldecode),
    #[cfg(feature = "heavy-functions")] function!("yamlencode", heavy::yaml_encode::yamlencode),
    function!("%arguments", internal::arguments, Own).returns(Types::LIST),
    function!("%choose", internal::choose, Own).returns_by(|it| unified_from(&it[1..])),
    function!("%fail", internal::fail).returns(Types::empty()),
    function!("%first", internal::first, Own).returns_by(|it| it[0]),
    function!("%grouped", internal::grouped),
    function!("%join", internal::join).returns(Types::TEXT),
    function!("%object", internal::object, Flat).returns(Types::MAP),
    function!("%regex_matches", patterns::regex_matches, Shallow),
    function!("%splat", internal::splat, Own).returns(Types::LIST),
    function!("%splat_members", internal::splat_members, Own).returns(Types::LIST),
    function!("%template_variables", internal::template_variables, Flat).returns(Types::MAP),
];

/// The functions of the feature `heavy-functions`.
#[rustfmt::skip]
pub const HEAVY: &[&str] = &[
    "base64gunzip", "base64gzip", "base64sha256", "base64sha512", "md5", "sha1", "sha256", "sha512",
    "textdecodebase64", "textencodebase64", "uuidv5", "yamldecode", "yamlencode",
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
