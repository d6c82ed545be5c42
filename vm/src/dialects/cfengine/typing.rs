//! The types that CFEngine's operations give.

use crate::bytecode::{ALL_VARIABLES, BinaryOp, UnaryOp};
use crate::semantics::{Operation, types_as_doubles};
use crate::value::Types;

pub fn result_types(operation: Operation<'_>, operands: &[Types]) -> Types {
    use BinaryOp::{Add, Divide, Multiply, Power, Remainder, Subtract};
    let are_numbers = operands.iter().all(|operand| operand.contains(Types::FLOAT));
    match (operation, operands) {
        (Operation::Input(ALL_VARIABLES), _) => Types::ANY,
        (Operation::Template, _) => Types::TEXT,
        (Operation::Input(_), &[supplied]) => {
            Types::FLOAT.when(types_as_doubles(supplied).intersects(Types::FLOAT | Types::TEXT))
        }
        (Operation::Condition, _) => Types::BOOL.when(are_numbers),
        (
            Operation::Unary(UnaryOp::Negate)
            | Operation::Binary(Add | Subtract | Multiply | Divide | Remainder | Power),
            _,
        ) => Types::FLOAT.when(are_numbers),
        (Operation::Binary(op), _) => {
            Types::FLOAT.when(are_numbers && super::arithmetic::comparison(op).is_some())
        }
        (Operation::Result, &[result]) => result.difference(Types::FLOAT) | Types::TEXT.when(are_numbers),
        _ => Types::empty(),
    }
}
