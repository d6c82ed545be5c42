//! Entering and leaving a program, jumps and loops.

use std::mem;

use super::{Flow, general, handler, instance};
use crate::datum::Datum;
use crate::exec::{Loop, admit};
use crate::primitive::Scalar;
use crate::tuned::machine::{Exit, Machine};
use crate::tuned::op::{Handler, Inputs, Op, Register};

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
        machine.clear_temporaries();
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
    machine.clear_temporaries();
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

handler! {
    /// After a caught error, closes all loops but the outer `input` ones.
    pub fn unwind(machine, op, at) {
        close_loops(machine, op.input as usize);
        at.next(machine)
    }
}

#[inline(never)]
fn close_loops(machine: &mut Machine, kept: usize) {
    machine.loops.truncate(kept);
}

handler! {
    /// Starts a loop over `left` whose body has `input` instructions, and jumps to its `repeat`.
    pub fn start_loop(machine, op, at) {
        match open_loop(machine, op) {
            Flow::Next => at.cleared().jump(machine, op.distance),
            flow => at.follow(machine, op, flow),
        }
    }
}

#[inline(never)]
fn open_loop(machine: &mut Machine, op: &Op) -> Flow {
    let source = machine.registers[op.left].clone();
    match Loop::start(machine.program.dialect(), source, op.input, &mut machine.cx) {
        Ok(started) => {
            machine.loops.push(started);
            Flow::Next
        }
        Err(error) => general::fail(machine, op, error),
    }
}

handler! {
    /// Adds `left` to the innermost loop's result, moving it if it is `out` too.
    pub fn gather(machine, op, at) {
        if let (Some(&Datum::Int(int)), Some(running)) = (machine.registers.get(op.left), machine.loops.last_mut())
            && running.try_gather_int(int, &mut machine.cx.budget)
        {
            return at.next(machine);
        }
        let flow = gather_register(machine, op);
        at.follow(machine, op, flow)
    }
}

#[inline(never)]
fn gather_register(machine: &mut Machine, op: &Op) -> Flow {
    let register = &mut machine.registers[op.left];
    let datum = if op.left == op.out { mem::take(register) } else { register.quick_clone() };
    let Some(running) = machine.loops.last_mut() else { return Flow::Declined };
    match running.gather(datum, &mut machine.cx.budget) {
        Ok(()) => Flow::Next,
        Err(error) => general::fail(machine, op, error),
    }
}

handler! {
    /// Puts the next member in `right` and its key in `left`, and goes back `distance` ops. After
    /// the last member it puts the loop's result in `out` and goes on.
    pub fn repeat(machine, op, at) {
        let flow = if advance_to_int(machine, op) { Flow::True } else { advance_loop(machine, op) };
        match flow {
            // Through the driver, so that a loop never lengthens a chain of handlers.
            Flow::True => at.cleared().pause(machine, -(op.distance as isize)),
            flow => at.follow(machine, op, flow),
        }
    }
}

/// The short way for a loop over integers that reads no key.
#[inline(always)]
fn advance_to_int(machine: &mut Machine, op: &Op) -> bool {
    let Some(running) = machine.loops.last_mut().filter(|_| op.left == Register::NULL) else { return false };
    let Some(&Datum::Int(int)) = running.upcoming() else { return false };
    machine.registers.try_set_int(op.right, int) && running.advance(&mut machine.cx.budget).is_some()
}

#[inline(never)]
fn advance_loop(machine: &mut Machine, op: &Op) -> Flow {
    let Some(running) = machine.loops.last_mut() else { return Flow::Declined };
    let Some(member) = running.advance(&mut machine.cx.budget) else { return finish_loop(machine, op) };
    machine.registers[op.right].set_to_clone(member);
    if op.left != Register::NULL {
        machine.registers[op.left].set(running.key(machine.program.dialect()));
    }
    Flow::True
}

#[inline(never)]
fn finish_loop(machine: &mut Machine, op: &Op) -> Flow {
    let Some(finished) = machine.loops.pop() else { return Flow::Declined };
    let result = finished.finish(&mut machine.cx);
    general::store(machine, op, result)
}
