//! Writes values as JSON.

use std::fmt::{self, Display, Write};

use super::to_tagged;
use crate::base::with_stack;
use crate::value::RawValue;

/// Displays a value as one line of JSON.
pub struct Json<'d>(pub &'d RawValue);

impl Display for Json<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((tag, content)) = to_tagged(self.0) {
            return write!(f, r#"{{"{tag}":{}}}"#, Json(&content));
        }
        match self.0 {
            RawValue::Bool(truth) => write!(f, "{truth}"),
            RawValue::Int(int) | RawValue::Count(int) => write!(f, "{int}"),
            RawValue::Float(float) => write!(f, "{float:?}"),
            RawValue::Digits(digits) => f.write_str(digits),
            RawValue::BigInt(int) => write!(f, "{int}"),
            RawValue::BigFloat(float) => write!(f, "{float}"),
            RawValue::Text(text) | RawValue::Numeral(text) => write_string(f, text),
            RawValue::List(list) => write_members(f, ['[', ']'], list.iter().map(|item| (None, item))),
            RawValue::Map(map) => {
                write_members(f, ['{', '}'], map.iter().map(|(key, value)| (Some(key.as_str()), value)))
            }
            _ => f.write_str("null"),
        }
    }
}

fn write_members<'d>(
    f: &mut fmt::Formatter<'_>,
    [open, close]: [char; 2],
    members: impl Iterator<Item = (Option<&'d str>, &'d RawValue)>,
) -> fmt::Result {
    with_stack(|| {
        f.write_char(open)?;
        for (position, (key, value)) in members.enumerate() {
            if position > 0 {
                f.write_char(',')?;
            }
            if let Some(key) = key {
                write_string(f, key)?;
                f.write_char(':')?;
            }
            Json(value).fmt(f)?;
        }
        f.write_char(close)
    })
}

/// Writes a JSON string, escaping only quotes, backslashes and control characters.
pub fn write_string(out: &mut impl Write, text: &str) -> fmt::Result {
    out.write_char('"')?;
    let mut rest = text;
    while let Some(at) = rest.bytes().position(|byte| matches!(byte, b'"' | b'\\' | ..0x20)) {
        out.write_str(&rest[..at])?;
        match rest.as_bytes()[at] {
            b'\n' => out.write_str("\\n"),
            b'\r' => out.write_str("\\r"),
            b'\t' => out.write_str("\\t"),
            0x08 => out.write_str("\\b"),
            0x0c => out.write_str("\\f"),
            byte @ (b'"' | b'\\') => write!(out, "\\{}", byte as char),
            control => write!(out, "\\u{control:04x}"),
        }?;
        rest = &rest[at + 1..];
    }
    out.write_str(rest)?;
    out.write_char('"')
}

/// The start of a value's JSON, for a message. It costs little however large the value is.
pub fn preview(value: &RawValue) -> String {
    const MAX_CHARACTERS: usize = 80;

    struct Capped(String, usize);

    impl Write for Capped {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for character in text.chars() {
                self.1 = self.1.checked_sub(1).ok_or(fmt::Error)?;
                self.0.push(character);
            }
            Ok(())
        }
    }

    let mut capped = Capped(String::new(), MAX_CHARACTERS);
    if write!(capped, "{}", Json(value)).is_err() {
        capped.0.push('…');
    }
    capped.0
}
