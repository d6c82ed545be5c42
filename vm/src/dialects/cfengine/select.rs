//! What CFEngine's rules come down to in typed code.

use super::{arithmetic, functions, number};
use crate::bytecode::{ALL_VARIABLES, BinaryOp, UnaryOp};
use crate::semantics::scalar::{FloatOp, ScalarOp, Ty};
use crate::semantics::{Calculation, InputRule, Operation, Overload, Site};
use crate::value::{RawValue, Types};

pub fn select(site: &Site<'_>) -> Option<Overload> {
    let on_doubles = |op| Calculation::within(op, Ty::Float);
    match site.operation {
        Operation::Input(ALL_VARIABLES) => {
            Some(Overload::Input(InputRule { native: Types::MAP, ..InputRule::default() }))
        }
        Operation::Template => site
            .all_are(Types::TEXT)
            .then_some(Overload::Concatenation { first: Types::TEXT, blank: Types::empty() }),
        Operation::Input(_) => Some(Overload::Input(InputRule {
            native: Types::FLOAT,
            rounds_ints: true,
            read_text: Some(number::from_text),
            ..InputRule::default()
        })),
        _ if !site.all_are(Types::FLOAT) => None,
        Operation::Unary(UnaryOp::Negate) => {
            on_doubles(ScalarOp::Float(FloatOp::Multiply)).by(RawValue::Float(-1.0)).into()
        }
        Operation::Binary(BinaryOp::Power) => on_doubles(ScalarOp::Binary(f64::powf)).into(),
        Operation::Binary(BinaryOp::Remainder) => {
            let remainder = |left, right| arithmetic::remainder(left, right).unwrap_or(f64::NAN);
            on_doubles(ScalarOp::Binary(remainder)).finite().into()
        }
        Operation::Binary(op) => on_doubles(
            FloatOp::of(op).map(ScalarOp::Float).or(arithmetic::comparison(op).map(ScalarOp::Compare))?,
        )
        .into(),
        Operation::Call(function) if function.name == "sqrt" => on_doubles(ScalarOp::SquareRoot).into(),
        Operation::Call(function) => on_doubles(ScalarOp::Unary(functions::on_double(function.name)?)).into(),
        _ => None,
    }
}
