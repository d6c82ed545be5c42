//! Calculations on doubles.

use super::{handler, instance};
use crate::primitive::{Comparison, FloatOp, exact_double};
use crate::tuned::frame::Frame;
use crate::tuned::machine::{Exit, Machine};
use crate::tuned::op::{Detail, Handler, Inputs, Op, Operands};

/// One calculation on the accumulator. Any two share a handler, which halves the dispatches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Spills the accumulator, and starts afresh with `left op right`.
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
    /// Declines unless the accumulator is finite.
    RequireFinite,
    /// Fills the second half of an op.
    Nothing,
}

impl Step {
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
        match self {
            Self::Start(op) => op as usize,
            Self::Continue(op) => 4 + op as usize,
            Self::SubtractFrom => 8,
            Self::DivideInto => 9,
            Self::AddProduct => 10,
            Self::SubtractProduct => 11,
            Self::SquareRoot => 12,
            Self::RequireFinite => 13,
            Self::Nothing => 14,
        }
    }

    #[inline(always)]
    fn apply(self, frame: &mut Frame, operands: &Operands, accumulator: f64) -> Option<f64> {
        let (left, right) = (frame.double(operands.left), frame.double(operands.right));
        Some(match self {
            Self::Start(op) => {
                frame.set_double(operands.spill, accumulator);
                op.apply(left, right)
            }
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

/// The handler for a program that is just these two steps. It has no accumulator to spill.
pub fn only_steps(first: FloatOp, second: Step) -> Handler {
    macro_rules! row {
        ($first:literal) => { instance!(second.index(), whole_formula<$first>, [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14]) };
    }
    [row!(0), row!(1), row!(2), row!(3)][first as usize]
}

fn whole_formula<const SECOND: usize, const FIRST: usize>(
    machine: &mut Machine,
    ops: &[Op],
    _: &Inputs<'_>,
    _: f64,
    _: i64,
) -> Exit {
    let (Some(Op { operands: [first, second], .. }), Step::Start(op)) =
        (ops.first(), const { Step::ALL[FIRST] })
    else {
        return Exit::Declined;
    };
    let started = op.apply(machine.frame.double(first.left), machine.frame.double(first.right));
    let Some(double) = const { Step::ALL[SECOND] }.apply(&mut machine.frame, second, started) else {
        return Exit::Declined;
    };
    machine.double = double;
    Exit::Float
}

/// The handler that runs two steps, and with `returns` also ends the evaluation with their result.
pub fn steps(first: Step, second: Step, returns: bool) -> Handler {
    macro_rules! table {
        ($handler:ident, $all:tt) => { table!(@rows $handler, $all, $all) };
        (@rows $handler:ident, [$($first:literal)*], $all:tt) => { [$(table!(@row $handler, $first, $all)),*] };
        (@row $handler:ident, $first:literal, [$($second:literal)*]) => { [$($handler::<$first, $second>),*] };
    }
    static GOING_ON: [[Handler; 15]; 15] = table!(two_steps, [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14]);
    static RETURNING: [[Handler; 15]; 15] = table!(last_two_steps, [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14]);
    (if returns { &RETURNING } else { &GOING_ON })[first.index()][second.index()]
}

#[inline(always)]
fn apply_both<const FIRST: usize, const SECOND: usize>(
    frame: &mut Frame,
    [first, second]: &[Operands; 2],
    accumulator: f64,
) -> Option<f64> {
    let accumulator = const { Step::ALL[FIRST] }.apply(frame, first, accumulator)?;
    const { Step::ALL[SECOND] }.apply(frame, second, accumulator)
}

handler! {
    fn two_steps<const FIRST: usize, const SECOND: usize>(machine, op, at) {
        match apply_both::<FIRST, SECOND>(&mut machine.frame, &op.operands, at.double) {
            Some(double) => at.with_double(double).next(machine),
            None => Exit::Declined,
        }
    }
}

handler! {
    fn last_two_steps<const FIRST: usize, const SECOND: usize>(machine, op, at) {
        let Some(double) = apply_both::<FIRST, SECOND>(&mut machine.frame, &op.operands, at.double) else {
            return Exit::Declined;
        };
        machine.double = double;
        Exit::Float
    }
}

handler! {
    /// Spills the accumulator and loads `left`.
    pub fn load(machine, op, at) {
        let [operands, _] = op.operands;
        let double = machine.frame.double(operands.left);
        machine.frame.set_double(operands.spill, at.double);
        at.with_double(double).next(machine)
    }
}

handler! {
    /// Spills the accumulator, and calls a function on `left`, which may be what was spilled.
    pub fn call_unary(machine, op, at) {
        let (Detail::UnaryFunction(function), [operands, _]) = (&op.detail, op.operands) else { return Exit::Declined };
        machine.frame.set_double(operands.spill, at.double);
        at.cleared().with_double(function(machine.frame.double(operands.left))).next(machine)
    }
}

handler! {
    /// The same for a function of `left` and `right`.
    pub fn call_binary(machine, op, at) {
        let (Detail::BinaryFunction(function), [operands, _]) = (&op.detail, op.operands) else { return Exit::Declined };
        machine.frame.set_double(operands.spill, at.double);
        let double = function(machine.frame.double(operands.left), machine.frame.double(operands.right));
        at.cleared().with_double(double).next(machine)
    }
}

/// The handler that spills the word accumulator, and compares the double one or `left` with `right`.
pub fn comparison(comparison: Comparison, of_accumulator: bool) -> Handler {
    match of_accumulator {
        true => instance!(comparison, compare<true>, [0 1 2 3 4 5 6 7 8]),
        false => instance!(comparison, compare<false>, [0 1 2 3 4 5 6 7 8]),
    }
}

handler! {
    fn compare<const COMPARISON: usize, const OF_ACCUMULATOR: bool>(machine, op, at) {
        let [operands, _] = op.operands;
        machine.frame.set_word(operands.spill, at.word);
        let left = if OF_ACCUMULATOR { at.double } else { machine.frame.double(operands.left) };
        let holds = const { Comparison::ALL[COMPARISON] }.of_floats(left, machine.frame.double(operands.right));
        at.decide(machine, op, holds)
    }
}

handler! {
    /// Converts the word accumulator, or the word in `left`, and puts the double in `spill`.
    pub fn convert_word<const OF_ACCUMULATOR: bool>(machine, op, at) {
        let [operands, _] = op.operands;
        let word = if OF_ACCUMULATOR { at.word } else { machine.frame.word(operands.left) };
        let Some(double) = exact_double(word) else { return Exit::Declined };
        machine.frame.set_double(operands.spill, double);
        at.next(machine)
    }
}

handler! {
    /// Turns the outcome of a test into 1.0 or 0.0.
    pub fn indicate(machine, _op, at) {
        at.with_double(at.word as f64).next(machine)
    }
}

handler! {
    /// Declines unless `left` is finite.
    pub fn require_finite(machine, op, at) {
        if machine.frame.double(op.operands[0].left).is_finite() { at.next(machine) } else { Exit::Declined }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::primitive::IntOp;

    #[test]
    fn the_tables_that_handlers_index_are_in_order() {
        assert!(Step::ALL.iter().map(|step| step.index()).eq(0..Step::ALL.len()));
        assert!(Comparison::ALL.iter().map(|&it| it as usize).eq(0..Comparison::ALL.len()));
        assert!(IntOp::ALL.iter().map(|&it| it as usize).eq(0..IntOp::ALL.len()));
    }
}
