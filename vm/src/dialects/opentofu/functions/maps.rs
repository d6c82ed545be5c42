//! Functions on objects and maps.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::list_of_strings;
use super::parameters::{Sequence, Strings, Unconverted, null_among_strings, to_object};
use crate::base::{Result, error, excerpt};
use crate::dialects::opentofu::convert::{convert, element_type, to_map};
use crate::dialects::opentofu::flat::Primitive;
use crate::semantics::{Context, blame};
use crate::value::{Arena, List, ListKind, Map, RawValue, Text, Types, ValueRef, ValueType};

pub fn keys(map: &Map) -> List {
    let kind = map.element_type().map_or(ListKind::Plain, |_| ListKind::List(ValueType::String));
    List::of_kind(map.keys().cloned().map(RawValue::Text).collect(), kind)
}

pub fn values(map: &Map) -> List {
    let kind = map.element_type().cloned().map_or(ListKind::Plain, ListKind::List);
    List::of_kind(map.values().map(RawValue::quick_clone).collect(), kind)
}

#[inline]
pub fn lookup<'a>(
    map: &'a Map,
    key: &str,
    mut default: Option<ValueRef<'a>>,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    if let Some((given, element)) = default.zip(map.element_type())
        && Primitive::of(given).is_none_or(|of| Some(of) != Primitive::named(element))
    {
        let converted = given.with_raw(|given| convert(given, element, cx));
        default = Some(arena.lend(converted.map_err(|error| blame("lookup", 2, error))?));
    }
    let found = map.get(key).map(ValueRef::from).or(default);
    found.ok_or_else(|| error!(Lookup, "`lookup` found no key {:?}, and has no default", excerpt(key)))
}

const MERGED: u32 = Types::MAP.union(Types::NULLS).union(Types::LIST).bits();

pub fn merge(arguments: &[Unconverted<'_, MERGED>], cx: &mut Context) -> Result<RawValue> {
    let (mut maps, mut follows_null) = (SmallVec::<[&Map; 8]>::new(), false);
    // The element type of all arguments so far, while they are maps that agree on it.
    let mut shared: Option<Option<&ValueType>> = None;
    for (position, &Unconverted(argument)) in arguments.iter().enumerate() {
        follows_null |= matches!(argument, ValueRef::Null);
        let element = match argument {
            ValueRef::Null => None,
            // The real tool stops checking types at an untyped null, and an empty list has no key to fail on.
            ValueRef::Members([]) if follows_null => None,
            ValueRef::Shared(RawValue::List(list)) if list.is_empty() && follows_null => None,
            ValueRef::Shared(RawValue::TypedNull(of))
                if matches!(**of, ValueType::Object(_) | ValueType::Map(_)) =>
            {
                if let ValueType::Map(element) = &**of { Some(&**element) } else { None }
            }
            _ => {
                let map = to_object(argument).map_err(|error| blame("merge", position, error))?;
                maps.push(map);
                map.element_type()
            }
        };
        shared = Some(shared.map_or(element, |shared| shared.filter(|_| shared == element)));
    }
    if maps.len() > Map::MAX_JOINED {
        cx.budget.spend(maps.iter().map(|map| 8 * map.len() as u64).sum())?;
    }
    Ok(match shared.flatten() {
        Some(element) => Map::merged(&maps).with_element_type(element.clone()).into(),
        None => Map::merged(&maps).into(),
    })
}

pub fn transpose(map: &Map, cx: &mut Context) -> Result<Map> {
    let strings = ValueType::List(ValueType::String.into());
    let lists = to_map(map, &strings, cx).map_err(|error| blame("transpose", 0, error))?;
    let mut owners = BTreeMap::<&Text, Vec<Text>>::new();
    for (key, list) in lists.iter() {
        let list = list
            .as_list()
            .ok_or_else(|| error!(Value, "expected lists of strings, found null among them"))?;
        cx.budget.spend(30 * list.len() as u64)?;
        for value in list.iter() {
            owners.entry(value.as_text().ok_or_else(null_among_strings)?).or_default().push(key.clone());
        }
    }
    let entries = owners.into_iter().map(|(value, keys)| (value.clone(), list_of_strings(keys).into()));
    Ok(entries.collect::<Map>().with_element_type(strings))
}

pub fn zipmap(keys: Strings<'_>, Sequence(values, _): Sequence<'_>, cx: &mut Context) -> Result<Map> {
    if keys.len() != values.len() {
        return Err(error!(Value, "`zipmap` got {} keys and {} values", keys.len(), values.len()));
    }
    let mut map = Map::with_capacity(keys.len());
    keys.iter().zip(values.iter()).for_each(|(key, value)| map.insert(key.into(), value.quick_clone()));
    Ok(element_type(values).cloned().into_iter().fold(sorted(map, cx)?, Map::with_element_type))
}

/// Sorts a map, and pays for that unless its keys came in order.
#[inline(always)]
pub fn sorted(map: Map, cx: &mut Context) -> Result<Map> {
    if !map.is_sorted() {
        let key_bytes: usize = map.keys().map(Text::len).sum();
        cx.budget.spend((2 * map.len() + key_bytes / 64) as u64 * u64::from(map.len().max(2).ilog2()))?;
    }
    Ok(map.sorted())
}
