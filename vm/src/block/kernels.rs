//! Runs steps on one block. Each kernel is a plain loop of fixed length over one primitive, which
//! the compiler vectorises for whichever instruction set the caller is compiled for. That takes
//! inlining, which a debug build goes without: there it would only make one huge stack frame.

use std::mem;

use fearless_simd::{Level, Simd, dispatch};

use super::BLOCK;
use super::formula::Spills;
use super::lane::{Block, whole_block};
use super::step::{
    Active, BlockCode, BlockStep, BoolStep, DoubleStep, EstimateStep, IntStep, STACK_REGISTERS, Source, Typed,
};
use crate::base::Limits;
use crate::number::Approx;
use crate::semantics::Context;
use crate::semantics::scalar::{Comparison, ExactOp, IntOp, exact_double};
use crate::value::is_surely_normalised;

/// On a cache line's boundary, so that no vector straddles two.
#[repr(align(64))]
struct Aligned<T>(Block<T>);

fn filled<T: Copy>(value: T) -> Box<Aligned<T>> {
    Box::new(Aligned([value; BLOCK]))
}

/// The registers of one type. Those of the stack are made when they are first written.
pub struct Registers<T>(Vec<Option<Box<Aligned<T>>>>);

impl<T: Copy + Default> Registers<T> {
    fn new(constants: &[T]) -> Self {
        let stack = std::iter::repeat_with(|| None).take(STACK_REGISTERS);
        Self(stack.chain(constants.iter().map(|&constant| Some(filled(constant)))).collect())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read<'r>(&'r self, source: Source<'r, T>, start: usize) -> &'r Block<T> {
        match source {
            Source::Column(column) => whole_block(column, start),
            Source::Register(index) => {
                &self.0[index].as_ref().expect("a register is written before it is read").0
            }
        }
    }

    fn set(&mut self, register: Source<'_, T>, block: Block<T>) {
        if let Source::Register(index) = register {
            self.0[index].get_or_insert_with(|| filled(T::default())).0 = block;
        }
    }

    /// Makes `spare` a register, and that register's old storage the spare. A step writes to the
    /// spare, so it may read the register that it replaces.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn commit(&mut self, index: usize, spare: &mut Box<Aligned<T>>) {
        mem::swap(self.0[index].get_or_insert_with(|| filled(T::default())), spare);
    }
}

/// What steps read.
pub struct Blocks {
    pub doubles: Registers<f64>,
    estimates: Registers<Approx>,
    pub ints: Registers<i64>,
    pub bools: Registers<bool>,
    start: usize,
}

/// Runs the `Lanes` of an index for a row of the block, and gives the bits of its value.
type RunLane<'r> = &'r mut dyn FnMut(usize, usize) -> Option<u64>;

/// The state of one thread's blocks.
pub struct Workspace {
    pub blocks: Blocks,
    spare_doubles: Box<Aligned<f64>>,
    spare_estimates: Box<Aligned<Approx>>,
    spare_ints: Box<Aligned<i64>>,
    spare_bools: Box<Aligned<bool>>,
    spills: Box<Spills>,
    /// The rows of this block that the scalar VM must run.
    pub declined: Block<bool>,
    /// One budget pays for a whole block's regexes: if that fits, so does each row's share.
    cx: Context,
    /// The best instruction set that this processor has.
    level: Level,
}

