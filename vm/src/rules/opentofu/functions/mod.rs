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
use crate::datum::{Datum, List, Map, Shape, Text, ValueType};
use crate::error::Result;
use crate::rules::Function;
use crate::rules::call::function;

type Call<'a> = crate::rules::call::Call<'a, OpenTofu>;

const MANY: usize = Function::MANY;

#[rustfmt::skip]
pub const FUNCTIONS: &[Function] = &[
    function!("abs", 1..=1, numbers::abs),
    function!("alltrue", 1..=1, |call| collections::truths(call).map(|truths| Datum::Bool(!truths.contains(&false)))),
    function!("anytrue", 1..=1, |call| collections::truths(call).map(|truths| Datum::Bool(truths.contains(&true)))),
    function!("base64decode", 1..=1, encoding::base64decode),
    function!("base64encode", 1..=1, encoding::base64encode),
    function!("basename", 1..=1, strings::basename),
    function!("ceil", 1..=1, |call| numbers::round_toward(call, false)),
    function!("chomp", 1..=1, |call| strings::part(call, |text, _| text.trim_end_matches(['\r', '\n']))),
    function!("chunklist", 2..=2, collections::chunklist),
    function!("cidrhost", 2..=2, network::cidrhost),
    function!("cidrnetmask", 1..=1, network::cidrnetmask),
    function!("cidrsubnet", 3..=3, network::cidrsubnet),
    function!("cidrsubnets", 1..=MANY, network::cidrsubnets),
    function!("coalesce", 0..=MANY, collections::coalesce),
    function!("coalescelist", 0..=MANY, collections::coalescelist).constant_cost(),
    function!("compact", 1..=1, collections::compact),
    function!("concat", 0..=MANY, collections::concat),
    function!("contains", 2..=2, collections::contains),
    function!("dirname", 1..=1, strings::dirname),
    function!("distinct", 1..=1, collections::distinct),
    function!("element", 2..=2, collections::element).constant_cost(),
    function!("endswith", 2..=2, |call| strings::test(call, |text, part| text.ends_with(part))),
    function!("flatten", 1..=1, |call| Ok(Datum::list(call.collection(0)?.flattened()))),
    function!("floor", 1..=1, |call| numbers::round_toward(call, true)),
    function!("format", 1..=MANY, format::format),
    function!("formatlist", 1..=MANY, format::formatlist),
    function!("indent", 2..=2, strings::indent),
    function!("index", 2..=2, collections::index),
    function!("join", 1..=MANY, strings::join),
    function!("jsondecode", 1..=1, encoding::jsondecode),
    function!("jsonencode", 1..=1, encoding::jsonencode),
    function!("keys", 1..=1, maps::keys),
    function!("length", 1..=1, collections::length).constant_cost(),
    function!("log", 2..=2, |call| numbers::in_doubles(call, numbers::logarithm)),
    function!("lookup", 2..=3, maps::lookup).constant_cost(),
    function!("lower", 1..=1, |call| strings::map_characters(call, strings::to_lower)),
    function!("matchkeys", 3..=3, sets::matchkeys),
    function!("max", 0..=MANY, |call| numbers::extreme(call, std::cmp::Ordering::Greater)),
    function!("merge", 0..=MANY, maps::merge),
    function!("min", 0..=MANY, |call| numbers::extreme(call, std::cmp::Ordering::Less)),
    function!("one", 1..=1, collections::one).constant_cost(),
    function!("parseint", 2..=2, numbers::parseint),
    function!("pow", 2..=2, |call| numbers::in_doubles(call, numbers::power)),
    function!("range", 1..=3, numbers::range),
    function!("regex", 2..=2, patterns::regex),
    function!("regexall", 2..=2, patterns::regexall),
    function!("replace", 3..=3, patterns::replace),
    function!("reverse", 1..=1, collections::reverse),
    function!("setintersection", 1..=MANY, |call| sets::keeping(call, true)),
    function!("setproduct", 0..=MANY, sets::setproduct),
    function!("setsubtract", 2..=2, |call| sets::keeping(call, false)),
    function!("setunion", 1..=MANY, sets::setunion),
    function!("signum", 1..=1, |call| Ok(Datum::Count(call.integer(0)?.signum()))),
    function!("slice", 3..=3, collections::slice),
    function!("sort", 1..=1, collections::sort),
    function!("split", 2..=2, strings::split),
    function!("startswith", 2..=2, |call| strings::test(call, |text, part| text.starts_with(part))),
    function!("strcontains", 2..=2, |call| strings::test(call, |text, part| text.contains(part))),
    function!("strrev", 1..=1, strings::strrev),
    function!("substr", 3..=3, strings::substr),
    function!("sum", 1..=1, numbers::sum),
    function!("title", 1..=1, strings::title),
    function!("tobool", 1..=1, |call| call.converted(0, &ValueType::Bool)),
    function!("tolist", 1..=1, |call| call.converted(0, &ValueType::List(Arc::new(ValueType::Any)))),
    function!("tomap", 1..=1, |call| call.converted(0, &ValueType::Map(Arc::new(ValueType::Any)))),
    function!("tonumber", 1..=1, |call| call.converted(0, &ValueType::Number)),
    function!("toset", 1..=1, |call| call.converted(0, &ValueType::Set(Arc::new(ValueType::Any)))),
    function!("tostring", 1..=1, |call| call.converted(0, &ValueType::String)),
    function!("transpose", 1..=1, maps::transpose),
    function!("trim", 2..=2, strings::trim),
    function!("trimprefix", 2..=2, |call| strings::part(call, |text, part| text.strip_prefix(part).unwrap_or(text))),
    function!("trimspace", 1..=1, |call| strings::part(call, |text, _| text.trim())),
    function!("trimsuffix", 2..=2, |call| strings::part(call, |text, part| text.strip_suffix(part).unwrap_or(text))),
    function!("upper", 1..=1, |call| strings::map_characters(call, strings::to_upper)),
    function!("urlencode", 1..=1, encoding::urlencode),
    function!("values", 1..=1, maps::values),
    function!("zipmap", 2..=2, maps::zipmap),
    Function::new("%choose", 3..=3, access::choose).constant_cost(),
    Function::new("%grouped", 1..=1, access::grouped),
    Function::new("%join", 1..=1, access::join),
    Function::new("%object", 1..=1, access::object),
    Function::new("%splat", 2..=2, access::splat).constant_cost(),
    Function::new("%splat_members", 1..=1, access::splat_members).constant_cost(),
];

