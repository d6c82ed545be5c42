//! The out-of-line work behind boxed ops: the dialect's own rules, applied to registers.

use std::mem;

use super::Flow;
use crate::bytecode::Instr;
use crate::datum::Datum;
use crate::error::{Error, Result};
use crate::exec::operations::{self, CATCH_FUEL};
use crate::tuned::machine::Machine;
use crate::tuned::op::{Op, Register};

/// Decides what an error means for the evaluation.
#[cold]
pub(super) fn fail(machine: &mut Machine, op: &Op, error: Error) -> Flow {
    if error.is_catchable() { caught(machine, op) } else { abort(machine, op.position, error) }
}

/// Ends the evaluation with an error that nothing can catch.
#[cold]
pub(super) fn abort(machine: &mut Machine, position: u32, error: Error) -> Flow {
    machine.failure = Some(machine.program.0.code.locate(error, position as usize));
    Flow::Failed
}

/// Goes on after an error that the expression may catch. If it does not, the interpreter reports it.
#[inline]
pub(super) fn caught(machine: &mut Machine, op: &Op) -> Flow {
    if op.catch_distance == 0 {
        return Flow::Declined;
    }
    match machine.cx.budget.spend(CATCH_FUEL) {
        Ok(()) => Flow::Caught,
        Err(error) => fail(machine, op, error),
    }
}

/// The value of `left`, which is moved if the op is about to overwrite it.
#[inline(always)]
pub(super) fn consume(machine: &mut Machine, op: &Op) -> Datum {
    let register = &mut machine.registers[op.left];
    if op.left == op.out { mem::take(register) } else { register.quick_clone() }
}

/// Puts a result in the op's register.
#[inline(always)]
pub(super) fn store(machine: &mut Machine, op: &Op, result: Result<Datum>) -> Flow {
    match result {
        Ok(datum) => {
            machine.registers[op.out].set(datum);
            Flow::Next
        }
        Err(error) => fail(machine, op, error),
    }
}

/// Runs an instruction whose one or two operands are `left` and `right`.
#[inline(never)]
pub(super) fn operator(machine: &mut Machine, op: &Op) -> Flow {
    let Machine { program, registers, cx, .. } = machine;
    let (code, dialect) = (&program.0.code, program.dialect());
    let result = match op.instr {
        Instr::Unary(operator) => operations::unary(dialect, operator, &registers[op.left], cx),
        Instr::Field(name) => operations::field(dialect, &registers[op.left], code.text_constant(name), cx),
        Instr::Binary(operator) => match registers.pair(op.left, op.right).filter(|_| op.left == op.out) {
            Some([left, right]) => {
                let outcome = operations::binary_in_place(dialect, operator, left, right, cx);
                return outcome.map_or_else(|error| fail(machine, op, error), |()| Flow::Next);
            }
            None => operations::binary(dialect, operator, &registers[op.left], &registers[op.right], cx),
        },
        _ => return Flow::Declined,
    };
    store(machine, op, result)
}

/// Runs a binary operator that gives a boolean.
#[inline(always)]
pub(super) fn test(machine: &mut Machine, op: &Op) -> Flow {
    test_of(machine, op, op.left)
}

/// The same, with another left operand.
#[inline(never)]
pub(super) fn test_of(machine: &mut Machine, op: &Op, left: Register) -> Flow {
    let Machine { program, registers, cx, .. } = machine;
    let Instr::Binary(operator) = op.instr else { return Flow::Declined };
    match operations::binary(program.dialect(), operator, &registers[left], &registers[op.right], cx) {
        Ok(Datum::Bool(holds)) => holds.into(),
        Ok(_) => Flow::Declined,
        Err(error) => fail(machine, op, error),
    }
}

/// Whether `left` holds as a condition.
#[inline(never)]
pub(super) fn truth(machine: &mut Machine, op: &Op) -> Flow {
    match machine.program.dialect().rules().truth(&machine.registers[op.left]) {
        Ok(holds) => holds.into(),
        Err(error) => fail(machine, op, error),
    }
}

/// Runs an instruction whose operands lie in a row, from `out` on.
#[inline(never)]
pub(super) fn gather(machine: &mut Machine, op: &Op) -> Flow {
    let Machine { program, registers, cx, .. } = machine;
    let (functions, dialect) = (&program.0.code.functions, program.dialect());
    let operands = registers.run_of(op.out, op.instr.stack_effect().0);
    let result = match op.instr {
        Instr::List(_) => operations::list(operands.iter_mut().map(mem::take).collect(), cx),
        Instr::Map(_) => operations::map(dialect, operands, cx),
        Instr::Call(function, _) => operations::call(dialect, &functions[function as usize], operands, cx),
        Instr::CallSpread(function, _) => {
            operations::call_spread(dialect, &functions[function as usize], operands, cx)
        }
        _ => return Flow::Declined,
    };
    store(machine, op, result)
}
