//! What Ruby's numbers and indexes come down to in typed code.

use super::number::on_integers;
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::semantics::scalar::{Comparison, FloatOp, IntOp, ScalarOp, Ty};
use crate::semantics::{Calculation, InputRule, MemberRule, Operation, Overload};
use crate::value::{RawValue, Types};

/// The numbers that fit a word.
pub const MACHINE_NUMBERS: Types = Types::INT.union(Types::FLOAT);

/// Reading a variable. If `also` has `MISSING`, a missing one is null.
pub fn input(also: Types) -> Overload {
    let native = also | Types::NULL | Types::BOOL | Types::TEXT | Types::DATE_TIME;
    let native = native | MACHINE_NUMBERS | Types::LIST | Types::MAP;
    Overload::Input(InputRule { native, ..InputRule::default() })
}

/// `target[key]`.
pub fn member(key: Option<RawValue>) -> Overload {
    Overload::Member(MemberRule { absent_is_null: true, counts_from_end: true, key })
}

/// An operator on numbers of these types, which has given the types `given`.
pub fn on_numbers(operation: Operation<'_>, operands: &[Types], given: Types) -> Option<Calculation> {
    if !operands.iter().all(|types| types.is_within(MACHINE_NUMBERS)) || given.contains(Types::BIG_INT) {
        return None;
    }
    let are_ints = operands.iter().all(|&types| types == Types::INT);
    let has_double = operands.contains(&Types::FLOAT);
    let beside_double = |types| if types == Types::FLOAT { Ty::Float } else { Ty::Real };
    let as_doubles = [*operands.first()?, *operands.last()?].map(beside_double);
    Some(match operation {
        Operation::Unary(UnaryOp::Negate) => match () {
            () if are_ints => {
                Calculation::within(ScalarOp::Int(IntOp::Multiply), Ty::Int).by(RawValue::Int(-1))
            }
            () if has_double => {
                Calculation::within(ScalarOp::Float(FloatOp::Multiply), Ty::Float).by(RawValue::Float(-1.0))
            }
            () => Calculation::within(ScalarOp::Float(FloatOp::Multiply), Ty::Mixed).by(RawValue::Int(-1)),
        },
        Operation::Binary(op) => match Comparison::of(op).map(ScalarOp::Compare) {
            Some(test) => Calculation::new(test, if are_ints { [Ty::Int; 2] } else { as_doubles }, Ty::Bool),
            None if are_ints => Calculation::within(ScalarOp::Int(on_integers(op)?), Ty::Int),
            None if has_double => Calculation::new(ScalarOp::Float(FloatOp::of(op)?), as_doubles, Ty::Float),
            None if op == BinaryOp::Remainder && !given.contains(Types::FLOAT) => {
                Calculation::within(ScalarOp::Int(on_integers(op)?), Ty::Int)
            }
            None => Calculation::within(ScalarOp::Float(FloatOp::of(op)?), Ty::Mixed),
        },
        _ => return None,
    })
}
