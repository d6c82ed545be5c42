//! The types that Puppet's operations give.

use crate::bytecode::{BinaryOp, UnaryOp};
use crate::dialects::parameters::types;
use crate::dialects::ruby::number::{INTEGERS, NUMBERS, calculated_types, negated_types};
use crate::dialects::ruby::{VALUES, imported_types};
use crate::semantics::Operation;
use crate::value::Types;

/// What has a text.
const PRINTABLE: Types = NUMBERS.union(types!(TEXTS | NULL | BOOL | LIST | MAP));

pub fn result_types(operation: Operation<'_>, operands: &[Types]) -> Types {
    match (operation, operands) {
        (Operation::Input(_), &[supplied]) => imported_types(supplied),
        (Operation::Condition | Operation::Unary(UnaryOp::Not | UnaryOp::Truth), _) => Types::BOOL,
        (Operation::Unary(UnaryOp::Negate), &[operand]) => negated_types(numbers_in(operand)),
        (Operation::Binary(op), &[left, right]) => binary(op, left, right),
        (Operation::Map, _) => {
            Types::MAP.when(operands.iter().step_by(2).all(|key| key.intersects(Types::TEXTS)))
        }
        (Operation::Template, _) => {
            Types::TEXT.when(operands.iter().all(|piece| piece.intersects(PRINTABLE)))
        }
        (Operation::Result, &[result]) if result.contains(Types::NUMERAL) => {
            result.difference(Types::NUMERAL) | NUMBERS | Types::TEXT
        }
        (Operation::Result, &[result]) => result,
        _ => Types::empty(),
    }
}

/// The numbers that values of these types are, or spell.
pub fn numbers_in(operand: Types) -> Types {
    if operand.intersects(Types::TEXTS) { NUMBERS } else { operand & NUMBERS }
}

fn binary(op: BinaryOp, left: Types, right: Types) -> Types {
    use BinaryOp::{Add, Divide, Greater, GreaterOrEqual, Less, LessOrEqual, Multiply, Remainder, Subtract};
    let are = |first, second| left.intersects(first) && right.intersects(second);
    let numeric = NUMBERS | Types::TEXTS;
    match op {
        Add | Subtract | Multiply | Divide | Remainder => {
            calculated_types(op, numbers_in(left), numbers_in(right))
        }
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight => INTEGERS.when(are(numeric, numeric)),
        Less | LessOrEqual | Greater | GreaterOrEqual => Types::BOOL.when(are(numeric, numeric)),
        BinaryOp::Equal | BinaryOp::NotEqual => Types::BOOL,
        BinaryOp::In => Types::BOOL.when(are(Types::TEXTS, types!(TEXTS | LIST | MAP))),
        BinaryOp::Match => Types::BOOL.when(are(PRINTABLE, Types::REGEX)),
        BinaryOp::Index => VALUES.when(left.contains(Types::MAP) || are(Types::LIST, numeric)),
        _ => Types::empty(),
    }
}
