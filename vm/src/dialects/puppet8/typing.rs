//! The types that Puppet 8's operations give.

use crate::bytecode::{BinaryOp, UnaryOp};
use crate::dialects::parameters::types;
use crate::dialects::ruby::number::{INTEGERS, NUMBERS, calculated_types};
use crate::dialects::ruby::{VALUES, imported_types};
use crate::semantics::Operation;
use crate::value::Types;

/// A hash is tagged if one of its keys is no string.
pub const HASHES: Types = types!(MAP | TAGGED);

pub fn result_types(operation: Operation<'_>, operands: &[Types]) -> Types {
    match (operation, operands) {
        (Operation::Input(_), &[supplied]) => imported_types(supplied - Types::MISSING),
        (Operation::Condition | Operation::Unary(UnaryOp::Not | UnaryOp::Truth), _) => Types::BOOL,
        (Operation::Unary(UnaryOp::Negate), &[operand]) => {
            operand & Types::FLOAT | Types::INT.when(operand.intersects(INTEGERS))
        }
        (Operation::Binary(op), &[left, right]) => binary(op, left, right),
        (Operation::Map, _) => {
            let keys = || operands.iter().step_by(2);
            Types::MAP.when(keys().all(|key| key.contains(Types::TEXT)))
                | Types::TAGGED.when(keys().any(|&key| key != Types::TEXT))
        }
        (Operation::Template, _) => Types::TEXT,
        (Operation::Loop, &[source]) => {
            Types::INT.when(source.contains(Types::LIST)) | Types::TEXT.when(source.contains(Types::MAP))
        }
        (Operation::Result, &[result]) => result - Types::TAGGED,
        _ => Types::empty(),
    }
}

fn binary(op: BinaryOp, left: Types, right: Types) -> Types {
    use BinaryOp::{Add, Divide, Greater, GreaterOrEqual, Less, LessOrEqual, Multiply, Remainder, Subtract};
    let are = |first, second| left.intersects(first) && right.intersects(second);
    let calculated = calculated_types(op, left, right) - Types::BIG_INT;
    match op {
        Add => calculated | left & Types::LIST | HASHES.when(are(HASHES, HASHES | Types::LIST)),
        Subtract => calculated | left & types!(LIST | MAP) | HASHES.when(left.contains(Types::TAGGED)),
        Multiply | Divide => calculated,
        Remainder => Types::INT.when(are(INTEGERS, INTEGERS)),
        BinaryOp::ShiftLeft => left & Types::LIST | Types::INT.when(are(Types::INT, NUMBERS)),
        BinaryOp::ShiftRight => Types::INT.when(are(Types::INT, NUMBERS)),
        Less | LessOrEqual | Greater | GreaterOrEqual => {
            Types::BOOL.when(are(NUMBERS, NUMBERS) || are(Types::TEXTS, Types::TEXTS))
        }
        BinaryOp::Equal | BinaryOp::NotEqual | BinaryOp::In => Types::BOOL,
        BinaryOp::Match => {
            Types::BOOL.when(right.contains(Types::TAGGED) || are(Types::TEXTS, types!(REGEX | TEXT)))
        }
        BinaryOp::Index => {
            let positions = types!(INT | LIST);
            VALUES.when(left.intersects(HASHES) || are(Types::LIST, positions))
                | Types::TEXT.when(are(Types::TEXT, positions))
        }
        _ => Types::empty(),
    }
}

/// The result of a function that gives a value of the same kind as its first argument.
pub fn like_first(arguments: &[Types]) -> Types {
    arguments[0] | Types::MAP.when(arguments[0].contains(Types::TAGGED))
}
