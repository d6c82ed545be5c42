//! The word operators, which are built-ins in bytecode. One table has their types and their code.

use super::number::{finite, is_whole, read, round, spell};
use super::replace::replace;
use super::signatures::{Signature, Wanted};
use super::types::StaticType;
use super::{number, text};
use crate::datum::{Datum, Text};
use crate::error::{Result, error, excerpt};
use crate::exec::Context;
use crate::rules::Function;

/// Mapping the case of text beyond ASCII costs a unit of fuel for this many bytes.
const MAPPED_BYTES_PER_FUEL: usize = 2;

macro_rules! word_operators {
    ($($name:literal ($($operand:ident),+) -> $result:ident = $run:expr;)*) => {
        pub const FUNCTIONS: &[Function] = &[$({
            let arity = [$(Wanted::$operand),+].len();
            Function::new($name, arity..=arity, $run)
        }),*];

        pub fn signature(name: &str) -> Option<Signature> {
            match name {
                $($name => Some(Signature { operands: &[$(Wanted::$operand),+], result: StaticType::$result }),)*
                _ => None,
            }
        }
    };
}

word_operators! {
    "sqrt" (Number) -> DECIMAL = |operands, _| sqrt(number(&operands[0])?);
    "floor" (Number) -> INTEGER = |operands, _| Ok(Datum::Float(number(&operands[0])?.floor()));
    "ceil" (Number) -> INTEGER = |operands, _| Ok(Datum::Float(number(&operands[0])?.ceil()));
    "round" (Number) -> INTEGER = |operands, _| Ok(Datum::Float(round(number(&operands[0])?)));
    "lowercase" (Text) -> TEXT = |operands, cx| map_case(&operands[0], Text::to_ascii_lowercase, str::to_lowercase, cx);
    "uppercase" (Text) -> TEXT = |operands, cx| map_case(&operands[0], Text::to_ascii_uppercase, str::to_uppercase, cx);
    "replace" (Text, Regex, Text) -> TEXT = replace;
    "asDecimal" (Text) -> DECIMAL = |operands, _| read(text(&operands[0])?).map(Datum::Float);
    "asInteger" (Text) -> INTEGER = |operands, _| as_integer(text(&operands[0])?);
    "asBoolean" (Text) -> BOOLEAN = |operands, _| as_boolean(text(&operands[0])?);
    "asText" (Text) -> TEXT = |operands, _| text(&operands[0]).cloned().map(Datum::Text);
    "lengthof" (TextOrCollection) -> INTEGER = length;
    "%value.length" (Text) -> INTEGER = length;
}

fn sqrt(number: f64) -> Result<Datum> {
    finite(number.sqrt(), || format!("`sqrt {}`", spell(number))).map(Datum::Float)
}

fn map_case(
    operand: &Datum,
    ascii: fn(&Text) -> Text,
    unicode: fn(&str) -> String,
    cx: &mut Context,
) -> Result<Datum> {
    let text = text(operand)?;
    if text.is_ascii() {
        return Ok(Datum::Text(ascii(text)));
    }
    cx.budget.spend((text.len() / MAPPED_BYTES_PER_FUEL) as u64)?;
    Ok(Datum::text(unicode(text)))
}

fn as_integer(text: &str) -> Result<Datum> {
    match read(text)? {
        number if is_whole(number) => Ok(Datum::Float(number)),
        _ => Err(error!(Value, "expected a whole number, found the text {:?}", excerpt(text))
            .with_hint("write `round asDecimal …` to round it")),
    }
}

fn as_boolean(text: &str) -> Result<Datum> {
    let is = |word| text.eq_ignore_ascii_case(word);
    if is("true") || is("false") {
        return Ok(Datum::Bool(is("true")));
    }
    Err(error!(Value, "expected \"true\" or \"false\", found the text {:?}", excerpt(text)))
}

/// The elements of a collection, or the UTF-16 units of a text.
fn length(operands: &[Datum], _cx: &mut Context) -> Result<Datum> {
    let length = match &operands[0] {
        Datum::List(elements) => elements.len(),
        other => text(other)?.chars().map(char::len_utf16).sum(),
    };
    Ok(Datum::Float(length as f64))
}
