//! Values, as a host sees them.

use std::fmt;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::base::{Limits, Result, Type, with_stack};
use crate::json::{self, Json, Tags};
use crate::semantics::scalar::Ty;
use crate::serde_bridge;
use crate::threaded::{Answer, Machine};
use crate::value::{Input, Map, Projection, RawValue, Text, Types, ValueRef, ValueType};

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
pub struct Value(pub(crate) RawValue);

impl Value {
    /// Null, which is Puppet's `undef`.
    pub const NULL: Self = Self(RawValue::Null);

    /// A sequence: an array, or OpenTofu's tuple.
    pub fn list(items: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        Self(RawValue::list(items.into_iter().map(|item| item.into().0).collect()))
    }

    /// A hash or an object. A repeated key keeps its first place and its last value.
    pub fn map(entries: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Value>)>) -> Self {
        let entries = entries.into_iter().map(|(key, value)| (Text::from(key.as_ref()), value.into().0));
        Self(entries.collect::<Map>().into())
    }

    /// RCL's date/time, from seconds since 1970 UTC.
    pub fn from_timestamp(seconds: i64) -> Self {
        Self(RawValue::DateTime(seconds))
    }

    /// OpenTofu's value that is not known yet. It is a string, a number or a boolean if `of` says so,
    /// and otherwise of any type.
    pub fn unknown(of: impl Into<Option<Type>>) -> Self {
        Self(RawValue::unknown(match of.into() {
            Some(Type::Text) => ValueType::String,
            Some(Type::Integer | Type::Number) => ValueType::Number,
            Some(Type::Boolean) => ValueType::Bool,
            _ => ValueType::Any,
        }))
    }

    /// The same value with OpenTofu's sensitive mark. It then prints as `(sensitive value)`, as does
    /// all that is made of it, and nothing can be read from it until it is [`revealed`](Self::revealed).
    ///
    /// ```
    /// let password = polyexpr_vm::Value::from("hunter2").sensitive();
    /// assert_eq!((password.as_str(), password.to_string().as_str()), (None, "(sensitive value)"));
    /// assert_eq!(password.revealed().as_str(), Some("hunter2"));
    /// ```
    #[must_use]
    pub fn sensitive(self) -> Self {
        Self(self.0.marked_if(true))
    }

    /// The same value with no sensitive mark at any depth.
    #[must_use]
    pub fn revealed(&self) -> Self {
        Self(self.0.without_marks())
    }

    /// Whether this, or anything in it, has the sensitive mark.
    pub fn is_sensitive(&self) -> bool {
        self.0.holds(Types::SENSITIVE)
    }

    /// Whether this, and all that is in it, is known.
    pub fn is_known(&self) -> bool {
        !self.0.holds(Types::UNKNOWN)
    }

    /// Reads JSON, keeping every digit of its numbers, within the default nesting limit.
    ///
    /// Values that JSON lacks are one-key objects: `{"$number": "inf"}`, `{"$regex": "/a+/"}`,
    /// `{"$datetime": "2014-03-01T12:00:00Z"}`, and `{"$collection": {…}}` with the keys
    /// `namespace`, `type`, `hrefs` and `details`. An unknown is `{"$unknown": "string"}`, or
    /// `"number"`, `"bool"` or `"any"`.
    pub fn from_json(text: &str) -> Result<Self> {
        // The text is the host's own, so usual data of any size is read.
        let limits = Limits::default();
        json::read(
            text,
            Tags::Read,
            &limits.with_memory(limits.memory().saturating_add(text.len().saturating_mul(16))),
        )
        .map(Self)
    }

    /// One line of JSON, in the forms that [`from_json`](Self::from_json) reads. Numbers are exact.
    pub fn to_json(&self) -> String {
        let mut text = String::new();
        json::write_value(&mut text, &self.0).expect("a string takes any text");
        text
    }

    /// Converts anything that serde can serialise, in the shape that it would have as JSON.
    pub fn from_serde(data: &(impl Serialize + ?Sized)) -> Result<Self> {
        serde_bridge::serialize(data, &Projection::Whole, &Limits::default()).map(Self)
    }

    /// Converts to anything that serde can deserialise.
    pub fn to_serde<T: DeserializeOwned>(&self) -> Result<T> {
        serde_bridge::deserialize(&self.0)
    }

    /// The type of the value.
    pub fn type_of(&self) -> Type {
        self.0.type_of()
    }

    /// Whether this is null.
    pub fn is_null(&self) -> bool {
        self.0.is_null()
    }

    /// The boolean, if this is one.
    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        if let RawValue::Bool(truth) = self.0 { Some(truth) } else { None }
    }

    /// The integer, if this is one that fits.
    #[inline]
    pub fn as_i64(&self) -> Option<i64> {
        self.0.to_i64()
    }

    /// The nearest double, if this is any kind of number.
    #[inline]
    pub fn as_f64(&self) -> Option<f64> {
        self.0.to_f64()
    }

    /// The string, if this is one.
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        self.0.as_text().map(Text::as_str)
    }

    /// The seconds since 1970 UTC, if this is a date/time.
    pub fn as_timestamp(&self) -> Option<i64> {
        if let RawValue::DateTime(seconds) = self.0 { Some(seconds) } else { None }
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

/// A number that fits no `i128` or is not whole becomes the nearest double; [`Value::to_json`]
/// keeps every digit. Passed to a program, a value is taken as it is.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl<'d> Deserialize<'d> for Value {
    fn deserialize<D: Deserializer<'d>>(deserializer: D) -> Result<Self, D::Error> {
        RawValue::deserialize(deserializer).map(Self)
    }
}

