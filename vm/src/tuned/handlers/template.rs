//! Joining the pieces of a template.

use std::fmt::Write;
use std::ops::ControlFlow::{self, Break, Continue};

use smallvec::SmallVec;

use super::paths::{input_root, walk, work_on_input};
use super::{Flow, general, handler};
use crate::api::{Binding, Input};
use crate::datum::{Datum, Text};
use crate::error::Result;
use crate::exec::operations;
use crate::tuned::machine::{Exit, Machine};
use crate::tuned::op::{Detail, Inputs, Op, Piece};

/// Up to this many bytes are joined before the budget is asked.
const MOST_UNMETERED: usize = 4096;

handler! {
    /// Joins the pieces into `out`, or with `IS_RESULT` may end the evaluation with them.
    pub fn join<const IS_RESULT: bool>(machine, op, at) {
        match join_pieces::<IS_RESULT>(machine, op, at.inputs) {
            Continue(flow) => at.follow(machine, op, flow),
            Break(exit) => exit,
        }
    }
}

/// The short way for pieces that are all strings and integers.
#[inline(never)]
fn join_pieces<const IS_RESULT: bool>(
    machine: &mut Machine,
    op: &Op,
    inputs: &Inputs<'_>,
) -> ControlFlow<Exit, Flow> {
    let Detail::Pieces(pieces) = &op.detail else { return Break(Exit::Declined) };
    let mut joined = Text::new();
    for piece in pieces {
        match look_at(piece, machine, inputs) {
            Binding::Text(text) if joined.len() + text.len() <= MOST_UNMETERED => joined.push_str(text),
            Binding::Int(int) => write!(joined, "{int}").expect("a string takes any text"),
            _ => return Continue(work_by_rules(machine, op, pieces, inputs)),
        }
    }
    if !machine.tuning.has_templates || machine.tuning.normalises_text && !joined.is_ascii() {
        return Continue(work_by_rules(machine, op, pieces, inputs));
    }
    if let Err(error) = operations::charge_joined(joined.len(), &mut machine.cx.budget) {
        return Continue(general::fail(machine, op, error));
    }
    if IS_RESULT {
        machine.result.set(Datum::Text(joined));
        return Break(Exit::Boxed);
    }
    machine.registers[op.out].set(Datum::Text(joined));
    Continue(Flow::Next)
}

#[inline(always)]
fn look_at<'d>(piece: &Piece, machine: &'d Machine, inputs: &Inputs<'d>) -> Binding<'d> {
    let datum = match piece {
        Piece::Register(register) => machine.registers.get(*register),
        Piece::Input(input, steps) if steps.is_empty() => {
            return inputs.get(*input as usize).map_or(Binding::Missing, |input| input.0);
        }
        Piece::Input(input, steps) => {
            input_root(&machine.cx.budget, *input, inputs).and_then(|root| walk(root, steps).ok())
        }
    };
    datum.map_or(Binding::Missing, |datum| Input::from_datum(datum).0)
}

#[inline(never)]
fn work_by_rules(machine: &mut Machine, op: &Op, pieces: &[Piece], inputs: &Inputs<'_>) -> Flow {
    let read = |piece: &Piece| match piece {
        Piece::Register(register) => Ok(machine.registers[*register].quick_clone()),
        Piece::Input(input, steps) => work_on_input(machine, *input, steps, inputs),
    };
    let pieces = pieces.iter().map(read).collect::<Result<SmallVec<[_; 8]>>>();
    let result =
        pieces.and_then(|pieces| operations::template(machine.program.dialect(), &pieces, &mut machine.cx));
    general::store(machine, op, result)
}
