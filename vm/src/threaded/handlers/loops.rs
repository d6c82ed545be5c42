//! Loops. Each round is a run of the body's own code.

use std::mem;
use std::ops::Range;

use super::handler;
use crate::base::Result;
use crate::semantics::{Frame, LoopKey, LoopOutput};
use crate::threaded::code::{LoopBody, Output};
use crate::threaded::driver::Chain;
use crate::threaded::machine::{Flow, Machine, Slot};
use crate::threaded::op::{Detail, Op};
use crate::value::{Arena, RawValue, ValueRef};

/// No less than the interpreter holds for a number or a boolean in a list, and for the list itself.
const FOLDED_MEMBER_BYTES: usize = 256;

/// A loop that may yield more than this many values builds a list.
const MAX_LOOSE_MEMBERS: usize = 512;

handler! {
    /// Runs a loop over the slot `source`.
    pub fn repeat(machine, op, at, frame) {
        let was_in_loop = mem::replace(&mut machine.cx.budget.is_in_loop, true);
        let flow = work_on_loop(machine, op, frame).err().unwrap_or(Flow::Done);
        machine.cx.budget.is_in_loop = was_in_loop;
        at.follow(machine, flow)
    }
}

/// A loop that has started.
struct Rounds<'a> {
    body: &'a LoopBody,
    source: &'a RawValue,
    key: LoopKey,
    /// The positions that are left.
    left: Range<usize>,
}

#[inline(never)]
fn work_on_loop<'a>(machine: &mut Machine, op: &'a Op, frame: &mut Frame<'a, '_>) -> Result<(), Flow> {
    let Detail::Loop(body) = &op.detail else { return Err(Flow::Missed) };
    let source = frame.arena.raw(frame.slot(op.source));
    let (count, key) =
        machine.executable.program.rules.rounds(source).map_err(|error| machine.fail(error))?;
    let mut rounds = Rounds { body, source, key, left: 0..count };
    let result = match &body.output {
        &Output::Folded { until: Some(found) } => return rounds.search(machine, frame, found),
        Output::Folded { until: None } | Output::Carried(_) => {
            machine.registers.set_word(op.out_slot(), count as i64);
            return rounds.fold(machine, frame);
        }
        Output::Yields { slots, may_be_loose: true } if count * slots.len() <= MAX_LOOSE_MEMBERS => {
            rounds.gather(machine, frame, slots.clone())?
        }
        Output::Yields { slots, .. } => rounds.collect(machine, frame, slots.clone())?,
    };
    frame.set(op.out, result);
    Ok(())
}

/// Marks a round that has not yielded.
const NO_YIELD: ValueRef<'static> = ValueRef::Missing;

impl<'a> Rounds<'a> {
    #[inline(never)]
    fn fold(&mut self, machine: &mut Machine, frame: &mut Frame<'a, '_>) -> Result<(), Flow> {
        let (budget, count) = (&mut machine.cx.budget, self.left.len());
        let paid = LoopOutput::pay(count, self.body.round, budget)
            .and_then(|()| budget.hold((count + 1).saturating_mul(FOLDED_MEMBER_BYTES)));
        paid.map_err(|error| machine.fail(error))?;
        let held = machine.cx.budget.memory_held();
        self.run_all(machine, frame, |machine, _| {
            machine.cx.budget.release_to(held);
            Ok(())
        })
    }

    /// Runs rounds, and pays for each, until one sets the word `found`.
    #[inline(never)]
    fn search(&mut self, machine: &mut Machine, frame: &mut Frame<'a, '_>, found: Slot) -> Result<(), Flow> {
        let (budget, round, mut left) = (&mut machine.cx.budget, self.body.round, self.left.len());
        let paid = LoopOutput::pay(left, round, budget).and_then(|()| budget.hold(2 * FOLDED_MEMBER_BYTES));
        paid.map_err(|error| machine.fail(error))?;
        let held = machine.cx.budget.memory_held();
        self.run_all(machine, frame, |machine, _| {
            machine.cx.budget.release_to(held);
            left -= 1;
            if machine.registers.word(found) != 0 || left == 0 {
                return Err(Flow::Done);
            }
            machine.cx.budget.spend(round.fuel).map_err(|error| machine.fail(error))
        })
    }

