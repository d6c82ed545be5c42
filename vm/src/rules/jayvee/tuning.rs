//! Jayvee's rules as primitives.

use super::number::{pow, round};
use crate::bytecode::BinaryOp;
use crate::datum::Datum;
use crate::exec::Context;
use crate::primitive::{Comparison, FloatFunction, FloatOp, FloatRule, Numbers, TextTest, Tuning};

pub static TUNING: Tuning = Tuning {
    numbers: Numbers::Doubles,
    float_rule,
    float_function,
    text_test,
    requires_finite_result: true,
    ..Tuning::NONE
};

fn float_rule(op: BinaryOp) -> Option<FloatRule> {
    match op {
        BinaryOp::Divide => Some(FloatRule::CalculateFinite(FloatOp::Divide)),
        BinaryOp::Remainder => Some(FloatRule::CallFinite(|left, right| left % right)),
        BinaryOp::Power => Some(FloatRule::CallFinite(pow)),
        BinaryOp::Root => Some(FloatRule::CallFinite(|left, right| pow(left, 1.0 / right))),
        _ => FloatOp::of(op).map(FloatRule::Calculate).or(Comparison::of(op).map(FloatRule::Compare)),
    }
}

fn float_function(name: &str) -> Option<FloatFunction> {
    match name {
        "sqrt" => Some(FloatFunction::SquareRootFinite),
        "floor" => Some(FloatFunction::Call(f64::floor)),
        "ceil" => Some(FloatFunction::Call(f64::ceil)),
        "round" => Some(FloatFunction::Call(round)),
        _ => None,
    }
}

fn text_test(op: BinaryOp, constant: &Datum, _: &mut Context) -> Option<TextTest> {
    match (op, constant) {
        (BinaryOp::Equal, Datum::Text(text)) => Some(TextTest::Equals(text.clone())),
        (BinaryOp::In, Datum::List(members)) => Some(TextTest::is_one_of(members)),
        (BinaryOp::Match, Datum::Regex(regex)) => Some(TextTest::Matches(regex.clone())),
        _ => None,
    }
}
