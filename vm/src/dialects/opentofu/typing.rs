//! The types that OpenTofu's operations give.

use crate::bytecode::{BinaryOp, UnaryOp};
use crate::dialects::parameters::types;
use crate::semantics::Operation;
use crate::value::Types;

/// What importing leaves.
const VALUES: Types = Types::ANY.difference(types!(DIGITS | NUMERAL));

/// What converts to a string, to a number and to a bool.
const PRIMITIVE: Types = types!(TEXT | NUMBERS | BOOL);
const NUMERIC: Types = types!(TEXT | NUMBERS);
const LOGICAL: Types = types!(TEXT | BOOL);

/// What may be, or convert to, a number that is not whole.
const FRACTIONAL: Types = NUMERIC.difference(Types::INTEGERS);

pub fn result_types(operation: Operation<'_>, operands: &[Types]) -> Types {
    let are_primitive = |step| operands.iter().step_by(step).all(|operand| operand.intersects(PRIMITIVE));
    match (operation, operands) {
        (Operation::Input(_), &[supplied]) => imported(supplied),
        (Operation::Condition | Operation::Unary(UnaryOp::Not | UnaryOp::Truth), &[operand]) => {
            Types::BOOL.when(operand.intersects(LOGICAL))
        }
        (Operation::Unary(UnaryOp::Negate), &[operand]) => {
            arithmetic(BinaryOp::Subtract, operand, operand) | operand & Types::FLOAT
        }
        (Operation::Binary(op), &[left, right]) => binary(op, left, right),
        (Operation::Field, &[target]) => VALUES.when(target.contains(Types::MAP)),
        (Operation::Map, _) => Types::MAP.when(are_primitive(2)),
        (Operation::Template, _) => Types::TEXT.when(are_primitive(1)),
        // The key of a set's member is the member.
        (Operation::Loop, &[source]) => {
            Types::TEXT.when(source.contains(Types::MAP)) | VALUES.when(source.contains(Types::LIST))
        }
        (Operation::Result, &[result]) => result,
        _ => Types::empty(),
    }
}

fn imported(supplied: Types) -> Types {
    supplied & VALUES
        | Types::TEXT.when(supplied.contains(Types::NUMERAL))
        | Types::NUMBERS.difference(Types::COUNT).when(supplied.intersects(types!(FLOAT | DIGITS)))
}

fn binary(op: BinaryOp, left: Types, right: Types) -> Types {
    use BinaryOp::{Add, Divide, Greater, GreaterOrEqual, Less, LessOrEqual, Multiply, Remainder, Subtract};
    let are = |first, second| left.intersects(first) && right.intersects(second);
    match op {
        Add | Subtract | Multiply | Divide | Remainder => arithmetic(op, left, right),
        Less | LessOrEqual | Greater | GreaterOrEqual => Types::BOOL.when(are(NUMERIC, NUMERIC)),
        BinaryOp::Equal | BinaryOp::NotEqual => Types::BOOL,
        BinaryOp::And | BinaryOp::Or => Types::BOOL.when(are(LOGICAL, LOGICAL)),
        BinaryOp::Index => VALUES.when(are(Types::MAP, PRIMITIVE) || are(Types::LIST, NUMERIC)),
        BinaryOp::Unify => unified(left, right),
        _ => Types::empty(),
    }
}

/// Whole numbers count as staying whole, though a product past the range of exponents is infinite.
fn arithmetic(op: BinaryOp, left: Types, right: Types) -> Types {
    // A result has the greater precision of its operands, except that a remainder has the left one's.
    let may_be_count = |operand: Types| operand.intersects(types!(COUNT | BIG_INT | BIG_FLOAT));
    let is_count = may_be_count(left) && (op == BinaryOp::Remainder || may_be_count(right));
    let is_fraction = op == BinaryOp::Divide || (left | right).intersects(FRACTIONAL);
    let numbers = Types::INT.when(left | right != Types::COUNT)
        | Types::COUNT.when(is_count)
        | Types::BIG_INT
        | Types::BIG_FLOAT.when(is_fraction);
    numbers.when(left.intersects(NUMERIC) && right.intersects(NUMERIC))
}

/// The taken branch of a conditional, in the type that it shares with the other.
fn unified(taken: Types, other: Types) -> Types {
    // A null may have any type, and NaN and another dialect's values have the type `any`.
    let open = Types::ANY.difference(PRIMITIVE | types!(LIST | MAP)) | Types::FLOAT;
    let kept = |kind: Types, partners: Types| (taken & kind).when(other.intersects(partners | open));
    kept(Types::BOOL, Types::BOOL)
        | kept(Types::NUMBERS, Types::NUMBERS)
        | kept(Types::TEXT, PRIMITIVE)
        | kept(Types::LIST, Types::LIST)
        | kept(Types::MAP, Types::MAP)
        | taken & open
        | Types::NULLS.when(taken.intersects(Types::NULLS))
        | Types::TEXT.when(taken.intersects(PRIMITIVE) && other.intersects(types!(TEXT | TYPED_NULL)))
}
