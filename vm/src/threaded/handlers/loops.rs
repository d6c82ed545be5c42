//! Loops. Each round is a run of the body's own code.

use std::mem;

use super::handler;
use crate::base::Result;
use crate::semantics::{Frame, LoopOutput};
use crate::threaded::code::LoopBody;
use crate::threaded::driver;
use crate::threaded::machine::{Flow, Machine};
use crate::threaded::op::{Detail, Op};
use crate::value::{Arena, RawValue, ValueRef};

/// No less than the interpreter holds for a number or a boolean in a list, and for the list itself.
const FOLDED_MEMBER_BYTES: usize = 256;

handler! {
    /// Runs a loop over the slot `source`.
    pub fn repeat(machine, op, at, frame) {
        let flow = work_on_loop(machine, op, frame).unwrap_or_else(|flow| flow);
        at.follow(machine, flow)
    }
}

#[inline(never)]
fn work_on_loop<'a>(machine: &mut Machine, op: &'a Op, frame: &mut Frame<'a, '_>) -> Result<Flow, Flow> {
    let Detail::Loop(body) = &op.detail else { return Err(Flow::Missed) };
    let source = frame.arena.raw(frame.slot(op.source));
    let rounds = machine.executable.program.rules.loop_length(source).map_err(|error| machine.fail(error))?;
    let budget = &mut machine.cx.budget;
    if !body.collects {
        let paid = LoopOutput::pay(rounds, body.round_price, budget)
            .and_then(|()| budget.hold((rounds + 1).saturating_mul(FOLDED_MEMBER_BYTES)));
        paid.map_err(|error| machine.fail(error))?;
        machine.registers.set_word(op.out_slot(), rounds as i64);
        return Ok(run_rounds::<false>(machine, body, source, frame));
    }
    let output = LoopOutput::start(rounds, body.round_price, budget).map_err(|error| machine.fail(error))?;
    let outer = mem::replace(&mut machine.output, output);
    let flow = run_rounds::<true>(machine, body, source, frame);
    let output = mem::replace(&mut machine.output, outer);
    if flow != Flow::Done {
        return Err(flow);
    }
    let list =
        output.finish(&mut machine.cx).map_err(|error| machine.executable.program.locate(error, body.end));
    Ok(machine.flow(list.map(|list| frame.set(op.out, ValueRef::Shared(frame.arena.keep(list))))))
}

/// Rounds share the frame's arena until that is crowded, and then each stretch of them has its own.
#[inline(always)]
fn run_rounds<'a, const COLLECTS: bool>(
    machine: &mut Machine,
    body: &'a LoopBody,
    source: &'a RawValue,
    frame: &mut Frame<'a, '_>,
) -> Flow {
    let (mut position, held) = (0, machine.cx.budget.memory_held());
    let mut flow = run_stretch::<COLLECTS>(machine, body, source, &mut position, held, frame);
    while flow == Flow::Done && source.member_at(position).is_some() {
        flow = run_apart::<COLLECTS>(machine, body, source, &mut position, held, frame);
    }
    flow
}

#[inline(never)]
fn run_apart<const COLLECTS: bool>(
    machine: &mut Machine,
    body: &LoopBody,
    source: &RawValue,
    position: &mut usize,
    held: usize,
    outer: &Frame<'_, '_>,
) -> Flow {
    let arena = Arena::default();
    let mut frame = Frame { inputs: outer.inputs, slots: &mut outer.slots.to_vec(), arena: &arena };
    run_stretch::<COLLECTS>(machine, body, source, position, held, &mut frame)
}

#[inline(always)]
fn run_stretch<'a, const COLLECTS: bool>(
    machine: &mut Machine,
    body: &'a LoopBody,
    source: &'a RawValue,
    position: &mut usize,
    held: usize,
    frame: &mut Frame<'a, '_>,
) -> Flow {
    while let Some(member) = source.member_at(*position).filter(|_| !frame.arena.is_crowded()) {
        if COLLECTS {
            machine.output.start_round(&mut machine.cx.budget)
        } else {
            machine.cx.budget.release_to(held)
        }
        if let Some(key) = body.key {
            frame.set(key, machine.executable.program.rules.loop_key(source, *position));
        }
        frame.set(body.member, member.into());
        *position += 1;
        match driver::run(machine, &body.code, frame) {
            Flow::Done => {}
            flow => return flow,
        }
    }
    Flow::Done
}

handler! {
    /// Adds the slot `source` to the loop's list.
    pub fn add_to_list(machine, op, at, frame) {
        let flow = work_on_yield(machine, op, frame);
        at.follow(machine, flow)
    }
}

#[inline(never)]
fn work_on_yield(machine: &mut Machine, op: &Op, frame: &Frame<'_, '_>) -> Flow {
    let outcome = machine.output.push(frame.slot(op.source).to_raw(), &mut machine.cx.budget);
    machine.flow(outcome)
}

handler! {
    /// Pays for the members that a loop has folded, and misses if there are fewer than the second operand.
    pub fn close_fold(machine, op, at) {
        let [count, least] = op.operands[0].map(|slot| machine.registers.word(slot));
        if count >= least && machine.cx.budget.try_spend(count as u64) {
            return at.next(machine);
        }
        let flow = if count < least { Flow::Missed } else { work_on_payment(machine, count as u64) };
        at.follow(machine, flow)
    }
}

#[inline(never)]
fn work_on_payment(machine: &mut Machine, fuel: u64) -> Flow {
    let outcome = machine.cx.budget.spend(fuel);
    machine.flow(outcome)
}
