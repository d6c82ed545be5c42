//! Converts a value to a host's type.

use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{DeserializeOwned, Deserializer, IntoDeserializer, Visitor};

use super::to_format::Number;
use super::{Fault, HANDOVER, Handover, VALUE_NEWTYPE};
use crate::base::{Result, error, with_stack};
use crate::json;
use crate::value::{Map, RawValue};

/// Converts a value, which has the shape that its JSON has.
pub fn deserialize<T: DeserializeOwned>(value: &RawValue) -> Result<T> {
    T::deserialize(Source(value)).map_err(|fault| fault.0)
}

#[derive(Clone, Copy)]
struct Source<'d>(&'d RawValue);

impl<'d> IntoDeserializer<'d, Fault> for Source<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

fn entries<'m, 'd>(map: &'m Map) -> MapDeserializer<'d, impl Iterator<Item = (&'m str, Source<'m>)>, Fault> {
    MapDeserializer::new(map.iter().map(|(key, value)| (key.as_str(), Source(value))))
}

macro_rules! integers {
    ($($method:ident)*) => {$(
        /// Some dialects have only doubles, so a whole one serves.
        fn $method<V: Visitor<'d>>(self, visitor: V) -> Result<V::Value, Fault> {
            match *self.0 {
                RawValue::Float(float) if float == (float as i64) as f64 && float < i64::MAX as f64 => {
                    visitor.visit_i64(float as i64)
                }
                _ => self.deserialize_any(visitor),
            }
        }
    )*};
}

impl<'d> Deserializer<'d> for Source<'_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'d>>(self, visitor: V) -> Result<V::Value, Fault> {
        match (self.0, Number::of(self.0)) {
            (_, Some(Number::Signed(int))) => visitor.visit_i64(int),
            (_, Some(Number::Unsigned(int))) => visitor.visit_u64(int),
            (_, Some(Number::Wide(int))) => visitor.visit_i128(int),
            (_, Some(Number::Double(double))) => visitor.visit_f64(double),
            (RawValue::Bool(truth), _) => visitor.visit_bool(*truth),
            (RawValue::Text(text) | RawValue::Numeral(text), _) => visitor.visit_str(text),
            (RawValue::List(list), _) => {
                with_stack(|| SeqDeserializer::new(list.iter().map(Source)).deserialize_any(visitor))
            }
            (RawValue::Map(map), _) => with_stack(|| entries(map).deserialize_any(visitor)),
            (RawValue::Sensitive(_), _) => Err(Fault(
                error!(Data, "the value is sensitive").with_hint("take it out with `Value::revealed`"),
            )),
            (other, _) => match json::to_tagged(other) {
                Some((tag, content)) => {
                    MapDeserializer::new(std::iter::once((tag, Source(&content)))).deserialize_any(visitor)
                }
                None => visitor.visit_unit(),
            },
        }
    }

    fn deserialize_option<V: Visitor<'d>>(self, visitor: V) -> Result<V::Value, Fault> {
        if self.0.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'d>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        if name != VALUE_NEWTYPE {
            return visitor.visit_newtype_struct(self);
        }
        HANDOVER.set(Handover::Offered(self.0.clone()));
        visitor.visit_unit()
    }

    fn deserialize_enum<V: Visitor<'d>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match self.0 {
            RawValue::Text(variant) => visitor.visit_enum(variant.as_str().into_deserializer()),
            RawValue::Map(map) if map.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(entries(map)))
            }
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_f64<V: Visitor<'d>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.0.to_f64() {
            Some(double) => visitor.visit_f64(double),
            None => self.deserialize_any(visitor),
        }
    }

    integers! {
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
    }

    serde::forward_to_deserialize_any! {
        <W: Visitor<'d>>
        bool f32 char str string bytes byte_buf unit unit_struct seq tuple tuple_struct map struct
        identifier ignored_any
    }
}
