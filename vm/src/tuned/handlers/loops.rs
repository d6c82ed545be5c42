//! Loops. A loop is one op, which calls its body once for each member, so no jump goes backwards.

use std::mem;

use super::{Flow, general, handler};
use crate::datum::Datum;
use crate::exec::Gathering;
use crate::tuned::machine::{Exit, Machine, run};
use crate::tuned::op::{Detail, Inputs, Loop, Member, Op};

handler! {
    /// Loops over `left`, and puts all that the body yields in `out`.
    pub fn repeat(machine, op, at) {
        let flow = work_through_loop(machine, op, at.inputs);
        at.follow(machine, op, flow)
    }
}

#[inline(never)]
fn work_through_loop(machine: &mut Machine, op: &Op, inputs: &Inputs<'_>) -> Flow {
    let Detail::Loop(code) = &op.detail else { return Flow::Declined };
    let source = general::consume(machine, op);
    let body_length = code.end + 1 - op.position;
    let outer = match Gathering::start(machine.program.dialect(), &source, body_length, &mut machine.cx) {
        Ok(gathering) => mem::replace(&mut machine.gathering, gathering),
        Err(error) => return general::fail(machine, op, error),
    };
    let exit = match (code.member, &source) {
        (Member::Int(slot), Datum::List(list)) => {
            work_through(list.iter(), machine, code, inputs, |machine, _, member| {
                let &Datum::Int(int) = member else { return false };
                machine.frame.set_word(slot, int);
                true
            })
        }
        (Member::Int(_), _) => Exit::Declined,
        (Member::Boxed(register), _) => {
            let members = (0..).map_while(|position| source.member_at(position));
            work_through(members, machine, code, inputs, |machine, position, member| {
                machine.registers[register].set_to_clone(member);
                if let Some(key) = code.key {
                    machine.registers[key].set(machine.program.dialect().rules().loop_key(&source, position));
                }
                true
            })
        }
    };
    let gathering = mem::replace(&mut machine.gathering, outer);
    match exit {
        Exit::RoundOver => match gathering.finish(&mut machine.cx) {
            Ok(list) => general::store(machine, op, Ok(list)),
            Err(error) => general::abort(machine, code.end, error),
        },
        Exit::Thrown => Flow::Caught,
        Exit::Failed => Flow::Failed,
        _ => Flow::Declined,
    }
}

/// Runs the body for each member that `bind` accepts, until a round ends in any other way than usual.
#[inline(never)]
fn work_through<'d>(
    members: impl Iterator<Item = &'d Datum>,
    machine: &mut Machine,
    code: &Loop,
    inputs: &Inputs<'_>,
    bind: impl Fn(&mut Machine, usize, &Datum) -> bool,
) -> Exit {
    let body = &*code.body;
    for (position, member) in members.enumerate() {
        machine.gathering.start_round(&mut machine.cx.budget);
        let exit = if bind(machine, position, member) { run(machine, body, inputs) } else { Exit::Declined };
        if exit != Exit::RoundOver {
            return exit;
        }
    }
    Exit::RoundOver
}

pub fn end_round(_: &mut Machine, _: &[Op], _: &Inputs<'_>, _: f64, _: i64) -> Exit {
    Exit::RoundOver
}

/// Hands an error in the body to a `try` outside the loop.
pub fn throw(_: &mut Machine, _: &[Op], _: &Inputs<'_>, _: f64, _: i64) -> Exit {
    Exit::Thrown
}

handler! {
    /// Yields the integer in the accumulator.
    pub fn yield_int<const ENDS_ROUND: bool>(machine, op, at) {
        if machine.gathering.try_push_int(at.word, &mut machine.cx.budget) {
            return if ENDS_ROUND { Exit::RoundOver } else { at.next(machine) };
        }
        let flow = push_int(machine, op, at.word);
        at.follow(machine, op, flow)
    }
}

#[inline(never)]
fn push_int(machine: &mut Machine, op: &Op, int: i64) -> Flow {
    push(machine, op, Datum::Int(int))
}

handler! {
    /// Yields `left`.
    pub fn yield_boxed(machine, op, at) {
        let flow = push_register(machine, op);
        at.follow(machine, op, flow)
    }
}

#[inline(never)]
fn push_register(machine: &mut Machine, op: &Op) -> Flow {
    let datum = general::consume(machine, op);
    push(machine, op, datum)
}

#[inline(always)]
fn push(machine: &mut Machine, op: &Op, datum: Datum) -> Flow {
    match machine.gathering.push(datum, &mut machine.cx.budget) {
        Ok(()) => Flow::Next,
        Err(error) => general::fail(machine, op, error),
    }
}
