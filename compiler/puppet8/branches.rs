//! `if`, `unless`, `case` and selectors, as chains of conditionals.

use polyexpr_vm::Result;
use polyexpr_vm::unstable::dialects::puppet8::type_named;
use polyexpr_vm::unstable::{BinaryOp, RawValue};

use super::ast::{Arm, Expr, ExprId};
use super::lower::{Captures, Lowering};
use super::scopes::Assigned;
use crate::tree::{Node, NodeId};

impl<'s> Lowering<'_, '_, 's> {
    pub fn conditional(
        &mut self,
        branches: &[(ExprId, ExprId)],
        otherwise: Option<ExprId>,
    ) -> Result<NodeId> {
        let (on_entry, mut assigned, mut links) = (self.captures, Vec::new(), Vec::new());
        self.captures.may_be_skipped = false;
        for &(test, body) in branches {
            let test = if links.is_empty() { self.lower(test) } else { self.optional(|it| it.lower(test)) };
            links.push((test?, self.arm(Some(body), &mut assigned)?));
        }
        let last = self.arm(otherwise, &mut assigned)?;
        self.scope().join(&assigned);
        self.captures = on_entry;
        Ok(self.chain(links, last))
    }

    /// A selector or a `case`. The caller restores the captures.
    pub fn choice(&mut self, subject: NodeId, arms: &[Arm], is_selector: bool) -> Result<NodeId> {
        let ((evaluate, subject), mut assigned, mut links) = (self.kept(subject), Vec::new(), Vec::new());
        let (ast, before) = (self.ast, Captures { may_be_skipped: false, ..self.captures });
        let is_default = |label: &ExprId| matches!(ast[*label], Expr::Default);
        for arm in arms {
            self.captures = before;
            let mut labels = arm.labels.iter().copied().filter(|label| !is_default(label));
            let Some(first) = labels.next() else { continue };
            let first = self.optional(|it| it.label(subject, first))?;
            let test = labels.try_fold(first, |earlier, label| {
                self.skippable(|it| it.label(subject, label)).map(|test| self.add(Node::Or(earlier, test)))
            })?;
            // The body of the default is lowered once, so what else leads there must wait for it.
            let body = if arm.labels.iter().any(is_default) {
                None
            } else {
                Some(self.arm(Some(arm.body), &mut assigned)?)
            };
            links.push((test, body, self.captures));
        }
        self.captures = links.iter().find(|link| link.1.is_none()).map_or(before, |link| link.2);
        let fallback = arms.iter().find(|arm| arm.labels.iter().any(is_default)).map(|arm| arm.body);
        let last = match fallback {
            None if is_selector => self.built_in("%no_match", [subject]),
            _ => self.arm(fallback, &mut assigned)?,
        };
        self.scope().join(&assigned);
        let chain =
            self.chain(links.into_iter().map(|(test, body, _)| (test, body.unwrap_or(last))).collect(), last);
        // A test of a plain subject reads it, and so finds an unknown variable.
        Ok(if evaluate == subject && chain != last { chain } else { self.sequence([evaluate, chain]) })
    }

    fn chain(&mut self, links: Vec<(NodeId, NodeId)>, last: NodeId) -> NodeId {
        links.into_iter().rev().fold(last, |rest, (test, body)| self.add(Node::If(test, body, rest)))
    }

    /// One body of a branch, or undef.
    fn arm(&mut self, body: Option<ExprId>, assigned: &mut Vec<Assigned<'s>>) -> Result<NodeId> {
        let (mark, captures) = (self.scope().enter_arm(), self.captures);
        let node = body.map_or(Ok(None), |body| self.lower(body).map(Some))?;
        assigned.push(self.scope().leave_arm(mark));
        self.captures = captures;
        Ok(node.unwrap_or_else(|| self.constant(())))
    }

    /// Lowers a part that may not run, and whose captures are read only if it did.
    fn optional(&mut self, lower: impl FnOnce(&mut Self) -> Result<NodeId>) -> Result<NodeId> {
        let mark = self.scope().enter_arm();
        let node = lower(self)?;
        let assigned = self.scope().leave_arm(mark);
        self.scope().join(&[assigned, Vec::new()]);
        Ok(node)
    }

    /// The same, where they may be read in any case.
    pub fn skippable(&mut self, lower: impl FnOnce(&mut Self) -> Result<NodeId>) -> Result<NodeId> {
        let outer = std::mem::replace(&mut self.captures.may_be_skipped, true);
        self.optional(lower).inspect(|_| self.captures.may_be_skipped = outer)
    }

    /// Whether a label takes the subject.
    fn label(&mut self, subject: NodeId, written: ExprId) -> Result<NodeId> {
        let (label, outer) = (self.lower(written)?, self.span);
        self.span = self.ast.span(written);
        let test = match (&self.ast[written], self.ast.reads_captures) {
            _ if self.is_type(written) => self.add(Node::Binary(BinaryOp::Match, subject, label)),
            (Expr::Constant(RawValue::Regex(_)), false) => {
                let string = self.constant(type_named("String").unwrap_or_default());
                let [is_string, is_found] =
                    [string, label].map(|it| self.add(Node::Binary(BinaryOp::Match, subject, it)));
                self.add(Node::And(is_string, is_found))
            }
            (Expr::Constant(RawValue::Regex(_)), true) => self.capturing("%label", subject, label),
            (Expr::Constant(_) | Expr::Word(_) | Expr::Template(_) | Expr::Unary(..), _) => {
                self.add(Node::Binary(BinaryOp::Equal, subject, label))
            }
            (other, reads_captures) => {
                let function = if matches!(other, Expr::Splat(_)) { "%labels" } else { "%label" };
                if reads_captures {
                    self.capturing(function, subject, label)
                } else {
                    self.built_in(function, [subject, label])
                }
            }
        };
        self.span = outer;
        Ok(test)
    }
}
