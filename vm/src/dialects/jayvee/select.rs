//! What Jayvee's rules come down to in typed code.

use super::number::{ceil, floor, pow, remainder, round};
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::semantics::scalar::{Comparison, FloatOp, ScalarOp, Ty};
use crate::semantics::{Calculation, InputRule, MemberRule, Operation, Overload, Site, select};
use crate::value::{RawValue, Types};

pub fn select(site: &Site<'_>) -> Option<Overload> {
    match site.operation {
        Operation::Input(_) => Some(Overload::Input(InputRule {
            native: Types::BOOL | Types::FLOAT | Types::TEXT | Types::LIST | Types::MAP | Types::REGEX,
            rounds_ints: true,
            ..InputRule::default()
        })),
        Operation::Unary(UnaryOp::Not) => Some(Overload::Truth),
        Operation::Binary(BinaryOp::Index) => {
            let by_name = MemberRule { absent_is_null: false, counts_from_end: false, key: None };
            site.operands[1].is(Types::TEXT).then_some(Overload::Member(by_name))
        }
        Operation::Call(function) if function.name == "%cell" => {
            site.all_are(Types::TEXT).then_some(Overload::First(Types::TEXT))
        }
        operation if site.all_are(Types::FLOAT) => on_doubles(operation)?.into(),
        Operation::Binary(op @ (BinaryOp::In | BinaryOp::Match)) => select::text_in_or_matches(site, op),
        Operation::Binary(op @ BinaryOp::Equal) => {
            select::equal_texts(site, Types::empty()).or_else(|| select::on_booleans(site, op))
        }
        Operation::Binary(op @ BinaryOp::Xor) => select::on_booleans(site, op),
        _ => None,
    }
}

fn on_doubles(operation: Operation<'_>) -> Option<Calculation> {
    let of = |op| Calculation::within(op, Ty::Float);
    let times = |factor| of(ScalarOp::Float(FloatOp::Multiply)).by(RawValue::Float(factor));
    Some(match operation {
        Operation::Unary(UnaryOp::Negate) => times(-1.0),
        Operation::Unary(UnaryOp::Plus) => times(1.0),
        Operation::Binary(BinaryOp::Divide) => of(ScalarOp::Float(FloatOp::Divide)).finite(),
        Operation::Binary(BinaryOp::Remainder) => of(ScalarOp::Binary(remainder)).finite(),
        Operation::Binary(BinaryOp::Power) => of(ScalarOp::Binary(pow)).finite(),
        Operation::Binary(BinaryOp::Root) => {
            of(ScalarOp::Binary(|left, right| pow(left, 1.0 / right))).finite()
        }
        Operation::Binary(op) => match FloatOp::of(op) {
            Some(op) => of(ScalarOp::Float(op)),
            None => Calculation::new(ScalarOp::Compare(Comparison::of(op)?), [Ty::Float; 2], Ty::Bool),
        },
        Operation::Call(function) => match function.name {
            "sqrt" => of(ScalarOp::SquareRoot).finite(),
            "floor" => of(ScalarOp::Unary(floor)),
            "ceil" => of(ScalarOp::Unary(ceil)),
            "round" => of(ScalarOp::Unary(round)),
            _ => return None,
        },
        _ => return None,
    })
}
