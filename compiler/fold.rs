//! Constant folding, by the VM's own rules.

use polyexpr_vm::unstable::rules::rules_of;
use polyexpr_vm::unstable::{Context, Datum, operations};
use polyexpr_vm::{Dialect, Result};
use smallvec::SmallVec;

use crate::tree::{Node, NodeId, Tree};

/// A result may outweigh its operands by this many bytes. A larger one is left to run time, which
/// keeps files small.
const MOST_GROWTH: usize = 4096;

/// What a constant that fails means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Failure {
    /// It is left to run time, where `try` may catch it or a branch may skip it.
    Deferred,
    /// It is a compile error.
    Fatal,
}

/// Replaces each node whose children are all constants by its value.
pub fn fold(tree: &mut Tree, dialect: Dialect, failure: Failure, cx: &mut Context) -> Result<()> {
    for id in tree.ids() {
        // Most nodes are plainly not foldable, which is quicker to see here.
        match tree[id] {
            Node::Constant(_) | Node::Input(_) => continue,
            Node::Binary(_, left, right) if tree.constant(left).and(tree.constant(right)).is_none() => {
                continue;
            }
            _ => {}
        }
        match (Folder { tree, dialect, cx }).value_of(id) {
            Some(Ok(datum)) => tree.replace(id, Node::Constant(datum)),
            Some(Err(error)) if failure == Failure::Fatal => return Err(error.with_span(tree.span(id))),
            _ => {}
        }
    }
    Ok(())
}

struct Folder<'a> {
    tree: &'a Tree,
    dialect: Dialect,
    cx: &'a mut Context,
}

impl Folder<'_> {
    /// `None` if the node is not to be folded.
    #[inline(never)]
    fn value_of(&mut self, id: NodeId) -> Option<Result<Datum>> {
        let (tree, dialect) = (self.tree, self.dialect);
        let choose = |condition: &Datum, if_true: &Datum, if_false: &Datum| {
            rules_of(dialect).truth(condition).map(|holds| if holds { if_true } else { if_false }.clone())
        };
        match &tree[id] {
            Node::Unary(op, operand) => {
                Some(operations::unary(dialect, *op, tree.constant(*operand)?, self.cx))
            }
            Node::Binary(op, left, right) => self
                .apply(&[*left, *right], |pair, cx| operations::binary(dialect, *op, &pair[0], &pair[1], cx)),
            Node::Field(target, name) => {
                Some(operations::field(dialect, tree.constant(*target)?, name, self.cx))
            }
            Node::List(items) => self.apply(items, |items, cx| operations::list(items.to_vec(), cx)),
            Node::Map(pairs) => self.apply(pairs, |pairs, cx| operations::map(dialect, pairs, cx)),
            Node::Template(pieces) => {
                self.apply(pieces, |pieces, cx| operations::template(dialect, pieces, cx))
            }
            Node::Call(call) if call.callee.is_pure() => {
                let operation = if call.spreads_last { operations::call_spread } else { operations::call };
                self.apply(&call.arguments, |arguments, cx| operation(dialect, &call.callee, arguments, cx))
            }
            Node::And(left, right) => {
                let (left, right) = (tree.constant(*left)?, tree.constant(*right)?);
                Some(choose(left, right, left))
            }
            Node::Or(left, right) => {
                let (left, right) = (tree.constant(*left)?, tree.constant(*right)?);
                Some(choose(left, left, right))
            }
            Node::If(condition, then, otherwise) => {
                Some(choose(tree.constant(*condition)?, tree.constant(*then)?, tree.constant(*otherwise)?))
            }
            Node::Then(first, second) => tree.constant(*first).and(tree.constant(*second)).cloned().map(Ok),
            Node::Try(body, _) => tree.constant(*body).cloned().map(Ok),
            _ => None,
        }
    }

    fn apply(
        &mut self,
        children: &[NodeId],
        operation: impl FnOnce(&[Datum], &mut Context) -> Result<Datum>,
    ) -> Option<Result<Datum>> {
        let operands: SmallVec<[Datum; 4]> =
            children.iter().map(|&child| self.tree.constant(child).cloned()).collect::<Option<_>>()?;
        let allowed = operands.iter().map(|operand| operand.weight() + 2 * size_of::<Datum>()).sum::<usize>();
        let result = operation(&operands, self.cx);
        (!result.as_ref().is_ok_and(|datum| datum.weight() > allowed + MOST_GROWTH)).then_some(result)
    }
}
