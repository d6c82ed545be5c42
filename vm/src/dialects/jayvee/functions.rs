//! The word operators, which are built-ins in bytecode. One table has their types and their code.

use super::number::{ceil, finite, floor, is_whole, read, round, spell};
use super::parameters::Measured;
use super::replace::replace;
use super::signatures::{Accepted, Signature};
use super::types::StaticType;
use super::{Jayvee, rows};
use crate::base::{Result, error, excerpt};
use crate::dialects::ascii::{Case, are_equal_ignoring_case, is_ascii};
use crate::semantics::{Context, Function, function};
use crate::value::{Arena, Types};

type Dialect = Jayvee;

/// Mapping the case of text beyond ASCII costs a unit of fuel for this many bytes.
const MAPPED_BYTES_PER_FUEL: usize = 2;

macro_rules! word_operators {
    ($($name:literal ($($operand:ident),+) -> $result:ident = $body:expr, $price:ident;)*) => {
        pub const FUNCTIONS: &[Function] = &[
            $(function!($name, $body, $price),)*
            function!("%cell", rows::cell, Own).returns(Types::TEXT),
            function!("%error", rows::error_value).refusal(),
        ];

        pub fn signature(name: &str) -> Option<Signature> {
            match name {
                $($name => Some(Signature { operands: &[$(Accepted::$operand),+], result: StaticType::$result }),)*
                "%cell" => Some(Signature { operands: &[Accepted::Text], result: StaticType::TEXT }),
                "%error" => Some(Signature { operands: &[Accepted::Text], result: StaticType::UNKNOWN }),
                _ => None,
            }
        }
    };
}

word_operators! {
    "sqrt" (Number) -> DECIMAL = sqrt, Own;
    "floor" (Number) -> INTEGER = floor, Own;
    "ceil" (Number) -> INTEGER = ceil, Own;
    "round" (Number) -> INTEGER = round, Own;
    "lowercase" (Text) -> TEXT = lowercase, Deep;
    "uppercase" (Text) -> TEXT = uppercase, Deep;
    "replace" (Text, Regex, Text) -> TEXT = replace, Deep;
    "asDecimal" (Text) -> DECIMAL = read, Shallow;
    "asInteger" (Text) -> INTEGER = as_integer, Shallow;
    "asBoolean" (Text) -> BOOLEAN = as_boolean, Shallow;
    "asText" (Text) -> TEXT = std::convert::identity::<&str>, Deep;
    "lengthof" (TextOrCollection) -> INTEGER = length, Shallow;
    "%value.length" (Text) -> INTEGER = length, Shallow;
}

#[inline]
fn sqrt(number: f64) -> Result<f64> {
    finite(number.sqrt(), || format!("`sqrt {}`", spell(number)))
}

#[inline]
fn lowercase<'a>(text: &'a str, arena: &'a Arena, cx: &mut Context) -> Result<&'a str> {
    if is_ascii(text) {
        Ok(Case::Lower.of(text, arena))
    } else {
        map_unicode(text, str::to_lowercase, arena, cx)
    }
}

#[inline]
fn uppercase<'a>(text: &'a str, arena: &'a Arena, cx: &mut Context) -> Result<&'a str> {
    if is_ascii(text) {
        Ok(Case::Upper.of(text, arena))
    } else {
        map_unicode(text, str::to_uppercase, arena, cx)
    }
}

#[inline(never)]
fn map_unicode<'a>(
    text: &str,
    map: fn(&str) -> String,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    cx.budget.spend((text.len() / MAPPED_BYTES_PER_FUEL) as u64)?;
    Ok(arena.text(&map(text)))
}

#[inline]
fn as_integer(text: &str) -> Result<f64> {
    match read(text)? {
        number if is_whole(number) => Ok(number),
        _ => Err(error!(Value, "expected a whole number, found the text {:?}", excerpt(text))
            .with_hint("write `round asDecimal …` to round it")),
    }
}

#[inline]
fn as_boolean(text: &str) -> Result<bool> {
    let is = |word| are_equal_ignoring_case(text, word);
    if is("true") || is("false") {
        return Ok(is("true"));
    }
    Err(error!(Value, "expected \"true\" or \"false\", found the text {:?}", excerpt(text)))
}

/// The elements of a collection, or the UTF-16 units of a text.
#[inline]
fn length(measured: Measured<'_>) -> f64 {
    let length = match measured {
        Measured::Elements(count) => count,
        Measured::Text(text) if is_ascii(text) => text.len(),
        Measured::Text(text) => text.chars().map(char::len_utf16).sum(),
    };
    length as f64
}
