//! Reading a run of keys, such as `var.cfg.port`, from an input or from the register `left`.

use super::inputs::read_input;
use super::{Flow, general, handler, instance};
use crate::api::{Binding, Input};
use crate::bytecode::BinaryOp;
use crate::datum::Datum;
use crate::error::Result;
use crate::exec::{Budget, operations};
use crate::primitive::{MissingKey, Scalar, TextTest};
use crate::rules::import;
use crate::tuned::machine::{Exit, Machine, Registers};
use crate::tuned::op::{Detail, Handler, Inputs, Op, PathStep};

/// What a path starts from, unless only the rules can read that.
#[inline(always)]
fn root<'d>(
    of_input: bool,
    registers: &'d Registers,
    budget: &Budget,
    op: &Op,
    inputs: &Inputs<'d>,
) -> Option<&'d Datum> {
    if of_input { input_root(budget, op, inputs) } else { registers.get(op.left) }
}

#[inline(always)]
fn input_root<'d>(budget: &Budget, op: &Op, inputs: &Inputs<'d>) -> Option<&'d Datum> {
    match inputs.get(op.input as usize)? {
        Input(Binding::Other(root @ Datum::Map(_))) if budget.is_within_nesting(root) => Some(root),
        _ => None,
    }
}

/// The handler that puts the end of a path in the slot `spill`, guessing that it is of this type.
pub fn guessing(scalar: Scalar, of_input: bool) -> Handler {
    match of_input {
        true => instance!(scalar, guess<true>, [0 1 2]),
        false => instance!(scalar, guess<false>, [0 1 2]),
    }
}

handler! {
    fn guess<const SCALAR: usize, const OF_INPUT: bool>(machine, op, at) {
        let root = root(OF_INPUT, &machine.registers, &machine.cx.budget, op, at.inputs);
        let (Some(root), Detail::Path(steps)) = (root, &op.detail) else { return Exit::Declined };
        let bits = match (const { Scalar::ALL[SCALAR] }, walk(root, steps)) {
            (Scalar::Bool, Ok(&Datum::Bool(truth))) => truth.into(),
            (Scalar::Int, Ok(&Datum::Int(int))) => int,
            (Scalar::Float, Ok(Datum::Float(double))) => double.to_bits() as i64,
            _ => return Exit::Declined,
        };
        machine.frame.set_word(op.operands[0].spill, bits);
        at.next(machine)
    }
}

handler! {
    /// Tests the end of a path where it lies, guessing that it is a string.
    pub fn test_text<const OF_INPUT: bool>(machine, op, at) {
        let root = root(OF_INPUT, &machine.registers, &machine.cx.budget, op, at.inputs);
        let (Some(root), Detail::PathTest(path)) = (root, &op.detail) else { return Exit::Declined };
        let Ok(Datum::Text(text)) = walk(root, &path.steps) else { return Exit::Declined };
        let flow = match path.short {
            Some(short) => short.holds(text).into(),
            None => test_longer_text(&path.test, text, &mut machine.cx.budget),
        };
        at.follow(machine, op, flow)
    }
}

#[inline(never)]
fn test_longer_text(test: &TextTest, text: &str, budget: &mut Budget) -> Flow {
    test.holds(text, budget).map_or(Flow::Declined, Flow::from)
}

handler! {
    /// `out = input.key.key…`, touching nothing but the maps on the way.
    pub fn input_path(machine, op, at) {
        let Detail::Path(steps) = &op.detail else { return Exit::Declined };
        let reached = match input_root(&machine.cx.budget, op, at.inputs) {
            Some(root) => walk(root, steps),
            None => Err(None),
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
pub fn walk<'d>(root: &'d Datum, steps: &[PathStep]) -> Result<&'d Datum, Option<MissingKey>> {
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
        None => root(machine).and_then(|root| work_by_rules(machine, root, steps)),
    };
    general::store(machine, op, result)
}

fn work_by_rules(machine: &mut Machine, root: Datum, steps: &[PathStep]) -> Result<Datum> {
    let (dialect, cx) = (machine.program.dialect(), &mut machine.cx);
    steps.iter().try_fold(root, |datum, step| match step.is_field {
        true => operations::field(dialect, &datum, step.key.text(), cx),
        false => {
            operations::binary(dialect, BinaryOp::Index, &datum, &Datum::Text(step.key.text().clone()), cx)
        }
    })
}