/// Runs `$body` with `$op` as a constant, so that each operation gets a loop of its own.
macro_rules! specialise {
    ($op:ident: $type:ident [$($variant:ident)*] => $body:expr) => {
        match $op {
            $($type::$variant => {
                let $op = || $type::$variant;
                $body
            })*
        }
    };
    ($op:ident: Comparison => $body:expr) => {
        specialise!($op: Comparison [
            Equal NotEqual Less LessOrEqual Greater GreaterOrEqual Near LessOrNear GreaterOrNear
        ] => $body)
    };
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn each_row<T>(out: &mut Block<T>, mut value: impl FnMut(usize) -> T) {
    for (row, cell) in out.iter_mut().enumerate() {
        *cell = value(row);
    }
}

impl Workspace {
    pub fn new(code: &BlockCode<'_>, limits: Limits) -> Self {
        let constants = &code.constants;
        let (doubles, ints, bools) = (
            Registers::new(&constants.doubles),
            Registers::new(&constants.ints),
            Registers::new(&constants.bools),
        );
        Self {
            blocks: Blocks {
                doubles,
                estimates: Registers::new(&constants.estimates),
                ints,
                bools,
                start: 0,
            },
            spare_doubles: filled(0.0),
            spare_estimates: filled(Approx::default()),
            spare_ints: filled(0),
            spare_bools: filled(false),
            spills: Spills::new(),
            declined: [false; BLOCK],
            cx: Context::new(limits),
            level: Level::new(),
        }
    }

    /// Runs the steps on the block from row `start`. If there is an `out`, the last step must give
    /// doubles, and writes them there instead of to its register.
    pub fn run(
        &mut self,
        steps: &[BlockStep<'_>],
        start: usize,
        out: Option<&mut Block<f64>>,
        lane: RunLane<'_>,
    ) {
        dispatch!(self.level, simd => self.run_with(simd, steps, start, out, lane));
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run_with(
        &mut self,
        simd: impl Simd,
        steps: &[BlockStep<'_>],
        start: usize,
        mut out: Option<&mut Block<f64>>,
        lane: RunLane<'_>,
    ) {
        let Self {
            blocks,
            spare_doubles,
            spare_estimates,
            spare_ints,
            spare_bools,
            spills,
            declined,
            cx,
            ..
        } = self;
        (blocks.start, *declined) = (start, [false; BLOCK]);
        cx.budget.refill();
        for (position, step) in steps.iter().enumerate() {
            match step {
                &BlockStep::Lanes(part, out, active) => {
                    let mut bits = [0; BLOCK];
                    run_lanes(|row| lane(part, row), blocks.active(active), &mut bits, declined);
                    match out {
                        Typed::Doubles(out) => blocks.doubles.set(out, bits.map(f64::from_bits)),
                        Typed::Ints(out) => blocks.ints.set(out, bits.map(|bits| bits as i64)),
                        Typed::Bools(out) => blocks.bools.set(out, bits.map(|bits| bits != 0)),
                    }
                }
                BlockStep::RequireNormalised(texts) => texts.with_block(start, |texts| {
                    blocks.decline(declined, None, |row| !is_surely_normalised(texts[row]))
                }),
                BlockStep::Doubles(register, step) => {
                    let direct = out.take_if(|_| position + 1 == steps.len());
                    let is_direct = direct.is_some();
                    blocks.calculate_doubles(
                        simd,
                        step,
                        direct.unwrap_or(&mut spare_doubles.0),
                        spills,
                        declined,
                    );
                    if !is_direct {
                        blocks.doubles.commit(*register, spare_doubles);
                    }
                }
                BlockStep::Estimates(register, step) => {
                    blocks.calculate_estimates(step, &mut spare_estimates.0);
                    blocks.estimates.commit(*register, spare_estimates);
                }
                BlockStep::Ints(register, step) => {
                    blocks.calculate_ints(step, &mut spare_ints.0, declined);
                    blocks.ints.commit(*register, spare_ints);
                }
                BlockStep::Bools(register, step) => {
                    blocks.calculate_bools(step, &mut spare_bools.0, declined, cx);
                    blocks.bools.commit(*register, spare_bools);
                }
                BlockStep::RequireFinite(doubles, active) => {
                    let doubles = blocks.doubles.read(*doubles, start);
                    blocks.decline(declined, *active, |row| !doubles[row].is_finite());
                }
                BlockStep::RequireValid(validity) => {
                    validity.fill(start, &mut spare_bools.0);
                    blocks.decline(declined, None, |row| !spare_bools.0[row]);
                }
            }
        }
    }
}

impl Blocks {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn active<'r>(&'r self, active: Active<'r>) -> &'r Block<bool> {
        active.map_or(&[true; BLOCK], |active| self.bools.read(active, self.start))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn decline(&self, declined: &mut Block<bool>, active: Active<'_>, is_faulty: impl Fn(usize) -> bool) {
        for (row, (is_declined, is_active)) in declined.iter_mut().zip(self.active(active)).enumerate() {
            *is_declined |= is_active & is_faulty(row);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn select<T: Copy + Default>(
        &self,
        registers: &Registers<T>,
        condition: Source<'_, bool>,
        [then, otherwise]: [Source<'_, T>; 2],
        out: &mut Block<T>,
    ) {
        let condition = self.bools.read(condition, self.start);
        let (then, otherwise) = (registers.read(then, self.start), registers.read(otherwise, self.start));
        each_row(out, |row| std::hint::select_unpredictable(condition[row], then[row], otherwise[row]));
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn calculate_doubles(
        &self,
        simd: impl Simd,
        step: &DoubleStep<'_>,
        out: &mut Block<f64>,
        spills: &mut Spills,
        declined: &mut Block<bool>,
    ) {
        let (registers, start) = (&self.doubles, self.start);
        match *step {
            DoubleStep::Read(lane) => lane.fill(start, out),
            DoubleStep::FromInts { ints, exact } => {
                let ints = self.ints.read(ints, start);
                each_row(out, |row| ints[row] as f64);
                if let Some(active) = exact {
                    self.decline(declined, active, |row| exact_double(ints[row]).is_none());
                }
            }
            DoubleStep::FromBools(bools) => {
                let bools = self.bools.read(bools, start);
                each_row(out, |row| bools[row].into());
            }
            DoubleStep::Formula(ref formula) => {
                formula.run(simd, |it| registers.read(it, start), spills, out, declined)
            }
            DoubleStep::SquareRoot(a) => {
                let a = registers.read(a, start);
                each_row(out, |row| a[row].sqrt());
            }
            DoubleStep::CallUnary(function, a) => {
                let a = registers.read(a, start);
                each_row(out, |row| function(a[row]));
            }
            DoubleStep::CallBinary(function, [a, b]) => {
                let (a, b) = (registers.read(a, start), registers.read(b, start));
                each_row(out, |row| function(a[row], b[row]));
            }
            DoubleStep::Select(condition, arms) => self.select(registers, condition, arms, out),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn calculate_estimates(&self, step: &EstimateStep<'_>, out: &mut Block<Approx>) {
        match *step {
            EstimateStep::FromDoubles(doubles) => {
                let doubles = self.doubles.read(doubles, self.start);
                each_row(out, |row| Approx::from_decimal(doubles[row]));
            }
            EstimateStep::FromInts(ints) => {
                let ints = self.ints.read(ints, self.start);
                each_row(out, |row| Approx::from_int(ints[row]));
            }
            EstimateStep::Calculate(op, [a, b]) => {
                let (a, b) = (self.estimates.read(a, self.start), self.estimates.read(b, self.start));
                let unknown = Approx::from_decimal(f64::NAN);
                specialise!(op: ExactOp [Add Subtract Multiply Divide Negate Remainder Floor Ceil Abs]
                    => each_row(out, |row| op().estimate(a[row], b[row]).unwrap_or(unknown)));
            }
        }
    }

    /// Fills a block with what is sure, and declines the active rows that are not.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn settle<T: Default>(
        &self,
        out: &mut Block<T>,
        declined: &mut Block<bool>,
        active: Active<'_>,
        value: impl Fn(usize) -> Option<T>,
    ) {
        let active = self.active(active);
        each_row(out, |row| {
            let result = value(row);
            declined[row] |= active[row] & result.is_none();
            result.unwrap_or_default()
        });
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn calculate_ints(&self, step: &IntStep<'_>, out: &mut Block<i64>, declined: &mut Block<bool>) {
        match *step {
            IntStep::Read(lane) => lane.fill(self.start, out),
            IntStep::Calculate(op, [a, b], active) => {
                let (a, b) = (self.ints.read(a, self.start), self.ints.read(b, self.start));
                specialise!(op: IntOp [
                    Add Subtract Multiply MultiplyWithSignedZero FlooredDivide ExactDivide FlooredRemainder
                    TruncatedRemainder And Or Xor Min Max Distance CeiledDivide
                ] => self.settle(out, declined, active, |row| op().apply(a[row], b[row])));
            }
            IntStep::Round(op, a, active) => {
                let a = self.estimates.read(a, self.start);
                self.settle(out, declined, active, |row| {
                    if op == ExactOp::Floor { a[row].floor() } else { a[row].ceil() }
                });
            }
            IntStep::Select(condition, arms) => self.select(&self.ints, condition, arms, out),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn calculate_bools(
        &self,
        step: &BoolStep<'_>,
        out: &mut Block<bool>,
        declined: &mut Block<bool>,
        cx: &mut Context,
    ) {
        let start = self.start;
        match *step {
            BoolStep::Read(lane) => lane.fill(start, out),
            BoolStep::CompareDoubles(test, [a, b]) => {
                let (a, b) = (self.doubles.read(a, start), self.doubles.read(b, start));
                specialise!(test: Comparison => each_row(out, |row| test().of_floats(a[row], b[row])));
            }
            BoolStep::CompareInts(test, [a, b]) => {
                let (a, b) = (self.ints.read(a, start), self.ints.read(b, start));
                specialise!(test: Comparison => each_row(out, |row| test().of_ints(a[row], b[row])));
            }
            BoolStep::CompareEstimates(test, [a, b], active) => {
                let (a, b) = (self.estimates.read(a, start), self.estimates.read(b, start));
                let outcomes = [-1, 0, 1].map(|order| test.of_ints(order, 0));
                self.settle(out, declined, active, |row| {
                    Some(outcomes[(a[row].compare(b[row])? as isize + 1) as usize])
                });
            }
            BoolStep::EqualsShortText(lane, short) => lane.test_short(start, short, out),
            BoolStep::TestTexts(lane, ref test, active) => {
                lane.with_block(start, |texts| {
                    run_lanes(|row| test.holds(texts[row], cx).ok(), self.active(active), out, declined)
                });
            }
            BoolStep::Logic(op, [a, b]) => {
                let (a, b) = (self.bools.read(a, start), self.bools.read(b, start));
                match op {
                    IntOp::And => each_row(out, |row| a[row] & b[row]),
                    IntOp::Or => each_row(out, |row| a[row] | b[row]),
                    _ => each_row(out, |row| a[row] ^ b[row]),
                }
            }
            BoolStep::Not(a) => {
                let a = self.bools.read(a, start);
                each_row(out, |row| !a[row]);
            }
            BoolStep::Select(condition, arms) => self.select(&self.bools, condition, arms, out),
        }
    }
}

/// Finds a value for each active row that is not declined yet, and declines those that have none.
#[inline(always)]
fn run_lanes<T: Default>(
    mut value: impl FnMut(usize) -> Option<T>,
    active: &Block<bool>,
    out: &mut Block<T>,
    declined: &mut Block<bool>,
) {
    each_row(out, |row| {
        let found = if active[row] && !declined[row] { value(row) } else { Some(T::default()) };
        declined[row] |= found.is_none();
        found.unwrap_or_default()
    });
}
