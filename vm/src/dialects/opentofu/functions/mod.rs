//! OpenTofu's functions. `try` and `can` are lazy, so the front end lowers them itself.

mod collections;
mod encoding;
mod format;
mod maps;
mod network;
mod numbers;
mod patterns;
mod sets;
mod strings;

use std::sync::Arc;

use super::{OpenTofu, access, convert, expected, number};
use crate::base::Result;
use crate::semantics::{Argument, Context, Function, Parameter, function, legacy};
use crate::value::{List, ListKind, Map, RawValue, Text, Types, ValueType};

type Dialect = OpenTofu;

type Call<'a> = crate::semantics::LegacyCall<'a, OpenTofu>;

const MANY: usize = Function::MANY;

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    legacy!("abs", 1..=1, numbers::abs),
    legacy!("alltrue", 1..=1, |call| collections::truths(call).map(|truths| RawValue::Bool(!truths.contains(&false)))),
    legacy!("anytrue", 1..=1, |call| collections::truths(call).map(|truths| RawValue::Bool(truths.contains(&true)))),
    legacy!("base64decode", 1..=1, encoding::base64decode),
    legacy!("base64encode", 1..=1, encoding::base64encode),
    legacy!("basename", 1..=1, strings::basename),
    legacy!("ceil", 1..=1, |call| numbers::round_toward(call, false)),
    legacy!("chomp", 1..=1, |call| strings::part(call, |text, _| text.trim_end_matches(['\r', '\n']))),
    legacy!("chunklist", 2..=2, collections::chunklist),
    legacy!("cidrhost", 2..=2, network::cidrhost),
    legacy!("cidrnetmask", 1..=1, network::cidrnetmask),
    legacy!("cidrsubnet", 3..=3, network::cidrsubnet),
    legacy!("cidrsubnets", 1..=MANY, network::cidrsubnets),
    legacy!("coalesce", 0..=MANY, collections::coalesce),
    legacy!("coalescelist", 0..=MANY, collections::coalescelist, Shallow),
    legacy!("compact", 1..=1, collections::compact),
    legacy!("concat", 0..=MANY, collections::concat),
    legacy!("contains", 2..=2, collections::contains),
    legacy!("dirname", 1..=1, strings::dirname),
    legacy!("distinct", 1..=1, collections::distinct),
    legacy!("element", 2..=2, collections::element, Shallow),
    legacy!("endswith", 2..=2, |call| strings::test(call, |text, part| text.ends_with(part))),
    legacy!("flatten", 1..=1, |call| Ok(RawValue::list(call.collection(0)?.flattened()))),
    legacy!("floor", 1..=1, |call| numbers::round_toward(call, true)),
    legacy!("format", 1..=MANY, format::format),
    legacy!("formatlist", 1..=MANY, format::formatlist),
    legacy!("indent", 2..=2, strings::indent),
    legacy!("index", 2..=2, collections::index),
    legacy!("join", 1..=MANY, strings::join),
    legacy!("jsondecode", 1..=1, encoding::jsondecode),
    legacy!("jsonencode", 1..=1, encoding::jsonencode),
    legacy!("keys", 1..=1, maps::keys),
    legacy!("length", 1..=1, collections::length, Shallow),
    legacy!("log", 2..=2, |call| numbers::in_doubles(call, numbers::logarithm)),
    function!("lookup", maps::lookup, Shallow),
    legacy!("lower", 1..=1, |call| strings::map_characters(call, strings::to_lower)),
    legacy!("matchkeys", 3..=3, sets::matchkeys),
    legacy!("max", 0..=MANY, |call| numbers::extreme(call, std::cmp::Ordering::Greater)),
    legacy!("merge", 0..=MANY, maps::merge),
    legacy!("min", 0..=MANY, |call| numbers::extreme(call, std::cmp::Ordering::Less)),
    legacy!("one", 1..=1, collections::one, Shallow),
    legacy!("parseint", 2..=2, numbers::parseint),
    legacy!("pow", 2..=2, |call| numbers::in_doubles(call, numbers::power)),
    legacy!("range", 1..=3, numbers::range),
    legacy!("regex", 2..=2, patterns::regex),
    legacy!("regexall", 2..=2, patterns::regexall),
    legacy!("replace", 3..=3, patterns::replace),
    legacy!("reverse", 1..=1, collections::reverse),
    legacy!("setintersection", 1..=MANY, |call| sets::keeping(call, true)),
    legacy!("setproduct", 0..=MANY, sets::setproduct),
    legacy!("setsubtract", 2..=2, |call| sets::keeping(call, false)),
    legacy!("setunion", 1..=MANY, sets::setunion),
    legacy!("signum", 1..=1, |call| Ok(RawValue::Count(call.integer(0)?.signum()))),
    legacy!("slice", 3..=3, collections::slice),
    legacy!("sort", 1..=1, collections::sort),
    legacy!("split", 2..=2, strings::split),
    function!("startswith", strings::startswith),
    legacy!("strcontains", 2..=2, |call| strings::test(call, |text, part| text.contains(part))),
    legacy!("strrev", 1..=1, strings::strrev),
    legacy!("substr", 3..=3, strings::substr),
    legacy!("sum", 1..=1, numbers::sum),
    legacy!("title", 1..=1, strings::title),
    legacy!("tobool", 1..=1, |call| call.converted(0, &ValueType::Bool)),
    legacy!("tolist", 1..=1, |call| call.converted(0, &ValueType::List(Arc::new(ValueType::Any)))),
    legacy!("tomap", 1..=1, |call| call.converted(0, &ValueType::Map(Arc::new(ValueType::Any)))),
    legacy!("tonumber", 1..=1, |call| call.converted(0, &ValueType::Number)),
    legacy!("toset", 1..=1, |call| call.converted(0, &ValueType::Set(Arc::new(ValueType::Any)))),
    legacy!("tostring", 1..=1, |call| call.converted(0, &ValueType::String)),
    legacy!("transpose", 1..=1, maps::transpose),
    legacy!("trim", 2..=2, strings::trim),
    legacy!("trimprefix", 2..=2, |call| strings::part(call, |text, part| text.strip_prefix(part).unwrap_or(text))),
    legacy!("trimspace", 1..=1, |call| strings::part(call, |text, _| text.trim())),
    legacy!("trimsuffix", 2..=2, |call| strings::part(call, |text, part| text.strip_suffix(part).unwrap_or(text))),
    legacy!("upper", 1..=1, |call| strings::map_characters(call, strings::to_upper)),
    legacy!("urlencode", 1..=1, encoding::urlencode),
    legacy!("values", 1..=1, maps::values),
    legacy!("zipmap", 2..=2, maps::zipmap),
    crate::semantics::legacy_raw!("%choose", 3..=3, access::choose, Shallow),
    crate::semantics::legacy_raw!("%grouped", 1..=1, access::grouped),
    crate::semantics::legacy_raw!("%join", 1..=1, access::join),
    crate::semantics::legacy_raw!("%object", 1..=1, access::object),
    crate::semantics::legacy_raw!("%splat", 2..=2, access::splat, Shallow),
    crate::semantics::legacy_raw!("%splat_members", 1..=1, access::splat_members, Shallow),
];

