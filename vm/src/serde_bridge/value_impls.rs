//! `Value` in other people's formats.

use std::fmt;

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::ser::{Serialize, Serializer};

use super::{HANDOVER, Handover, VALUE_NEWTYPE};
use crate::api::{Type, Value};
use crate::datum::{Datum, Map, deeper};
use crate::json;
use crate::limits::Limits;

/// A number in the narrowest of serde's types that holds it, or else as the nearest double.
pub(super) enum Number {
    Signed(i64),
    Unsigned(u64),
    Wide(i128),
    Double(f64),
}

impl Number {
    pub fn of(datum: &Datum) -> Option<Self> {
        let value = matches!(Type::of(datum), Type::Integer | Type::Number).then(|| Value(datum.clone()))?;
        if let Some(int) = value.as_i64() {
            return Some(Self::Signed(int));
        }
        let double = value.as_f64()?;
        let may_fit = value.type_of() == Type::Integer && double.abs() <= i128::MAX as f64;
        Some(match may_fit.then(|| value.to_json().parse::<i128>().ok()).flatten() {
            Some(wide) => u64::try_from(wide).map_or(Self::Wide(wide), Self::Unsigned),
            None => Self::Double(double),
        })
    }
}

/// A number that fits no `i128` or is not whole becomes the nearest double; [`Value::to_json`]
/// keeps every digit. Passed to a program, a value is taken as it is.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_newtype_struct(VALUE_NEWTYPE, &Content(&self.0))
    }
}

struct Content<'d>(&'d Datum);

impl Serialize for Content<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if let Handover::Requested = HANDOVER.take() {
            HANDOVER.set(Handover::Offered(self.0.clone()));
            return serializer.serialize_unit();
        }
        // JSON would turn an infinity into null, so that takes its tagged form too.
        if let Some((tag, content)) = json::to_tagged(self.0) {
            return serializer.collect_map([(tag, Content(&content))]);
        }
        match (self.0, Number::of(self.0)) {
            (_, Some(Number::Signed(int))) => serializer.serialize_i64(int),
            (_, Some(Number::Unsigned(int))) => serializer.serialize_u64(int),
            (_, Some(Number::Wide(int))) => serializer.serialize_i128(int),
            (_, Some(Number::Double(double))) => serializer.serialize_f64(double),
            (Datum::Bool(truth), _) => serializer.serialize_bool(*truth),
            (Datum::Text(text) | Datum::Numeral(text), _) => serializer.serialize_str(text),
            (Datum::List(list), _) => deeper(|| serializer.collect_seq(list.iter().map(Content))),
            (Datum::Map(map), _) => deeper(|| {
                serializer.collect_map(map.iter().map(|(key, value)| (key.as_str(), Content(value))))
            }),
            _ => serializer.serialize_none(),
        }
    }
}

impl<'d> Deserialize<'d> for Value {
    fn deserialize<D: Deserializer<'d>>(deserializer: D) -> Result<Self, D::Error> {
        deeper(|| deserializer.deserialize_newtype_struct(VALUE_NEWTYPE, AnyValue))
    }
}

struct AnyValue;

macro_rules! scalars {
    ($($method:ident: $type:ty),*) => {$(
        fn $method<E>(self, scalar: $type) -> Result<Value, E> {
            Ok(scalar.into())
        }
    )*};
}

impl<'d> Visitor<'d> for AnyValue {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    scalars! {
        visit_bool: bool, visit_str: &str, visit_f64: f64,
        visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(if let Handover::Offered(datum) = HANDOVER.take() { Value(datum) } else { Value::NULL })
    }

    fn visit_none<E>(self) -> Result<Value, E> {
        Ok(Value::NULL)
    }

    fn visit_some<D: Deserializer<'d>>(self, content: D) -> Result<Value, D::Error> {
        content.deserialize_any(self)
    }

    fn visit_newtype_struct<D: Deserializer<'d>>(self, content: D) -> Result<Value, D::Error> {
        content.deserialize_any(self)
    }

    fn visit_seq<A: SeqAccess<'d>>(self, mut items: A) -> Result<Value, A::Error> {
        std::iter::from_fn(|| items.next_element::<Value>().transpose())
            .collect::<Result<Vec<_>, _>>()
            .map(Value::list)
    }

    fn visit_map<A: MapAccess<'d>>(self, mut entries: A) -> Result<Value, A::Error> {
        let mut map = Map::default();
        while let Some((key, value)) = entries.next_entry::<String, Value>()? {
            map.insert(key.into(), value.0);
        }
        super::compound::decoded(map, &Limits::default()).map(Value).map_err(de::Error::custom)
    }
}
