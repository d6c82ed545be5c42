//! Code that runs on a block of rows.

use std::ops::Range;

use super::formula::Formula;
use super::lane::{Lane, TextLane};
use crate::number::Approx;
use crate::semantics::scalar::{Comparison, ExactOp, IntOp, ShortText, TextTest, Ty};

/// A block of scalars that a step reads.
#[derive(Clone, Copy, Debug)]
pub enum Source<'c, T> {
    /// A column, read in place.
    Column(&'c [T]),
    Register(usize),
}

impl<T> Source<'_, T> {
    pub fn is(self, other: Self) -> bool {
        match (self, other) {
            (Self::Column(own), Self::Column(other)) => std::ptr::eq(own, other),
            (Self::Register(own), Self::Register(other)) => own == other,
            _ => false,
        }
    }
}

pub type Doubles<'c> = Source<'c, f64>;
pub type Ints<'c> = Source<'c, i64>;
pub type Estimates<'c> = Source<'c, Approx>;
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
    Formula(Formula<'c>),
    SquareRoot(Doubles<'c>),
    CallUnary(fn(f64) -> f64, Doubles<'c>),
    CallBinary(fn(f64, f64) -> f64, [Doubles<'c>; 2]),
    Select(Bools<'c>, [Doubles<'c>; 2]),
}

/// A calculation that gives estimates of exact numbers.
pub enum EstimateStep<'c> {
    FromDoubles(Doubles<'c>),
    FromInts(Ints<'c>),
    Calculate(ExactOp, [Estimates<'c>; 2]),
}

/// A calculation that gives integers.
pub enum IntStep<'c> {
    Read(&'c Lane<'c, i64>),
    Calculate(IntOp, [Ints<'c>; 2], Active<'c>),
    /// Declines the active rows that are in doubt.
    Round(ExactOp, Estimates<'c>, Active<'c>),
    Select(Bools<'c>, [Ints<'c>; 2]),
}

/// A calculation that gives booleans.
pub enum BoolStep<'c> {
    Read(&'c Lane<'c, bool>),
    CompareDoubles(Comparison, [Doubles<'c>; 2]),
    CompareInts(Comparison, [Ints<'c>; 2]),
    /// Declines the active rows that are in doubt.
    CompareEstimates(Comparison, [Estimates<'c>; 2], Active<'c>),
    EqualsShortText(&'c TextLane<'c>, ShortText),
    TestTexts(&'c TextLane<'c>, TextTest, Active<'c>),
    Logic(IntOp, [Bools<'c>; 2]),
    Not(Bools<'c>),
    Select(Bools<'c>, [Bools<'c>; 2]),
}

/// A calculation with the register that it writes, or a check that declines rows.
pub enum BlockStep<'c> {
    Doubles(usize, DoubleStep<'c>),
    Estimates(usize, EstimateStep<'c>),
    Ints(usize, IntStep<'c>),
    Bools(usize, BoolStep<'c>),
    /// Runs the [`Lanes`] of this index, into a register.
    Lanes(usize, Typed<'c>, Active<'c>),
    RequireFinite(Doubles<'c>, Active<'c>),
    RequireNormalised(&'c TextLane<'c>),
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
    pub steps: Vec<BlockStep<'c>>,
    pub constants: Constants,
    pub result: Typed<'c>,
    pub result_ty: Ty,
    /// What the `Lanes` steps run, by their index.
    pub lanes: Vec<Lanes>,
    /// The first column of doubles that is read in place.
    pub leading_column: Option<&'c [f64]>,
}

/// A subexpression that runs once for each active row, and the form in which its value is wanted.
pub struct Lanes {
    pub code: Range<usize>,
    pub ty: Ty,
}

impl BlockCode<'_> {
    /// Whether the last step gives the result as doubles, which it can then write anywhere.
    pub fn ends_in_result(&self) -> bool {
        matches!(
            (self.steps.last(), self.result),
            (Some(BlockStep::Doubles(written, _)), Typed::Doubles(Source::Register(result))) if *written == result
        )
    }

    /// How many rows from `start` on lie before the leading column's next cache line. Blocks that
    /// start there load no vector from two lines.
    pub fn rows_until_aligned(&self, start: usize) -> usize {
        const CACHE_LINE: usize = 64;
        let address = self.leading_column.map_or(0, |column| column[start..].as_ptr().addr());
        address.wrapping_neg() % CACHE_LINE / size_of::<f64>()
    }
}

/// The values that fill the registers above the stack's.
#[derive(Default)]
pub struct Constants {
    pub doubles: Vec<f64>,
    pub estimates: Vec<Approx>,
    pub ints: Vec<i64>,
    pub bools: Vec<bool>,
}

impl Constants {
    pub fn of_double<'c>(&mut self, double: f64) -> Option<Doubles<'c>> {
        filled_with(&mut self.doubles, double, |known| known.to_bits() == double.to_bits())
    }

    pub fn of_estimate<'c>(&mut self, estimate: Approx) -> Option<Estimates<'c>> {
        filled_with(&mut self.estimates, estimate, |_| false)
    }

    pub fn of_int<'c>(&mut self, int: i64) -> Option<Ints<'c>> {
        filled_with(&mut self.ints, int, |known| known == int)
    }

    pub fn of_bool<'c>(&mut self, truth: bool) -> Option<Bools<'c>> {
        filled_with(&mut self.bools, truth, |known| known == truth)
    }
}

/// The register that holds `value` in every row, if there is room for one.
fn filled_with<'c, T: Copy>(
    constants: &mut Vec<T>,
    value: T,
    is_same: impl Fn(T) -> bool,
) -> Option<Source<'c, T>> {
    const MAX_CONSTANTS: usize = 1024;
    let index = constants.iter().position(|&known| is_same(known)).unwrap_or_else(|| {
        constants.push(value);
        constants.len() - 1
    });
    (index < MAX_CONSTANTS).then_some(Source::Register(STACK_REGISTERS + index))
}
