//! `c ? a : b`, `&&` and `||`, where a side that is not needed lends its type and keeps its errors to itself.

use std::ops::Range;

use polyexpr_vm::Edition;
use polyexpr_vm::unstable::{BinaryOp, Callee, RawValue, Side, Text, Types, UnaryOp, ValueType, with_stack};

use super::lower::Lowering;
use crate::tree::{Call, Local, Node, NodeId};

/// A branch of up to this many nodes is emitted twice: once to be taken, and once to lend its type.
const MAX_COPIED_NODES: usize = 48;

/// How a branch learns whether it is the taken one.
#[derive(Clone, Copy)]
enum Role {
    /// This copy of it never is.
    Lender,
    /// It is if the local holds this.
    TakenIf(Local, bool),
}

impl Lowering<'_, '_, '_> {
    pub fn binary(&mut self, op: BinaryOp, left: NodeId, right: NodeId, span: Range<usize>) -> NodeId {
        if !matches!(op, BinaryOp::And | BinaryOp::Or) || self.builder.cx.edition < Edition::V1_12 {
            return self.builder.binary(op, left, right, span);
        }
        let side = |id: NodeId| match (&self.builder.tree[id], self.type_by_form(id)) {
            (Node::List(_) | Node::Map(_), _) | (_, Some(ValueType::Number | ValueType::String)) => {
                Side::Fatal
            }
            _ if self.certain_type(id) == Some(ValueType::Bool) => Side::Boolean,
            _ => Side::Open,
        };
        self.builder.add(Node::Logic(op, [left, right].map(|id| (id, side(id)))), span)
    }

    pub fn conditional(
        &mut self,
        condition: NodeId,
        then: NodeId,
        otherwise: NodeId,
        span: Range<usize>,
    ) -> NodeId {
        if let Some(shared) =
            self.certain_type(then).filter(|of| self.certain_type(otherwise).as_ref() == Some(of))
        {
            let plain = self.builder.add(Node::If(condition, then, otherwise), span);
            self.uniform_conditionals.insert(plain.index(), shared);
            return plain;
        }
        if self.is_small(then) && self.is_small(otherwise) {
            let [then, otherwise] = [(then, otherwise), (otherwise, then)].map(|(taken, other)| {
                let lender = self.branch(other, Role::Lender);
                self.builder.binary(BinaryOp::Unify, taken, lender, span.clone())
            });
            return self.builder.add(Node::If(condition, then, otherwise), span);
        }
        // Copies of branches that hold conditionals would multiply, so these are evaluated once each.
        let (outcome, condition_span) = (self.builder.new_local(), self.builder.tree.span(condition));
        let truth = self.builder.unary(UnaryOp::Truth, condition, condition_span);
        let kept = self.builder.add(Node::Assign(outcome, truth), span.clone());
        let branches = [(then, true), (otherwise, false)]
            .map(|(it, taken)| self.branch(it, Role::TakenIf(outcome, taken)));
        self.builder.built_in("%choose", vec![kept, branches[0], branches[1]], span)
    }

    /// A branch that, unless it is taken, gives a value of its type and never fails.
    fn branch(&mut self, id: NodeId, role: Role) -> NodeId {
        // What is added here has no source of its own.
        let span = self.builder.tree.span(id);
        let unwritten = span.start as usize..span.start as usize;
        let body = match (self.builder.tree[id].clone(), self.type_by_form(id)) {
            (Node::Constant(_), _) => return id,
            (_, Some(of)) => {
                let placeholder = match of {
                    ValueType::Bool => RawValue::Bool(false),
                    ValueType::Number => RawValue::Int(0),
                    _ => RawValue::Text(Text::new()),
                };
                let placeholder = self.builder.constant(placeholder, unwritten.clone());
                return self.if_taken(role, id, placeholder, unwritten);
            }
            (Node::List(mut items), _) => {
                with_stack(|| items.iter_mut().for_each(|item| *item = self.branch(*item, role)));
                return self.builder.add(Node::List(items), span);
            }
            (Node::Map(mut pairs), _) => {
                with_stack(|| {
                    pairs.iter_mut().skip(1).step_by(2).for_each(|value| *value = self.branch(*value, role))
                });
                self.builder.add(Node::Map(pairs), span)
            }
            _ => id,
        };
        let (rethrow, null) = (
            self.builder.add(Node::Rethrow, unwritten.clone()),
            self.builder.constant(RawValue::Null, unwritten.clone()),
        );
        let fallback = self.if_taken(role, rethrow, null, unwritten.clone());
        self.builder.add(Node::Try(body, fallback), unwritten)
    }

    fn if_taken(&mut self, role: Role, taken: NodeId, untaken: NodeId, span: Range<usize>) -> NodeId {
        let Role::TakenIf(outcome, taken_on) = role else { return untaken };
        let outcome = self.builder.add(Node::Local(outcome), span.clone());
        self.builder.add(
            if taken_on { Node::If(outcome, taken, untaken) } else { Node::If(outcome, untaken, taken) },
            span,
        )
    }

    /// The type that an expression has even when it fails.
    fn type_by_form(&self, id: NodeId) -> Option<ValueType> {
        use BinaryOp::{Add, Divide, Index, Multiply, Remainder, Subtract, Unify};
        match self.builder.tree[id] {
            Node::Binary(Index | Unify, ..) => None,
            Node::Unary(UnaryOp::Negate, _)
            | Node::Binary(Add | Subtract | Multiply | Divide | Remainder, ..) => Some(ValueType::Number),
            Node::Unary(..) | Node::Binary(..) | Node::Logic(..) => Some(ValueType::Bool),
            Node::Template(_) => Some(ValueType::String),
            _ => None,
        }
    }

    /// The primitive type that an expression has unless it fails.
    fn certain_type(&self, id: NodeId) -> Option<ValueType> {
        match &self.builder.tree[id] {
            Node::Constant(RawValue::Bool(_)) => Some(ValueType::Bool),
            Node::Constant(RawValue::Int(_) | RawValue::BigFloat(_)) => Some(ValueType::Number),
            Node::Constant(RawValue::Text(_)) => Some(ValueType::String),
            Node::If(..) => self.uniform_conditionals.get(&id.index()).cloned(),
            Node::Call(call) => match call_types(call) {
                Types::BOOL => Some(ValueType::Bool),
                Types::TEXT => Some(ValueType::String),
                types => types.is_within(Types::NUMBERS).then_some(ValueType::Number),
            },
            _ => self.type_by_form(id),
        }
    }

    /// Whether a branch is short, and holds no conditional that was copied itself.
    fn is_small(&self, branch: NodeId) -> bool {
        let mut pending = vec![branch];
        for _ in 0..MAX_COPIED_NODES {
            match pending.pop().map(|id| &self.builder.tree[id]) {
                Some(Node::Binary(BinaryOp::Unify, ..)) => return false,
                Some(node) => pending.extend(node.children()),
                None => return true,
            }
        }
        false
    }
}

/// All that a call can give, by its function's signature.
fn call_types(call: &Call) -> Types {
    let Callee::BuiltIn(function) = call.callee else { return Types::ANY };
    // No result depends on more arguments than this, so they stand for any that are spread.
    let count = if call.spreads_last {
        function.arity.start().saturating_add(2).min(*function.arity.end())
    } else {
        call.arguments.len()
    };
    function.result_types(&vec![Types::ANY; count])
}
