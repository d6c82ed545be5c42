//! The functions that call their lambda for each item, as loops.

use polyexpr_vm::Result;
use polyexpr_vm::unstable::{BinaryOp, RawValue, UnaryOp};

use super::ast::Lambda;
use super::lambdas::Arguments;
use super::lower::Lowering;
use crate::tree::{For, Node, NodeId, Reduce};

/// A loop that has no body yet, and the nodes that give its key and its member.
struct Head {
    repeat: For,
    key: NodeId,
    member: NodeId,
}

impl<'s> Lowering<'_, '_, 's> {
    fn head(&mut self, source: NodeId) -> Head {
        let [(key_local, key), (value, member)] = [(); 2].map(|()| self.new_local());
        Head {
            repeat: For { source, key: key_local, value, filter: None, yields: Vec::new(), stops: false },
            key,
            member,
        }
    }

    /// The same over an iterable's keys and values, given a node that evaluates it and one that reads it again.
    fn keyed_head(&mut self, (evaluate, iterable): (NodeId, NodeId)) -> Head {
        let entries = self.built_in("%entries", [evaluate]);
        let head = self.head(entries);
        Head { key: self.built_in("%key", [head.key, iterable]), ..head }
    }

    fn finish(&mut self, head: Head, filter: Option<NodeId>, yields: Vec<NodeId>, stops: bool) -> NodeId {
        self.add(Node::For(Box::new(For { filter, yields, stops, ..head.repeat })))
    }

    /// `all`, `any`, `each`, `filter` or `map`.
    pub fn iteration(
        &mut self,
        name: &str,
        receiver: NodeId,
        lambda: &Lambda<'s>,
        takes_key: bool,
    ) -> Result<NodeId> {
        let is_read_again = takes_key || matches!(name, "each" | "filter");
        let (evaluate, iterable) = if is_read_again { self.kept(receiver) } else { (receiver, receiver) };
        let head = match takes_key {
            true => self.keyed_head((evaluate, iterable)),
            false => {
                let items = self.built_in("%items", [evaluate]);
                self.head(items)
            }
        };
        let given = if takes_key { vec![head.key, head.member] } else { vec![head.member] };
        let body = self.apply(lambda, Arguments::Each(&given))?;
        let [yes, no, zero] = [true.into(), false.into(), 0.into()].map(|it: RawValue| self.constant(it));
        Ok(match name {
            "map" => self.finish(head, None, vec![body], false),
            "filter" => {
                let kept = self.finish(head, Some(body), given, false);
                self.built_in(if takes_key { "%filtered" } else { "%like" }, [kept, iterable])
            }
            "each" => {
                let never = self.sequence([body, no]);
                let rounds = self.finish(head, Some(never), vec![yes], false);
                self.sequence([rounds, iterable])
            }
            // These look for the first item that decides.
            _ => {
                let decides = if name == "any" { body } else { self.add(Node::Unary(UnaryOp::Not, body)) };
                let found = self.finish(head, Some(decides), vec![yes], true);
                let count = self.built_in("length", [found]);
                self.add(Node::Binary(
                    if name == "any" { BinaryOp::Greater } else { BinaryOp::Equal },
                    count,
                    zero,
                ))
            }
        })
    }

    /// What has the same length as a node. Counting what a filter keeps needs none of it.
    pub fn counted(&mut self, node: NodeId) -> NodeId {
        if let Node::Call(call) = &self.builder.tree[node]
            && matches!(call.callee.name(), "%like" | "%filtered")
            && let Node::For(repeat) = self.builder.tree[call.arguments[0]].clone()
        {
            let (span, yes) = (self.builder.tree.span(node), self.constant(true));
            return self.builder.add(Node::For(Box::new(For { yields: vec![yes], ..*repeat })), span);
        }
        node
    }

    /// A reduction, whose `step` is given the value so far and a member.
    fn reduction(
        &mut self,
        source: NodeId,
        start: NodeId,
        step: impl FnOnce(&mut Self, [NodeId; 2]) -> Result<NodeId>,
    ) -> Result<NodeId> {
        let [(so_far, earlier), (value, member)] = [(); 2].map(|()| self.new_local());
        let step = step(self, [earlier, member])?;
        Ok(self.add(Node::Reduce(Box::new(Reduce { source, start, so_far, value, step }))))
    }

    /// The same over an array, from its first member.
    fn reduction_from_first(
        &mut self,
        array: NodeId,
        step: impl FnOnce(&mut Self, [NodeId; 2]) -> Result<NodeId>,
    ) -> Result<NodeId> {
        let ((evaluate, array), zero) = (self.kept(array), self.constant(0));
        let (rest, first) =
            (self.built_in("%rest", [evaluate]), self.add(Node::Binary(BinaryOp::Index, array, zero)));
        self.reduction(rest, first, step)
    }

