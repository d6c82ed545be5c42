//! The nodes of the IR.

use std::ops::{Index, Range};

use smallvec::SmallVec;

use crate::bytecode::Instr;
use crate::number::BigFloat;
use crate::semantics::scalar::{ExactOp, ScalarOp, TextTest, Ty};
use crate::semantics::{Calculation, Function, InputRule, MemberRule};
use crate::value::{RawValue, Text, Types, ValueRef};

/// A node's position in its [`Ir`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodeId(pub(super) u32);

/// One program, for the types that it is expected to meet.
pub struct Ir {
    pub(super) nodes: Vec<Node>,
    pub root: NodeId,
    /// The locals that keep a value from one round of a loop to the next.
    pub kept_locals: Vec<u32>,
}

/// A subexpression.
pub struct Node {
    pub kind: Kind,
    pub operands: SmallVec<[NodeId; 3]>,
    /// Its bytecode. An error of its own is blamed on the last instruction, unless its kind says otherwise.
    pub code: Range<usize>,
    /// The types that it is expected to give.
    pub likely: Types,
    /// All the types that it can give.
    pub possible: Types,
    /// Whether running it a second time does no harm. Only then may its operands be guessed.
    pub is_repeatable: bool,
    /// Whether, unboxed, it misses wherever it would fail.
    pub only_misses: bool,
    /// Whether it gives the opposite of what its kind says, as `!=` does.
    pub is_negated: bool,
    /// Whether it is a step of its user's instruction, and so has no bytecode of its own.
    pub is_implied: bool,
}

