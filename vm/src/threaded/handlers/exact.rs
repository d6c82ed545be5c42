//! Calculations on exact numbers, and on estimates of them.

use std::cmp::Ordering;

use super::{handler, instance};
use crate::number::{Approx, BigFloat};
use crate::semantics::Frame;
use crate::semantics::scalar::{Comparison, ExactOp, Ty};
use crate::threaded::machine::{Flow, Machine, Slot};
use crate::threaded::op::{Handler, Op};

#[inline(always)]
fn estimates(machine: &Machine, op: &Op) -> [Approx; 2] {
    op.operands[0].map(|slot| {
        let [value, error] = machine.registers.get(Ty::Approx, slot).map(f64::from_bits);
        Approx { value, error }
    })
}

pub fn estimation(op: ExactOp) -> Handler {
    instance!(estimate, op, of 9)
}

handler! {
    fn estimate<const OP: usize>(machine, op, at) {
        let [left, right] = estimates(machine, op);
        let (ty, words) = match const { ExactOp::ALL[OP] } {
            ExactOp::Floor => (Ty::Int, left.floor().map(|int| [int as u64, 0])),
            ExactOp::Ceil => (Ty::Int, left.ceil().map(|int| [int as u64, 0])),
            other => (Ty::Approx, other.estimate(left, right).map(|it| [it.value, it.error].map(f64::to_bits))),
        };
        let Some(words) = words else { return at.miss() };
        machine.registers.set(ty, op.out_slot(), words);
        at.next(machine)
    }
}

pub fn estimated_comparison(comparison: Comparison) -> Handler {
    instance!(compare_estimates, comparison, of 9)
}

handler! {
    fn compare_estimates<const COMPARISON: usize>(machine, op, at) {
        let [left, right] = estimates(machine, op);
        let Some(order) = left.compare(right) else { return at.miss() };
        at.decide(machine, op, const { Comparison::ALL[COMPARISON] }.of_ints(order as i64, 0))
    }
}

pub fn calculation(op: ExactOp) -> Handler {
    instance!(calculate, op, of 9)
}

handler! {
    fn calculate<const OP: usize>(machine, op, at) {
        let flow = work_exactly(const { ExactOp::ALL[OP] }, machine, op).unwrap_or(Flow::Missed);
        at.follow(machine, flow)
    }
}

#[inline(never)]
fn work_exactly(exact_op: ExactOp, machine: &mut Machine, op: &Op) -> Option<Flow> {
    let [left, right] = op.operands[0].map(|Slot(slot)| &machine.exacts[usize::from(slot)]);
    let result = exact_op.apply(left, right)?;
    if let ExactOp::Floor | ExactOp::Ceil = exact_op {
        let int = result.to_i64().filter(|_| result.precision() == BigFloat::FULL_PRECISION)?;
        machine.registers.set_word(op.out_slot(), int);
    } else {
        machine.exacts[usize::from(op.out)] = result;
    }
    Some(Flow::Done)
}

pub fn comparison(comparison: Comparison) -> Handler {
    instance!(compare, comparison, of 9)
}

handler! {
    fn compare<const COMPARISON: usize>(machine, op, at) {
        let Some(order) = work_on_order(machine, op) else { return at.miss() };
        at.after_call().decide(machine, op, const { Comparison::ALL[COMPARISON] }.of_ints(order as i64, 0))
    }
}

/// The order of two numbers, unless it disagrees with `==`, which goes by their texts.
#[inline(never)]
fn work_on_order(machine: &Machine, op: &Op) -> Option<Ordering> {
    let [left, right] = op.operands[0].map(|Slot(slot)| &machine.exacts[usize::from(slot)]);
    Some(left.compare(right)).filter(|order| left.equals(right) == Some(order.is_eq()))
}

handler! {
    /// Reads the slot `source` as an exact number.
    pub fn unbox(machine, op, at, frame) {
        let flow = work_on_unboxing(machine, op, frame);
        at.follow(machine, flow)
    }
}

#[inline(never)]
fn work_on_unboxing(machine: &mut Machine, op: &Op, frame: &Frame<'_, '_>) -> Flow {
    let Some(exact) = frame.slot(op.source).to_exact() else { return Flow::Missed };
    machine.exacts[usize::from(op.out)] = exact;
    Flow::Done
}

handler! {
    /// Makes an exact number a value.
    pub fn rebox(machine, op, at, frame) {
        work_on_boxing(machine, op, frame);
        at.after_call().next(machine)
    }
}

#[inline(never)]
fn work_on_boxing(machine: &Machine, op: &Op, frame: &mut Frame<'_, '_>) {
    frame.set(op.out, frame.arena.lend(machine.exacts[usize::from(op.operands[0][0].0)].into()));
}

handler! {
    pub fn copy(machine, op, at) {
        work_on_copying(machine, op);
        at.after_call().next(machine)
    }
}

#[inline(never)]
fn work_on_copying(machine: &mut Machine, op: &Op) {
    machine.exacts[usize::from(op.out)] = machine.exacts[usize::from(op.operands[0][0].0)];
}
