//! Selectors, as chains of conditionals.

use std::ops::Range;

use polyexpr_vm::unstable::{BinaryOp, RawValue};

use super::lower::Lowering;
use crate::tree::{Node, NodeId};

#[derive(Clone, Copy)]
pub enum Label {
    Value(NodeId),
    Regex(NodeId),
    /// `default`, and the string that it stands for while the labels are tried.
    Default(NodeId),
}

pub type Case = (Label, NodeId);

impl Lowering<'_, '_, '_> {
    pub fn selector(&mut self, subject: NodeId, mut cases: Vec<Case>, span: Range<usize>) -> NodeId {
        let kept = (!matches!(self.builder.tree[subject], Node::Input(_) | Node::Local(_)))
            .then(|| self.builder.new_local());
        let again = kept.map_or(subject, |kept| self.builder.add(Node::Local(kept), span.clone()));

        // The last default moves to the end. The cases that it overtakes must then let its string pass.
        let last_default = cases.iter().rposition(|(label, _)| matches!(label, Label::Default(_)));
        let fallback = last_default.map(|position| cases.remove(position));
        let mut chain = fallback
            .map_or_else(|| self.builder.built_in("%no_match", vec![again], span.clone()), |case| case.1);
        for (position, (label, value)) in cases.into_iter().enumerate().rev() {
            let mut test = self.test(again, label);
            if let Some((Label::Default(word), _)) = fallback.filter(|_| Some(position) >= last_default) {
                let is_other = self.builder.binary(BinaryOp::NotEqual, again, word, span.clone());
                test = self.builder.add(Node::And(is_other, test), span.clone());
            }
            chain = self.builder.add(Node::If(test, value, chain), span.clone());
        }

        let (outer, result) = (self.builder.new_local(), self.builder.new_local());
        let mut add = |node| self.builder.add(node, span.clone());
        if let Some(kept) = kept {
            let evaluate = add(Node::Assign(kept, subject));
            chain = add(Node::Then(evaluate, chain));
        }
        // On its way out, a selector restores the captures that it found.
        let Some(captures) = self.captures else { return chain };
        let (current, saved, chosen) =
            (add(Node::Local(captures)), add(Node::Local(outer)), add(Node::Local(result)));
        let steps =
            [Node::Assign(outer, current), Node::Assign(result, chain), Node::Assign(captures, saved)]
                .map(&mut add);
        steps.into_iter().rev().fold(chosen, |rest, step| add(Node::Then(step, rest)))
    }

    fn test(&mut self, subject: NodeId, label: Label) -> NodeId {
        let (Label::Value(id) | Label::Regex(id) | Label::Default(id)) = label;
        let span = self.builder.tree.span(id).into();
        if matches!(label, Label::Regex(_)) {
            self.matches(subject, id, span)
        } else {
            self.numeric(BinaryOp::Equal, subject, id, span)
        }
    }

    pub fn default_label(&mut self, span: Range<usize>) -> Label {
        Label::Default(self.builder.constant(RawValue::text("default"), span))
    }
}
