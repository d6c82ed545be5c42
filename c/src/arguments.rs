//! Borrows what C passes. Each function here asks that a pointer which is not null be valid for `'a`.

use std::ffi::{CStr, c_char};

use polyexpr::unstable::json::{self, Tags};
use polyexpr::unstable::{error, value_from};
use polyexpr::{Error, Limits, Options, Result, Value};

#[cold]
pub fn null(name: &str) -> Error {
    error!(Data, "`{name}` is NULL")
}

#[cold]
fn not_utf8(name: &str) -> Error {
    error!(Data, "`{name}` is not UTF-8")
}

/// For a pointer that arrives as a reference, which Rust's ABI makes `None` when it is null.
#[inline(always)]
pub fn given<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.ok_or_else(|| null(name))
}

#[inline(always)]
pub unsafe fn array<'a, T>(first: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    match () {
        () if first.is_null() => Err(null(name)),
        () if count > isize::MAX as usize / size_of::<T>() => {
            Err(error!(Data, "the length of `{name}` is impossible"))
        }
        // SAFETY: it is not null, and the caller vouches for `count` members.
        () => Ok(unsafe { std::slice::from_raw_parts(first, count) }),
    }
}

#[inline(always)]
pub unsafe fn text<'a>(first: *const c_char, length: usize, name: &str) -> Result<&'a str> {
    // SAFETY: the caller vouches for `length` bytes.
    let bytes = unsafe { array(first.cast::<u8>(), length, name) }?;
    ascii(bytes).or_else(|| str::from_utf8(bytes).ok()).ok_or_else(|| not_utf8(name))
}

/// The bytes as text, if they are ASCII. On a short text, a full check would cost more than the evaluation.
#[inline(always)]
pub fn ascii(bytes: &[u8]) -> Option<&str> {
    let is_ascii = match *bytes {
        // Codes of a few letters are common, and need no branch on their length.
        [first, ..] if bytes.len() <= 3 => {
            (first | bytes[bytes.len() / 2] | bytes[bytes.len() - 1]).is_ascii()
        }
        _ => polyexpr::unstable::is_ascii(bytes),
    };
    // SAFETY: ASCII is UTF-8.
    is_ascii.then(|| unsafe { str::from_utf8_unchecked(bytes) })
}

/// Text that ends in a NUL.
pub unsafe fn word<'a>(first: *const c_char, name: &str) -> Result<&'a str> {
    // SAFETY: it is not null, and the caller vouches for a NUL at its end.
    let word = (!first.is_null()).then(|| unsafe { CStr::from_ptr(first) });
    given(word, name)?.to_str().map_err(|_| not_utf8(name))
}

pub unsafe fn options(first: *const c_char) -> Result<Options> {
    if first.is_null() {
        return Ok(Options::default());
    }
    // SAFETY: as for `word`.
    Options::read(
        &Value::from_json(unsafe { word(first, "options") }?).map_err(|error| error.within("`options`"))?,
    )
}

/// A JSON object of variables.
pub unsafe fn variables(first: *const c_char, length: usize, limits: &Limits) -> Result<Value> {
    // SAFETY: as for `text`.
    let variables = json::read(unsafe { text(first, length, "variables") }?, Tags::Read, limits)?;
    match variables.as_map() {
        Some(_) => Ok(value_from(variables)),
        None => Err(error!(Data, "expected a JSON object of variables, found {}", variables.type_of())),
    }
}
