//! Puppet's rules as primitives.

use super::convert::number_in;
use crate::bytecode::BinaryOp;
use crate::datum::Datum;
use crate::exec::Context;
use crate::primitive::{Comparison, FloatOp, FloatRule, MissingKey, TextTest, Tuning};
use crate::rules::ruby::number::int_rule;

pub static TUNING: Tuning = Tuning {
    int_rule,
    float_rule: |op| FloatOp::of(op).map(FloatRule::Calculate).or(Comparison::of(op).map(FloatRule::Compare)),
    text_test,
    has_templates: true,
    index: Some(MissingKey::IsNull),
    ..Tuning::NONE
};

fn text_test(op: BinaryOp, constant: &Datum, _: &mut Context) -> Option<TextTest> {
    match (op, constant) {
        // A constant that is no number equals only its own spelling.
        (BinaryOp::Equal, Datum::Text(text))
            if text.len() < 1024 && number_in(&text.to_ascii_lowercase()).is_none() =>
        {
            Some(TextTest::EqualsIgnoringAsciiCase(text.clone()))
        }
        (BinaryOp::In, Datum::List(members)) => Some(TextTest::is_one_of(members)),
        (BinaryOp::Match, Datum::Regex(regex)) => Some(TextTest::Matches(regex.clone())),
        _ => None,
    }
}
