//! What Puppet 3 and Puppet 8 share: mostly the functions that stdlib has kept as they were.

pub mod collections;
pub mod internal;
pub mod parameters;
pub mod scalars;
pub mod sprintf;
pub mod strings;

use self::parameters::{Legacy, Truth};
use super::parameters::types;
use super::ruby;
use crate::base::{Error, error, excerpt};
use crate::semantics::{Function, Ignored, Overload, Site, function};
use crate::value::{RawValue, Types};

type Dialect = Legacy;

pub const BOOL2NUM: Function = function!("bool2num", |Truth(truth), _: Ignored| i64::from(truth), Own);
pub const BOOL2STR: Function =
    function!("bool2str", scalars::bool2str, Own).returns_by(|it| Types::TEXT | any_argument(&it[1..]));
pub const CONCAT: Function = function!("concat", collections::concat).at_least(2);
pub const DIFFERENCE: Function = function!("difference", collections::difference);
pub const MEMBER: Function = function!("member", collections::member);
pub const NUM2BOOL: Function = function!("num2bool", scalars::num2bool, Shallow);
pub const PICK: Function = function!("pick", scalars::pick, Own).returns_by(any_argument);
pub const STR2BOOL: Function = function!("str2bool", |Truth(truth), _: Ignored| truth, Own);
pub const FAIL: Function = function!("%fail", internal::fail).returns(Types::empty());
pub const GROUP: Function = function!("%group", internal::group, Own).returns(types!(TEXT | NULL));
pub const NO_MATCH: Function = function!("%no_match", internal::no_match, Own).refusal();

/// The result of a function that gives one of its arguments, with `''` for undef.
pub fn any_argument(arguments: &[Types]) -> Types {
    let all = arguments.iter().fold(Types::empty(), |all, &one| all | one);
    all.difference(Types::NULLS) | Types::TEXT.when(all.intersects(Types::NULLS))
}

/// The result of a function that gives a string, an array or a hash like its first argument.
pub fn like_first(arguments: &[Types]) -> Types {
    arguments[0] & types!(LIST | MAP) | Types::TEXT.when(arguments[0].intersects(types!(TEXTS | NULLS)))
}

/// A string with variables in it, where a value of the types `blank` is undef.
pub fn interpolation(site: &Site<'_>, blank: Types) -> Option<Overload> {
    let pieces = types!(TEXT | INT) | blank;
    site.all_are(pieces).then_some(Overload::Concatenation { first: pieces, blank })
}

/// A value in Puppet's words, for a message.
pub fn describe(value: &RawValue) -> String {
    match value {
        RawValue::Text(text) | RawValue::Numeral(text) => format!("the string '{}'", excerpt(text)),
        RawValue::Null => "undef".to_owned(),
        RawValue::Bool(_) => "a boolean".to_owned(),
        RawValue::List(_) => "an array".to_owned(),
        RawValue::Map(_) => "a hash".to_owned(),
        RawValue::Regex(_) => "a regex".to_owned(),
        RawValue::Tagged(tagged) if tagged.content().as_map().is_some() => "a hash".to_owned(),
        RawValue::Tagged(tagged) if tagged.name() == "default" => "`default`".to_owned(),
        RawValue::Tagged(tagged) => format!("the type `{tagged}`"),
        number if ruby::number::is_number(number) => "a number".to_owned(),
        other => other.type_of().to_string(),
    }
}

pub fn expected(what: &str, found: &RawValue) -> Error {
    error!(Type, "expected {what}, found {}", describe(found))
}

/// The same, where another string could have served.
pub fn expected_in_text(what: &str, found: &RawValue) -> Error {
    if found.as_text().is_some() {
        error!(Value, "expected {what}, found {}", describe(found))
    } else {
        expected(what, found)
    }
}
