//! One step of threaded code.

use super::frame::Slot;
use super::machine::{Exit, Machine};
use crate::api::Input;
use crate::bytecode::{BinaryOp, Instr};
use crate::datum::Key;
use crate::primitive::{Comparison, MissingKey, ShortText, TextTest};

/// Runs `ops[0]`, and ends by calling the next handler. The last two arguments are the
/// accumulators. All five fit in registers, and the result is one byte, so an optimised build
/// turns that call into a jump.
pub type Handler = fn(&mut Machine, &[Op], &Inputs<'_>, f64, i64) -> Exit;

/// The inputs, which handlers take behind a second reference to save a register.
pub type Inputs<'a> = &'a [Input<'a>];

/// The index of a boxed register.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Register(pub u32);

/// The unboxed operands of one calculation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Operands {
    pub left: Slot,
    pub right: Slot,
    /// Where to put something aside: mostly the accumulator, before it is overwritten.
    pub spill: Slot,
}

/// A handler with its operands. Each handler reads only the fields that it needs.
#[derive(Debug)]
pub struct Op {
    pub handler: Handler,
    /// Two, since adjacent float calculations share an op.
    pub operands: [Operands; 2],
    /// A test jumps if its outcome is this; it is [`Op::NEVER`] for one that only gives a value.
    pub jumps_on: u8,
    /// Whether a test's outcome is inverted.
    pub negates: bool,
    /// How many ops away the target of a jump is.
    pub distance: u32,
    /// How many ops ahead the enclosing `try` resumes, or 0 outside one.
    pub catch_distance: u32,
    pub input: u32,
    pub left: Register,
    pub right: Register,
    pub out: Register,
    /// The bytecode position that an error is blamed on.
    pub position: u32,
    /// The instruction that the general rules run, where a handler's own fast path does not apply.
    pub instr: Instr,
    pub detail: Detail,
}

/// What few ops need.
#[derive(Debug)]
pub enum Detail {
    None,
    Word(u64),
    ShortText { mask: u64, word: u64 },
    UnaryFunction(fn(f64) -> f64),
    BinaryFunction(fn(f64, f64) -> f64),
    TextTest(TextTest),
    Path(Box<[PathStep]>),
    PathTest(Box<PathTest>),
    PathComparison(Box<PathComparison>),
    Pieces(Box<[Piece]>),
    Loop(Box<Loop>),
}

/// A test of the string at the end of a path.
#[derive(Debug)]
pub struct PathTest {
    pub steps: Box<[PathStep]>,
    pub test: TextTest,
    /// The same test, where it comes down to one word.
    pub short: Option<ShortText>,
}

/// A comparison of the number at the end of a path with a constant.
#[derive(Debug)]
pub struct PathComparison {
    pub steps: Box<[PathStep]>,
    pub comparison: Comparison,
    pub bound: f64,
}

/// A piece of a template, which is read where it lies.
#[derive(Debug)]
pub enum Piece {
    Register(Register),
    /// An input, or the end of a path in one.
    Input(u32, Box<[PathStep]>),
}

/// A loop's body, as code of its own that runs once for each member.
#[derive(Debug)]
pub struct Loop {
    pub body: Box<[Op]>,
    /// The bytecode position of the loop's end.
    pub end: u32,
    /// Where each key goes, if the body reads it.
    pub key: Option<Register>,
    pub member: Member,
}

/// Where each member of a loop goes.
#[derive(Clone, Copy, Debug)]
pub enum Member {
    Boxed(Register),
    /// They are guessed to be integers.
    Int(Slot),
}

/// One step of a reference such as `var.cfg["ports"][0]`.
#[derive(Debug)]
pub struct PathStep {
    pub access: Access,
    /// Empty for [`Access::Position`].
    pub key: Key,
    /// The index in a list, or where a map is likely to have the key.
    pub position: usize,
    /// What a map without the key means, if that is certain without importing the map.
    pub when_missing: Option<MissingKey>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// `.key`.
    Field,
    /// `["key"]`.
    Key,
    /// `[0]`.
    Position,
}

impl Op {
    pub const NEVER: u8 = 2;

    #[inline]
    pub fn new(handler: Handler) -> Self {
        Self {
            handler,
            operands: Default::default(),
            jumps_on: Self::NEVER,
            negates: false,
            distance: 0,
            catch_distance: 0,
            input: 0,
            left: Register(0),
            right: Register(0),
            out: Register(0),
            position: 0,
            instr: Instr::Binary(BinaryOp::Equal),
            detail: Detail::None,
        }
    }

    #[inline]
    pub fn on(handler: Handler, operands: Operands) -> Self {
        Self { operands: [operands, Operands::default()], ..Self::new(handler) }
    }
}