    pub fn reduce(&mut self, receiver: NodeId, start: Option<NodeId>, lambda: &Lambda<'s>) -> Result<NodeId> {
        let items = self.built_in("%items", [receiver]);
        let step = |it: &mut Self, given: [NodeId; 2]| it.apply(lambda, Arguments::Each(&given));
        match start {
            Some(start) => self.reduction(items, start, step),
            None => self.reduction_from_first(items, step),
        }
    }

    /// `min` or `max` of the arguments in an array.
    pub fn extreme(&mut self, name: &str, arguments: NodeId, lambda: &Lambda<'s>) -> Result<NodeId> {
        if let Some(refusal) = self.mismatch(name, lambda, 2) {
            return Ok(refusal);
        }
        let candidates = self.built_in("%candidates", [arguments]);
        self.reduction_from_first(candidates, |it, [best, next]| {
            let (sign, wanted) =
                (it.sign(lambda, [next, best])?, it.constant(if name == "max" { 1 } else { -1 }));
            let is_better = it.add(Node::Binary(BinaryOp::Equal, sign, wanted));
            Ok(it.add(Node::If(is_better, next, best)))
        })
    }

    fn sign(&mut self, lambda: &Lambda<'s>, compared: [NodeId; 2]) -> Result<NodeId> {
        self.apply(lambda, Arguments::Each(&compared)).map(|result| self.built_in("%sign", [result]))
    }

    pub fn merge(&mut self, receiver: NodeId, lambda: &Lambda<'s>, takes_key: bool) -> Result<NodeId> {
        let items = match takes_key {
            true => {
                let kept = self.kept(receiver);
                let head = self.keyed_head(kept);
                let pair = self.add(Node::List(vec![head.key, head.member]));
                self.finish(head, None, vec![pair], false)
            }
            false => self.built_in("%items", [receiver]),
        };
        let empty = self.add(Node::Map(Vec::new()));
        self.reduction(items, empty, |it, [hash, item]| {
            let given = if takes_key { [&[hash][..], &it.halves(item)].concat() } else { vec![hash, item] };
            it.apply(lambda, Arguments::Each(&given)).map(|result| it.built_in("%merged", [hash, result]))
        })
    }

    fn halves(&mut self, pair: NodeId) -> [NodeId; 2] {
        [0, 1].map(|position| {
            let position = self.constant(position);
            self.add(Node::Binary(BinaryOp::Index, pair, position))
        })
    }

    pub fn unique(&mut self, receiver: NodeId, lambda: &Lambda<'s>) -> Result<NodeId> {
        self.picked("%items", receiver, |it, items| {
            let head = it.head(items);
            let result = it.apply(lambda, Arguments::Each(&[head.member]))?;
            let results = it.finish(head, None, vec![result], false);
            // Ruby does not ask about a lone member.
            let (count, one) = (it.built_in("length", [items]), it.constant(1));
            let has_several = it.add(Node::Binary(BinaryOp::Greater, count, one));
            let results = it.add(Node::If(has_several, results, items));
            Ok(it.built_in("%unique_by", [results]))
        })
    }

    /// A loop over the passes of a sorting network, with a loop over the pairs of each.
    pub fn sort(&mut self, receiver: NodeId, lambda: &Lambda<'s>) -> Result<NodeId> {
        self.picked("%sequence", receiver, |it, items| {
            let (passes, count) = (it.built_in("%sort_passes", [items]), it.built_in("length", [items]));
            let unsorted = it.built_in("%items", [count]);
            it.reduction(passes, unsorted, |it, [positions, pass]| {
                let pairs = it.built_in("%sort_pairs", [items, positions, pass]);
                let head = it.head(pairs);
                let compared = it.halves(head.member);
                let sign = it.sign(lambda, compared)?;
                let signs = it.finish(head, None, vec![sign], false);
                Ok(it.built_in("%sort_step", [positions, pass, signs]))
            })
        })
    }

    /// The items that a function lists, at the positions that `choose` finds from them.
    fn picked(
        &mut self,
        lister: &'static str,
        receiver: NodeId,
        choose: impl FnOnce(&mut Self, NodeId) -> Result<NodeId>,
    ) -> Result<NodeId> {
        let (evaluate, sequence) = self.kept(receiver);
        let items = self.built_in(lister, [sequence]);
        let (list, items) = self.kept(items);
        choose(self, items).map(|positions| self.built_in("%picked", [evaluate, list, positions]))
    }
}