    #[inline(never)]
    fn collect(
        &mut self,
        machine: &mut Machine,
        frame: &mut Frame<'a, '_>,
        slots: Range<usize>,
    ) -> Result<ValueRef<'a>, Flow> {
        let mut output = LoopOutput::start(self.left.len(), self.body.round, &mut machine.cx.budget)
            .map_err(|error| machine.fail(error))?;
        frame.slots[slots.start] = NO_YIELD;
        self.run_all(
            machine,
            frame,
            #[inline(always)]
            |machine, frame| {
                if !matches!(frame.slots[slots.start], ValueRef::Missing) {
                    for value in &frame.slots[slots.clone()] {
                        output
                            .push_copy(value, &mut machine.cx.budget)
                            .map_err(|error| machine.fail(error))?;
                    }
                    frame.slots[slots.start] = NO_YIELD;
                }
                output.start_round(&mut machine.cx.budget);
                Ok(())
            },
        )?;
        let list = output.finish(&mut machine.cx);
        let list =
            list.map_err(|error| machine.fail(machine.executable.program.locate(error, self.body.end)))?;
        Ok(ValueRef::Shared(frame.arena.keep(list)))
    }

    /// Nothing that a round makes is let go, and all that it might have made is charged.
    #[inline(never)]
    fn gather(
        &mut self,
        machine: &mut Machine,
        frame: &mut Frame<'a, '_>,
        slots: Range<usize>,
    ) -> Result<ValueRef<'a>, Flow> {
        let (arena, round, count) = (frame.arena, self.body.round, self.left.len());
        let (budget, most) = (&mut machine.cx.budget, count * slots.len());
        let paid = LoopOutput::pay(count, round, budget)
            .and_then(|()| budget.hold(most * (size_of::<RawValue>() + round.uncharged_bytes)));
        paid.map_err(|error| machine.fail(error))?;
        let (members, mut length) = (arena.blank_members(most), 0);
        frame.slots[slots.start] = NO_YIELD;
        self.run::<false>(
            machine,
            frame,
            #[inline(always)]
            |_, frame| {
                if !matches!(frame.slots[slots.start], ValueRef::Missing) {
                    for (member, slot) in members[length..].iter_mut().zip(&frame.slots[slots.clone()]) {
                        *member = arena.held(*slot);
                    }
                    length += slots.len();
                    frame.slots[slots.start] = NO_YIELD;
                }
                Ok(())
            },
        )?;
        let members = ValueRef::Members(&members[..length]);
        machine
            .cx
            .budget
            .check_nesting(members.depth())
            .map(|()| members)
            .map_err(|error| machine.fail(error))
    }

    /// Rounds share the frame's arena until that is crowded, and then each stretch of them has its own.
    #[inline(always)]
    fn run_all(
        &mut self,
        machine: &mut Machine,
        frame: &mut Frame<'a, '_>,
        mut end_round: impl FnMut(&mut Machine, &mut Frame<'_, '_>) -> Result<(), Flow>,
    ) -> Result<(), Flow> {
        self.run::<true>(
            machine,
            frame,
            #[inline(always)]
            |machine, frame| end_round(machine, frame),
        )?;
        while !self.left.is_empty() {
            self.left = self.run_apart(machine, frame, &mut end_round)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn run_apart(
        &self,
        machine: &mut Machine,
        outer: &mut Frame<'a, '_>,
        end_round: &mut impl FnMut(&mut Machine, &mut Frame<'_, '_>) -> Result<(), Flow>,
    ) -> Result<Range<usize>, Flow> {
        let (arena, mut rounds) = (Arena::default(), Rounds { left: self.left.clone(), ..*self });
        let mut frame = Frame { inputs: outer.inputs, slots: &mut outer.slots.to_vec(), arena: &arena };
        let outcome = rounds.run::<true>(machine, &mut frame, |machine, frame| end_round(machine, frame));
        if let Output::Carried(slot) = self.body.output {
            outer.set(slot, outer.arena.lend(frame.slot(slot).to_raw()));
        }
        for &slot in &self.body.kept {
            if outer.slots[slot].is_null() {
                outer.slots[slot] = outer.arena.lend(frame.slots[slot].to_raw());
            }
        }
        outcome.map(|()| rounds.left)
    }

    #[inline(always)]
    fn run<const UNTIL_CROWDED: bool>(
        &mut self,
        machine: &mut Machine,
        frame: &mut Frame<'a, '_>,
        mut end_round: impl FnMut(&mut Machine, &mut Frame<'a, '_>) -> Result<(), Flow>,
    ) -> Result<(), Flow> {
        let (body, source, key, start) = (self.body, self.source, self.key, self.left.start);
        let chain = Chain::of(&body.code);
        macro_rules! run_each {
            ($members:expr, |$position:ident| $key:expr) => {
                for ($position, member) in (start..).zip($members) {
                    if UNTIL_CROWDED && frame.arena.is_crowded() {
                        self.left.start = $position;
                        return Ok(());
                    }
                    $key.into_iter().for_each(|(slot, key)| frame.set(slot, key));
                    frame.set(body.member, member.into());
                    match chain.run(machine, frame) {
                        Flow::Done => end_round(machine, frame)?,
                        flow => return Err(flow),
                    }
                }
            };
        }
        match (source, body.key, key) {
            (RawValue::List(list), None, _) => run_each!(&list[start..], |position| None),
            (RawValue::List(list), Some(slot), LoopKey::Position) => {
                run_each!(&list[start..], |position| Some((slot, ValueRef::Count(position as i64))))
            }
            (RawValue::List(list), Some(slot), LoopKey::Index) => {
                run_each!(&list[start..], |position| Some((slot, ValueRef::Int(position as i64))))
            }
            _ => run_each!((start..).map_while(|it| source.member_at(it)), |position| body
                .key
                .map(|slot| (slot, key.at(source, position)))),
        }
        self.left.start = self.left.end;
        Ok(())
    }
}

handler! {
    /// Pays for the members that a loop has folded, and misses if there are fewer than the second operand.
    pub fn close_fold(machine, op, at) {
        let [count, least] = op.operands[0].map(|slot| machine.registers.word(slot));
        if count >= least && machine.cx.budget.try_spend(count as u64) { at.next(machine) } else { at.miss() }
    }
}
