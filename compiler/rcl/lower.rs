//! Builds the nodes for RCL's literals, variables and statements.
//!
//! A variable is the host's until a statement assigns it, and a local from then on.

use std::collections::HashMap;
use std::ops::Range;

use dashu_int::IBig;
use polyexpr_vm::Result;
use polyexpr_vm::unstable::dialects::rcl::{check_regex_literal, parse_datetime};
use polyexpr_vm::unstable::{BinaryOp, RawValue, error, excerpt};

use crate::builder::Builder;
use crate::tree::{Local, Node, NodeId};

/// Only the interpreter can grow a value in place, so a few extensions are quicker as copies.
const MAX_COPIED_EXTENSIONS: usize = 16;

pub struct Lowering<'b, 'h, 's> {
    pub builder: &'b mut Builder<'h>,
    source: &'s str,
    assigned: HashMap<&'s str, Local>,
    /// The variables that this statement reads, once for each time.
    reads: Vec<&'s str>,
    /// The ranges that are not yet known to be the argument of `to_a`.
    loose_ranges: Vec<NodeId>,
    /// How many statements have had the form `$x = $x + …`.
    extensions: usize,
}

/// A variable and the indexes that lead into it.
struct Place<'s> {
    name: &'s str,
    root: NodeId,
    indexes: Vec<NodeId>,
}

impl<'b, 'h, 's> Lowering<'b, 'h, 's> {
    pub fn new(builder: &'b mut Builder<'h>, source: &'s str) -> Self {
        Self {
            builder,
            source,
            assigned: HashMap::new(),
            reads: Vec::new(),
            loose_ranges: Vec::new(),
            extensions: 0,
        }
    }

    pub fn number(&mut self, digits: &str, span: Range<usize>) -> Result<NodeId> {
        self.builder.cx.budget.spend((digits.len() * digits.len().isqrt() / 32) as u64)?;
        let number = match digits.parse::<IBig>() {
            Ok(int) => Some(int.into()),
            Err(_) => digits.parse().ok().filter(|double: &f64| double.is_finite()).map(RawValue::Float),
        };
        Ok(self.builder.constant(
            number.ok_or_else(|| error!(Syntax, "the number is too large").with_span(span.clone()))?,
            span,
        ))
    }

    /// A regex literal is the string of its own source.
    pub fn regex(&mut self, literal: &str, span: Range<usize>) -> Result<NodeId> {
        check_regex_literal(literal, &mut self.builder.cx).map_err(|error| error.with_span(span.clone()))?;
        Ok(self.builder.constant(RawValue::text(literal), span))
    }

    pub fn date_time(&mut self, text: &str, span: Range<usize>) -> Result<NodeId> {
        Ok(self.builder.constant(parse_datetime(text).map_err(|error| error.with_span(span.clone()))?, span))
    }

    pub fn keyword(&mut self, word: &str, span: Range<usize>) -> Result<NodeId> {
        let hint = match word {
            "true" | "false" => return Ok(self.builder.constant(RawValue::Bool(word == "true"), span)),
            "null" => return Ok(self.builder.constant(RawValue::Null, span)),
            "nil" => "write `null`",
            "define" | "call" | "if" | "foreach" | "while" | "sub" | "raise" | "assert" | "concurrent" => {
                "polyexpr has RCL's expressions and assignments, and leaves out its other statements"
            }
            _ => "a variable starts with `$` or `@`, and a string is quoted",
        };
        Err(error!(Syntax, "unexpected word `{}`", excerpt(word)).with_hint(hint).with_span(span))
    }

    pub fn variable(&mut self, name: &'s str, span: Range<usize>) -> NodeId {
        self.reads.push(name);
        match self.assigned.get(name) {
            Some(&local) => self.builder.add(Node::Local(local), span),
            None => self
                .builder
                .input(name.strip_prefix('$').filter(|bare| !bare.starts_with('$')).unwrap_or(name), span),
        }
    }

    pub fn key_variable(&mut self, name: &'s str, span: Range<usize>) -> Result<NodeId> {
        if name.starts_with('@') {
            return Err(error!(Syntax, "a key cannot be a resource collection").with_span(span));
        }
        Ok(self.variable(name, span))
    }

