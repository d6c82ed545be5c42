//! Calls of built-ins, and instructions that go to the general rules.

use smallvec::SmallVec;

use super::{handler, instance};
use crate::base::{Error, Result};
use crate::bytecode::Instr;
use crate::link::Linked;
use crate::semantics::scalar::Ty;
use crate::semantics::{Context, Frame, Place, operations};
use crate::threaded::machine::{Flow, Machine};
use crate::threaded::op::{Detail, Handler, Op};
use crate::value::RawValue;

/// The handler that calls a direct entry. An error of one that stands in for a rule is a miss.
pub fn direct(ty: Ty, stands_in: bool) -> Handler {
    if stands_in { instance!(call<true>, ty, of 9) } else { instance!(call<false>, ty, of 9) }
}

handler! {
    fn call<const TY: usize, const STANDS_IN: bool>(machine, op, at, frame) {
        let Detail::Call(entry, site) = &op.detail else { return at.miss() };
        let is_done = if STANDS_IN || op.escape == 0 { entry(frame, site, &mut machine.cx) } else { work_unworded(machine, op, frame) };
        let flow = if is_done { Flow::Done } else if STANDS_IN { Flow::Missed } else { Flow::Failed };
        at.deliver_after::<TY>(machine, op, flow, op.source)
    }
}

#[inline(never)]
fn work_unworded<'a>(machine: &mut Machine, op: &'a Op, frame: &mut Frame<'a, '_>) -> bool {
    let Detail::Call(entry, site) = &op.detail else { return false };
    Error::with_wording(false, || entry(frame, site, &mut machine.cx))
}

pub fn dynamic(ty: Ty) -> Handler {
    instance!(follow_rule, ty, of 9)
}

handler! {
    fn follow_rule<const TY: usize>(machine, op, at, frame) {
        let flow = work_by_rule(machine, op, frame);
        at.deliver_after::<TY>(machine, op, flow, op.source)
    }
}

#[inline(never)]
fn work_by_rule<'a>(machine: &mut Machine, op: &'a Op, frame: &mut Frame<'a, '_>) -> Flow {
    let Detail::Dynamic(dynamic) = &op.detail else { return Flow::Missed };
    let (program, (instr, places)) = (&machine.executable.program, &**dynamic);
    let outcome =
        Error::with_wording(op.escape == 0, || apply(program, *instr, places, frame, &mut machine.cx));
    machine.flow(outcome.map(|value| frame.set(op.source, frame.arena.lend(value))))
}

#[inline(always)]
fn apply<'a>(
    program: &Linked,
    instr: Instr,
    places: &'a [Place],
    frame: &Frame<'a, '_>,
    cx: &mut Context,
) -> Result<RawValue> {
    let owned = places.iter().map(|place| frame.get(place).to_raw());
    match (instr, places) {
        (Instr::Binary(op), [left, right]) => frame.get(left).with_raw(|left| {
            frame.get(right).with_raw(|right| operations::binary(program.rules, op, left, right, cx))
        }),
        (Instr::List(_), _) => operations::list(owned.collect(), cx),
        _ => program.apply(instr, &owned.collect::<SmallVec<[_; 4]>>(), cx),
    }
}
