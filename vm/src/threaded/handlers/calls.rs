//! Calls of built-ins, and instructions that go to the general rules.

use super::{handler, instance};
use crate::base::{Error, Result};
use crate::bytecode::Instr;
use crate::link::Linked;
use crate::semantics::scalar::Ty;
use crate::semantics::{ArgumentSite, Context, Frame, Place, Shortcut, operations, price};
use crate::threaded::machine::{Flow, Machine};
use crate::threaded::op::{Detail, Handler, Op};
use crate::value::{RawValue, ValueRef, is_ascii_line};

/// The handler that calls a function. An error of one that stands in for a rule is a miss.
pub fn function(ty: Ty, stands_in: bool) -> Handler {
    if stands_in { instance!(call<true>, ty, of 9) } else { instance!(call<false>, ty, of 9) }
}

handler! {
    #[inline(never)]
    fn call<const TY: usize, const STANDS_IN: bool>(machine, op, at, frame) {
        let Detail::Call(entry, arguments) = &op.detail else { return at.miss() };
        let is_done = if STANDS_IN || op.escape == 0 { entry(frame, arguments, op.source, &mut machine.cx) } else { work_unworded(machine, op, frame) };
        let flow = if is_done { Flow::Done } else if STANDS_IN { Flow::Missed } else { Flow::Failed };
        at.deliver_after::<TY>(machine, op, flow, op.source)
    }
}

/// The handler that tries a function's shortcut first.
pub fn shortcut(ty: Ty, shortcut: Shortcut) -> Handler {
    match shortcut {
        Shortcut::Members => instance!(measure<false>, ty, of 9),
        Shortcut::Length => instance!(measure<true>, ty, of 9),
        Shortcut::MemberOr => instance!(member_or, ty, of 9),
    }
}

handler! {
    fn member_or<const TY: usize>(machine, op, at, frame) {
        if let Detail::Call(_, arguments) = &op.detail
            && let [map, key, default] = &arguments[..]
            && let Some(map) = frame.get(&map.place).as_map().filter(|map| map.element_type().is_none())
            && let Some(key) = frame.get(&key.place).as_str()
            && let Place::Constant(default) = &default.place
            && key.len() + default.scalar_heap_size() < price::SMALL
        {
            return at.after_call().deliver_member::<TY>(machine, op, map.get(key).unwrap_or(default));
        }
        at.hand_over(machine, op, call::<TY, false>)
    }
}

handler! {
    fn measure<const TY: usize, const TAKES_TEXT: bool>(machine, op, at, frame) {
        if let Detail::Call(_, arguments) = &op.detail
            && let [ArgumentSite { place, .. }] = &arguments[..]
            && let Some(size) = size_of_plain::<TAKES_TEXT>(frame.get(place))
        {
            machine.registers.set_word(op.out_slot(), size as i64);
            return at.next(machine);
        }
        at.hand_over(machine, op, call::<TY, false>)
    }
}

/// The number of a collection's members, or of the bytes in a short line of ASCII.
#[inline(always)]
pub fn size_of_plain<const TAKES_TEXT: bool>(value: ValueRef<'_>) -> Option<usize> {
    match value {
        ValueRef::Shared(RawValue::List(list)) => Some(list.len()),
        ValueRef::Shared(RawValue::Map(map)) => Some(map.len()),
        _ => {
            let text = value.as_str()?;
            (TAKES_TEXT && text.len() < price::SMALL && is_ascii_line(text.as_bytes())).then_some(text.len())
        }
    }
}

#[inline(never)]
fn work_unworded<'a>(machine: &mut Machine, op: &'a Op, frame: &mut Frame<'a, '_>) -> bool {
    let Detail::Call(entry, arguments) = &op.detail else { return false };
    Error::with_wording(false, || entry(frame, arguments, op.source, &mut machine.cx))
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
    let outcome = Error::with_wording(op.escape == 0, || {
        apply(program, *instr, places, frame, &mut machine.operands, &mut machine.cx)
    });
    machine.flow(outcome.map(|value| frame.set(op.source, frame.arena.lend(value))))
}

#[inline(always)]
fn apply<'a>(
    program: &Linked,
    instr: Instr,
    places: &'a [Place],
    frame: &Frame<'a, '_>,
    operands: &mut Vec<RawValue>,
    cx: &mut Context,
) -> Result<RawValue> {
    let owned = places.iter().map(|place| frame.get(place).to_raw());
    match (instr, places) {
        (Instr::Binary(op), [left, right]) => frame.get(left).with_raw(|left| {
            frame.get(right).with_raw(|right| operations::binary(program.rules, op, left, right, cx))
        }),
        (Instr::List(_), _) => operations::list(owned.collect(), cx),
        _ => {
            // A host function that panicked has left its own.
            operands.clear();
            operands.extend(owned);
            let result = program.apply(instr, operands, cx);
            operands.clear();
            result
        }
    }
}

handler! {
    /// Makes a sequence that is not held in a value, for a function to read.
    pub fn gather(machine, op, at, frame) {
        let flow = work_on_members(machine, op, frame);
        at.follow(machine, flow)
    }
}

#[inline(never)]
fn work_on_members<'a>(machine: &mut Machine, op: &'a Op, frame: &mut Frame<'a, '_>) -> Flow {
    let Detail::Members(places) = &op.detail else { return Flow::Missed };
    let members = frame.arena.members(places.iter().map(|place| frame.arena.held(frame.get(place))));
    frame.set(op.out, members);
    let paid = operations::charge_container(members, places.len() * size_of::<RawValue>(), &mut machine.cx);
    machine.flow(paid)
}
