//! Calculations on doubles.

use super::{handler, instance};
use crate::semantics::scalar::{Comparison, FloatOp, Mixed, Ty};
use crate::threaded::machine::{Registers, Slot};
use crate::threaded::op::{Detail, Handler};

/// One calculation on the accumulator. Any two share a handler, which halves the dispatches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatStep {
    /// Starts afresh with `left op right`.
    Start(FloatOp),
    /// `accumulator op right`.
    Continue(FloatOp),
    /// `left - accumulator`.
    SubtractFrom,
    /// `left / accumulator`.
    DivideInto,
    /// `accumulator + left * right`, rounded twice.
    AddProduct,
    /// `accumulator - left * right`, rounded twice.
    SubtractProduct,
    SquareRoot,
    /// Misses unless the accumulator is finite.
    RequireFinite,
    /// Fills the second half of an op.
    Nothing,
}

impl FloatStep {
    const ALL: [Self; 15] = [
        Self::Start(FloatOp::Add),
        Self::Start(FloatOp::Subtract),
        Self::Start(FloatOp::Multiply),
        Self::Start(FloatOp::Divide),
        Self::Continue(FloatOp::Add),
        Self::Continue(FloatOp::Subtract),
        Self::Continue(FloatOp::Multiply),
        Self::Continue(FloatOp::Divide),
        Self::SubtractFrom,
        Self::DivideInto,
        Self::AddProduct,
        Self::SubtractProduct,
        Self::SquareRoot,
        Self::RequireFinite,
        Self::Nothing,
    ];

    fn index(self) -> usize {
        Self::ALL.iter().take_while(|&&step| step != self).count()
    }

    #[inline(always)]
    fn apply(self, registers: &Registers, [left, right]: &[Slot; 2], accumulator: f64) -> Option<f64> {
        let (left, right) = (registers.double(*left), registers.double(*right));
        Some(match self {
            Self::Start(op) => op.apply(left, right),
            Self::Continue(op) => op.apply(accumulator, right),
            Self::SubtractFrom => left - accumulator,
            Self::DivideInto => left / accumulator,
            Self::AddProduct => accumulator + left * right,
            Self::SubtractProduct => accumulator - left * right,
            Self::SquareRoot => accumulator.sqrt(),
            Self::RequireFinite if !accumulator.is_finite() => return None,
            Self::RequireFinite | Self::Nothing => accumulator,
        })
    }
}

/// The handler that runs two steps.
pub fn steps(first: FloatStep, second: FloatStep) -> Handler {
    macro_rules! rows {
        ($($second:literal)*) => { [$(|first: usize| instance!(two_steps<$second>, first, of 15)),*] };
    }
    rows!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14)[second.index()](first.index())
}

handler! {
    fn two_steps<const FIRST: usize, const SECOND: usize>(machine, op, at) {
        let (registers, [first, second]) = (&mut machine.registers, const { [FloatStep::ALL[FIRST], FloatStep::ALL[SECOND]] });
        let Some(double) = first.apply(registers, &op.operands[0], at.double) else { return at.miss() };
        if let FloatStep::Start(_) = second {
            registers.set_double(op.spill, double);
        }
        let Some(double) = second.apply(registers, &op.operands[1], double) else { return at.miss() };
        registers.set_double(op.out_slot(), double);
        at.double = double;
        at.next(machine)
    }
}

handler! {
    /// Calls a function on one double or two, and leaves the result in the accumulator too.
    pub fn call(machine, op, at) {
        let [left, right] = op.operands[0].map(|slot| machine.registers.double(slot));
        at.double = match op.detail {
            Detail::Unary(function) => function(left),
            Detail::Binary(function) => function(left, right),
            _ => return at.miss(),
        };
        machine.registers.set_double(op.out_slot(), at.double);
        at.next(machine)
    }
}

handler! {
    /// Copies a double, by way of the accumulator.
    pub fn load(machine, op, at) {
        at.double = machine.registers.double(op.operands[0][0]);
        machine.registers.set_double(op.out_slot(), at.double);
        at.next(machine)
    }
}

pub fn comparison(comparison: Comparison) -> Handler {
    instance!(compare, comparison, of 9)
}

handler! {
    fn compare<const COMPARISON: usize>(machine, op, at) {
        let [left, right] = op.operands[0].map(|slot| machine.registers.double(slot));
        at.decide(machine, op, const { Comparison::ALL[COMPARISON] }.of_floats(left, right))
    }
}

pub fn on_mixed(op: FloatOp) -> Handler {
    instance!(calculate_mixed, op, of 4)
}

handler! {
    fn calculate_mixed<const OP: usize>(machine, op, at) {
        let [left, right] = op.operands[0].map(|slot| Mixed::from(machine.registers.get(Ty::Mixed, slot)));
        let Some(result) = left.apply(const { FloatOp::ALL[OP] }, right) else { return at.miss() };
        machine.registers.set(Ty::Mixed, op.out_slot(), [result.value.to_bits(), result.is_int.into()]);
        at.next(machine)
    }
}
