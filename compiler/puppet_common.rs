//! What the front ends of Puppet 3 and Puppet 8 share.

use std::ops::Range;

use polyexpr_vm::unstable::regex::{Flags, Flavor};
use polyexpr_vm::unstable::{BinaryOp, RawValue, Span, UnaryOp, error};
use polyexpr_vm::{Error, Result};

use crate::builder::Builder;
use crate::syntax::Scanner;
use crate::tree::{Node, NodeId};

pub fn is_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

/// The length of `(::)?SEGMENT(::SEGMENT)*`, where a segment starts as `starts` says, and may go on
/// with hyphens.
pub fn qualified_length(text: &[u8], starts: fn(&u8) -> bool, has_hyphens: bool) -> usize {
    let mut length = 0;
    loop {
        let start = length + if text[length..].starts_with(b"::") { 2 } else { 0 };
        if (start == length && length > 0) || !text.get(start).is_some_and(starts) {
            return length;
        }
        length = start
            + text[start..]
                .iter()
                .take_while(|byte| is_word(byte) || (has_hyphens && **byte == b'-'))
                .count();
    }
}

pub fn variable_length(text: &[u8]) -> usize {
    qualified_length(text, is_word, false)
}

pub fn is_capture(variable: &str) -> bool {
    variable.bytes().all(|byte| byte.is_ascii_digit())
}

/// Reads a comment if one comes next, but not the line end after it.
pub fn skip_comment(scanner: &mut Scanner<'_>) -> bool {
    match scanner.rest().strip_prefix("/*").and_then(|inside| inside.find("*/")) {
        Some(length) => scanner.advance(length + 4),
        None if scanner.eat("#") => drop(scanner.eat_while(|next| next != '\n')),
        None => return false,
    }
    true
}

/// The value of what stands between two slashes.
pub fn regex(pattern: &str, builder: &mut Builder<'_>, span: Range<usize>) -> Result<RawValue> {
    let regex = builder.cx.regex(Flavor::Ruby, &pattern.replace("\\/", "/"), Flags::default());
    regex.map(RawValue::Regex).map_err(|error| error.with_span(span))
}

/// A side of `and` or `or`, which always give a boolean.
pub fn as_boolean(builder: &mut Builder<'_>, id: NodeId) -> NodeId {
    use BinaryOp::{Equal, Greater, GreaterOrEqual, In, Less, LessOrEqual, Match, NotEqual};
    match builder.tree[id] {
        Node::And(..) | Node::Or(..) | Node::Unary(UnaryOp::Not | UnaryOp::Truth, _) => id,
        Node::Binary(Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | In | Match, ..) => id,
        _ => builder.unary(UnaryOp::Truth, id, builder.tree.span(id)),
    }
}

/// A node that fails so when it is evaluated, which is when Puppet finds most faults.
pub fn failure(builder: &mut Builder<'_>, error: &Error, span: Span) -> NodeId {
    let words = [RawValue::text(error.message()), error.hint().map_or(RawValue::Null, RawValue::text)];
    let words = words.map(|word| builder.constant(word, span));
    builder.built_in("%fail", words.to_vec(), span)
}

pub fn resource_reference(name: &str) -> Error {
    error!(Name, "`{name}[…]` is a resource reference, which polyexpr leaves out")
        .with_hint("an expression has no catalog; pass what you need of the resource in as a variable")
}
