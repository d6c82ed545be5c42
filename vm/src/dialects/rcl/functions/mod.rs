//! RCL's functions.

mod conversions;
mod sequences;
mod strings;

use super::parameters::Converted;
use super::sequence::Sequence;
use super::{Rcl, access, typing};
use crate::dialects::parameters::types;
use crate::dialects::ruby;
use crate::dialects::ruby::equality::Equality;
use crate::semantics::{Function, Shortcut, function};
use crate::value::{Resources, Types, ValueRef};

type Dialect = Rcl;

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    function!("all?", sequences::all),
    function!("any?", sequences::any),
    function!("capitalize", strings::capitalize),
    function!("contains?", sequences::contains).returns_by(|it| Types::BOOL.when(it[0].intersects(it[1]))),
    function!("downcase", strings::downcase),
    function!("empty?", |sequence: Sequence<'_>| sequence.len() == 0, Own),
    function!("equals?", |left: ValueRef<'_>, right: ValueRef<'_>| Equality::Loose.holds_between(left, right)),
    function!("first", sequences::first, Own).returns_by(|it| typing::member_of(it[0])),
    function!("from_base64", conversions::from_base64),
    function!("from_json", conversions::from_json),
    function!("gsub", strings::gsub),
    function!("include?", |text: &str, part: &str| text.contains(part)),
    function!("index", strings::index).returns(types!(INT | NULL)),
    function!("insert", strings::insert),
    function!("inspect", conversions::inspect),
    function!("join", strings::join),
    function!("keys", ruby::keys),
    function!("last", sequences::last, Own).returns_by(|it| typing::member_of(it[0])),
    function!("lines", strings::lines),
    function!("ljust", strings::ljust),
    function!("logic_and", |left: bool, right: bool| left && right, Own),
    function!("logic_not", |operand: bool| !operand, Own),
    function!("logic_or", |left: bool, right: bool| left || right, Own),
    function!("lstrip", strings::lstrip),
    function!("map", sequences::map, Shallow),
    function!("reverse", strings::reverse),
    function!("rindex", strings::rindex).returns(types!(INT | NULL)),
    function!("rjust", strings::rjust),
    function!("rstrip", strings::rstrip),
    function!("select", sequences::select).returns_by(|it| it[0]),
    function!("size", sequences::size, Shallow).with(Shortcut::Length),
    function!("sort", sequences::sort).returns_by(|it| it[0]),
    function!("split", strings::split),
    function!("strftime", conversions::strftime),
    function!("strip", strings::strip),
    function!("sub", strings::sub),
    function!("switch", switch, Own).returns_by(|it| it[1] | it[2]),
    function!("to_a", conversions::to_a).returns_by(|it| Types::LIST.when(it[0].contains(Types::MAP))),
    function!("to_b", |Converted(truth)| truth, Own),
    function!("to_base64", conversions::to_base64),
    function!("to_d", conversions::to_d).returns_by(typing::to_d),
    function!("to_json", conversions::to_json),
    function!("to_n", conversions::to_n).returns_by(typing::to_n),
    function!("to_object", Resources::to_map),
    function!("to_s", conversions::to_s),
    function!("type", conversions::type_of, Own),
    function!("unique", Sequence::unique).returns_by(|it| it[0]),
    function!("upcase", strings::upcase),
    function!("values", ruby::values),
    function!("%append", access::append, Own).at_least(3).returns(types!(COLLECTIONS)).in_place(access::append_in_place),
    function!("%assign", access::assign, Own).at_least(3).returns_by(typing::assign).in_place(access::assign_in_place),
    function!("%assign_slice", access::assign_slice, Shallow).at_least(4).returns_by(typing::assign_slice),
    function!("%assignable", access::assignable, Own).returns_by(|it| it[1]),
    function!("%field_values", access::all_field_values).returns_by(|it| Types::LIST.when(it[0].contains(Types::RESOURCES))),
    function!("%range", conversions::range).returns_by(typing::range),
    function!("%slice", access::slice).returns_by(typing::slice),
];

#[inline]
fn switch<'a>(condition: bool, then: ValueRef<'a>, otherwise: ValueRef<'a>) -> ValueRef<'a> {
    if condition { then } else { otherwise }
}
