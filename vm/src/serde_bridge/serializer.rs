//! Converts a host's data, in the shapes that it would have as JSON.

use std::cell::RefCell;

use serde::ser::{self, Serialize};

use super::compound::{Entries, Items};
use super::{Fault, HANDOVER, Handover, VALUE_NEWTYPE};
use crate::base::{Limit, Limits, Result, with_stack};
use crate::json::DataBudget;
use crate::value::{Map, Projection, RawValue};

/// Converts the wanted parts of `data`. The other fields are never even serialised.
pub fn serialize(data: &(impl Serialize + ?Sized), wanted: &Projection, limits: &Limits) -> Result<RawValue> {
    data.serialize(Serializer { wanted, limits, data: &RefCell::new(DataBudget::new(limits)), depth: 0 })
        .map_err(|fault| fault.0)
}

#[derive(Clone, Copy)]
pub(super) struct Serializer<'a> {
    pub wanted: &'a Projection,
    pub limits: &'a Limits,
    pub data: &'a RefCell<DataBudget>,
    depth: usize,
}

type Converted = Result<RawValue, Fault>;

impl<'a> Serializer<'a> {
    /// Converts a member of the collection that this serializer is at.
    pub fn member(self, member: &(impl Serialize + ?Sized), wanted: &'a Projection) -> Converted {
        // The map of variables is no level of any input.
        if self.depth > self.limits.nesting() {
            return Err(Fault(Limit::Nesting.exceeded(self.limits)));
        }
        with_stack(|| member.serialize(Self { wanted, depth: self.depth + 1, ..self }))
    }

    fn whole(self) -> Self {
        Self { wanted: &Projection::Whole, ..self }
    }
}

/// `{"Variant": content}`, or the content alone if it is no variant's.
pub(super) fn in_variant(variant: Option<&str>, content: RawValue) -> RawValue {
    match variant {
        Some(variant) => Map::from_iter([(variant.into(), content)]).into(),
        None => content,
    }
}

macro_rules! scalars {
    ($($method:ident: $type:ty),*) => {$(
        fn $method(self, scalar: $type) -> Converted {
            Ok(scalar.into())
        }
    )*};
}

impl<'a> ser::Serializer for Serializer<'a> {
    type Ok = RawValue;
    type Error = Fault;
    type SerializeSeq = Items<'a>;
    type SerializeTuple = Items<'a>;
    type SerializeTupleStruct = Items<'a>;
    type SerializeTupleVariant = Items<'a>;
    type SerializeMap = Entries<'a>;
    type SerializeStruct = Entries<'a>;
    type SerializeStructVariant = Entries<'a>;

    scalars! {
        serialize_bool: bool, serialize_str: &str, serialize_f32: f32, serialize_f64: f64,
        serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64, serialize_i128: i128,
        serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64, serialize_u128: u128
    }

    fn serialize_char(self, character: char) -> Converted {
        Ok(RawValue::text(character))
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Converted {
        Ok(RawValue::list(bytes.iter().map(|&byte| byte.into()).collect()))
    }

    fn serialize_none(self) -> Converted {
        Ok(RawValue::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, content: &T) -> Converted {
        with_stack(|| content.serialize(self))
    }

    fn serialize_unit(self) -> Converted {
        Ok(RawValue::Null)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Converted {
        Ok(RawValue::Null)
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Converted {
        Ok(RawValue::text(variant))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &'static str, content: &T) -> Converted {
        if name != VALUE_NEWTYPE {
            return with_stack(|| content.serialize(self));
        }
        HANDOVER.set(Handover::Requested);
        let converted = content.serialize(self);
        if let Handover::Offered(value) = HANDOVER.take() { Ok(value) } else { converted }
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        content: &T,
    ) -> Converted {
        Ok(in_variant(Some(variant), self.member(content, &Projection::Whole)?))
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Items<'a>, Fault> {
        Ok(Items::new(self, None))
    }

    fn serialize_tuple(self, _: usize) -> Result<Items<'a>, Fault> {
        Ok(Items::new(self, None))
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<Items<'a>, Fault> {
        Ok(Items::new(self, None))
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Items<'a>, Fault> {
        Ok(Items::new(self, Some(variant)))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Entries<'a>, Fault> {
        Ok(Entries::new(self, None))
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Result<Entries<'a>, Fault> {
        Ok(Entries::new(if Entries::holds_json_text(name) { self.whole() } else { self }, None))
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Entries<'a>, Fault> {
        Ok(Entries::new(self.whole(), Some(variant)))
    }
}
