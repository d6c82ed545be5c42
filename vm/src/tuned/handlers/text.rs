//! Tests of a string against a constant. The string is an input, or in the register `left`.

use super::{At, Flow, general, handler, instance};
use crate::api::{Binding, Input};
use crate::datum::Datum;
use crate::primitive::{ShortText, TextTest};
use crate::tuned::machine::{Exit, Machine};
use crate::tuned::op::{Detail, Handler, Inputs, Op};
use crate::tuned::registers::Registers;

/// The handler for a test, and the detail that it needs.
pub fn test(test: TextTest, of_input: bool) -> (Handler, Detail) {
    if let Some(ShortText { length, mask, word }) = test.as_short() {
        let handler = match of_input {
            true => instance!(length - 1, equals_short<true>, [1 2 3 4 5 6 7 8]),
            false => instance!(length - 1, equals_short<false>, [1 2 3 4 5 6 7 8]),
        };
        return (handler, Detail::ShortText { mask, word });
    }
    let handler = match (&test, of_input) {
        (TextTest::IsOneOf(_), true) => input_is_one_of,
        (_, true) => any_test::<true>,
        (_, false) => any_test::<false>,
    };
    (handler, Detail::TextTest(test))
}

#[inline(always)]
fn subject<'a>(of_input: bool, registers: &'a Registers, op: &Op, inputs: &Inputs<'a>) -> Option<&'a str> {
    if of_input {
        let Input(Binding::Text(text)) = inputs.get(op.input as usize)? else { return None };
        Some(text)
    } else {
        let Datum::Text(text) = registers.get(op.left)? else { return None };
        Some(text)
    }
}

/// A register may hold something else than a string, which the general rules then judge.
#[inline(always)]
fn not_a_string(of_input: bool, machine: &mut Machine, at: At<'_>) -> Exit {
    if of_input { Exit::Declined } else { super::boxed::test_by_rules(machine, at.ops, at.inputs, 0.0, 0) }
}

handler! {
    fn equals_short<const LENGTH: usize, const OF_INPUT: bool>(machine, op, at) {
        let (Some(text), &Detail::ShortText { mask, word }) =
            (subject(OF_INPUT, &machine.registers, op, at.inputs), &op.detail)
        else {
            return not_a_string(OF_INPUT, machine, at);
        };
        let holds = ShortText { length: LENGTH, mask, word }.holds(text);
        if OF_INPUT {
            machine.frame.set_word(op.operands[0].spill, at.word);
        }
        at.decide(machine, op, holds)
    }
}

handler! {
    fn input_is_one_of(machine, op, at) {
        let (Some(text), Detail::TextTest(TextTest::IsOneOf(set))) =
            (subject(true, &machine.registers, op, at.inputs), &op.detail)
        else {
            return Exit::Declined;
        };
        let holds = set.contains(text);
        at.cleared().decide(machine, op, holds)
    }
}

handler! {
    fn any_test<const OF_INPUT: bool>(machine, op, at) {
        let flow = work_on_text(OF_INPUT, machine, op, at.inputs);
        at.follow(machine, op, flow)
    }
}

#[inline(never)]
fn work_on_text(of_input: bool, machine: &mut Machine, op: &Op, inputs: &Inputs<'_>) -> Flow {
    match (subject(of_input, &machine.registers, op, inputs), &op.detail) {
        (Some(text), Detail::TextTest(test)) => match test.holds(text, &mut machine.cx.budget) {
            Ok(holds) => holds.into(),
            Err(error) => general::fail(machine, op, error),
        },
        _ if of_input => Flow::Declined,
        _ => general::test(machine, op),
    }
}
