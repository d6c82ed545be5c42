//! Reading a run of keys, such as `var.cfg.port`, from an input or from the register `left`.

use super::inputs::read_input;
use super::{Flow, general, handler, instance};
use crate::api::{Binding, Input};
use crate::bytecode::BinaryOp;
use crate::datum::{Datum, Shape};
use crate::error::Result;
use crate::exec::{Budget, operations};
use crate::primitive::{MissingKey, Scalar, TextTest, exact_double};
use crate::rules::import;
use crate::tuned::machine::{Exit, Machine};
use crate::tuned::op::{Access, Detail, Handler, Inputs, Op, PathStep};
use crate::tuned::registers::Registers;

/// What a path starts from, unless only the rules can read that.
#[inline(always)]
fn root<'d>(
    of_input: bool,
    registers: &'d Registers,
    budget: &Budget,
    op: &Op,
    inputs: &Inputs<'d>,
) -> Option<&'d Datum> {
    if of_input { input_root(budget, op.input, inputs) } else { registers.get(op.left) }
}

#[inline(always)]
pub(super) fn input_root<'d>(budget: &Budget, input: u32, inputs: &Inputs<'d>) -> Option<&'d Datum> {
    match inputs.get(input as usize)? {
        Input(Binding::Other(root @ (Datum::Map(_) | Datum::List(_)))) if budget.is_within_nesting(root) => {
            Some(root)
        }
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
            None => work_on_longer_text(&path.test, text, &mut machine.cx.budget),
        };
        at.follow(machine, op, flow)
    }
}

#[inline(never)]
fn work_on_longer_text(test: &TextTest, text: &str, budget: &mut Budget) -> Flow {
    test.holds(text, budget).map_or(Flow::Declined, Flow::from)
}

handler! {
    /// Compares the end of a path with `right`. A host's double is compared as it is, which spares
    /// reading it as an exact decimal.
    pub fn compare<const OF_INPUT: bool>(machine, op, at) {
        let flow = compare_end(OF_INPUT, machine, op, at.inputs);
        at.follow(machine, op, flow)
    }
}

#[inline(never)]
fn compare_end(of_input: bool, machine: &mut Machine, op: &Op, inputs: &Inputs<'_>) -> Flow {
    let Detail::PathComparison(path) = &op.detail else { return Flow::Declined };
    let root = root(of_input, &machine.registers, &machine.cx.budget, op, inputs);
    let double = match root.and_then(|root| walk(root, &path.steps).ok()) {
        Some(&Datum::Float(double)) if double.is_finite() => Some(double),
        Some(&Datum::Int(int)) => exact_double(int),
        _ => None,
    };
    match double {
        Some(double) => path.comparison.of_floats(double, path.bound).into(),
        None => match load_end(of_input, machine, op, &path.steps, inputs) {
            Flow::Next => general::test_of(machine, op, op.out),
            flow => flow,
        },
    }
}

handler! {
    /// Puts the end of a path in `out`, touching nothing but the collections on the way.
    pub fn read<const OF_INPUT: bool>(machine, op, at) {
        let flow = read_end::<OF_INPUT>(machine, op, at.inputs);
        at.follow(machine, op, flow)
    }
}

#[inline(never)]
fn read_end<const OF_INPUT: bool>(machine: &mut Machine, op: &Op, inputs: &Inputs<'_>) -> Flow {
    let Detail::Path(steps) = &op.detail else { return Flow::Declined };
    load_end(OF_INPUT, machine, op, steps, inputs)
}

#[inline(always)]
fn load_end(of_input: bool, machine: &mut Machine, op: &Op, steps: &[PathStep], inputs: &Inputs<'_>) -> Flow {
    let missing = if of_input {
        match input_root(&machine.cx.budget, op.input, inputs).ok_or(None).and_then(|root| walk(root, steps))
        {
            Ok(end) if machine.tuning.is_native(end) => {
                machine.registers[op.out].set_to_clone(end);
                return Flow::Next;
            }
            Ok(end) => return general::store(machine, op, Ok(import(machine.program.dialect(), end))),
            Err(missing) => missing,
        }
    } else {
        match walk(&machine.registers[op.left], steps).map(Datum::quick_clone) {
            Ok(end) => return general::store(machine, op, Ok(end)),
            Err(missing) => missing,
        }
    };
    match missing {
        Some(MissingKey::Fails) => general::caught(machine, op),
        Some(MissingKey::IsNull) => general::store(machine, op, Ok(Datum::Null)),
        None => work_by_rules(of_input, machine, op, steps, inputs),
    }
}

/// The value at the end of a path, or else what stopping short means, if that is certain.
#[inline(always)]
pub fn walk<'d>(root: &'d Datum, steps: &[PathStep]) -> Result<&'d Datum, Option<MissingKey>> {
    // Not `try_fold`: it may stay out of line, which costs the handler its tail jump.
    let mut datum = root;
    for step in steps {
        datum = match (datum, step.access) {
            (Datum::Map(map), Access::Field | Access::Key) => {
                map.get_prepared(&step.key, step.position).ok_or(step.when_missing)?
            }
            (Datum::List(list), Access::Position) if !matches!(list.shape(), Shape::Set(_)) => {
                list.get(step.position).ok_or(None)?
            }
            _ => return Err(None),
        };
    }
    Ok(datum)
}

#[inline(never)]
fn work_by_rules(
    of_input: bool,
    machine: &mut Machine,
    op: &Op,
    steps: &[PathStep],
    inputs: &Inputs<'_>,
) -> Flow {
    let root =
        if of_input { read_input(machine, op.input, inputs) } else { Ok(machine.registers[op.left].clone()) };
    let end = root.and_then(|root| work_along(machine, root, steps));
    general::store(machine, op, end)
}

/// The end of a path in an input. The rest of the input is imported only if the path breaks off.
pub(super) fn work_on_input(
    machine: &mut Machine,
    input: u32,
    steps: &[PathStep],
    inputs: &Inputs<'_>,
) -> Result<Datum> {
    match input_root(&machine.cx.budget, input, inputs).and_then(|root| walk(root, steps).ok()) {
        Some(end) => Ok(import(machine.program.dialect(), end)),
        None => read_input(machine, input, inputs).and_then(|root| work_along(machine, root, steps)),
    }
}

fn work_along(machine: &mut Machine, root: Datum, steps: &[PathStep]) -> Result<Datum> {
    let (dialect, cx) = (machine.program.dialect(), &mut machine.cx);
    steps.iter().try_fold(root, |datum, step| {
        let index = match step.access {
            Access::Field => return operations::field(dialect, &datum, step.key.text(), cx),
            Access::Key => Datum::Text(step.key.text().clone()),
            Access::Position => Datum::Int(step.position as i64),
        };
        operations::binary(dialect, BinaryOp::Index, &datum, &index, cx)
    })
}
