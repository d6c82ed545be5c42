//! Finds comparisons of words: `==` ignores their case, and `in` does not.

use polyexpr_vm::Error;
use polyexpr_vm::unstable::{BinaryOp, RawValue, error};

use crate::builder::Builder;
use crate::tree::{Node, NodeId};

pub fn traps(builder: &Builder<'_>, _: NodeId, _: &str) -> Vec<Error> {
    let tree = &builder.tree;
    let is_word = |id| matches!(tree.constant(id), Some(RawValue::Text(text)) if text.contains(|c: char| c.is_ascii_alphabetic()));
    let has_word =
        |id| is_word(id) || matches!(&tree[id], Node::List(items) if items.iter().any(|&item| is_word(item)));
    // A selector's tests have the span of a label or of the whole, and are no operator that was written.
    let is_written = |id, right| {
        tree.span(id).start < tree.span(right).start && tree.span(id).end <= tree.span(right).end + 1
    };
    let trap = |id| {
        let Node::Binary(op, left, right) = tree[id] else { return None };
        let (message, hint) = match op {
            BinaryOp::Equal | BinaryOp::NotEqual
                if is_written(id, right) && (is_word(left) || is_word(right)) =>
            {
                (
                    "this comparison ignores letter case, where `in` does not",
                    "for an exact test, write `$x in ['Word']`",
                )
            }
            BinaryOp::In if is_word(left) || has_word(right) => (
                "`in` respects letter case, where `==` ignores it",
                "to ignore case, write `downcase($x) in ['word']`",
            ),
            _ => return None,
        };
        Some(error!(Value, "{message}").with_hint(hint).with_span(tree.span(id)))
    };
    tree.ids().filter_map(trap).collect()
}
