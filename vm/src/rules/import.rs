//! Brings a host's value into a dialect's own forms, so that rules meet no others.

use std::sync::Arc;

use crate::datum::{Datum, List, Map, Resources, Shape, Summary, Text, deeper};
use crate::dialect::Dialect;

/// The value as `dialect` sees it. A collection remembers the answer, so only the first import
/// walks it.
pub fn import(dialect: Dialect, datum: &Datum) -> Datum {
    converted(dialect, datum).unwrap_or_else(|| datum.clone())
}

/// The imported value, or `None` if importing changes nothing.
fn converted(dialect: Dialect, datum: &Datum) -> Option<Datum> {
    let rules = dialect.rules();
    let cached = |summary: &Summary, convert: &dyn Fn() -> Option<Datum>| {
        summary.view(dialect).get_or_init(|| deeper(convert)).clone()
    };
    match datum {
        Datum::List(list) => cached(list.summary(), &|| converted_list(dialect, list).map(Datum::from)),
        Datum::Map(map) => cached(map.summary(), &|| converted_map(dialect, map).map(Datum::from)),
        Datum::Resources(resources) => cached(resources.details.summary(), &|| {
            let details = converted_list(dialect, &resources.details)?;
            Some(Datum::Resources(Arc::new(Resources { details, ..Resources::clone(resources) })))
        }),
        _ if rules.has_typed_collections() => rules.import(datum),
        _ => match untyped(datum) {
            Some(plain) => rules.import(&plain).or(Some(plain)),
            None => rules.import(datum),
        },
    }
}

/// An OpenTofu result in the forms that every other dialect knows.
fn untyped(scalar: &Datum) -> Option<Datum> {
    match scalar {
        Datum::TypedNull(_) => Some(Datum::Null),
        Datum::Count(count) => Some(Datum::Int(*count)),
        Datum::BigFloat(float) if float.is_infinite() => Some(Datum::Float(float.to_f64())),
        Datum::BigFloat(float) => Some(Datum::from_json_number(&float.to_string())),
        _ => None,
    }
}

fn converted_list(dialect: Dialect, list: &List) -> Option<List> {
    let shape = if dialect.rules().has_typed_collections() { list.shape() } else { &Shape::Plain };
    let is_native = shape == list.shape() && list.iter().all(|item| converted(dialect, item).is_none());
    (!is_native)
        .then(|| List::with_shape(list.iter().map(|item| import(dialect, item)).collect(), shape.clone()))
}

fn converted_map(dialect: Dialect, map: &Map) -> Option<Map> {
    let rules = dialect.rules();
    let converted_key = |key: &Text| rules.import(&Datum::Text(key.clone()))?.as_text().cloned();
    let is_typed = rules.has_typed_collections();
    let is_native = (if is_typed { map.is_sorted() } else { map.element_type().is_none() })
        && map.iter().all(|(key, value)| converted_key(key).is_none() && converted(dialect, value).is_none());
    if is_native {
        return None;
    }
    let entry = |(key, value)| (converted_key(key).unwrap_or_else(|| key.clone()), import(dialect, value));
    let plain: Map = map.iter().map(entry).collect();
    Some(match map.element_type() {
        _ if !is_typed => plain,
        Some(element) => plain.sorted().with_element_type(element.clone()),
        None => plain.sorted(),
    })
}

/// Imports a scalar for a dialect whose only numbers are doubles.
pub fn import_as_double(scalar: &Datum) -> Option<Datum> {
    match scalar {
        Datum::Int(int) => Some(Datum::Float(*int as f64)),
        Datum::BigInt(int) => Some(Datum::Float(int.to_f64().value())),
        Datum::Digits(digits) => Some(Datum::Float(digits.parse().unwrap_or(f64::NAN))),
        _ => None,
    }
}
