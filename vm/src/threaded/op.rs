//! One step of threaded code.

use std::sync::Arc;

use super::code::LoopBody;
use super::machine::{Machine, Slot};
use crate::bytecode::Instr;
use crate::semantics::scalar::{TextSet, TextTest, Words};
use crate::semantics::{ArgumentSite, Entry, Frame, Place, RefSlot};
use crate::value::{Contents, Key, RawValue, Types};

/// Runs an op, and ends by calling the handler of one of those that follow it. The double is the
/// accumulator. Code that needs no frame gets none. All the arguments fit in registers, as does the
/// result, so an optimised build turns that call into a jump.
pub type Handler = for<'a> fn(&mut Machine, &'a Op, &'a [Op], Option<&mut Frame<'a, '_>>, f64) -> Exit;

/// Why a chain of handlers returned, in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exit(usize);

pub enum ExitKind {
    /// The next op lies this far beyond those that the chain was given.
    Beyond(usize),
    /// The op with this many after it missed.
    Missed(usize),
    /// The op with this many after it left an error in the machine.
    Failed(usize),
}

impl Exit {
    /// The chain ran to the end of its ops.
    pub const END: Self = Self(0);
    /// No chain gives this.
    pub const NEVER: Self = Self(3);

    #[inline(always)]
    pub fn new(kind: ExitKind) -> Self {
        Self(match kind {
            ExitKind::Beyond(count) => count << 2,
            ExitKind::Missed(count) => count << 2 | 1,
            ExitKind::Failed(count) => count << 2 | 2,
        })
    }

    pub fn kind(self) -> ExitKind {
        match self.0 % 4 {
            0 => ExitKind::Beyond(self.0 >> 2),
            1 => ExitKind::Missed(self.0 >> 2),
            _ => ExitKind::Failed(self.0 >> 2),
        }
    }
}

/// A handler with its operands.
pub struct Op {
    pub handler: Handler,
    /// The unboxed operands of two calculations, since adjacent ones on doubles share an op.
    pub operands: [[Slot; 2]; 2],
    /// Where the first of two calculations leaves its result, if the second does not use it. For a
    /// step of a path, which of the machine's hints says where a map last had the key.
    pub spill: Slot,
    /// A test jumps if its outcome is this; it is [`Op::NEVER`] for one that only gives a value.
    pub jumps_on: u8,
    /// Whether a test's outcome is inverted.
    pub negates: bool,
    /// The frame's slot, or the input, that holds a boxed operand.
    pub source: RefSlot,
    /// Where the result goes, among the words, the exact numbers or the frame's slots.
    pub out: RefSlot,
    /// How many ops a jump skips.
    pub skip: u16,
    /// How many ops ahead the fallback of a `try` starts, if that drops this op's errors. Otherwise 0.
    pub escape: u16,
    pub detail: Detail,
}

/// What few ops need.
pub enum Detail {
    None,
    Words(Words),
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    Types(Types),
    ShortText {
        other: Types,
        mask: u64,
        word: u64,
    },
    Constant(Box<RawValue>),
    /// The types that need no importing, and a slot for what does.
    Input {
        accepted: Types,
        rounds_ints: bool,
        scratch: RefSlot,
        read_text: Option<fn(&str) -> Option<f64>>,
    },
    /// With the types that its member must have, and the digest of its key or else its position.
    Step(Types, u64, Box<Step>),
    Member(Box<(Place, Step)>),
    /// With the types for which the test is false, and the bytes that it pays for.
    Set(Types, usize, Arc<TextSet>),
    /// With the types for which the test is false.
    TextTest(Types, Box<TextTest>),
    Members(Box<[Place]>),
    /// The types that add nothing to a joined string, and its pieces.
    Joined(Types, Box<[Place]>),
    #[expect(clippy::box_collection, reason = "a thin pointer keeps every op small")]
    Call(Entry, Box<Vec<ArgumentSite>>),
    Dynamic(Box<(Instr, Box<[Place]>)>),
    Loop(Box<LoopBody>),
}

/// One step of a path.
pub struct Step {
    /// `None` for a position in a list.
    pub key: Option<Key>,
    /// What the member must not hold to be used as it is.
    pub foreign: Contents,
    pub absent_is_null: bool,
    pub counts_from_end: bool,
}

impl Op {
    pub const NEVER: u8 = 2;

    pub fn new(handler: Handler) -> Self {
        Self {
            handler,
            operands: Default::default(),
            spill: Slot::default(),
            jumps_on: Self::NEVER,
            negates: false,
            source: 0,
            out: 0,
            skip: 0,
            escape: 0,
            detail: Detail::None,
        }
    }

    pub fn on(handler: Handler, left: Slot, right: Slot) -> Self {
        Self { operands: [[left, right], Default::default()], ..Self::new(handler) }
    }

    pub fn with(handler: Handler, source: RefSlot, detail: Detail) -> Self {
        Self { source, detail, ..Self::new(handler) }
    }

    /// Where an unboxed result goes.
    #[inline(always)]
    pub fn out_slot(&self) -> Slot {
        Slot(self.out as u8)
    }
}

#[cfg(all(test, target_pointer_width = "64"))]
#[test]
fn an_op_is_six_words() {
    assert_eq!(size_of::<Op>(), 48);
}
