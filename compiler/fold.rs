//! Constant folding, by the VM's own rules.

use polyexpr_vm::unstable::{Context, RawValue, operations, rules_of};
use polyexpr_vm::{Dialect, Result};
use smallvec::SmallVec;

use crate::tree::{Node, NodeId, Tree};

/// A result may outweigh its operands by this many bytes. A larger one is left to run time, which
/// keeps files small.
const MAX_GROWTH: usize = 4096;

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
    let mut uses = None;
    for id in tree.ids() {
        // Most nodes are plainly not foldable, which is quicker to see here.
        match tree[id] {
            Node::Constant(_) | Node::Input(_) => continue,
            Node::Binary(op, left, right) => match tree.constant(left).zip(tree.constant(right)) {
                None => continue,
                // A long chain would otherwise copy, and keep, each partial result.
                Some((large, right))
                    if large.heap_size() > MAX_GROWTH
                        && uses.get_or_insert_with(|| count_uses(tree))[left.index()] == 1 =>
                {
                    let (right, mut value) = (right.clone(), tree.take_constant(left).unwrap_or_default());
                    let is_extended = right.depth() < cx.budget.limits().nesting()
                        && rules_of(dialect).extend(op, &mut value, &right);
                    tree.replace(if is_extended { id } else { left }, Node::Constant(value));
                }
                Some(_) => {}
            },
            _ => {}
        }
        match (Folder { tree, dialect, cx }).value_of(id) {
            Some(Ok(value)) => tree.replace(id, Node::Constant(value)),
            Some(Err(error)) if failure == Failure::Fatal => return Err(error.with_span(tree.span(id))),
            _ => {}
        }
    }
    Ok(())
}

/// How many parents each node has.
fn count_uses(tree: &Tree) -> Vec<u32> {
    let mut uses = vec![0; tree.len()];
    tree.ids().flat_map(|id| tree[id].children()).for_each(|child| uses[child.index()] += 1);
    uses
}

struct Folder<'a> {
    tree: &'a Tree,
    dialect: Dialect,
    cx: &'a mut Context,
}

impl Folder<'_> {
    /// `None` if the node is not to be folded.
    #[inline(never)]
    fn value_of(&mut self, id: NodeId) -> Option<Result<RawValue>> {
        let (tree, dialect) = (self.tree, self.dialect);
        let choose = |condition: &RawValue, if_true: &RawValue, if_false: &RawValue| {
            rules_of(dialect)
                .truth(condition.into())
                .map(|holds| if holds { if_true } else { if_false }.clone())
        };
        match &tree[id] {
            Node::Unary(op, operand) => {
                Some(operations::unary(rules_of(dialect), *op, tree.constant(*operand)?, self.cx))
            }
            Node::Binary(op, left, right) => self.apply(&[*left, *right], |pair, cx| {
                operations::binary(rules_of(dialect), *op, &pair[0], &pair[1], cx)
            }),
            Node::Field(target, name) => {
                Some(operations::field(rules_of(dialect), tree.constant(*target)?, name, self.cx))
            }
            Node::List(items) => self.apply(items, |items, cx| operations::list(items.to_vec(), cx)),
            Node::Map(pairs) => self.apply(pairs, |pairs, cx| operations::map(rules_of(dialect), pairs, cx)),
            Node::Template(pieces) => {
                self.apply(pieces, |pieces, cx| operations::template(rules_of(dialect), pieces, cx))
            }
            Node::Call(call)
                if call.callee.is_pure() && !call.callee.is_partial() && !call.callee.is_refusal() =>
            {
                let operation = if call.spreads_last { operations::call_spread } else { operations::call };
                self.apply(&call.arguments, |arguments, cx| {
                    operation(rules_of(dialect), &call.callee, arguments, cx)
                })
            }
            Node::And(left, right) => {
                let (left, right) = (tree.constant(*left)?, tree.constant(*right)?);
                Some(choose(left, right, left))
            }
            Node::Or(left, right) => {
                let (left, right) = (tree.constant(*left)?, tree.constant(*right)?);
                Some(choose(left, left, right))
            }
            &Node::Logic(op, [(left, _), (right, _)]) => {
                Some(rules_of(dialect).logic(op, [Ok(tree.constant(left)?), Ok(tree.constant(right)?)]))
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
        operation: impl FnOnce(&[RawValue], &mut Context) -> Result<RawValue>,
    ) -> Option<Result<RawValue>> {
        let operands: SmallVec<[RawValue; 4]> =
            children.iter().map(|&child| self.tree.constant(child).cloned()).collect::<Option<_>>()?;
        let allowed =
            operands.iter().map(|operand| operand.heap_size() + 2 * size_of::<RawValue>()).sum::<usize>();
        let result = operation(&operands, self.cx);
        (!result.as_ref().is_ok_and(|value| value.heap_size() > allowed + MAX_GROWTH)).then_some(result)
    }
}
