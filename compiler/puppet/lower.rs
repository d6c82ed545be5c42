//! Builds the nodes for Puppet's operands, operators, calls and assignments.

use std::collections::HashMap;
use std::ops::Range;

use polyexpr_vm::unstable::dialects::puppet::number_in;
use polyexpr_vm::unstable::{BinaryOp, Callee, RawValue, error, excerpt, rules_of};
use polyexpr_vm::{Dialect, Result};

use crate::builder::Builder;
use crate::puppet_common::{as_boolean, failure, is_capture, regex};
use crate::tree::{Local, Node, NodeId};

/// A longer numeral is left for the VM to read, which pays for it.
const MAX_READ_DIGITS: usize = 400;

pub struct Lowering<'b, 'h, 's> {
    pub builder: &'b mut Builder<'h>,
    /// The groups of the latest match, if the source reads any.
    pub captures: Option<Local>,
    assigned: HashMap<&'s str, Local>,
}

impl<'b, 'h, 's> Lowering<'b, 'h, 's> {
    pub fn new(builder: &'b mut Builder<'h>, reads_captures: bool) -> Self {
        Self { captures: reads_captures.then(|| builder.new_local()), builder, assigned: HashMap::new() }
    }

    pub fn string(&mut self, text: &str, span: Range<usize>) -> NodeId {
        self.builder.constant(RawValue::text(text), span)
    }

    /// An unquoted number is a string that keeps its spelling.
    pub fn numeral(&mut self, text: &str, span: Range<usize>) -> NodeId {
        let is_numeric = text.starts_with("0x") || text.starts_with("0X") || !text.contains(['E', '-']);
        self.builder
            .constant(if is_numeric { RawValue::Numeral(text.into()) } else { RawValue::text(text) }, span)
    }

    pub fn regex(&mut self, pattern: &str, span: Range<usize>) -> Result<NodeId> {
        regex(pattern, self.builder, span.clone()).map(|regex| self.builder.constant(regex, span))
    }

    pub fn interpolated(&mut self, pieces: Vec<NodeId>, span: Range<usize>) -> NodeId {
        match pieces.first().map(|&first| self.builder.tree.constant(first)) {
            None => self.string("", span),
            Some(Some(text @ RawValue::Text(_))) if pieces.len() == 1 => {
                self.builder.constant(text.clone(), span)
            }
            _ => self.builder.add(Node::Template(pieces), span),
        }
    }

    pub fn variable(&mut self, name: &str, span: Range<usize>) -> NodeId {
        let flat = name.strip_prefix("::").unwrap_or(name);
        if let Some(captures) = self.captures.filter(|_| is_capture(name)) {
            let groups = self.builder.add(Node::Local(captures), span.clone());
            let number = self.builder.constant(RawValue::Int(name.parse().unwrap_or(i64::MAX)), span.clone());
            return self.builder.built_in("%group", vec![groups, number], span);
        }
        match self.assigned.get(flat) {
            Some(&local) => self.builder.add(Node::Local(local), span),
            None => self.builder.input(flat, span),
        }
    }

    pub fn assignment(&mut self, name: &'s str, value: NodeId, span: Range<usize>) -> Result<NodeId> {
        let local = self.builder.new_local();
        let fault = match self.assigned.insert(name, local) {
            Some(_) => "is assigned twice",
            None if is_capture(name) || name.contains("::") => "cannot be assigned",
            None => return Ok(self.builder.add(Node::Assign(local, value), span)),
        };
        Err(error!(Name, "`${}` {fault}", excerpt(name)).with_span(span))
    }

    /// Reads an unquoted number now, for an operator that would read it each time.
    fn as_number(&mut self, id: NodeId) -> NodeId {
        let Some(RawValue::Numeral(text)) = self.builder.tree.constant(id) else { return id };
        if let Some(number) =
            Some(text).filter(|text| text.len() <= MAX_READ_DIGITS).and_then(|text| number_in(text))
        {
            self.builder.tree.replace(id, Node::Constant(number));
        }
        id
    }

    /// An operator that takes a string for the number that it spells.
    pub fn numeric(&mut self, op: BinaryOp, left: NodeId, right: NodeId, span: Range<usize>) -> NodeId {
        let (left, right) = (self.as_number(left), self.as_number(right));
        self.builder.binary(op, left, right, span)
    }

    /// `and` or `or`, which always give a boolean.
    pub fn logic(
        &mut self,
        node: fn(NodeId, NodeId) -> Node,
        left: NodeId,
        right: NodeId,
        span: Range<usize>,
    ) -> NodeId {
        let (left, right) = (as_boolean(self.builder, left), as_boolean(self.builder, right));
        self.builder.add(node(left, right), span)
    }

    /// Whether a regex matches. If it does, its groups become the captures.
    pub fn matches(&mut self, subject: NodeId, regex: NodeId, span: Range<usize>) -> NodeId {
        let builder = &mut *self.builder;
        let Some(captures) = self.captures else {
            return builder.binary(BinaryOp::Match, subject, regex, span);
        };
        let (groups, found) =
            (builder.built_in("%captures", vec![subject, regex], span.clone()), builder.new_local());
        let [no, yes] = [false, true].map(|outcome| builder.constant(RawValue::Bool(outcome), span.clone()));
        let mut add = |node| builder.add(node, span.clone());
        let (attempt, again) = (add(Node::Assign(found, groups)), add(Node::Local(found)));
        let keep = add(Node::Assign(captures, again));
        let success = add(Node::Then(keep, yes));
        add(Node::If(attempt, success, no))
    }

    /// Puppet finds an unknown name or a wrong number of arguments only when it evaluates the call.
    pub fn call(&mut self, name: &str, arguments: Vec<NodeId>, span: Range<usize>) -> NodeId {
        self.builder.call(name, arguments, span.clone()).unwrap_or_else(|error| {
            let is_later = self.builder.resolve(name).is_err()
                && Callee::built_in(rules_of(Dialect::Puppet8), name).is_some();
            let error = if is_later {
                error.with_hint("`puppet` is Puppet 3, and `-d puppet8` has this function")
            } else {
                error
            };
            failure(self.builder, &error, span.into())
        })
    }
}
