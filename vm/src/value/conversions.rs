//! Values from Rust's own types.

use std::sync::Arc;

use dashu_int::IBig;

use super::{List, Map, RawValue};
use crate::number::{BigFloat, Exact};

macro_rules! from {
    ($($($type:ty),+ => $convert:expr;)*) => {$($(
        impl From<$type> for RawValue {
            #[inline]
            fn from(value: $type) -> Self {
                let convert: fn($type) -> Self = $convert;
                convert(value)
            }
        }
    )+)*};
}

from! {
    () => |()| Self::Null;
    bool => Self::Bool;
    i64 => Self::Int;
    f64 => Self::Float;
    i8, i16, i32, u8, u16, u32 => |int| Self::Int(int.into());
    u64, usize, i128, u128 => |int| IBig::from(int).into();
    f32 => |float| Self::Float(float.into());
    &str, String => |text| Self::text(text);
}

/// An `Int` if it fits, and otherwise a `BigInt`.
impl From<IBig> for RawValue {
    fn from(int: IBig) -> Self {
        i64::try_from(&int).map_or_else(|_| Self::BigInt(Arc::new(int)), Self::Int)
    }
}

/// OpenTofu's number in its narrowest form.
impl From<Exact> for RawValue {
    #[inline]
    fn from(exact: Exact) -> Self {
        match (exact.to_i64(), exact.precision()) {
            (Some(int), BigFloat::FULL_PRECISION) => Self::Int(int),
            (Some(int), BigFloat::COUNT_PRECISION) => Self::Count(int),
            _ => Self::BigFloat(Arc::new(exact.to_big())),
        }
    }
}

impl From<List> for RawValue {
    fn from(list: List) -> Self {
        Self::List(Arc::new(list))
    }
}

impl From<Map> for RawValue {
    #[inline(always)]
    fn from(map: Map) -> Self {
        Self::Map(Arc::new(map))
    }
}
