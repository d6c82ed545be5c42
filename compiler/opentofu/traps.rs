//! Finds a null guard before `&&` or `||`, which in edition 1.6 guards nothing, and a wrong call that `try` hides.

use std::ops::Range;

use polyexpr_vm::Error;
use polyexpr_vm::unstable::{BinaryOp, RawValue, error, excerpt};

use crate::builder::Builder;
use crate::tree::{Node, NodeId, Tree};

/// How far to look on each side of one operator, which keeps a long chain linear.
const MAX_SEARCHED_NODES: usize = 200;

pub fn traps(builder: &Builder<'_>, _: NodeId, source: &str) -> Vec<Error> {
    let tree = &builder.tree;
    let text = |id| &source[Range::from(tree.span(id))];
    let trap = |id| {
        let Node::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) = tree[id] else { return None };
        let guarded = guarded_by(tree, op, left);
        let (user, subject) =
            uses(tree, right).find(|&(_, used)| guarded.iter().any(|&it| text(it) == text(used)))?;
        let (symbol, subject) = (if op == BinaryOp::And { "&&" } else { "||" }, excerpt(text(subject)));
        let warning =
            error!(Value, "`{symbol}` evaluates both sides, so this still runs when `{subject}` is null");
        let hint = format!(
            "write `{subject} == null ? {} : …`, use `try`, or choose `--edition 1.12`",
            op == BinaryOp::Or
        );
        Some(warning.with_span(tree.span(user)).with_hint(hint))
    };
    let wrong_call = |id| {
        let Node::Call(call) = &tree[id] else { return None };
        let message =
            tree.constant(*call.arguments.first().filter(|_| call.callee.name() == "%fail")?)?.as_text()?;
        Some(error!(Name, "this always fails: {message}").with_span(tree.span(id)))
    };
    tree.ids().filter_map(|id| trap(id).or_else(|| wrong_call(id))).collect()
}

/// The expressions that the left side of `op` compares with null, as if that kept the right from running.
fn guarded_by(tree: &Tree, op: BinaryOp, left: NodeId) -> Vec<NodeId> {
    let test = if op == BinaryOp::And { BinaryOp::NotEqual } else { BinaryOp::Equal };
    let is_null = |id| matches!(tree.constant(id), Some(RawValue::Null));
    let (mut guarded, mut pending) = (Vec::new(), vec![left]);
    for _ in 0..MAX_SEARCHED_NODES {
        match pending.pop().map(|id| &tree[id]) {
            Some(&Node::Binary(inner, a, b)) if inner == op => pending.extend([a, b]),
            Some(&Node::Binary(inner, a, b)) if inner == test && is_null(b) => guarded.push(a),
            Some(&Node::Binary(inner, a, b)) if inner == test && is_null(a) => guarded.push(b),
            _ => {}
        }
    }
    guarded
}

/// Each node under `root` with each of its operands that must not be null.
fn uses(tree: &Tree, root: NodeId) -> impl Iterator<Item = (NodeId, NodeId)> {
    let mut pending = vec![root];
    let nodes = std::iter::from_fn(move || {
        let id = pending.pop()?;
        if !matches!(tree[id], Node::Try(..) | Node::If(..)) {
            pending.extend(tree[id].children());
        }
        Some(id)
    });
    let takes_null = |id: NodeId| match &tree[id] {
        Node::Call(call) => {
            ["coalesce", "merge", "jsonencode", "format"].contains(&call.callee.name())
                || call.callee.name().starts_with("to")
        }
        node => matches!(
            node,
            Node::Binary(BinaryOp::Equal | BinaryOp::NotEqual, ..)
                | Node::List(_)
                | Node::Map(_)
                | Node::Try(..)
                | Node::If(..)
        ),
    };
    let operands = move |id: NodeId| tree[id].children().into_iter().map(move |operand| (id, operand));
    std::iter::once((root, root))
        .chain(nodes.take(MAX_SEARCHED_NODES).filter(move |&id| !takes_null(id)).flat_map(operands))
}
