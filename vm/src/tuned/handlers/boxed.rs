//! Ops on boxed values, whose types are known only as they run. Small integers and plain strings
//! are handled in line, and all else by the dialect's rules.

use std::mem;

use super::{general, handler, instance};
use crate::datum::Datum;
use crate::primitive::{Comparison, IntOp, Scalar};
use crate::tuned::machine::{Exit, Machine};
use crate::tuned::op::{Handler, Op};

handler! {
    /// `out = left op right`, or a unary operator or a field of `left`.
    #[inline(never)]
    pub fn operate_by_rules(machine, op, at) {
        let flow = general::operator(machine, op);
        at.follow(machine, op, flow)
    }
}

handler! {
    /// Tests `left op right`.
    #[inline(never)]
    pub fn test_by_rules(machine, op, at) {
        let flow = general::test(machine, op);
        at.follow(machine, op, flow)
    }
}

handler! {
    /// A call or a constructor.
    pub fn gather(machine, op, at) {
        let flow = general::gather(machine, op);
        at.follow(machine, op, flow)
    }
}

handler! {
    /// Tests `left` as a condition.
    pub fn truth(machine, op, at) {
        match machine.registers.get(op.left) {
            Some(&Datum::Bool(holds)) => at.decide(machine, op, holds),
            _ => truth_by_rules(machine, at.ops, at.inputs, 0.0, 0),
        }
    }
}

handler! {
    #[inline(never)]
    fn truth_by_rules(machine, op, at) {
        let flow = general::truth(machine, op);
        at.follow(machine, op, flow)
    }
}

handler! {
    /// Tests whether `left` is null.
    pub fn is_null(machine, op, at) {
        let holds = machine.registers.get(op.left).is_some_and(Datum::is_null);
        at.decide(machine, op, holds)
    }
}

/// The handler for an operator that does `op` to two integers.
pub fn calculation(op: IntOp) -> Handler {
    instance!(op, calculate, [0 1 2 3 4 5 6 7 8 9 10])
}

handler! {
    fn calculate<const OP: usize>(machine, op, at) {
        let registers = &mut machine.registers;
        let operands = match (registers.get(op.left), registers.get(op.right)) {
            (Some(&Datum::Int(left)), Some(&(Datum::Int(right) | Datum::Count(right)))) => Some((left, right)),
            // A count's remainder is a count, and all else beside an integer is an integer.
            (Some(&Datum::Count(left)), Some(&Datum::Int(right))) if OP != IntOp::TruncatedRemainder as usize => {
                Some((left, right))
            }
            _ => None,
        };
        if let Some((left, right)) = operands
            && let Some(result) = const { IntOp::ALL[OP] }.apply(left, right)
            && registers.try_set_int(op.out, result)
        {
            return at.next(machine);
        }
        operate_by_rules(machine, at.ops, at.inputs, 0.0, 0)
    }
}

/// The handler for an operator that does `comparison` to two integers.
pub fn comparison(comparison: Comparison) -> Handler {
    instance!(comparison, compare, [0 1 2 3 4 5 6 7 8])
}

handler! {
    fn compare<const COMPARISON: usize>(machine, op, at) {
        match (machine.registers.get(op.left), machine.registers.get(op.right)) {
            (Some(&(Datum::Int(left) | Datum::Count(left))), Some(&Datum::Int(right))) => {
                at.decide(machine, op, const { Comparison::ALL[COMPARISON] }.of_ints(left, right))
            }
            _ => test_by_rules(machine, at.ops, at.inputs, 0.0, 0),
        }
    }
}

handler! {
    /// OpenTofu's conditional, whose branches mostly have one type already. `left` is `out`.
    pub fn unify(machine, op, at) {
        match (machine.registers.get(op.left), machine.registers.get(op.right)) {
            (Some(Datum::Int(_)), Some(Datum::Int(_)))
            | (Some(Datum::Text(_)), Some(Datum::Text(_)))
            | (Some(Datum::Bool(_)), Some(Datum::Bool(_)))
            | (_, Some(Datum::Null)) => at.next(machine),
            _ => operate_by_rules(machine, at.ops, at.inputs, 0.0, 0),
        }
    }
}

handler! {
    /// `out = left`.
    pub fn copy(machine, op, at) {
        copy_register(machine, op);
        at.next(machine)
    }
}

#[inline(never)]
fn copy_register(machine: &mut Machine, op: &Op) {
    let datum = machine.registers[op.left].quick_clone();
    machine.registers[op.out].set(datum);
}

handler! {
    /// `out = left`, leaving null behind.
    pub fn take(machine, op, at) {
        take_register(machine, op);
        at.next(machine)
    }
}

#[inline(never)]
fn take_register(machine: &mut Machine, op: &Op) {
    let datum = mem::take(&mut machine.registers[op.left]);
    machine.registers[op.out].set(datum);
}

/// The handler that boxes the accumulator, or the slot `left`, into `out`.
pub fn boxing(scalar: Scalar, of_accumulator: bool) -> Handler {
    match of_accumulator {
        true => instance!(scalar, enclose<true>, [0 1 2]),
        false => instance!(scalar, enclose<false>, [0 1 2]),
    }
}

handler! {
    fn enclose<const SCALAR: usize, const OF_ACCUMULATOR: bool>(machine, op, at) {
        let scalar = const { Scalar::ALL[SCALAR] };
        let bits = match scalar {
            _ if !OF_ACCUMULATOR => machine.frame.word(op.operands[0].left),
            Scalar::Float => at.double.to_bits() as i64,
            Scalar::Bool | Scalar::Int => at.word,
        };
        store_scalar(machine, op, scalar, bits);
        at.next(machine)
    }
}

#[inline(never)]
fn store_scalar(machine: &mut Machine, op: &Op, scalar: Scalar, bits: i64) {
    machine.registers[op.out].set(match scalar {
        Scalar::Bool => Datum::Bool(bits != 0),
        Scalar::Int => Datum::Int(bits),
        Scalar::Float => Datum::Float(f64::from_bits(bits as u64)),
    });
}

handler! {
    /// Puts the double in `left` in the slot `spill`, and declines anything else.
    pub fn unbox_double(machine, op, at) {
        let Some(&Datum::Float(double)) = machine.registers.get(op.left) else { return Exit::Declined };
        machine.frame.set_double(op.operands[0].spill, double);
        at.next(machine)
    }
}
