//! Testing a string against a constant, and joining strings.

use super::{handler, instance};
use crate::base::Result;
use crate::semantics::scalar::{ShortText, TextPart, TextTest};
use crate::semantics::{Frame, Place, price};
use crate::threaded::machine::{Flow, Machine};
use crate::threaded::op::{Detail, Handler, Op};
use crate::value::{Contents, TextBuilder, Types, ValueRef, is_surely_normalised, may_combine};

/// The handler and the detail for a test of the slot `source`, or of that input.
pub fn test(test: &TextTest, other: Types, of_input: bool) -> (Handler, Detail) {
    let by_source = |[of_slot, of_an_input]: [Handler; 2]| if of_input { of_an_input } else { of_slot };
    macro_rules! short {
        ($length:expr, $part:literal) => {
            by_source([instance!(has_short<$part, false>, $length, of 9), instance!(has_short<$part, true>, $length, of 9)])
        };
    }
    match (test.as_short(), test) {
        (Some(ShortText { part, length, mask, word }), _) => {
            let handlers = [short!(length, 0), short!(length, 1), short!(length, 2)];
            (handlers[part as usize], Detail::ShortText { other, mask, word })
        }
        (_, TextTest::IsOneOf(set, bytes)) => {
            (by_source([is_one_of::<false>, is_one_of::<true>]), Detail::Set(other, *bytes, set.clone()))
        }
        _ => (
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
    fn has_short<const LENGTH: usize, const PART: usize, const OF_INPUT: bool>(machine, op, at, frame) {
        let (subject, &Detail::ShortText { other, mask, word }) = (subject(OF_INPUT, op, frame), &op.detail) else {
            return at.miss();
        };
        match subject.as_str() {
            Some(text) => at.decide(machine, op, ShortText { part: const { TextPart::ALL[PART] }, length: LENGTH, mask, word }.holds(text)),
            None if subject.is(other) => at.decide(machine, op, false),
            None => at.miss(),
        }
    }
}

handler! {
    fn is_one_of<const OF_INPUT: bool>(machine, op, at, frame) {
        if let (Some(text), Detail::Set(_, bytes, set)) = (subject(OF_INPUT, op, frame).as_str(), &op.detail)
            && let Some(holds) = set.surely_contains(text)
            && price::try_read(bytes + text.len(), &mut machine.cx.budget)
        {
            return at.decide(machine, op, holds);
        }
        at.hand_over(machine, op, any_test::<OF_INPUT>)
    }
}

handler! {
    #[inline(never)]
    fn any_test<const OF_INPUT: bool>(machine, op, at, frame) {
        match work_on_test::<OF_INPUT>(machine, op, frame) {
            (Flow::Done, holds) => at.after_call().decide(machine, op, holds),
            (flow, _) => at.follow(machine, flow),
        }
    }
}

#[inline(never)]
fn work_on_test<const OF_INPUT: bool>(machine: &mut Machine, op: &Op, frame: &Frame<'_, '_>) -> (Flow, bool) {
    let (subject, cx) = (subject(OF_INPUT, op, frame), &mut machine.cx);
    let outcome = match (subject.as_str(), &op.detail) {
        (Some(text), Detail::TextTest(_, test)) => test.holds(text, cx),
        (Some(text), Detail::Set(_, bytes, set)) => {
            price::read(bytes + text.len(), &mut cx.budget).map(|()| set.contains(text))
        }
        (None, Detail::TextTest(other, _) | Detail::Set(other, ..)) if subject.is(*other) => Ok(false),
        _ => return (Flow::Missed, false),
    };
    outcome.map_or_else(|error| (machine.fail(error), false), |holds| (Flow::Done, holds))
}

handler! {
    pub fn concatenate(machine, op, at, frame) {
        let flow = work_on_pieces(machine, op, frame);
        at.follow(machine, flow)
    }
}

#[inline(never)]
fn work_on_pieces<'a>(machine: &mut Machine, op: &'a Op, frame: &mut Frame<'a, '_>) -> Flow {
    let Detail::Joined(blank, pieces) = &op.detail else { return Flow::Missed };
    match joined(pieces, *blank, machine, frame) {
        Ok(Some(text)) => frame.set(op.out, ValueRef::Text(text)),
        Ok(None) => return Flow::Missed,
        Err(error) => return machine.fail(error),
    }
    Flow::Done
}

#[inline(always)]
fn joined<'a>(
    pieces: &'a [Place],
    blank: Types,
    machine: &mut Machine,
    frame: &Frame<'a, '_>,
) -> Result<Option<&'a str>> {
    const USUAL_BYTES: usize = 96;
    let (budget, mut has_seam, mut is_whole) = (&mut machine.cx.budget, false, true);
    let joined = frame.arena.build(USUAL_BYTES, |joined| {
        for piece in pieces {
            let value = frame.get(piece);
            let Some(text) = value.as_str() else {
                is_whole &= push_number(joined, value) || value.is(blank);
                continue;
            };
            price::expect(joined.len() + text.len(), budget)?;
            match text.as_bytes() {
                &[only @ ..=0x7f] => joined.push(only.into()),
                _ => {
                    has_seam |= may_combine(text);
                    joined.push_str(text);
                }
            }
        }
        Ok(())
    })?;
    price::read(joined.len(), budget)?;
    price::result(joined.len(), 0, budget)?;
    if has_seam && machine.foreign.contains(Contents::UNNORMALISED) && !is_surely_normalised(joined) {
        price::normalising(joined, budget)?;
        is_whole &= machine.executable.program.rules.keeps_text(joined);
    }
    Ok(is_whole.then_some(joined))
}

#[inline(never)]
fn push_number(text: &mut TextBuilder<'_>, piece: ValueRef<'_>) -> bool {
    let (ValueRef::Int(int) | ValueRef::Count(int)) = piece else { return false };
    text.push_str(itoa::Buffer::new().format(int));
    true
}
