//! Evaluates what does not change from round to round of a loop only once, so that a job such as
//! `[for k in ks : contains(keys(m), k)]` is not quadratic.
//!
//! Such a subexpression becomes `kept == null ? (kept = …) : kept`. So it still runs only where it
//! did, and fails only where it did.

use polyexpr_vm::unstable::{BinaryOp, Callee, RawValue};

use crate::tree::{Local, Node, NodeId, Tree};

/// What is kept is no longer charged once its round ends, so each may take as much as the memory limit.
const MAX_KEPT: usize = 4;

/// A set of loops, by their depths from 1. Deeper loops than fit count as changing everything.
type Loops = u64;

#[derive(Clone, Copy, Default)]
struct Facts {
    is_reached: bool,
    /// How many loops run it, and the innermost of them.
    depth: u32,
    inside: Option<NodeId>,
    /// The loops whose rounds may change its value.
    varies_with: Loops,
    is_costly: bool,
}

pub fn hoist(tree: &mut Tree, root: NodeId) {
    if !tree.ids().any(|id| tree[id].as_loop().is_some()) {
        return;
    }
    let mut facts = places(tree, root);
    find_changes(tree, &mut facts);
    let (mut pending, mut seen, mut chosen) = (vec![root], vec![false; tree.len()], Vec::new());
    while let Some(id) = pending.pop().filter(|_| chosen.len() < MAX_KEPT) {
        if std::mem::replace(&mut seen[id.index()], true) {
            continue;
        }
        let Facts { depth, mut inside, varies_with, is_costly, .. } = facts[id.index()];
        let level = varies_with.checked_ilog2().unwrap_or(0);
        let is_kept = is_costly && level < depth.min(Loops::BITS - 1);
        if is_kept {
            (level + 1..depth).for_each(|_| inside = inside.and_then(|it| facts[it.index()].inside));
            chosen.push((id, inside.filter(|_| level > 0)));
        }
        // Inside what is kept, only the body of a loop runs more than once.
        let mut children = tree[id].children();
        children.drain(
            ..match tree[id].as_loop() {
                _ if !is_kept => 0,
                Some((before, _)) => before,
                None => children.len(),
            },
        );
        pending.extend(children.into_iter().rev());
    }
    // Inner nodes go first, while the loops around them are still in their places.
    chosen.into_iter().rev().for_each(|(id, anew_in)| keep(tree, id, anew_in));
}

/// Finds the loops around each node.
fn places(tree: &Tree, root: NodeId) -> Vec<Facts> {
    let mut facts = vec![Facts::default(); tree.len()];
    facts[root.index()].is_reached = true;
    for id in tree.ids().rev() {
        let own = facts[id.index()];
        let in_body = Facts { depth: own.depth + 1, inside: Some(id), ..own };
        for (position, child) in tree[id].children().into_iter().enumerate().filter(|_| own.is_reached) {
            facts[child.index()] =
                if tree[id].as_loop().is_some_and(|(before, _)| position >= before) { in_body } else { own };
        }
    }
    facts
}

fn find_changes(tree: &Tree, facts: &mut [Facts]) {
    let bit = |depth: u32| 1_u64.checked_shl(depth).unwrap_or(Loops::MAX);
    let mut locals: Vec<Option<Loops>> = vec![None; tree.local_count as usize];
    let mut assignments = vec![0; locals.len()];
    for id in tree.ids() {
        for local in tree[id].as_loop().into_iter().flat_map(|(_, locals)| locals) {
            locals[local.0 as usize] = Some(bit(facts[id.index()].depth + 1));
        }
        if let Node::Assign(Local(local), _) = tree[id] {
            assignments[local as usize] += 1;
        }
    }
    for id in tree.ids() {
        let children = tree[id].children();
        let varies_with = children.iter().fold(0, |all, child| all | facts[child.index()].varies_with);
        let varies_with = match &tree[id] {
            Node::Local(Local(local)) => locals[*local as usize].unwrap_or(Loops::MAX),
            Node::Assign(Local(local), _) if assignments[*local as usize] == 1 => {
                *locals[*local as usize].insert(varies_with)
            }
            Node::Assign(..) | Node::TakeLocal(_) | Node::Rethrow | Node::Caught => Loops::MAX,
            Node::Call(call) if !call.callee.is_pure() => Loops::MAX,
            Node::For(_) | Node::Reduce(_) if varies_with != Loops::MAX => {
                varies_with & !bit(facts[id.index()].depth + 1)
            }
            _ => varies_with,
        };
        let is_costly = is_costly(&tree[id]) || children.iter().any(|child| facts[child.index()].is_costly);
        // What an assignment leaves behind is read outside it.
        let is_costly = is_costly && !matches!(tree[id], Node::Assign(..));
        facts[id.index()] = Facts { varies_with, is_costly, ..facts[id.index()] };
    }
}

/// Whether its own work may grow with the size of a collection.
fn is_costly(node: &Node) -> bool {
    match node {
        Node::Call(call) => {
            call.spreads_last
                || matches!(call.callee, Callee::BuiltIn(function) if function.walks_collections())
        }
        other => matches!(other, Node::For(_) | Node::Reduce(_) | Node::Binary(BinaryOp::Unify, ..)),
    }
}

/// Makes a node keep its value, until the loop `anew_in` starts again.
fn keep(tree: &mut Tree, id: NodeId, anew_in: Option<NodeId>) {
    let (kept, span) = (tree.new_local(), tree.span(id));
    let value = tree.push(tree[id].clone(), span);
    let [read, null, store] = [Node::Local(kept), Node::Constant(RawValue::Null), Node::Assign(kept, value)]
        .map(|it| tree.push(it, span));
    let is_unset = tree.push(Node::Binary(BinaryOp::Equal, read, null), span);
    tree.replace(id, Node::If(is_unset, store, read));
    let Some(outer) = anew_in else { return };
    let mut repeat = tree[outer].clone();
    let source = match &mut repeat {
        Node::For(repeat) => &mut repeat.source,
        Node::Reduce(reduce) => &mut reduce.source,
        _ => return,
    };
    let (reset, span) = (tree.push(Node::Assign(kept, null), span), tree.span(*source));
    *source = tree.push(Node::Then(reset, *source), span);
    tree.replace(outer, repeat);
}
