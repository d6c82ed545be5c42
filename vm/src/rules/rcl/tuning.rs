//! RCL's rules as primitives.

use super::pattern;
use crate::bytecode::BinaryOp;
use crate::datum::Datum;
use crate::exec::Context;
use crate::primitive::{Comparison, FloatOp, FloatRule, MissingKey, TextTest, Tuning};
use crate::rules::ruby::number::int_rule;

pub static TUNING: Tuning = Tuning {
    int_rule,
    float_rule: |op| {
        FloatOp::of(op).map(FloatRule::CalculateFinite).or(Comparison::of(op).map(FloatRule::Compare))
    },
    text_test,
    index: Some(MissingKey::IsNull),
    ..Tuning::NONE
};

fn text_test(op: BinaryOp, constant: &Datum, cx: &mut Context) -> Option<TextTest> {
    match (op, constant) {
        (BinaryOp::Equal, Datum::Text(text)) => Some(TextTest::Equals(text.clone())),
        (BinaryOp::Match, Datum::Text(text)) => pattern::for_operator(text, cx).ok().map(TextTest::Matches),
        _ => None,
    }
}
