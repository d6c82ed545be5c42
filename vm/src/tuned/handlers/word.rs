//! Calculations on integers and booleans.

use super::{handler, instance};
use crate::primitive::{Comparison, IntOp};
use crate::tuned::machine::Exit;
use crate::tuned::op::{Detail, Handler};

/// The handler that spills the accumulator and calculates with `left` and `right`. Either may be
/// what was spilled, but a left operand in the accumulator has a form of its own.
pub fn calculation(op: IntOp, of_accumulator: bool) -> Handler {
    match of_accumulator {
        true => instance!(op, calculate<true>, [0 1 2 3 4 5 6 7 8 9 10]),
        false => instance!(op, calculate<false>, [0 1 2 3 4 5 6 7 8 9 10]),
    }
}

handler! {
    fn calculate<const OP: usize, const OF_ACCUMULATOR: bool>(machine, op, at) {
        let [operands, _] = op.operands;
        let left = if OF_ACCUMULATOR {
            at.word
        } else {
            machine.frame.set_word(operands.spill, at.word);
            machine.frame.word(operands.left)
        };
        match const { IntOp::ALL[OP] }.apply(left, machine.frame.word(operands.right)) {
            Some(word) => at.with_word(word).next(machine),
            None => Exit::Declined,
        }
    }
}

/// The handler that compares the accumulator or `left` with `right`.
pub fn comparison(comparison: Comparison, of_accumulator: bool) -> Handler {
    match of_accumulator {
        true => instance!(comparison, compare<true>, [0 1 2 3 4 5 6 7 8]),
        false => instance!(comparison, compare<false>, [0 1 2 3 4 5 6 7 8]),
    }
}

handler! {
    fn compare<const COMPARISON: usize, const OF_ACCUMULATOR: bool>(machine, op, at) {
        let [operands, _] = op.operands;
        let left = if OF_ACCUMULATOR {
            at.word
        } else {
            machine.frame.set_word(operands.spill, at.word);
            machine.frame.word(operands.left)
        };
        let holds = const { Comparison::ALL[COMPARISON] }.of_ints(left, machine.frame.word(operands.right));
        at.decide(machine, op, holds)
    }
}

handler! {
    /// Tests the boolean in the accumulator, or in `left`.
    pub fn test<const OF_ACCUMULATOR: bool>(machine, op, at) {
        let word = if OF_ACCUMULATOR { at.word } else { machine.frame.word(op.operands[0].left) };
        at.decide(machine, op, word != 0)
    }
}

handler! {
    /// Spills the accumulator and loads `left`.
    pub fn load(machine, op, at) {
        let [operands, _] = op.operands;
        let word = machine.frame.word(operands.left);
        machine.frame.set_word(operands.spill, at.word);
        at.with_word(word).next(machine)
    }
}

handler! {
    /// Puts a constant that the frame had no room for in `spill`.
    pub fn place_constant(machine, op, at) {
        let Detail::Word(bits) = op.detail else { return Exit::Declined };
        machine.frame.set_word(op.operands[0].spill, bits as i64);
        at.next(machine)
    }
}
