//! `yamlencode`. Its text is hashed and compared, so every byte is the real tool's.

use ecow::eco_format;

use crate::base::{Result, with_stack};
use crate::dialects::opentofu::convert::to_string;
use crate::dialects::opentofu::paid_normalised;
use crate::semantics::Context;
use crate::value::{RawValue, Text};

/// A quoted string folds at the next space beyond this column.
const WIDTH: usize = 80;

/// A key of more bytes is written after `?`.
const MAX_SHORT_KEY: usize = 128;

pub fn yamlencode(value: &RawValue, cx: &mut Context) -> Result<Text> {
    let mut writer = Writer { out: String::new(), column: 0, cx };
    writer.node(value, 0, 2)?;
    writer.start_line(0)?;
    if !matches!(value, RawValue::Text(_) | RawValue::List(_) | RawValue::Map(_)) {
        writer.out.push_str("...\n");
    }
    paid_normalised(&writer.out, writer.cx).map(|text| text.as_ref().into())
}

fn is_printable(character: char) -> bool {
    matches!(character, '\n' | ' '..='~' | '\u{a0}'..='\u{d7ff}' | '\u{e000}'..='\u{fffd}')
        && character != '\u{feff}'
}

fn is_line_break(character: char) -> bool {
    matches!(character, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

struct Writer<'c> {
    out: String,
    /// The code points in the last line.
    column: usize,
    cx: &'c mut Context,
}

impl Writer<'_> {
    fn write(&mut self, text: &str) -> Result<()> {
        self.column += text.chars().count();
        self.cx.budget.append(&mut self.out, text)
    }

    fn start_line(&mut self, indent: usize) -> Result<()> {
        self.out.extend((self.column > 0).then_some('\n'));
        self.out.extend(std::iter::repeat_n(' ', indent));
        self.column = indent;
        self.cx.budget.spend_on_bytes(indent).and_then(|()| self.cx.budget.reserve(self.out.len()))
    }

    /// Writes a value where the line has got to. Its later members start at `indent`, and the later
    /// lines of a string at `inner`.
    fn node(&mut self, value: &RawValue, indent: usize, inner: usize) -> Result<()> {
        with_stack(|| match value {
            RawValue::List(list) if list.is_empty() => self.write("[]"),
            RawValue::Map(map) if map.is_empty() => self.write("{}"),
            RawValue::List(list) => list.iter().enumerate().try_for_each(|(position, item)| {
                if position > 0 { self.start_line(indent) } else { Ok(()) }?;
                self.item("- ", item, indent)
            }),
            RawValue::Map(map) => map.iter().enumerate().try_for_each(|(position, (key, value))| {
                if position > 0 { self.start_line(indent) } else { Ok(()) }?;
                self.entry(key, value, indent)
            }),
            RawValue::Text(text) => self.string(text, inner),
            null if null.is_null() => self.write("null"),
            other => to_string(other, self.cx).and_then(|text| self.write(&text)),
        })
    }

    fn item(&mut self, indicator: &str, value: &RawValue, indent: usize) -> Result<()> {
        self.write(indicator)?;
        self.node(value, indent + 2, indent + 2)
    }

    fn entry(&mut self, key: &Text, value: &RawValue, indent: usize) -> Result<()> {
        if key.len() > MAX_SHORT_KEY || key.contains(is_line_break) {
            self.item("? ", &RawValue::Text(key.clone()), indent)?;
            self.start_line(indent)?;
            return self.item(": ", value, indent);
        }
        self.quoted(key, None)?;
        let own_indent = match value {
            RawValue::List(list) if !list.is_empty() => indent,
            RawValue::Map(map) if !map.is_empty() => indent + 2,
            _ => return self.item(": ", value, indent),
        };
        self.write(":")?;
        self.start_line(own_indent)?;
        self.node(value, own_indent, own_indent + 2)
    }

    fn string(&mut self, text: &str, indent: usize) -> Result<()> {
        self.cx.budget.spend(text.len() as u64 / 2)?;
        if !text.contains('\n')
            || !text.chars().all(is_printable)
            || text.contains(" \n")
            || text.ends_with(' ')
        {
            return self.quoted(text, Some(indent));
        }
        self.write(if text.starts_with([' ', '\n']) { "|2" } else { "|" })?;
        self.write(match text.strip_suffix('\n') {
            None => "-",
            Some(before) if before.is_empty() || before.ends_with('\n') => "+",
            Some(_) => "",
        })?;
        self.start_line(0)?;
        for line in text.split_inclusive(is_line_break) {
            self.start_line(if line.starts_with(is_line_break) { 0 } else { indent })?;
            self.write(line)?;
            self.column *= usize::from(!line.ends_with(is_line_break));
        }
        Ok(())
    }

    /// Long lines go on at `fold_indent`, if there is one.
    fn quoted(&mut self, text: &str, fold_indent: Option<usize>) -> Result<()> {
        self.write("\"")?;
        for (at, character) in text.char_indices() {
            let (before, after) = (&text[..at], &text[at + character.len_utf8()..]);
            let may_fold = character == ' ' && at > 0 && !after.is_empty() && !before.ends_with(' ');
            match fold_indent.filter(|_| may_fold && self.column > WIDTH) {
                Some(indent) => self
                    .start_line(indent)
                    .and_then(|()| self.write(if after.starts_with(' ') { "\\" } else { "" })),
                None => self.character(character),
            }?;
        }
        self.write("\"")
    }

    fn character(&mut self, character: char) -> Result<()> {
        let letter = match character {
            '"' | '\\' => character,
            '\0' => '0',
            '\x07'..='\r' => char::from(b"abtnvfr"[character as usize - 7]),
            '\x1b' => 'e',
            '\u{85}' => 'N',
            '\u{2028}' => 'L',
            '\u{2029}' => 'P',
            _ if is_printable(character) => return self.write(character.encode_utf8(&mut [0; 4])),
            _ => {
                self.cx.budget.spend(4)?;
                return self.write(&match u32::from(character) {
                    code @ ..0x100 => eco_format!("\\x{code:02X}"),
                    code @ ..0x1_0000 => eco_format!("\\u{code:04X}"),
                    code => eco_format!("\\U{code:08X}"),
                });
            }
        };
        self.write("\\").and_then(|()| self.write(letter.encode_utf8(&mut [0; 4])))
    }
}
