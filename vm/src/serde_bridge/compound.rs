//! Builds the collections of a host's data, member by member.

use serde::ser::{self, Serialize};

use super::Fault;
use super::serializer::{Serializer, in_variant};
use crate::base::error;
use crate::json::{self, DataBudget, Json, Tags};
use crate::value::{Map, Projection, RawValue, Text};

pub(super) struct Items<'a> {
    at: Serializer<'a>,
    variant: Option<&'static str>,
    items: Vec<RawValue>,
}

impl<'a> Items<'a> {
    pub fn new(at: Serializer<'a>, variant: Option<&'static str>) -> Self {
        Self { at, variant, items: Vec::new() }
    }
}

macro_rules! items {
    ($($trait:ident::$method:ident),*) => {$(
        impl ser::$trait for Items<'_> {
            type Ok = RawValue;
            type Error = Fault;

            fn $method<T: Serialize + ?Sized>(&mut self, item: &T) -> Result<(), Fault> {
                self.at.member(item, &Projection::Whole).map(|item| self.items.push(item))
            }

            fn end(self) -> Result<RawValue, Fault> {
                Ok(in_variant(self.variant, RawValue::list(self.items)))
            }
        }
    )*};
}

items! {
    SerializeSeq::serialize_element, SerializeTuple::serialize_element,
    SerializeTupleStruct::serialize_field, SerializeTupleVariant::serialize_field
}

pub(super) struct Entries<'a> {
    at: Serializer<'a>,
    variant: Option<&'static str>,
    map: Map,
    next_key: Text,
    skipped_any: bool,
}

impl<'a> Entries<'a> {
    pub fn new(at: Serializer<'a>, variant: Option<&'static str>) -> Self {
        Self { at, variant, map: Map::default(), next_key: Text::new(), skipped_any: false }
    }

    /// serde_json's raw values, and its numbers under `arbitrary_precision`, pose as a struct whose
    /// one field has the struct's name and holds JSON text.
    pub fn holds_json_text(name: &str) -> bool {
        matches!(name, "$serde_json::private::Number" | "$serde_json::private::RawValue")
    }

    fn add(&mut self, key: &str, value: &(impl Serialize + ?Sized)) -> Result<(), Fault> {
        match self.at.wanted.field(key) {
            Some(wanted) => self.map.insert(key.into(), self.at.member(value, wanted)?),
            None => self.skipped_any = true,
        }
        Ok(())
    }

    fn finish(self) -> Result<RawValue, Fault> {
        let content = if self.skipped_any {
            Ok(self.map.into())
        } else {
            decoded(self.map, &mut self.at.data.borrow_mut())
        };
        Ok(in_variant(self.variant, content.map_err(Fault)?))
    }
}

/// The value that a map stands for, which is mostly itself.
pub(super) fn decoded(map: Map, data: &mut DataBudget) -> crate::base::Result<RawValue> {
    match map.entry_at(0) {
        Some((key, RawValue::Text(text))) if Entries::holds_json_text(key) => {
            json::read_within(text, Tags::Read, data)
        }
        _ => json::from_tagged(map, data),
    }
}

impl ser::SerializeMap for Entries<'_> {
    type Ok = RawValue;
    type Error = Fault;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Fault> {
        self.next_key = match self.at.member(key, &Projection::Whole)? {
            RawValue::Text(text) => text,
            scalar @ (RawValue::Bool(_) | RawValue::Int(_) | RawValue::BigInt(_)) => {
                Json(&scalar).to_string().into()
            }
            other => {
                return Err(Fault(error!(Data, "a key must be a string, but is {}", json::preview(&other))));
            }
        };
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Fault> {
        let key = std::mem::take(&mut self.next_key);
        self.add(&key, value)
    }

    fn end(self) -> Result<RawValue, Fault> {
        self.finish()
    }
}

macro_rules! fields {
    ($($trait:ident),*) => {$(
        impl ser::$trait for Entries<'_> {
            type Ok = RawValue;
            type Error = Fault;

            fn serialize_field<T: Serialize + ?Sized>(&mut self, key: &'static str, value: &T) -> Result<(), Fault> {
                self.add(key, value)
            }

            fn end(self) -> Result<RawValue, Fault> {
                self.finish()
            }
        }
    )*};
}

fields!(SerializeStruct, SerializeStructVariant);
