//! Testing a string against a constant, and joining strings.

use super::{handler, instance};
use crate::base::Result;
use crate::semantics::scalar::{ShortText, TextTest};
use crate::semantics::{Frame, Place, price};
use crate::threaded::machine::{Flow, Machine};
use crate::threaded::op::{Detail, Handler, Op};
use crate::value::{Contents, Types, ValueRef};

/// The handler and the detail for a test of the slot `source`, or of that input.
pub fn test(test: &TextTest, other: Types, of_input: bool) -> (Handler, Detail) {
    let by_source = |[of_slot, of_an_input]: [Handler; 2]| if of_input { of_an_input } else { of_slot };
    match test.as_short() {
        Some(ShortText { length, mask, word }) => {
            let handlers =
                [instance!(equals_short<false>, length, of 9), instance!(equals_short<true>, length, of 9)];
            (by_source(handlers), Detail::ShortText { other, mask, word })
        }
        None => (
            by_source([any_test::<false>, any_test::<true>]),
            Detail::TextTest(other, Box::new(test.clone())),
        ),
    }
}

#[inline(always)]
fn subject<'a>(of_input: bool, op: &Op, frame: &Frame<'a, '_>) -> ValueRef<'a> {
    if of_input { frame.input(op.source.into()) } else { frame.slot(op.source) }
}

handler! {
    fn equals_short<const LENGTH: usize, const OF_INPUT: bool>(machine, op, at, frame) {
        let (subject, &Detail::ShortText { other, mask, word }) = (subject(OF_INPUT, op, frame), &op.detail) else {
            return at.miss();
        };
        match subject.as_str() {
            Some(text) => at.decide(machine, op, ShortText { length: LENGTH, mask, word }.holds(text)),
            None if subject.is(other) => at.decide(machine, op, false),
            None => at.miss(),
        }
    }
}

handler! {
    fn any_test<const OF_INPUT: bool>(machine, op, at, frame) {
        match work_on_test::<OF_INPUT>(machine, op, frame) {
            (Flow::Done, holds) => at.after_call().decide(machine, op, holds),
            (flow, _) => at.follow(machine, flow),
        }
    }
}

#[inline(never)]
fn work_on_test<const OF_INPUT: bool>(machine: &mut Machine, op: &Op, frame: &Frame<'_, '_>) -> (Flow, bool) {
    let (subject, Detail::TextTest(other, test)) = (subject(OF_INPUT, op, frame), &op.detail) else {
        return (Flow::Missed, false);
    };
    match subject.as_str().map(|text| test.holds(text, &mut machine.cx)) {
        Some(Ok(holds)) => (Flow::Done, holds),
        Some(Err(error)) => (machine.fail(error), false),
        None => (if subject.is(*other) { Flow::Done } else { Flow::Missed }, false),
    }
}

handler! {
    pub fn concatenate(machine, op, at, frame) {
        let flow = work_on_pieces(machine, op, frame);
        at.follow(machine, flow)
    }
}

#[inline(never)]
fn work_on_pieces<'a>(machine: &mut Machine, op: &'a Op, frame: &mut Frame<'a, '_>) -> Flow {
    let Detail::Pieces(pieces) = &op.detail else { return Flow::Missed };
    match joined(pieces, machine, frame) {
        Ok(Some(text)) => frame.set(op.out, ValueRef::Text(text)),
        Ok(None) => return Flow::Missed,
        Err(error) => return machine.fail(error),
    }
    Flow::Done
}

#[inline(always)]
fn joined<'a>(pieces: &'a [Place], machine: &mut Machine, frame: &Frame<'a, '_>) -> Result<Option<&'a str>> {
    /// The digits and the sign of any integer.
    const INT_BYTES: usize = 20;
    /// The interpreter may append piece by piece, and then copies what it has as that doubles.
    const COPIES: usize = 4;
    let length = |piece| frame.get(piece).as_str().map_or(INT_BYTES, str::len);
    let capacity = pieces.iter().map(length).fold(0, usize::saturating_add);
    if capacity >= price::SMALL {
        price::result(capacity.saturating_mul(COPIES), 0, &mut machine.cx.budget)?;
    }
    let joined = frame.arena.build(capacity, |text| {
        pieces.iter().try_for_each(|piece| {
            match frame.get(piece) {
                ValueRef::Int(int) | ValueRef::Count(int) => text.push_str(itoa::Buffer::new().format(int)),
                other => text.push_str(other.as_str().ok_or(())?),
            }
            Ok::<_, ()>(())
        })
    });
    let is_native = |text: &&str| {
        !machine.foreign.contains(Contents::NON_ASCII)
            || text.is_ascii()
            || machine.executable.program.rules.keeps_text(text)
    };
    Ok(joined.ok().filter(is_native))
}
