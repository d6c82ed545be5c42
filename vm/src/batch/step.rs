//! Code that runs on a block of rows.

use super::lane::{Lane, TextLane};
use crate::primitive::{Comparison, FloatOp, IntOp, TextTest};

/// A block of scalars that a step reads.
#[derive(Clone, Copy, Debug)]
pub enum Source<'c, T> {
    /// A column, read in place.
    Column(&'c [T]),
    Register(usize),
}

pub type Doubles<'c> = Source<'c, f64>;
pub type Ints<'c> = Source<'c, i64>;
pub type Bools<'c> = Source<'c, bool>;

/// The rows that take the branch in which a step lies, and `None` outside any branch. Other rows
/// are calculated too, but can never be declined for it.
pub type Active<'c> = Option<Bools<'c>>;

/// The registers below this belong to the depths of the stack, and those above hold constants.
pub const STACK_REGISTERS: usize = 48;

/// A calculation that gives doubles.
pub enum DoubleStep<'c> {
    Read(&'c Lane<'c, f64>),
    /// With `exact`, declines the active rows whose integer no double holds.
    FromInts {
        ints: Ints<'c>,
        exact: Option<Active<'c>>,
    },
    FromBools(Bools<'c>),
    Calculate(FloatOp, [Doubles<'c>; 2]),
    /// `(a first b) second c`, or with `is_swapped`, `c second (a first b)`.
    CalculateTwice {
        first: FloatOp,
        second: FloatOp,
        is_swapped: bool,
        operands: [Doubles<'c>; 3],
    },
    SquareRoot(Doubles<'c>),
    CallUnary(fn(f64) -> f64, Doubles<'c>),
    CallBinary(fn(f64, f64) -> f64, [Doubles<'c>; 2]),
    Select(Bools<'c>, [Doubles<'c>; 2]),
}

/// A calculation that gives integers.
pub enum IntStep<'c> {
    Read(&'c Lane<'c, i64>),
    Calculate(IntOp, [Ints<'c>; 2], Active<'c>),
    Select(Bools<'c>, [Ints<'c>; 2]),
}

/// A calculation that gives booleans.
pub enum BoolStep<'c> {
    Read(&'c Lane<'c, bool>),
    CompareDoubles(Comparison, [Doubles<'c>; 2]),
    CompareInts(Comparison, [Ints<'c>; 2]),
    TestTexts(&'c TextLane<'c>, TextTest, Active<'c>),
    Logic(IntOp, [Bools<'c>; 2]),
    Not(Bools<'c>),
    Select(Bools<'c>, [Bools<'c>; 2]),
}

/// A calculation with the register that it writes, or a check that declines rows.
pub enum Step<'c> {
    Doubles(usize, DoubleStep<'c>),
    Ints(usize, IntStep<'c>),
    Bools(usize, BoolStep<'c>),
    RequireFinite(Doubles<'c>, Active<'c>),
    RequireValid(&'c Lane<'c, bool>),
}

/// Where a block's result is.
#[derive(Clone, Copy)]
pub enum Typed<'c> {
    Doubles(Doubles<'c>),
    Ints(Ints<'c>),
    Bools(Bools<'c>),
}

/// A program lowered for the columns of one batch.
pub struct BlockCode<'c> {
    pub steps: Vec<Step<'c>>,
    pub constants: Constants,
    pub result: Typed<'c>,
}

/// The values that fill the registers above the stack's.
#[derive(Default)]
pub struct Constants {
    pub doubles: Vec<f64>,
    pub ints: Vec<i64>,
    pub bools: Vec<bool>,
}
