//! The word operators, which are built-ins in bytecode. One table has their types and their code.

use super::number::{finite, is_whole, read, round, spell};
use super::replace::replace;
use super::signatures::{Accepted, Signature};
use super::types::StaticType;
use super::{number, text};
use crate::base::{Result, error, excerpt};
use crate::semantics::{Context, Function};
use crate::value::{RawValue, Text};

/// Mapping the case of text beyond ASCII costs a unit of fuel for this many bytes.
const MAPPED_BYTES_PER_FUEL: usize = 2;

macro_rules! word_operators {
    ($($name:literal ($($operand:ident),+) -> $result:ident = $run:expr;)*) => {
        pub const FUNCTIONS: &[Function] = &[$({
            let arity = [$(Accepted::$operand),+].len();
            crate::semantics::legacy_raw!($name, arity..=arity, $run)
        }),*];

        pub fn signature(name: &str) -> Option<Signature> {
            match name {
                $($name => Some(Signature { operands: &[$(Accepted::$operand),+], result: StaticType::$result }),)*
                _ => None,
            }
        }
    };
}

word_operators! {
    "sqrt" (Number) -> DECIMAL = |operands, _| sqrt(number(&operands[0])?);
    "floor" (Number) -> INTEGER = |operands, _| Ok(RawValue::Float(number(&operands[0])?.floor()));
    "ceil" (Number) -> INTEGER = |operands, _| Ok(RawValue::Float(number(&operands[0])?.ceil()));
    "round" (Number) -> INTEGER = |operands, _| Ok(RawValue::Float(round(number(&operands[0])?)));
    "lowercase" (Text) -> TEXT = |operands, cx| map_case(&operands[0], Text::to_ascii_lowercase, str::to_lowercase, cx);
    "uppercase" (Text) -> TEXT = |operands, cx| map_case(&operands[0], Text::to_ascii_uppercase, str::to_uppercase, cx);
    "replace" (Text, Regex, Text) -> TEXT = replace;
    "asDecimal" (Text) -> DECIMAL = |operands, _| read(text(&operands[0])?).map(RawValue::Float);
    "asInteger" (Text) -> INTEGER = |operands, _| as_integer(text(&operands[0])?);
    "asBoolean" (Text) -> BOOLEAN = |operands, _| as_boolean(text(&operands[0])?);
    "asText" (Text) -> TEXT = |operands, _| text(&operands[0]).cloned().map(RawValue::Text);
    "lengthof" (TextOrCollection) -> INTEGER = length;
    "%value.length" (Text) -> INTEGER = length;
}

fn sqrt(number: f64) -> Result<RawValue> {
    finite(number.sqrt(), || format!("`sqrt {}`", spell(number))).map(RawValue::Float)
}

fn map_case(
    operand: &RawValue,
    ascii: fn(&Text) -> Text,
    unicode: fn(&str) -> String,
    cx: &mut Context,
) -> Result<RawValue> {
    let text = text(operand)?;
    if text.is_ascii() {
        return Ok(RawValue::Text(ascii(text)));
    }
    cx.budget.spend((text.len() / MAPPED_BYTES_PER_FUEL) as u64)?;
    Ok(RawValue::text(unicode(text)))
}

fn as_integer(text: &str) -> Result<RawValue> {
    match read(text)? {
        number if is_whole(number) => Ok(RawValue::Float(number)),
        _ => Err(error!(Value, "expected a whole number, found the text {:?}", excerpt(text))
            .with_hint("write `round asDecimal …` to round it")),
    }
}

fn as_boolean(text: &str) -> Result<RawValue> {
    let is = |word| text.eq_ignore_ascii_case(word);
    if is("true") || is("false") {
        return Ok(RawValue::Bool(is("true")));
    }
    Err(error!(Value, "expected \"true\" or \"false\", found the text {:?}", excerpt(text)))
}

/// The elements of a collection, or the UTF-16 units of a text.
fn length(operands: &[RawValue], _cx: &mut Context) -> Result<RawValue> {
    let length = match &operands[0] {
        RawValue::List(elements) => elements.len(),
        other => text(other)?.chars().map(char::len_utf16).sum(),
    };
    Ok(RawValue::Float(length as f64))
}
