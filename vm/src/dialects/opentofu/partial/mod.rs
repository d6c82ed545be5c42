//! Unknown and sensitive values. This file says where marks go; the others see only unmarked operands.

mod call_types;
mod calls;
mod operators;

use super::types::{is_primitive, name};
use super::{OpenTofu, logic};
use crate::base::{Result, error};
use crate::bytecode::{BinaryOp, Instr, UnaryOp};
use crate::semantics::{Callee, Context, HostFunction, PartialRules, Rules, hidden, operations, price};
use crate::value::{ListKind, RawValue, Text, Types, ValueType};

pub struct Partial;

/// How much of an operand's marks passes to the result as its outer mark.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Marks {
    /// None: the operation sees them.
    Seen,
    /// The outer one. Members keep their own.
    Outer,
    /// One at any depth.
    Deep,
}

/// Runs an operation on operands without the marks that pass to its result, and hides its error.
fn passing_marks(
    operands: &[RawValue],
    marks: impl Fn(usize) -> Marks,
    is_host: bool,
    cx: &mut Context,
    operation: impl FnOnce(&[RawValue], &mut Context) -> Result<RawValue>,
) -> Result<RawValue> {
    if !operands.iter().any(|operand| operand.may_hold(Types::SENSITIVE)) {
        return operation(operands, cx);
    }
    let (mut is_marked, mut bare) = (false, Vec::with_capacity(operands.len()));
    for (position, operand) in operands.iter().enumerate() {
        bare.push(match marks(position) {
            Marks::Seen => operand.clone(),
            Marks::Outer => {
                is_marked |= operand.is_marked();
                operand.unmarked().clone()
            }
            Marks::Deep => {
                // Taking marks out of members copies their collections.
                if operand.unmarked().may_hold(Types::SENSITIVE) {
                    cx.budget
                        .spend(operand.heap_size() as u64 / 4)
                        .and_then(|()| cx.budget.reserve(operand.heap_size()))?;
                }
                is_marked |= operand.holds(Types::SENSITIVE);
                operand.without_marks()
            }
        });
    }
    match operation(&bare, cx) {
        Ok(result) => Ok(result.marked_if(is_marked)),
        Err(error) => Err(if is_marked { hidden(error, is_host) } else { error }),
    }
}

fn marks_of_argument(callee: &Callee, arguments: &[RawValue], position: usize) -> Marks {
    let is_set =
        |it: &RawValue| it.unmarked().as_list().is_some_and(|list| matches!(list.kind(), ListKind::Set(_)));
    match (callee, callee.name(), position) {
        (Callee::Host(_), HostFunction::TEMPLATE, 1) => Marks::Seen,
        (Callee::Host(_), ..) | (_, "zipmap", 0) => Marks::Deep,
        (_, "setproduct", _) if arguments.iter().any(is_set) => Marks::Deep,
        (_, "sensitive" | "nonsensitive" | "issensitive" | "ephemeralasnull", _) | (_, "lookup", 2) => {
            Marks::Seen
        }
        (
            _,
            "tolist"
            | "tomap"
            | "length"
            | "keys"
            | "values"
            | "lookup"
            | "element"
            | "slice"
            | "concat"
            | "flatten"
            | "merge"
            | "reverse"
            | "chunklist"
            | "zipmap"
            | "setproduct"
            | "%splat"
            | "%splat_members"
            | "%object"
            | "%grouped"
            | "%choose"
            | "%template_variables"
            | "%arguments",
            _,
        ) => Marks::Outer,
        (_, "%first", _) => Marks::Seen,
        _ => Marks::Deep,
    }
}

/// Whether a value is or holds an unknown, at the price of finding that out.
fn holds_unknown(value: &RawValue, cx: &mut Context) -> Result<bool> {
    if !value.may_hold(Types::UNKNOWN) {
        return Ok(false);
    }
    price::read(value.heap_size(), &mut cx.budget).map(|()| value.holds(Types::UNKNOWN))
}

impl PartialRules for Partial {
    fn unary(&self, op: UnaryOp, operand: &RawValue, cx: &mut Context) -> Result<RawValue> {
        let operands = std::slice::from_ref(operand);
        passing_marks(operands, |_| Marks::Outer, false, cx, |it, cx| operators::unary(op, &it[0], cx))
    }

    fn binary(&self, op: BinaryOp, operands: &[RawValue], cx: &mut Context) -> Result<RawValue> {
        let marks = if matches!(op, BinaryOp::Index | BinaryOp::Unify) { Marks::Outer } else { Marks::Deep };
        passing_marks(operands, |_| marks, false, cx, |it, cx| operators::binary(op, &it[0], &it[1], cx))
    }