impl Answer for Value {
    #[inline(always)]
    fn of_word(ty: Ty, word: i64) -> Option<Self> {
        RawValue::of_word(ty, word).map(Self)
    }

    #[inline(always)]
    fn of_plain(result: &ValueRef<'_>, machine: &mut Machine) -> Option<Self> {
        RawValue::of_plain(result, machine).map(Self)
    }

    #[inline(always)]
    fn of_value(result: ValueRef<'_>, machine: &mut Machine) -> Result<Self> {
        RawValue::of_value(result, machine).map(Self)
    }

    fn of_partial(result: &RawValue, machine: &mut Machine) -> Result<Self> {
        RawValue::of_partial(result, machine).map(Self)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.as_str(), json::to_tagged(&self.0)) {
            (Some(text), _) => f.pad(text),
            _ if self.0.is_marked() => f.pad(RawValue::HIDDEN),
            (_, Some(("$unknown", RawValue::Text(of)))) => f.pad(&format!("(unknown {of})")),
            (_, Some((_, RawValue::Text(text)))) => f.pad(&text),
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

fn is_same(left: &RawValue, right: &RawValue) -> bool {
    match (left, right) {
        (RawValue::Int(left), RawValue::Int(right)) => left == right,
        (RawValue::Text(left), RawValue::Text(right)) => left == right,
        (RawValue::List(left), RawValue::List(right)) => {
            left.len() == right.len()
                && with_stack(|| left.iter().zip(right.iter()).all(|(a, b)| is_same(a, b)))
        }
        (RawValue::Map(left), RawValue::Map(right)) => {
            let is_in_right = |(key, a): (&Text, _)| right.get(key).is_some_and(|b| is_same(a, b));
            left.len() == right.len() && with_stack(|| left.iter().all(is_in_right))
        }
        (RawValue::Sensitive(left), RawValue::Sensitive(right)) => is_same(left, right),
        _ if left.is_marked() || right.is_marked() => false,
        _ => left.type_of() == right.type_of() && Json(left).to_string() == Json(right).to_string(),
    }
}

macro_rules! from {
    ($($type:ty),*) => {$(
        impl From<$type> for Value {
            #[inline]
            fn from(value: $type) -> Self {
                Self(value.into())
            }
        }
    )*};
}

from!((), bool, i8, i16, i32, i64, i128, u8, u16, u32, u64, u128, usize, f32, f64, &str, String);

impl<'a> From<&'a Value> for Input<'a> {
    #[inline(always)]
    fn from(value: &'a Value) -> Self {
        Self::from_raw(&value.0)
    }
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
