//! Builds the nodes for Jayvee's literals and for `value.length`.

use std::ops::Range;

use polyexpr_vm::Result;
use polyexpr_vm::unstable::regex::{Flags, Flavor};
use polyexpr_vm::unstable::{RawValue, Text, error};

use super::regex_literal;
use crate::builder::Builder;
use crate::tree::NodeId;

/// The value of a quoted text. A backslash at its very end escapes the closing quote.
pub fn text(quoted: &str) -> RawValue {
    let (inside, closing_quote) = quoted[1..].split_at(quoted.len() - 2);
    let (mut text, mut rest) = (Text::new(), inside);
    while let Some((plain, escaped)) = rest.split_once('\\') {
        let mut characters = escaped.chars();
        text.push_str(plain);
        match characters.next() {
            Some(letter) => text.push(unescaped(letter)),
            None => text.push_str(closing_quote),
        }
        rest = characters.as_str();
    }
    text.push_str(rest);
    RawValue::Text(text)
}

fn unescaped(letter: char) -> char {
    match letter {
        'b' => '\x08',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'v' => '\x0b',
        '0' => '\0',
        other => other,
    }
}

pub fn regex(builder: &mut Builder<'_>, pattern: &str, span: Range<usize>) -> Result<NodeId> {
    let regex = builder.cx.regex(Flavor::EcmaScript, &regex_literal::canonical(pattern), Flags::default());
    Ok(builder.constant(RawValue::Regex(regex.map_err(|error| error.with_span(span.clone()))?), span))
}

/// `name.field`, of which only `value.length` exists.
pub fn field(builder: &mut Builder<'_>, name: &str, field: &str, span: Range<usize>) -> Result<NodeId> {
    if (name, field) != ("value", "length") {
        let error = error!(Syntax, "the only field in Jayvee is `value.length`").with_span(span);
        return Err(error.with_hint("`lengthof x` measures any text or collection"));
    }
    let value = builder.input(name, span.start..span.start + name.len());
    Ok(builder.built_in("%value.length", vec![value], span))
}