    fn logic(&self, op: BinaryOp, sides: [Result<&RawValue>; 2]) -> Result<RawValue> {
        let is_marked = sides.iter().flatten().any(|side| side.is_marked());
        match logic::logic(op, sides.map(|side| side.map(RawValue::unmarked))) {
            Ok(result) => Ok(result.marked_if(is_marked)),
            Err(error) => Err(if is_marked { hidden(error, false) } else { error }),
        }
    }

    fn field(&self, target: &RawValue, name: &Text, cx: &mut Context) -> Result<RawValue> {
        let result = match target.unmarked() {
            RawValue::Unknown(of) => {
                of.member(name).cloned().map_or_else(|| operators::attribute(of, name), Ok)
            }
            known => operations::field(&OpenTofu, known, name, cx),
        };
        result.map(|result| result.marked_if(target.is_marked()))
    }

    fn map(&self, pairs: &[RawValue], cx: &mut Context) -> Result<RawValue> {
        let marks = |position: usize| if position.is_multiple_of(2) { Marks::Outer } else { Marks::Seen };
        passing_marks(pairs, marks, false, cx, |pairs, cx| {
            operators::with_known_keys(pairs, cx, |known, cx| operations::map(&OpenTofu, known, cx))
        })
    }

    fn template(&self, pieces: &[RawValue], cx: &mut Context) -> Result<RawValue> {
        passing_marks(pieces, |_| Marks::Outer, false, cx, operators::template)
    }

    fn call(&self, callee: &Callee, arguments: &[RawValue], cx: &mut Context) -> Result<RawValue> {
        let marks = |position| marks_of_argument(callee, arguments, position);
        passing_marks(arguments, marks, matches!(callee, Callee::Host(_)), cx, |it, cx| {
            calls::call(callee, it, cx)
        })
    }

    fn call_spread(&self, callee: &Callee, arguments: &[RawValue], cx: &mut Context) -> Result<RawValue> {
        let Some((last, others)) = arguments.split_last() else { return self.call(callee, arguments, cx) };
        if let Some(of) = last.unmarked().unknown_type() {
            return calls::spread_unknown(of)
                .map(|result| result.marked_if(arguments.iter().any(RawValue::is_marked)));
        }
        let members = OpenTofu.spread(last.unmarked())?;
        cx.budget.spend(2 * members.len() as u64)?;
        let members = members.iter().map(|member| member.clone().marked_if(last.is_marked()));
        let spread: Vec<_> = others.iter().cloned().chain(members).collect();
        callee.check_arity(spread.len())?;
        self.call(callee, &spread, cx)
    }

    fn truth(&self, condition: &RawValue) -> Result<Option<bool>> {
        let truth = match condition.unmarked() {
            unknown @ RawValue::Unknown(_) => operators::check(unknown, &ValueType::Bool).map(|()| None),
            known => OpenTofu.truth(known.into()).map(Some),
        };
        truth.map_err(|error| if condition.is_marked() { hidden(error, false) } else { error })
    }

    fn check_loop(&self, of: &ValueType) -> Result<()> {
        match is_primitive(of) {
            true => Err(error!(Type, "expected a collection to loop over, found {}", name(of))),
            false => Ok(()),
        }
    }

    fn either(&self, arms: [&RawValue; 2], cx: &mut Context) -> Result<RawValue> {
        operators::either(arms, cx)
    }

    fn type_by_form(&self, instr: Instr) -> ValueType {
        use BinaryOp::{Add, Divide, Index, Multiply, Remainder, Subtract, Unify};
        match instr {
            Instr::Binary(Index | Unify) => ValueType::Any,
            Instr::Unary(UnaryOp::Negate) | Instr::Binary(Add | Subtract | Multiply | Divide | Remainder) => {
                ValueType::Number
            }
            Instr::Unary(_) | Instr::Binary(_) | Instr::Logic(..) => ValueType::Bool,
            Instr::Template(_) => ValueType::String,
            _ => ValueType::Any,
        }
    }

    fn is_namespace(&self, input: &str) -> bool {
        matches!(input, "var" | "local" | "module" | "data")
    }
}

fn any() -> RawValue {
    RawValue::unknown(ValueType::Any)
}

fn is_any(value: &RawValue) -> bool {
    value.unknown_type() == Some(&ValueType::Any)
}

fn is_unknown(value: &RawValue) -> bool {
    value.unknown_type().is_some()
}