/// None of these takes null, except [`converted`](Self::converted).
impl<'a> Call<'a> {
    fn converted(&mut self, index: usize, to: &ValueType) -> Result<Datum> {
        self.read(index, |argument, cx| convert::convert(argument, to, cx))
    }

    fn value(&mut self, index: usize) -> Result<&'a Datum> {
        self.read(index, |it, _| if it.is_null() { Err(expected("a value", it)) } else { Ok(it) })
    }

    #[inline]
    fn string(&mut self, index: usize) -> Result<Text> {
        self.read(index, convert::to_string)
    }

    fn number(&mut self, index: usize) -> Result<Datum> {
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
        let is_ordered = |list: &&List| !matches!(list.shape(), Shape::Set(_));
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

fn non_null_element(element: &Datum) -> Result<Text> {
    element
        .as_text()
        .cloned()
        .ok_or_else(|| crate::error::error!(Value, "expected strings, found null among them"))
}

fn list_of_strings(strings: impl IntoIterator<Item = impl Into<Text>>) -> Datum {
    List::with_shape(strings.into_iter().map(super::string).collect(), Shape::List(ValueType::String)).into()
}

/// Other items as a tuple if `like` is one, and otherwise as a list of its element type.
fn sequence_like(like: &List, items: Vec<Datum>) -> Datum {
    List::with_shape(items, convert::element_type(like).cloned().map_or(Shape::Plain, Shape::List)).into()
}
