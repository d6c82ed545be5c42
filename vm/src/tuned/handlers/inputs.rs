//! Reading boxed inputs, and the fields inside them.

use super::{Flow, general, handler};
use crate::api::{Binding, Input};
use crate::bytecode::BinaryOp;
use crate::datum::{Datum, Text};
use crate::error::Result;
use crate::exec::operations;
use crate::primitive::MissingKey;
use crate::rules::import;
use crate::tuned::machine::{Exit, Machine};
use crate::tuned::op::{Detail, Inputs, Op, PathStep};

handler! {
    /// `out = input`, for an input of any kind.
    pub fn input(machine, op, at) {
        let flow = load_input(machine, op, at.inputs);
        at.follow(machine, op, flow)
    }
}

#[inline(never)]
fn load_input(machine: &mut Machine, op: &Op, inputs: &Inputs<'_>) -> Flow {
    let result = read_input(machine, op, inputs);
    general::store(machine, op, result)
}

#[inline]
fn read_input(machine: &mut Machine, op: &Op, inputs: &Inputs<'_>) -> Result<Datum> {
    let index = op.input as usize;
    let supplied = match inputs.get(index).copied().unwrap_or(Input::MISSING) {
        Input(Binding::Text(text)) => Some(Datum::Text(buffered(&mut machine.text_buffers, index, text))),
        other => other.to_datum(),
    };
    let code = &machine.program.0.code;
    operations::input(code.dialect, &code.inputs[index], supplied, &mut machine.cx)
}

/// A copy of a borrowed string, in storage that the last evaluation left behind.
#[inline]
fn buffered(buffers: &mut Vec<Text>, input: usize, text: &str) -> Text {
    if let Some(short) = Text::try_inline(text) {
        return short;
    }
    if buffers.len() <= input {
        buffers.resize(input + 1, Text::new());
    }
    let buffer = &mut buffers[input];
    if buffer != text {
        buffer.clear();
        buffer.push_str(text);
    }
    buffer.clone()
}

handler! {
    /// `out = input.key.key…`, touching nothing but the maps on the way.
    pub fn input_path(machine, op, at) {
        let Detail::Path(steps) = &op.detail else { return Exit::Declined };
        let reached = match at.inputs.get(op.input as usize) {
            Some(Input(Binding::Other(root @ Datum::Map(_)))) if machine.cx.budget.is_within_nesting(root) => {
                walk(root, steps)
            }
            _ => Err(None),
        };
        let flow = match reached {
            Ok(leaf @ &Datum::Int(int))
                if machine.tuning.is_native(leaf) && machine.registers.try_set_int(op.out, int) => Flow::Next,
            Ok(leaf) => load_leaf(machine, op, leaf),
            Err(missing) => input_path_missed(machine, op, steps, missing, at.inputs),
        };
        at.follow(machine, op, flow)
    }
}

#[inline(never)]
fn load_leaf(machine: &mut Machine, op: &Op, leaf: &Datum) -> Flow {
    match machine.tuning.is_native(leaf) {
        true => machine.registers[op.out].set_to_clone(leaf),
        false => machine.registers[op.out].set(import(machine.program.dialect(), leaf)),
    }
    Flow::Next
}

#[inline(never)]
fn input_path_missed(
    machine: &mut Machine,
    op: &Op,
    steps: &[PathStep],
    missing: Option<MissingKey>,
    inputs: &Inputs<'_>,
) -> Flow {
    missed(machine, op, steps, missing, |machine| read_input(machine, op, inputs))
}

handler! {
    /// `out = left.key.key…`.
    pub fn register_path(machine, op, at) {
        let flow = load_register_path(machine, op);
        at.follow(machine, op, flow)
    }
}

#[inline(never)]
fn load_register_path(machine: &mut Machine, op: &Op) -> Flow {
    let Detail::Path(steps) = &op.detail else { return Flow::Declined };
    match walk(&machine.registers[op.left], steps).map(Datum::quick_clone) {
        Ok(leaf) => general::store(machine, op, Ok(leaf)),
        Err(missing) => missed(machine, op, steps, missing, |machine| Ok(machine.registers[op.left].clone())),
    }
}

/// The value at the end of a path, or else what stopping short means, if that is certain.
#[inline(always)]
fn walk<'d>(root: &'d Datum, steps: &[PathStep]) -> Result<&'d Datum, Option<MissingKey>> {
    // Not `try_fold`: it may stay out of line, which costs the handler its tail jump.
    let mut datum = root;
    for step in steps {
        datum = datum.as_map().ok_or(None)?.get_prepared(&step.key).ok_or(step.when_missing)?;
    }
    Ok(datum)
}

#[inline(always)]
fn missed(
    machine: &mut Machine,
    op: &Op,
    steps: &[PathStep],
    missing: Option<MissingKey>,
    root: impl FnOnce(&mut Machine) -> Result<Datum>,
) -> Flow {
    let result = match missing {
        Some(MissingKey::Fails) => return general::caught(machine, op),
        Some(MissingKey::IsNull) => Ok(Datum::Null),
        None => root(machine).and_then(|root| walk_by_rules(machine, root, steps)),
    };
    general::store(machine, op, result)
}

fn walk_by_rules(machine: &mut Machine, root: Datum, steps: &[PathStep]) -> Result<Datum> {
    let (dialect, cx) = (machine.program.dialect(), &mut machine.cx);
    steps.iter().try_fold(root, |datum, step| match step.is_field {
        true => operations::field(dialect, &datum, step.key.text(), cx),
        false => {
            operations::binary(dialect, BinaryOp::Index, &datum, &Datum::Text(step.key.text().clone()), cx)
        }
    })
}
