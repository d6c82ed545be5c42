//! CFEngine's rules as primitives.

use super::{arithmetic, functions};
use crate::bytecode::BinaryOp;
use crate::primitive::{FloatFunction, FloatOp, FloatRule, Numbers, Tuning};

pub static TUNING: Tuning =
    Tuning { numbers: Numbers::Doubles, float_rule, float_function, has_booleans: false, ..Tuning::NONE };

fn float_rule(op: BinaryOp) -> Option<FloatRule> {
    match op {
        BinaryOp::Power => Some(FloatRule::Call(f64::powf)),
        BinaryOp::Remainder => {
            Some(FloatRule::CallFinite(|left, right| arithmetic::remainder(left, right).unwrap_or(f64::NAN)))
        }
        _ => FloatOp::of(op)
            .map(FloatRule::Calculate)
            .or_else(|| arithmetic::comparison(op).map(FloatRule::Indicate)),
    }
}

fn float_function(name: &str) -> Option<FloatFunction> {
    if name == "sqrt" {
        Some(FloatFunction::SquareRoot)
    } else {
        functions::on_double(name).map(FloatFunction::Call)
    }
}