    pub fn slice(
        &mut self,
        target: NodeId,
        first: Option<NodeId>,
        last: Option<NodeId>,
        span: Range<usize>,
    ) -> NodeId {
        let mut bound = |given: Option<_>, default| {
            given.unwrap_or_else(|| self.builder.constant(RawValue::Int(default), span.clone()))
        };
        let arguments = vec![target, bound(first, 0), bound(last, -1)];
        self.builder.built_in("%slice", arguments, span)
    }

    pub fn field_values(&mut self, target: NodeId, name: &str, span: Range<usize>) -> NodeId {
        let name = self.builder.constant(RawValue::text(name), span.clone());
        self.builder.built_in("%field_values", vec![target, name], span)
    }

    pub fn range(&mut self, first: NodeId, last: NodeId, span: Range<usize>) -> NodeId {
        let members = self.builder.built_in("%range", vec![first, last], span);
        self.loose_ranges.push(members);
        members
    }

    pub fn call(&mut self, name: &str, arguments: Vec<NodeId>, span: Range<usize>) -> Result<NodeId> {
        match self.loose_ranges.pop_if(|range| name == "to_a" && arguments == [*range]) {
            Some(members) => Ok(members),
            None => self.builder.call(name, arguments, span),
        }
    }

    pub fn end_statement(&mut self, statement: NodeId) -> Result<NodeId> {
        self.reads.clear();
        match self.loose_ranges.first() {
            Some(&range) => Err(error!(Syntax, "a range stands only as the argument of `to_a`")
                .with_span(self.builder.tree.span(range))),
            None => Ok(statement),
        }
    }

    /// `variable = value`.
    pub fn assignment(&mut self, name: &'s str, mut value: NodeId, span: Range<usize>) -> NodeId {
        let mut first = value;
        while let Node::Binary(BinaryOp::Add | BinaryOp::ShiftLeft, left, _) = self.builder.tree[first] {
            first = left;
        }
        if first != value
            && matches!(self.builder.tree[first], Node::Local(it) if self.assigned.get(name) == Some(&it))
        {
            self.extensions += 1;
            if self.extensions > MAX_COPIED_EXTENSIONS {
                self.take_if_read_once(name, first);
            }
        }
        let is_plainly_no_collection =
            matches!(self.builder.tree[value], Node::Constant(_) | Node::List(_) | Node::Map(_));
        if name.starts_with('@') || !is_plainly_no_collection {
            let name = self.builder.constant(RawValue::text(name), span.clone());
            value = self.builder.built_in("%assignable", vec![name, value], span.clone());
        }
        self.store(name, value, span)
    }

    /// If nothing else in the statement reads a variable, its value can change where it is.
    fn take_if_read_once(&mut self, name: &str, read: NodeId) {
        if let (&Node::Local(local), 1) =
            (&self.builder.tree[read], self.reads.iter().filter(|read| **read == name).count())
        {
            self.builder.tree.replace(read, Node::TakeLocal(local));
        }
    }

    fn store(&mut self, name: &'s str, value: NodeId, span: Range<usize>) -> NodeId {
        let local = *self.assigned.entry(name).or_insert_with(|| self.builder.new_local());
        self.builder.add(Node::Assign(local, value), span)
    }

