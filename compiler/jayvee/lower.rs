//! Builds the nodes for Jayvee's literals, rows and error values.

use std::ops::Range;

use polyexpr_vm::unstable::regex::{Flags, Flavor};
use polyexpr_vm::unstable::{BinaryOp, RawValue, Span, Text};
use polyexpr_vm::{ErrorKind, Result};

use super::regex_literal;
use crate::builder::Builder;
use crate::tree::{Node, NodeId};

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

pub fn value_length(builder: &mut Builder<'_>, span: Range<usize>) -> NodeId {
    let value = builder.input("value", span.start..span.start + "value".len());
    builder.built_in("%value.length", vec![value], span)
}

/// `row . key`.
pub fn cell(builder: &mut Builder<'_>, row: NodeId, key: NodeId, span: Range<usize>) -> NodeId {
    let member = builder.binary(BinaryOp::Index, row, key, span.clone());
    builder.built_in("%cell", vec![member], span)
}

/// `invalid` or `missing`.
pub fn error_value(builder: &mut Builder<'_>, word: &str, span: Range<usize>) -> NodeId {
    let word = builder.constant(word.into(), span.clone());
    builder.built_in("%error", vec![word], span)
}

/// The name and the value of a cell of a row.
pub type Column = [NodeId; 2];

/// An error value makes the cell null.
pub fn column(builder: &mut Builder<'_>, name: &str, value: NodeId, span: Range<usize>) -> Column {
    let (name, span) = (builder.constant(name.into(), span), builder.tree.span(value));
    let null = builder.constant(RawValue::Null, span);
    [name, stopping_errors(builder, value, null, span)]
}

/// `==` or `!=`, which beside `invalid` or `missing` says whether the other side is that.
pub fn equality(
    builder: &mut Builder<'_>,
    op: BinaryOp,
    left: NodeId,
    right: NodeId,
    span: Range<usize>,
) -> NodeId {
    let word = |id: NodeId| match &builder.tree[id] {
        Node::Call(call) if call.callee.name() == "%error" => {
            builder.tree.constant(call.arguments[0])?.as_text().cloned()
        }
        _ => None,
    };
    let Some((tested, word)) = word(right).map(|word| (left, word)).or_else(|| Some((right, word(left)?)))
    else {
        return builder.binary(op, left, right, span);
    };
    let (span, is_negated) = (span.into(), op == BinaryOp::NotEqual);
    let is_value = builder.constant(is_negated.into(), span);
    let attempt = builder.add(Node::Then(tested, is_value), span);
    let test = if (word == "missing") == is_negated { BinaryOp::NotEqual } else { BinaryOp::Equal };
    let is_named = kind_test(builder, test, ErrorKind::Lookup, span);
    stopping_errors(builder, attempt, is_named, span)
}

/// A value, or `instead` if it is an error value. A type error is none.
fn stopping_errors(builder: &mut Builder<'_>, value: NodeId, instead: NodeId, span: Span) -> NodeId {
    let (is_type_error, again) =
        (kind_test(builder, BinaryOp::Equal, ErrorKind::Type, span), builder.add(Node::Rethrow, span));
    let fallback = builder.add(Node::If(is_type_error, again, instead), span);
    builder.add(Node::Try(value, fallback), span)
}

fn kind_test(builder: &mut Builder<'_>, op: BinaryOp, kind: ErrorKind, span: Span) -> NodeId {
    let (caught, kind) = (builder.add(Node::Caught, span), builder.constant(kind.as_str().into(), span));
    builder.binary(op, caught, kind, span)
}