pub enum Kind {
    Constant(RawValue),
    Input(u32, InputRule),
    Local(u32),
    /// Copies its operand into a local.
    Store(u32),
    /// Evaluates its operands in order, and gives the last.
    Sequence,
    /// Members at constant keys, as in `var.cfg["ports"][0]`.
    Path(Vec<PathStep>, MemberRule),
    /// The member of its first operand at its second.
    Member(MemberRule),
    Scalar(Calculation),
    /// A test of the string in one operand, which is false for a value of these other types.
    TextTest(usize, TextTest, Types),
    /// Whether one operand has one of these types.
    TypeTest(usize, Types),
    /// Joins strings and integers, as the overload of this name says.
    Concatenation {
        first: Types,
        blank: Types,
    },
    /// Its first operand, where that has one of these types, and any second has one or is null.
    First(Types),
    /// Its operands as a sequence that only a function reads, and that need not be held in a list.
    Members,
    /// A built-in, through its entry.
    Call(&'static Function),
    /// The same for a function that stands in for a rule, and whose errors are not the rule's.
    Overload(&'static Function),
    /// A call whose result is not read, by a function that says only whether it would succeed.
    Assert(&'static Function),
    /// One instruction by the dialect's general rule.
    Dynamic(Instr),
    /// Its bytecode, by the interpreter. Any operands run first, since they may fail.
    Interpreted,
    /// Whether its operand holds as a condition.
    Truth,
    Not,
    /// A condition and two arms.
    If,
    And,
    Or,
    /// A body and a fallback.
    Try,
    /// A collection, and then the `Filter` and `Yield` nodes of a round. A reduction has its start
    /// and its body in their place.
    Loop(Box<Loop>),
    Filter,
    Yield,
}

/// One key of a [`Kind::Path`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PathStep {
    Key(Text),
    Position(i64),
}

pub struct Loop {
    /// The local that holds each key, if anything reads it.
    pub key: Option<u32>,
    pub member: u32,
    /// Where its own bytecode lies, from `For` to `Next`.
    pub code: Range<usize>,
    /// What becomes of the yields, if that is not a list.
    pub fold: Option<Fold>,
    /// Whether only a function reads its result, which then need not be held in a list.
    pub may_be_loose: bool,
    /// Whether its first yield is its last.
    pub stops: bool,
}

/// Combines what a loop yields, so that no list is built.
pub enum Fold {
    Combine {
        step: Calculation,
        start: RawValue,
        may_be_empty: bool,
    },
    Length(Ty),
    /// A reduction, whose value so far is a machine scalar in this local.
    Carry(u32),
}

impl Node {
    /// The form in which it gives its value.
    pub fn ty(&self) -> Ty {
        match &self.kind {
            Kind::Scalar(calculation) => calculation.result,
            Kind::TextTest(..) | Kind::TypeTest(..) | Kind::Truth | Kind::Not => Ty::Bool,
            Kind::Overload(function) if function.result == Types::BOOL => Ty::Bool,
            Kind::Loop(repeat) => match &repeat.fold {
                Some(Fold::Combine { step, .. }) => step.result,
                Some(Fold::Length(ty)) => *ty,
                Some(Fold::Carry(_)) | None => Ty::Any,
            },
            _ => Ty::Any,
        }
    }

    pub fn constant(&self) -> Option<&RawValue> {
        if let Kind::Constant(constant) = &self.kind { Some(constant) } else { None }
    }
}

impl Ir {
    /// Whether a node only compares or rounds exact numbers, so that estimates of them may do.
    pub fn may_estimate(&self, id: NodeId) -> bool {
        let Kind::Scalar(calculation) = &self[id].kind else { return false };
        let only_judges = calculation.operands[0] == Ty::Exact && calculation.result != Ty::Exact;
        // Only at full precision is a rounded number an `Int`.
        only_judges && (calculation.result == Ty::Bool || self.has_full_precision(id))
    }

    /// Whether some number that a calculation starts from has full precision, if its estimate passes.
    fn has_full_precision(&self, id: NodeId) -> bool {
        let mut pending: SmallVec<[_; 8]> = self[id].operands.iter().copied().collect();
        while let Some(node) = pending.pop().map(|id| &self[id]) {
            match &node.kind {
                Kind::Scalar(it)
                    if it.result == Ty::Exact && !matches!(it.op, ScalarOp::Exact(ExactOp::Remainder)) =>
                {
                    pending.extend(node.operands.iter().copied())
                }
                Kind::Scalar(it) if it.result == Ty::Int => return true,
                Kind::Constant(constant)
                    if ValueRef::from(constant)
                        .to_exact()
                        .is_some_and(|it| it.precision() == BigFloat::FULL_PRECISION) =>
                {
                    return true;
                }
                Kind::Input(..) | Kind::Local(_) | Kind::Path(..) | Kind::Member(_) | Kind::Call(_)
                    if node.likely != Types::COUNT =>
                {
                    return true;
                }
                _ => {}
            }
        }
        false
    }

    /// The most that slow operators are charged in these nodes, outside the rounds of their own loops.
    pub fn slow_operator_fuel(&self, nodes: &[NodeId]) -> u64 {
        let (mut pending, mut fuel) = (nodes.to_vec(), 0);
        while let Some(node) = pending.pop().map(|id| &self[id]) {
            match &node.kind {
                Kind::Loop(repeat) => pending
                    .extend(&node.operands[..if let Some(Fold::Carry(_)) = repeat.fold { 2 } else { 1 }]),
                Kind::Scalar(calculation) => {
                    fuel += calculation.fuel;
                    pending.extend(&node.operands);
                }
                _ => pending.extend(&node.operands),
            }
        }
        fuel
    }

    /// Whether two nodes read the same part of the same variable.
    pub fn is_same_read(&self, left: NodeId, right: NodeId) -> bool {
        match (&self[left].kind, &self[right].kind) {
            (Kind::Input(left, _), Kind::Input(right, _)) => left == right,
            (Kind::Local(left), Kind::Local(right)) => left == right,
            (Kind::Path(own, _), Kind::Path(other, _)) => {
                own == other && self.is_same_read(self[left].operands[0], self[right].operands[0])
            }
            _ => false,
        }
    }
}

impl Index<NodeId> for Ir {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }
}
