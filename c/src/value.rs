//! Values that C lends to an evaluation, and is lent by one.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::ptr;

use polyexpr::unstable::{RawValue, error, raw_value_of, value_from};
use polyexpr::{Error, Input, Result, Value};

use crate::arguments::{self, given};
use crate::buffer::PolyexprBuffer;
use crate::error::{PolyexprError, guarded};

/// A variable that is not defined.
pub const POLYEXPR_MISSING: u32 = 0;
pub const POLYEXPR_NULL: u32 = 1;
pub const POLYEXPR_BOOLEAN: u32 = 2;
pub const POLYEXPR_INTEGER: u32 = 3;
pub const POLYEXPR_NUMBER: u32 = 4;
pub const POLYEXPR_TEXT: u32 = 5;
/// Anything else, such as a list, a map, or a number that a double would round.
pub const POLYEXPR_OBJECT: u32 = 6;

/// Any value, read from JSON. It never changes, so any number of threads may use it at once.
pub struct PolyexprObject(pub(crate) Value);

/// An input or a result. It owns nothing, and only the fields of its kind count.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PolyexprValue {
    /// One of `POLYEXPR_MISSING` to `POLYEXPR_OBJECT`.
    pub kind: u32,
    pub boolean: bool,
    pub integer: i64,
    pub number: f64,
    /// `length` bytes of UTF-8, which no NUL need follow.
    pub text: *const c_char,
    pub length: usize,
    pub object: *const PolyexprObject,
}

#[cold]
fn unknown_kind(kind: u32) -> Error {
    error!(Data, "{kind} is no kind of value")
}

impl PolyexprValue {
    pub const MISSING: Self = Self {
        kind: POLYEXPR_MISSING,
        boolean: false,
        integer: 0,
        number: 0.0,
        text: ptr::null(),
        length: 0,
        object: ptr::null(),
    };

    /// Its text or its object, unless null, must be valid for as long as it is borrowed.
    #[inline(always)]
    pub(crate) unsafe fn as_input(&self) -> Result<Input<'_>> {
        Ok(match self.kind {
            POLYEXPR_NUMBER => self.number.into(),
            POLYEXPR_INTEGER => self.integer.into(),
            // SAFETY: the caller vouches for the text.
            POLYEXPR_TEXT => unsafe { arguments::text(self.text, self.length, "text") }?.into(),
            POLYEXPR_BOOLEAN => self.boolean.into(),
            // SAFETY: the caller vouches for the object.
            POLYEXPR_OBJECT => (&given(unsafe { self.object.as_ref() }, "object")?.0).into(),
            POLYEXPR_NULL => Input::NULL,
            POLYEXPR_MISSING => Input::MISSING,
            other => return Err(unknown_kind(other)),
        })
    }

    /// Its text, if that is what it has and is ASCII. The text, unless null, must be valid.
    #[inline(always)]
    pub(crate) unsafe fn as_ascii(&self) -> Option<&str> {
        if self.kind != POLYEXPR_TEXT {
            return None;
        }
        // SAFETY: the caller vouches for `length` bytes.
        arguments::ascii(unsafe { arguments::array(self.text.cast(), self.length, "text") }.ok()?)
    }

    #[inline(always)]
    pub(crate) fn borrowing(object: &PolyexprObject) -> Self {
        match *raw_value_of(&object.0) {
            RawValue::Null | RawValue::TypedNull(_) => Self { kind: POLYEXPR_NULL, ..Self::MISSING },
            RawValue::Bool(boolean) => Self { kind: POLYEXPR_BOOLEAN, boolean, ..Self::MISSING },
            RawValue::Int(integer) | RawValue::Count(integer) => {
                Self { kind: POLYEXPR_INTEGER, integer, ..Self::MISSING }
            }
            RawValue::Float(number) => Self { kind: POLYEXPR_NUMBER, number, ..Self::MISSING },
            RawValue::Text(ref text) => {
                Self { kind: POLYEXPR_TEXT, text: text.as_ptr().cast(), length: text.len(), ..Self::MISSING }
            }
            _ => Self::borrowing_uncommon(object),
        }
    }

    /// OpenTofu keeps many a number with 512 bits whose digits a double has too.
    fn borrowing_uncommon(object: &PolyexprObject) -> Self {
        let value = &object.0;
        let is_same = |double: &f64| double.to_string() == value.to_json();
        match (value.as_i64(), value.as_f64().filter(is_same)) {
            (Some(integer), _) => Self { kind: POLYEXPR_INTEGER, integer, ..Self::MISSING },
            (_, Some(number)) if value.type_of() == polyexpr::Type::Number => {
                Self { kind: POLYEXPR_NUMBER, number, ..Self::MISSING }
            }
            _ => Self { kind: POLYEXPR_OBJECT, object, ..Self::MISSING },
        }
    }
}

/// Reads JSON once, to be an input many times. The caller frees the object. Any thread may call this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyexpr_object_from_json(
    json: *const c_char,
    length: usize,
    error: Option<&mut MaybeUninit<Box<PolyexprError>>>,
) -> Option<Box<PolyexprObject>> {
    guarded(error, || {
        // SAFETY: the caller vouches for the text.
        let json = unsafe { arguments::text(json, length, "json") }?;
        Ok(Box::new(PolyexprObject(Value::from_json(json)?)))
    })
}

/// Frees an object from `polyexpr_object_from_json` that no other thread is using.
#[unsafe(no_mangle)]
pub extern "C" fn polyexpr_object_free(object: Option<Box<PolyexprObject>>) {
    drop(object);
}

/// A value of any kind as exact JSON, which the caller frees. Any thread may call this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polyexpr_value_to_json(
    value: Option<&PolyexprValue>,
    error: Option<&mut MaybeUninit<Box<PolyexprError>>>,
) -> Option<Box<PolyexprBuffer>> {
    guarded(error, || {
        // SAFETY: the caller vouches for what the value points to.
        let input = unsafe { given(value, "value")?.as_input() }?;
        let value = input.to_raw().ok_or_else(|| error!(Data, "a missing variable has no JSON"))?;
        Ok(PolyexprBuffer::new(value_from(value).to_json()))
    })
}