/// None of these takes null, except [`converted`](Self::converted).
impl<'a> Call<'a> {
    fn converted(&mut self, index: usize, to: &ValueType) -> Result<RawValue> {
        self.read(index, |argument, cx| convert::convert(argument, to, cx))
    }

    fn value(&mut self, index: usize) -> Result<&'a RawValue> {
        self.read(index, |it, _| if it.is_null() { Err(expected("a value", it)) } else { Ok(it) })
    }

    #[inline]
    fn string(&mut self, index: usize) -> Result<Text> {
        self.read(index, convert::to_string)
    }

    fn number(&mut self, index: usize) -> Result<RawValue> {
        self.read(index, |argument, cx| convert::to_number(argument, cx).map(|number| number.into_owned()))
    }

    fn integer(&mut self, index: usize) -> Result<i64> {
        self.read(index, number::to_integer)
    }

    /// A tuple, a list or a set.
    fn collection(&mut self, index: usize) -> Result<&'a List> {
        self.read(index, |it, _| it.as_list().ok_or_else(|| expected("a list, set or tuple", it)))
    }

    /// A tuple or a list.
    fn sequence(&mut self, index: usize) -> Result<&'a List> {
        let is_ordered = |list: &&List| !matches!(list.kind(), ListKind::Set(_));
        self.read(index, |it, _| {
            it.as_list().filter(is_ordered).ok_or_else(|| expected("a list or tuple", it))
        })
    }

    /// An object or a map.
    #[inline]
    fn object(&mut self, index: usize) -> Result<&'a Map> {
        self.read(index, |it, _| it.as_map().ok_or_else(|| expected("a map or object", it)))
    }

    fn list_of(&mut self, index: usize, element: &ValueType) -> Result<List> {
        let collection = self.collection(index)?;
        self.read(index, |_, cx| convert::to_list(collection, element, cx))
    }

    /// A list of strings, none of which is null.
    fn strings(&mut self, index: usize) -> Result<Vec<Text>> {
        let list = self.list_of(index, &ValueType::String)?;
        self.read(index, |_, _| list.iter().map(non_null_element).collect())
    }
}

fn non_null_element(element: &RawValue) -> Result<Text> {
    element
        .as_text()
        .cloned()
        .ok_or_else(|| crate::base::error!(Value, "expected strings, found null among them"))
}

fn list_of_strings(strings: impl IntoIterator<Item = impl Into<Text>>) -> RawValue {
    List::of_kind(strings.into_iter().map(super::string).collect(), ListKind::List(ValueType::String)).into()
}

/// Other items as a tuple if `like` is one, and otherwise as a list of its element type.
fn sequence_like(like: &List, items: Vec<RawValue>) -> RawValue {
    List::of_kind(items, convert::element_type(like).cloned().map_or(ListKind::Plain, ListKind::List)).into()
}

impl<'a> Parameter<'a, OpenTofu> for &'a str {
    const ACCEPTS: Types = Types::TEXT.union(Types::NUMBERS).union(Types::BOOL);

    #[inline(always)]
    fn convert(argument: Argument<'a>, cx: &mut Context) -> Result<Self> {
        #[inline(never)]
        fn spelt<'a>(argument: Argument<'a>, cx: &mut Context) -> Result<&'a str> {
            Ok(argument.arena.text(&convert::to_string(argument.raw(), cx)?))
        }
        argument.value.as_str().map_or_else(|| spelt(argument, cx), Ok)
    }
}

impl<'a> Parameter<'a, OpenTofu> for &'a Map {
    const ACCEPTS: Types = Types::MAP;

    #[inline(always)]
    fn convert(argument: Argument<'a>, _: &mut Context) -> Result<Self> {
        argument.value.as_map().ok_or_else(|| expected("a map or object", argument.raw()))
    }
}
