//! A list of ops, with what the driver needs when one of them misses or fails.

use std::ops::Range;

use super::machine::Slot;
use super::op::Op;
use crate::semantics::RefSlot;
use crate::semantics::price::Round;
use crate::semantics::scalar::Ty;

/// A place in the code, which jumps can name before it is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub usize);

#[derive(Default)]
pub struct Code {
    pub ops: Vec<Op>,
    /// One for each op.
    pub sites: Vec<Site>,
    /// For each label, the index of its op.
    pub labels: Vec<usize>,
    pub recoveries: Vec<Recovery>,
}

/// Where an op stands in the program.
#[derive(Clone, Copy, Default)]
pub struct Site {
    /// The bytecode position that its errors are blamed on.
    pub position: usize,
    pub scope: Scope,
}

/// What deals with a miss and with an error. Where this code has none, the op that runs it takes over.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Scope {
    /// An index into [`Code::recoveries`].
    pub recovery: Option<usize>,
    pub catch: Option<Catch>,
}

/// The fallback of a `try`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Catch {
    pub fallback: Label,
    pub is_rethrown: bool,
}

/// Another way to the value of a subexpression.
pub struct Recovery {
    pub way: Way,
    pub target: Target,
    /// What follows the subexpression.
    pub next: Label,
    /// What lies around it.
    pub scope: Scope,
}

pub enum Way {
    Interpret(Range<usize>),
    /// Code that calculates exactly what was estimated.
    Calculate(Code),
}

/// Where the value of a subexpression goes.
#[derive(Clone, Copy)]
pub enum Target {
    Boxed(RefSlot),
    /// It misses unless it can be held so.
    Unboxed(Ty, Slot),
    /// Whether it holds as a condition.
    Test(Test),
}

#[derive(Clone, Copy)]
pub struct Test {
    /// Where the outcome goes.
    pub out: Slot,
    pub negates: bool,
    /// The outcome on which to jump, and where to.
    pub jump: Option<(bool, Label)>,
    /// The bytecode position that is blamed if the value is no condition.
    pub position: usize,
}

/// What a loop does for each member.
pub struct LoopBody {
    pub code: Code,
    pub key: Option<RefSlot>,
    pub member: RefSlot,
    pub round: Round,
    /// The bytecode position of its end.
    pub end: usize,
    pub output: Output,
    /// The slots that keep a value from one round to the next.
    pub kept: Vec<usize>,
}

/// What a loop gives.
pub enum Output {
    /// The number of its rounds, in a word. The body combines what it yields, and may end the loop
    /// by setting another word.
    Folded { until: Option<Slot> },
    /// Nothing. The body leaves a machine scalar in this slot.
    Carried(RefSlot),
    /// What each round leaves in these slots, unless a filter ends it first. If only a function reads
    /// them, they need not be held in a list.
    Yields { slots: Range<usize>, may_be_loose: bool },
}
