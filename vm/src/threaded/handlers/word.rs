//! Calculations on integers and booleans.

use super::{handler, instance};
use crate::semantics::scalar::{Comparison, IntOp};
use crate::threaded::op::Handler;

pub fn calculation(op: IntOp) -> Handler {
    instance!(calculate, op, of 15)
}

handler! {
    fn calculate<const OP: usize>(machine, op, at) {
        let ([left, right], int_op) = (op.operands[0].map(|slot| machine.registers.word(slot)), const { IntOp::ALL[OP] });
        let Some(word) = int_op.apply(left, right) else { return at.miss() };
        if matches!(int_op, IntOp::And | IntOp::Or | IntOp::Xor) {
            return at.decide(machine, op, word != 0);
        }
        machine.registers.set_word(op.out_slot(), word);
        at.next(machine)
    }
}

pub fn comparison(comparison: Comparison) -> Handler {
    instance!(compare, comparison, of 9)
}

handler! {
    fn compare<const COMPARISON: usize>(machine, op, at) {
        let [left, right] = op.operands[0].map(|slot| machine.registers.word(slot));
        at.decide(machine, op, const { Comparison::ALL[COMPARISON] }.of_ints(left, right))
    }
}
