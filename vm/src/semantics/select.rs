//! The overloads that several dialects share.

use super::scalar::{Comparison, IntOp, ScalarOp, TextTest, Ty};
use super::{Calculation, Context, Function, Overload, Site, Unconverted, function, price};
use crate::base::Result;
use crate::bytecode::BinaryOp;
use crate::value::{List, RawValue, Types, are_same_bytes};

type Dialect = Unconverted;

static EQUAL_TEXTS: Function = function!("%equal", are_equal_texts, Own);

static TEXT_IN_LIST: Function = function!("%in", is_text_in_list);

#[inline(always)]
fn are_equal_texts(left: &str, right: &str, cx: &mut Context) -> Result<bool> {
    price::read(left.len().min(right.len()), &mut cx.budget)?;
    Ok(are_same_bytes(left.as_bytes(), right.as_bytes()))
}

/// Whether a string is a member of a list.
pub fn is_text_in_list(text: &str, list: &List) -> bool {
    list.iter().filter_map(RawValue::as_text).any(|member| are_same_bytes(member.as_bytes(), text.as_bytes()))
}

/// `==` where a string equals only the same string, and nothing of the `other` types.
pub fn equal_texts(site: &Site<'_>, other: Types) -> Option<Overload> {
    match site.beside_constant() {
        Some((subject, RawValue::Text(text))) if site.operands[subject].is(Types::TEXT | other) => {
            Some(Overload::TextTest { subject, test: TextTest::Equals(text.clone()), other })
        }
        _ => site.all_are(Types::TEXT).then_some(Overload::Call(&EQUAL_TEXTS)),
    }
}

/// `==` with a constant null, which equals just these types.
pub fn equal_to_null(site: &Site<'_>, types: Types) -> Option<Overload> {
    let (subject, _) = site.beside_constant().filter(|(_, constant)| constant.is_null())?;
    Some(Overload::TypeTest { subject, types })
}

/// `==`, or an operator of logic that evaluates both sides, on two booleans.
pub fn on_booleans(site: &Site<'_>, op: BinaryOp) -> Option<Overload> {
    let op = match op {
        _ if !site.all_are(Types::BOOL) => return None,
        BinaryOp::Equal => ScalarOp::Compare(Comparison::Equal),
        _ => ScalarOp::Int(IntOp::logic(op)?),
    };
    Calculation::within(op, Ty::Bool).into()
}

/// Membership of a string in a list, or a match with a constant regex.
pub fn text_in_or_matches(site: &Site<'_>, op: BinaryOp) -> Option<Overload> {
    let test = match (op, site.operands[1].constant) {
        _ if !site.operands[0].is(Types::TEXT) => return None,
        (BinaryOp::In, Some(RawValue::List(members))) => TextTest::is_one_of(members),
        (BinaryOp::In, _) => {
            return site.operands[1].is(Types::LIST).then_some(Overload::Call(&TEXT_IN_LIST));
        }
        (BinaryOp::Match, Some(RawValue::Regex(regex))) => TextTest::Matches(regex.clone()),
        _ => return None,
    };
    Some(Overload::TextTest { subject: 0, test, other: Types::empty() })
}
