//! The forms of value that Jayvee's operations give. Integers and decimals are both doubles here.

use super::signatures;
use super::types::StaticType;
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::semantics::{Operation, types_as_doubles};
use crate::value::Types;

pub fn result_types(operation: Operation<'_>, operands: &[Types]) -> Types {
    match (operation, operands) {
        (Operation::Input(_), &[supplied]) => types_as_doubles(supplied) - Types::NULL,
        (Operation::Map, _) => Types::MAP,
        (Operation::Binary(BinaryOp::Index), &[row, key]) => {
            Types::ANY.when(row.contains(Types::MAP) && key.intersects(Types::FLOAT | Types::TEXTS))
        }
        (Operation::Condition | Operation::Unary(UnaryOp::Not), &[operand]) => operand & Types::BOOL,
        (Operation::Unary(UnaryOp::Plus | UnaryOp::Negate), &[operand]) => operand & Types::FLOAT,
        (Operation::Binary(op), &[left, right]) => binary(op, left, right),
        (Operation::Result, &[result]) => result | Types::INT.when(result.contains(Types::FLOAT)),
        _ => Types::empty(),
    }
}

fn binary(op: BinaryOp, left: Types, right: Types) -> Types {
    let Some(signature) = signatures::of_binary(op) else { return Types::empty() };
    let both = |types| left.intersects(types) && right.intersects(types);
    let may_succeed = match op {
        BinaryOp::Equal | BinaryOp::NotEqual => both(Types::FLOAT) || both(Types::BOOL) || both(Types::TEXTS),
        BinaryOp::Xor => both(Types::BOOL),
        BinaryOp::In => left.intersects(Types::FLOAT | Types::TEXTS) && right.contains(Types::LIST),
        BinaryOp::Match => left.intersects(Types::TEXTS) && right.contains(Types::REGEX),
        _ => both(Types::FLOAT),
    };
    (if signature.result == StaticType::BOOLEAN { Types::BOOL } else { Types::FLOAT }).when(may_succeed)
}