    /// The place that a node names, if it starts the statement at `start` without a bracket.
    fn place(&self, mut id: NodeId, start: usize) -> Option<Place<'s>> {
        let (tree, mut indexes) = (&self.builder.tree, Vec::new());
        while let Node::Binary(BinaryOp::Index, target, index) = tree[id] {
            indexes.push(index);
            id = target;
        }
        indexes.reverse();
        let span = Range::from(tree.span(id));
        (matches!(tree[id], Node::Input(_) | Node::Local(_)) && span.start == start).then(|| Place {
            name: &self.source[span],
            root: id,
            indexes,
        })
    }

    /// `place[index] = value`, or `place[first..last] = value`.
    pub fn assignment_into(&mut self, target: NodeId, value: NodeId, span: Range<usize>) -> Result<NodeId> {
        let (function, place) = match &self.builder.tree[target] {
            Node::Call(slice) if slice.callee.name() == "%slice" => {
                let with_bounds = |place: Place<'s>| Place {
                    indexes: [&place.indexes, &slice.arguments[1..]].concat(),
                    ..place
                };
                ("%assign_slice", self.place(slice.arguments[0], span.start).map(with_bounds))
            }
            _ => ("%assign", self.place(target, span.start).filter(|place| !place.indexes.is_empty())),
        };
        let unassignable =
            || error!(Syntax, "only a variable, or an element or a slice of one, can be assigned");
        let place = place.ok_or_else(|| unassignable().with_span(self.builder.tree.span(target)))?;
        Ok(self.write_into(function, place, value, span))
    }

    /// Changes the place in the variable, and gives the value.
    fn write_into(
        &mut self,
        function: &'static str,
        place: Place<'s>,
        value: NodeId,
        span: Range<usize>,
    ) -> NodeId {
        let kept = self.builder.new_local();
        let (mut steps, mut arguments) = (
            self.builder.add(Node::Assign(kept, value), span.clone()),
            vec![self.builder.add(Node::Local(kept), span.clone()), place.root],
        );
        // The indexes may read the variable, which then gives up its value so that this can change in place.
        for index in place.indexes {
            let local = self.builder.new_local();
            let stored = self.builder.add(Node::Assign(local, index), span.clone());
            steps = self.builder.add(Node::Then(steps, stored), span.clone());
            arguments.push(self.builder.add(Node::TakeLocal(local), span.clone()));
        }
        if let Node::Local(local) = self.builder.tree[place.root] {
            arguments[1] = self.builder.add(Node::TakeLocal(local), self.builder.tree.span(place.root));
        }
        let changed = self.builder.built_in(function, arguments, span.clone());
        let stored = self.store(place.name, changed, span.clone());
        let (steps, again) = (
            self.builder.add(Node::Then(steps, stored), span.clone()),
            self.builder.add(Node::TakeLocal(kept), span.clone()),
        );
        self.builder.add(Node::Then(steps, again), span)
    }

    /// Whether these give the same values if they are evaluated again after a change to a collection.
    fn are_plain(&self, indexes: &[NodeId]) -> bool {
        indexes.iter().all(|&index| {
            matches!(self.builder.tree[index], Node::Constant(_) | Node::Input(_) | Node::Local(_))
        })
    }

    /// `place << member`, which `read` reads: first for its errors, and then for the statement's value.
    fn append_into(&mut self, place: Place<'s>, read: NodeId, member: NodeId, span: Range<usize>) -> NodeId {
        let (name, indexes) = (place.name, place.indexes.clone());
        let appended = self.write_into("%append", place, member, span.clone());
        let steps = self.builder.add(Node::Then(read, appended), span.clone());
        let root = self.builder.add(Node::Local(self.assigned[name]), span.clone());
        let again = indexes
            .into_iter()
            .fold(root, |target, index| self.builder.binary(BinaryOp::Index, target, index, span.clone()));
        self.builder.add(Node::Then(steps, again), span)
    }

    /// An expression as a statement. If it is `place << …`, it writes the new array back.
    pub fn expression_statement(&mut self, expression: NodeId, span: Range<usize>) -> NodeId {
        let mut array = expression;
        while let Node::Binary(BinaryOp::ShiftLeft, left, _) = self.builder.tree[array] {
            array = left;
        }
        match self.place(array, span.start).filter(|_| array != expression) {
            None => expression,
            Some(place) if !place.indexes.is_empty() => match self.builder.tree[expression] {
                Node::Binary(_, left, member)
                    if left == array && place.name.starts_with('$') && self.are_plain(&place.indexes) =>
                {
                    self.append_into(place, array, member, span)
                }
                _ => self.write_into("%assign", place, expression, span),
            },
            Some(Place { name, root, .. }) => {
                self.take_if_read_once(name, root);
                self.store(name, expression, span)
            }
        }
    }
}
