//! Values in other people's formats.

use std::fmt;

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::ser::{Serialize, Serializer};

use super::{HANDOVER, Handover, VALUE_NEWTYPE};
use crate::base::{Limits, Type, with_stack};
use crate::json;
use crate::value::{Map, RawValue};

/// A number in the narrowest of serde's types that holds it, or else as the nearest double.
pub(super) enum Number {
    Signed(i64),
    Unsigned(u64),
    Wide(i128),
    Double(f64),
}

impl Number {
    pub fn of(value: &RawValue) -> Option<Self> {
        if let Some(int) = value.to_i64() {
            return Some(Self::Signed(int));
        }
        let double = value.to_f64()?;
        let may_fit = value.type_of() == Type::Integer && double.abs() <= i128::MAX as f64;
        Some(match may_fit.then(|| json::Json(value).to_string().parse::<i128>().ok()).flatten() {
            Some(wide) => u64::try_from(wide).map_or(Self::Wide(wide), Self::Unsigned),
            None => Self::Double(double),
        })
    }
}

impl Serialize for RawValue {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_newtype_struct(VALUE_NEWTYPE, &Content(self))
    }
}

struct Content<'d>(&'d RawValue);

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
            (RawValue::Bool(truth), _) => serializer.serialize_bool(*truth),
            (RawValue::Text(text) | RawValue::Numeral(text), _) => serializer.serialize_str(text),
            (RawValue::List(list), _) => with_stack(|| serializer.collect_seq(list.iter().map(Content))),
            (RawValue::Map(map), _) => with_stack(|| {
                serializer.collect_map(map.iter().map(|(key, value)| (key.as_str(), Content(value))))
            }),
            (RawValue::Sensitive(_), _) => serializer.serialize_str(RawValue::HIDDEN),
            _ => serializer.serialize_none(),
        }
    }
}

impl<'d> Deserialize<'d> for RawValue {
    fn deserialize<D: Deserializer<'d>>(deserializer: D) -> Result<Self, D::Error> {
        with_stack(|| deserializer.deserialize_newtype_struct(VALUE_NEWTYPE, AnyValue))
    }
}

struct AnyValue;

macro_rules! scalars {
    ($($method:ident: $type:ty),*) => {$(
        fn $method<E>(self, scalar: $type) -> Result<RawValue, E> {
            Ok(scalar.into())
        }
    )*};
}

impl<'d> Visitor<'d> for AnyValue {
    type Value = RawValue;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    scalars! {
        visit_bool: bool, visit_str: &str, visit_f64: f64,
        visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128
    }

    fn visit_unit<E>(self) -> Result<RawValue, E> {
        Ok(if let Handover::Offered(value) = HANDOVER.take() { value } else { RawValue::Null })
    }

    fn visit_none<E>(self) -> Result<RawValue, E> {
        Ok(RawValue::Null)
    }

    fn visit_some<D: Deserializer<'d>>(self, content: D) -> Result<RawValue, D::Error> {
        content.deserialize_any(self)
    }

    fn visit_newtype_struct<D: Deserializer<'d>>(self, content: D) -> Result<RawValue, D::Error> {
        content.deserialize_any(self)
    }

    fn visit_seq<A: SeqAccess<'d>>(self, mut items: A) -> Result<RawValue, A::Error> {
        std::iter::from_fn(|| items.next_element::<RawValue>().transpose())
            .collect::<Result<Vec<_>, _>>()
            .map(RawValue::list)
    }

    fn visit_map<A: MapAccess<'d>>(self, mut entries: A) -> Result<RawValue, A::Error> {
        let mut map = Map::default();
        while let Some((key, value)) = entries.next_entry::<String, RawValue>()? {
            map.insert(key.into(), value);
        }
        super::compound::decoded(map, &mut crate::json::DataBudget::new(&Limits::default()))
            .map_err(de::Error::custom)
    }
}
