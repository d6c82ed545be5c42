//! Reading a field and using it, in one handler. Where that does not serve, the two ops run as usual.

use super::calls::size_of_plain;
use super::members::{ends_of, field, read_field};
use super::{At, handler, instance};
use crate::semantics::price;
use crate::semantics::scalar::{ShortText, TextPart, Ty};
use crate::threaded::op::{Detail, Handler};
use crate::value::{RawValue, ValueRef};

/// What the op after a field's does with it.
#[derive(Clone, Copy)]
pub enum Use {
    /// Compares it with a constant of this length.
    EqualsShort(usize),
    IsOneOf,
    HasType,
    /// Gives its size in a word.
    Size,
}

/// The handler for the op that reads the field at `key`.
pub fn fused(how: Use, of_input: bool, key: &str) -> Option<Handler> {
    macro_rules! by_use {
        ($of_input:literal, $ends:literal) => {
            match how {
                Use::EqualsShort(length) => instance!(equals_short<$of_input, $ends>, length, of 9),
                Use::IsOneOf => is_one_of::<$of_input, $ends>,
                Use::HasType => has_type::<$of_input, $ends>,
                Use::Size => size::<$of_input, $ends>,
            }
        };
    }
    Some(match (of_input, ends_of(key)?) {
        (false, 0) => by_use!(false, 0),
        (false, 8) => by_use!(false, 8),
        (false, _) => by_use!(false, 16),
        (true, 0) => by_use!(true, 0),
        (true, 8) => by_use!(true, 8),
        (true, _) => by_use!(true, 16),
    })
}

const BOXED: usize = Ty::Any as usize;

handler! {
    fn equals_short<const LENGTH: usize, const OF_INPUT: bool, const ENDS: usize>(machine, op, at, frame) {
        if let Some((RawValue::Text(text), ..)) = field::<OF_INPUT, ENDS>(machine, op, frame)
            && let [test, rest @ ..] = at.rest
            && let Detail::ShortText { mask, word, .. } = test.detail
        {
            let holds = ShortText { part: TextPart::Whole, length: LENGTH, mask, word }.holds(text);
            return At { rest, ..at }.decide(machine, test, holds);
        }
        at.hand_over(machine, op, read_field::<BOXED, OF_INPUT, ENDS>)
    }
}

handler! {
    fn is_one_of<const OF_INPUT: bool, const ENDS: usize>(machine, op, at, frame) {
        if let Some((RawValue::Text(text), ..)) = field::<OF_INPUT, ENDS>(machine, op, frame)
            && let [test, rest @ ..] = at.rest
            && let Detail::Set(_, bytes, set) = &test.detail
            && let Some(holds) = set.surely_contains(text)
            && price::try_read(bytes + text.len(), &mut machine.cx.budget)
        {
            return At { rest, ..at }.decide(machine, test, holds);
        }
        at.hand_over(machine, op, read_field::<BOXED, OF_INPUT, ENDS>)
    }
}

handler! {
    fn has_type<const OF_INPUT: bool, const ENDS: usize>(machine, op, at, frame) {
        if let Some((member, ..)) = field::<OF_INPUT, ENDS>(machine, op, frame)
            && let [test, rest @ ..] = at.rest
            && let Detail::Types(types) = test.detail
        {
            return At { rest, ..at }.decide(machine, test, types.has_variant(member.variant()));
        }
        at.hand_over(machine, op, read_field::<BOXED, OF_INPUT, ENDS>)
    }
}

handler! {
    fn size<const OF_INPUT: bool, const ENDS: usize>(machine, op, at, frame) {
        if let Some((member, ..)) = field::<OF_INPUT, ENDS>(machine, op, frame)
            && let [call, rest @ ..] = at.rest
            && let Some(size) = size_of_plain::<true>(ValueRef::Shared(member))
        {
            machine.registers.set_word(call.out_slot(), size as i64);
            return At { rest, ..at }.next(machine);
        }
        at.hand_over(machine, op, read_field::<BOXED, OF_INPUT, ENDS>)
    }
}
