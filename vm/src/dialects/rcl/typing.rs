//! The types that RCL's operations give.

use crate::bytecode::{BinaryOp, UnaryOp};
use crate::dialects::parameters::types;
use crate::dialects::ruby::number::{INTEGERS, NUMBERS, calculated_types, negated_types};
use crate::dialects::ruby::{VALUES, imported_types};
use crate::semantics::Operation;
use crate::value::Types;

const SEQUENCES: Types = types!(LIST | RESOURCES);

pub fn result_types(operation: Operation<'_>, operands: &[Types]) -> Types {
    match (operation, operands) {
        (Operation::Input(name), &[supplied]) if name.starts_with('@') => supplied & Types::RESOURCES,
        (Operation::Input(_), &[supplied]) => {
            imported_types(supplied).difference(types!(RESOURCES | REGEX))
                | Types::TEXT.when(supplied.contains(Types::REGEX))
        }
        (Operation::Condition | Operation::Unary(UnaryOp::Not | UnaryOp::Truth), _) => Types::BOOL,
        (Operation::Unary(UnaryOp::Negate), &[operand]) => negated_types(operand),
        (Operation::Unary(UnaryOp::Plus), &[operand]) => operand & NUMBERS,
        (Operation::Binary(op), &[left, right]) => binary(op, left, right),
        (Operation::Field, &[target]) => VALUES.when(target.contains(Types::RESOURCES)),
        (Operation::Map, _) => {
            Types::MAP.when(operands.iter().step_by(2).all(|key| key.intersects(Types::TEXTS)))
        }
        (Operation::Result, &[result]) => result,
        _ => Types::empty(),
    }
}

fn binary(op: BinaryOp, left: Types, right: Types) -> Types {
    use BinaryOp::{Greater, GreaterOrEqual, Less, LessOrEqual};
    let are = |first, second| left.intersects(first) && right.intersects(second);
    let (shared, numbers) = (left & right, calculated_types(op, left, right));
    let moved = Types::DATE_TIME.when(are(Types::DATE_TIME, NUMBERS));
    match op {
        BinaryOp::Add => {
            numbers
                | moved
                | shared & Types::COLLECTIONS
                | Types::TEXT.when(are(Types::TEXT, Types::TEXT | NUMBERS))
        }
        BinaryOp::Subtract => {
            numbers | moved | shared & SEQUENCES | Types::FLOAT.when(shared.contains(Types::DATE_TIME))
        }
        BinaryOp::Multiply | BinaryOp::Divide => numbers,
        BinaryOp::Remainder if right & NUMBERS == Types::INT => Types::INT.when(!numbers.is_empty()),
        BinaryOp::Remainder => INTEGERS.when(!numbers.is_empty()),
        // A negative exponent gives a double.
        BinaryOp::Power => numbers | Types::FLOAT.when(!numbers.is_empty()),
        BinaryOp::ShiftLeft => left & Types::LIST,
        BinaryOp::And | BinaryOp::Or => {
            shared & SEQUENCES | Types::BOOL.when(left.intersects(types!(NULL | BOOL)))
        }
        Less | LessOrEqual | Greater | GreaterOrEqual => {
            Types::BOOL.when(are(NUMBERS, NUMBERS) || shared.intersects(SEQUENCES | types!(TEXT | DATE_TIME)))
        }
        BinaryOp::Equal | BinaryOp::NotEqual => Types::BOOL,
        BinaryOp::Match => {
            Types::BOOL.when(left.contains(Types::LIST) || are(types!(TEXT | MAP), Types::TEXT))
        }
        BinaryOp::Index => {
            VALUES.when(are(Types::MAP, Types::TEXTS))
                | (member_of(left) | types!(TEXT | NULL).when(left.contains(Types::TEXT)))
                    .when(right.intersects(NUMBERS))
        }
        _ => Types::empty(),
    }
}

/// One member of an array, or a collection of one resource.
pub fn member_of(sequence: Types) -> Types {
    sequence & Types::RESOURCES | VALUES.when(sequence.contains(Types::LIST))
}

pub fn slice(arguments: &[Types]) -> Types {
    let parts = arguments[0] & (SEQUENCES | Types::TEXT)
        | Types::NULL.when(arguments[0].intersects(types!(TEXT | LIST)));
    parts.when(arguments[1].intersects(NUMBERS) && arguments[2].intersects(NUMBERS))
}

/// For `%assign(value, root, index…)`.
pub fn assign(arguments: &[Types]) -> Types {
    let (root, index) = (arguments[1], arguments[2]);
    (root & Types::MAP).when(index.intersects(Types::TEXTS))
        | (root & SEQUENCES).when(index.intersects(NUMBERS))
}

/// For `%assign_slice(value, root, index…, first, last)`.
pub fn assign_slice(arguments: &[Types]) -> Types {
    let may_splice = arguments[0].intersects(SEQUENCES)
        && arguments.iter().rev().take(2).all(|end| end.intersects(NUMBERS));
    (assign(arguments) - Types::MAP.when(arguments.len() == 4)).when(may_splice)
}

pub fn to_n(arguments: &[Types]) -> Types {
    arguments[0] & NUMBERS
        | NUMBERS.when(arguments[0].intersects(Types::TEXTS))
        | Types::INT.when(arguments[0].intersects(types!(NULL | BOOL | DATE_TIME)))
}

pub fn to_d(arguments: &[Types]) -> Types {
    Types::DATE_TIME.when(arguments[0].intersects(NUMBERS | types!(TEXTS | DATE_TIME)))
}

pub fn range(arguments: &[Types]) -> Types {
    Types::LIST.when((arguments[0] & arguments[1]).intersects(types!(INT | TEXT)))
}
