//! Entering and leaving a program, and jumps.

use std::mem;

use super::{handler, instance};
use crate::datum::Datum;
use crate::exec::admit;
use crate::primitive::Scalar;
use crate::tuned::machine::{Exit, Machine};
use crate::tuned::op::{Handler, Inputs, Op};

handler! {
    /// Starts code that spends fuel or memory.
    pub fn begin(machine, _op, at) {
        machine.cx.budget.refill();
        at.next(machine)
    }
}

handler! {
    /// Starts code whose inputs must be checked each time.
    pub fn begin_checked(machine, _op, at) {
        machine.cx.budget.refill();
        if is_admitted(machine, at.inputs) { at.cleared().next(machine) } else { Exit::Declined }
    }
}

#[inline(never)]
fn is_admitted(machine: &Machine, inputs: &Inputs<'_>) -> bool {
    let code = &machine.program.0.code;
    inputs.len() == code.inputs.len() && admit(code, inputs).is_ok()
}

/// The handler that ends the evaluation with the accumulator.
pub fn returning(scalar: Scalar, has_temporaries: bool) -> Handler {
    match has_temporaries {
        true => instance!(scalar, return_unboxed<true>, [0 1 2]),
        false => instance!(scalar, return_unboxed<false>, [0 1 2]),
    }
}

fn return_unboxed<const SCALAR: usize, const HAS_TEMPORARIES: bool>(
    machine: &mut Machine,
    _: &[Op],
    _: &Inputs<'_>,
    double: f64,
    word: i64,
) -> Exit {
    (machine.double, machine.word) = (double, word);
    if HAS_TEMPORARIES {
        machine.registers.clear_temporaries();
    }
    match const { Scalar::ALL[SCALAR] } {
        Scalar::Bool => Exit::Bool,
        Scalar::Int => Exit::Int,
        Scalar::Float => Exit::Float,
    }
}

/// Ends the evaluation with the register `out`.
pub fn return_boxed(machine: &mut Machine, ops: &[Op], _: &Inputs<'_>, _: f64, _: i64) -> Exit {
    let Some(op) = ops.first() else { return Exit::Declined };
    let exit = match &mut machine.registers[op.out] {
        &mut Datum::Int(int) => {
            machine.word = int;
            Exit::Int
        }
        result => {
            mem::swap(&mut machine.result, result);
            Exit::Boxed
        }
    };
    machine.registers.clear_temporaries();
    exit
}

/// Leaves the evaluation to the interpreter.
pub fn decline(_: &mut Machine, _: &[Op], _: &Inputs<'_>, _: f64, _: i64) -> Exit {
    Exit::Declined
}

handler! {
    pub fn jump(machine, op, at) {
        at.jump(machine, op.distance)
    }
}
