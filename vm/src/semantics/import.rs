//! Brings a host's value into a dialect's own forms, so that rules meet no others.

use std::sync::Arc;

use super::Rules;
use crate::base::{Limit, Limits, Result};
use crate::value::{Contents, List, ListKind, Map, RawValue, Resources, Text, Types, View};

/// What only OpenTofu's results hold, and every other dialect converts.
pub const TYPED_CONTENTS: Contents = Contents::TYPED.union(Contents::of_types(
    Types::COUNT.union(Types::BIG_INT).union(Types::BIG_FLOAT).union(Types::TYPED_NULL),
));

/// Fails if importing a host's value could take more fuel than a whole evaluation has. That is not
/// spent, since a collection remembers its imported form, and a price must not depend on the past.
#[inline]
pub fn check_import(rules: &dyn Rules, value: &RawValue, limits: &Limits) -> Result<()> {
    const FREE_FUEL: u64 = 2000;
    let foreign = rules.foreign_contents() - Contents::UNSORTED;
    let is_native = value.summary().is_some_and(|summary| !summary.contents.intersects(foreign));
    match is_native
        || value.import_fuel(foreign.contains(Contents::UNNORMALISED)).saturating_sub(FREE_FUEL)
            <= limits.fuel()
    {
        true => Ok(()),
        false => Err(Limit::Fuel.exceeded(limits)),
    }
}

/// The value as a dialect sees it.
pub fn import(rules: &dyn Rules, value: &RawValue) -> RawValue {
    converted(rules, value).unwrap_or_else(|| value.clone())
}

/// A collection as a dialect sees it, and any other value as it is. The collection remembers the
/// answer, so only the first import walks it.
#[inline]
pub fn import_collection<'v>(rules: &dyn Rules, value: &'v RawValue) -> &'v RawValue {
    let Some(summary) = value.summary().filter(|it| it.contents.intersects(rules.foreign_contents())) else {
        return value;
    };
    let convert = || match value {
        RawValue::List(list) => converted_list(rules, list).map(RawValue::from),
        RawValue::Map(map) => converted_map(rules, map).map(RawValue::from),
        RawValue::Resources(resources) => converted_list(rules, &resources.details).map(|details| {
            RawValue::Resources(Arc::new(Resources { details, ..Resources::clone(resources) }))
        }),
        _ => None,
    };
    summary.view(View::ImportedBy(rules.dialect()), convert).unwrap_or(value)
}

/// The imported value, or `None` if importing changes nothing.
pub fn converted(rules: &dyn Rules, value: &RawValue) -> Option<RawValue> {
    match value {
        RawValue::List(_) | RawValue::Map(_) | RawValue::Resources(_) => {
            Some(import_collection(rules, value)).filter(|view| !std::ptr::eq(*view, value)).cloned()
        }
        RawValue::Sensitive(inner) => converted(rules, inner).map(|inner| inner.marked_if(true)),
        _ if rules.has_typed_collections() => rules.import(value),
        _ => match untyped(value) {
            Some(plain) => rules.import(&plain).or(Some(plain)),
            None => rules.import(value),
        },
    }
}

/// An OpenTofu result in the forms that every other dialect knows.
fn untyped(scalar: &RawValue) -> Option<RawValue> {
    match scalar {
        RawValue::TypedNull(_) => Some(RawValue::Null),
        RawValue::Count(count) => Some(RawValue::Int(*count)),
        RawValue::BigFloat(float) if float.is_infinite() => Some(RawValue::Float(float.to_f64())),
        RawValue::BigFloat(float) => Some(RawValue::from_json_number(&float.to_string())),
        _ => None,
    }
}

/// What a host's values of these types are once they have the forms that every dialect knows.
pub fn untyped_types(supplied: Types) -> Types {
    supplied.difference(Types::TYPED_NULL | Types::COUNT | Types::BIG_FLOAT)
        | Types::NULL.when(supplied.contains(Types::TYPED_NULL))
        | Types::INT.when(supplied.intersects(Types::COUNT | Types::BIG_INT))
        | Types::FLOAT.when(supplied.contains(Types::BIG_FLOAT))
}

fn converted_list(rules: &dyn Rules, list: &List) -> Option<List> {
    let kind = if rules.has_typed_collections() { list.kind() } else { &ListKind::Plain };
    let is_native = kind == list.kind() && list.iter().all(|item| converted(rules, item).is_none());
    (!is_native).then(|| List::of_kind(list.iter().map(|item| import(rules, item)).collect(), kind.clone()))
}

fn converted_map(rules: &dyn Rules, map: &Map) -> Option<Map> {
    let converted_key = |key: &Text| rules.import(&RawValue::Text(key.clone()))?.as_text().cloned();
    let is_typed = rules.has_typed_collections();
    let is_native = (if is_typed { map.is_sorted() } else { map.element_type().is_none() })
        && map.iter().all(|(key, value)| converted_key(key).is_none() && converted(rules, value).is_none());
    if is_native {
        return None;
    }
    let entry = |(key, value)| (converted_key(key).unwrap_or_else(|| key.clone()), import(rules, value));
    let plain: Map = map.iter().map(entry).collect();
    Some(match map.element_type() {
        _ if !is_typed => plain,
        Some(element) => plain.sorted().with_element_type(element.clone()),
        None => plain.sorted(),
    })
}

/// What [`import_as_double`] converts.
pub const FOREIGN_TO_DOUBLES: Contents =
    TYPED_CONTENTS.union(Contents::of_types(Types::INT.union(Types::DIGITS)));

/// Imports a scalar for a dialect whose only numbers are doubles.
pub fn import_as_double(scalar: &RawValue) -> Option<RawValue> {
    match scalar {
        RawValue::Int(int) => Some(RawValue::Float(*int as f64)),
        RawValue::BigInt(int) => Some(RawValue::Float(int.to_f64().value())),
        RawValue::Digits(digits) => Some(RawValue::Float(digits.parse().unwrap_or(f64::NAN))),
        _ => None,
    }
}

/// What a host's values of these types are in such a dialect.
pub fn types_as_doubles(supplied: Types) -> Types {
    let numbers = Types::NUMBERS | Types::DIGITS;
    untyped_types(supplied).difference(numbers | Types::MISSING)
        | Types::FLOAT.when(supplied.intersects(numbers))
}
