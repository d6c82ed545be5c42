//! OpenTofu's rules as primitives.

use super::number;
use crate::bytecode::BinaryOp;
use crate::datum::Datum;
use crate::exec::Context;
use crate::primitive::{Comparison, FloatRule, IntRule, MissingKey, Numbers, TextTest, Tuning};

pub static TUNING: Tuning = Tuning {
    numbers: Numbers::Exact,
    int_rule: |op| {
        number::on_integers(op).map(IntRule::Calculate).or(Comparison::of(op).map(IntRule::Compare))
    },
    float_rule: |op| Comparison::of(op).map(FloatRule::Compare),
    double_of,
    text_test,
    normalises_text: true,
    has_plain_null: true,
    has_templates: true,
    logic_takes_conditions: true,
    field: Some(MissingKey::Fails),
    index: Some(MissingKey::Fails),
    ..Tuning::NONE
};

/// The double that a host would pass for this very number, if there is one.
fn double_of(constant: &Datum) -> Option<f64> {
    let Datum::BigFloat(float) = constant else { return None };
    let double = Some(float.to_f64()).filter(|double| double.is_finite())?;
    matches!(number::import(&Datum::Float(double))?, Datum::BigFloat(read) if read == *float)
        .then_some(double)
}

fn text_test(op: BinaryOp, constant: &Datum, _: &mut Context) -> Option<TextTest> {
    match (op, constant) {
        (BinaryOp::Equal, Datum::Text(text)) if Tuning::has_one_spelling(text) => {
            Some(TextTest::Equals(text.clone()))
        }
        _ => None,
    }
}
