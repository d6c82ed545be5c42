//! Values, as a host sees them.

use std::fmt;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Type;
use crate::datum::{Datum, Map, Text, deeper};
use crate::error::Result;
use crate::json::{self, Json, Tags};
use crate::limits::Limits;
use crate::serde_bridge::{self, Wanted};

/// An input to a program, or its result, in any dialect. Cloning one is cheap.
///
/// `Display` shows it as a person would want it: a string bare, and a collection as JSON.
///
/// ```
/// use polyexpr_vm::Value;
///
/// let order = Value::from_json(r#"{"qty": 3, "tags": ["rush"]}"#)?;
/// assert_eq!(order.get("qty").and_then(|qty| qty.as_i64()), Some(3));
/// assert_eq!(order, Value::map([("qty", Value::from(3)), ("tags", Value::list(["rush"]))]));
/// # Ok::<(), polyexpr_vm::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Value(pub(crate) Datum);

impl Value {
    /// Null, which is Puppet's `undef`.
    pub const NULL: Self = Self(Datum::Null);

    /// A sequence: an array, or OpenTofu's tuple.
    pub fn list(items: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        Self(Datum::list(items.into_iter().map(|item| item.into().0).collect()))
    }

    /// A hash or an object. A repeated key keeps its first place and its last value.
    pub fn map(entries: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Value>)>) -> Self {
        let entries = entries.into_iter().map(|(key, value)| (Text::from(key.as_ref()), value.into().0));
        Self(entries.collect::<Map>().into())
    }

    /// RCL's date/time, from seconds since 1970 UTC.
    pub fn from_timestamp(seconds: i64) -> Self {
        Self(Datum::DateTime(seconds))
    }

    /// Reads JSON, keeping every digit of its numbers, within the default nesting limit.
    ///
    /// Values that JSON lacks are one-key objects: `{"$number": "inf"}`, `{"$regex": "/a+/"}`,
    /// `{"$datetime": "2014-03-01T12:00:00Z"}`, and `{"$collection": {…}}` with the keys
    /// `namespace`, `type`, `hrefs` and `details`.
    pub fn from_json(text: &str) -> Result<Self> {
        json::read(text, Tags::Read, &Limits::default()).map(Self)
    }

    /// One line of JSON, in the forms that [`from_json`](Self::from_json) reads. Numbers are exact.
    pub fn to_json(&self) -> String {
        Json(&self.0).to_string()
    }

    /// Converts anything that serde can serialise, in the shape that it would have as JSON.
    pub fn from_serde(data: &(impl Serialize + ?Sized)) -> Result<Self> {
        serde_bridge::serialize(data, &Wanted::Whole, &Limits::default()).map(Self)
    }

    /// Converts to anything that serde can deserialise.
    pub fn to_serde<T: DeserializeOwned>(&self) -> Result<T> {
        serde_bridge::deserialize(&self.0)
    }

    /// The type of the value.
    pub fn type_of(&self) -> Type {
        Type::of(&self.0)
    }

    /// Whether this is null.
    pub fn is_null(&self) -> bool {
        self.0.is_null()
    }

    /// The boolean, if this is one.
    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        if let Datum::Bool(truth) = self.0 { Some(truth) } else { None }
    }

    /// The integer, if this is one that fits.
    #[inline]
    pub fn as_i64(&self) -> Option<i64> {
        match &self.0 {
            Datum::Int(int) | Datum::Count(int) => Some(*int),
            Datum::BigFloat(float) => float.to_i64(),
            Datum::Digits(digits) => digits.parse().ok(),
            _ => None,
        }
    }

    /// The nearest double, if this is any kind of number.
    #[inline]
    pub fn as_f64(&self) -> Option<f64> {
        match &self.0 {
            Datum::Float(float) => Some(*float),
            Datum::Int(int) | Datum::Count(int) => Some(*int as f64),
            Datum::BigInt(int) => Some(int.to_f64().value()),
            Datum::BigFloat(float) => Some(float.to_f64()),
            Datum::Digits(digits) => digits.parse().ok(),
            _ => None,
        }
    }

    /// The string, if this is one.
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        self.0.as_text().map(Text::as_str)
    }

    /// The seconds since 1970 UTC, if this is a date/time.
    pub fn as_timestamp(&self) -> Option<i64> {
        if let Datum::DateTime(seconds) = self.0 { Some(seconds) } else { None }
    }

    /// The members in order, if this is a list.
    #[inline]
    pub fn items(&self) -> Option<impl DoubleEndedIterator<Item = Value> + ExactSizeIterator> {
        Some(self.0.as_list()?.iter().cloned().map(Self))
    }

    /// The keys and values in order, if this is a map.
    pub fn entries(&self) -> Option<impl DoubleEndedIterator<Item = (&str, Value)> + ExactSizeIterator> {
        Some(self.0.as_map()?.iter().map(|(key, value)| (key.as_str(), Self(value.clone()))))
    }

    /// The value under a key, if this is a map that has it.
    pub fn get(&self, key: &str) -> Option<Value> {
        self.0.as_map()?.get(key).cloned().map(Self)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.as_str(), json::to_tagged(&self.0)) {
            (Some(text), _) => f.pad(text),
            (_, Some((_, Datum::Text(text)))) => f.pad(&text),
            _ => Json(&self.0).fmt(f),
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&Json(&self.0), f)
    }
}

/// Two values are equal if their JSON is, whatever the order of keys. So `4` is not `4.0`. This is
/// not any dialect's `==`.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        is_same(&self.0, &other.0)
    }
}

fn is_same(left: &Datum, right: &Datum) -> bool {
    match (left, right) {
        (Datum::Int(left), Datum::Int(right)) => left == right,
        (Datum::Text(left), Datum::Text(right)) => left == right,
        (Datum::List(left), Datum::List(right)) => {
            left.len() == right.len() && deeper(|| left.iter().zip(right.iter()).all(|(a, b)| is_same(a, b)))
        }
        (Datum::Map(left), Datum::Map(right)) => {
            let is_in_right = |(key, a): (&Text, _)| right.get(key).is_some_and(|b| is_same(a, b));
            left.len() == right.len() && deeper(|| left.iter().all(is_in_right))
        }
        _ => Type::of(left) == Type::of(right) && Json(left).to_string() == Json(right).to_string(),
    }
}

macro_rules! from {
    ($($($type:ty),+ => $convert:expr;)*) => {$($(
        impl From<$type> for Value {
            #[inline]
            fn from(value: $type) -> Self {
                let convert: fn($type) -> Datum = $convert;
                Self(convert(value))
            }
        }
    )+)*};
}

from! {
    () => |()| Datum::Null;
    bool => Datum::Bool;
    i64 => Datum::Int;
    f64 => Datum::Float;
    i8, i16, i32, u8, u16, u32 => |int| Datum::Int(int.into());
    u64, usize, i128, u128 => |int| dashu_int::IBig::from(int).into();
    f32 => |float| Datum::Float(float.into());
    &str, String => |text| Datum::text(text);
}

/// `None` is null.
impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::NULL, Into::into)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::list(items)
    }
}
