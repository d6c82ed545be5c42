//! What RCL's rules come down to in typed code.

use smallvec::SmallVec;

use super::pattern;
use crate::base::Result;
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::dialects::ruby::select::{self as ruby, MACHINE_NUMBERS};
use crate::semantics::scalar::{TextTest, Ty};
use crate::semantics::{
    Calculation, Context, Function, Operation, Overload, Site, Unconverted, function, select,
};
use crate::value::{List, RawValue, Types};

type Dialect = Unconverted;

static MATCHES: Function = function!("%matches", matches);
static HAS_TEXT: Function = function!("%has", |list: &List, text: &str| select::is_text_in_list(text, list));

pub fn select(site: &Site<'_>, cx: &mut Context) -> Option<Overload> {
    let types: SmallVec<[_; 2]> = site.operands.iter().map(|operand| operand.types).collect();
    if let Some(calculation) = ruby::on_numbers(site.operation, &types, site.given) {
        return Calculation { must_be_finite: calculation.result == Ty::Float, ..calculation }.into();
    }
    match (site.operation, &types[..]) {
        (Operation::Input(name), _) => (!name.starts_with('@')).then(|| ruby::input(Types::MISSING)),
        (Operation::Unary(UnaryOp::Not | UnaryOp::Truth), _) => Some(Overload::Truth),
        (Operation::Binary(BinaryOp::Index), [Types::LIST, Types::INT] | [Types::MAP, Types::TEXT]) => {
            Some(ruby::member(None))
        }
        (Operation::Binary(BinaryOp::Add), [Types::TEXT, right])
            if right.is_within(Types::TEXT | Types::INT) =>
        {
            Some(Overload::Concatenation { first: Types::TEXT, blank: Types::empty() })
        }
        (Operation::Binary(BinaryOp::Match), [Types::TEXT, Types::TEXT]) => {
            Some(match site.operands[1].constant {
                Some(RawValue::Text(pattern)) => {
                    let test = TextTest::MatchesPattern(pattern::for_operator(pattern, cx).ok()?);
                    Overload::TextTest { subject: 0, test, other: Types::empty() }
                }
                _ => Overload::Call(&MATCHES),
            })
        }
        (Operation::Binary(BinaryOp::Match), [Types::LIST, Types::TEXT]) => {
            Some(match site.operands[0].constant {
                Some(RawValue::List(members)) => Overload::TextTest {
                    subject: 1,
                    test: TextTest::is_one_of(members),
                    other: Types::empty(),
                },
                _ => Overload::Call(&HAS_TEXT),
            })
        }
        (Operation::Binary(op @ BinaryOp::Equal), _) => select::equal_to_null(site, Types::NULL)
            .or_else(|| select::equal_texts(site, Types::NULL | Types::BOOL | MACHINE_NUMBERS))
            .or_else(|| select::on_booleans(site, op)),
        (Operation::Binary(op @ (BinaryOp::And | BinaryOp::Or)), _) => select::on_booleans(site, op),
        _ => None,
    }
}

fn matches(text: &str, pattern: &str, cx: &mut Context) -> Result<bool> {
    pattern::for_operator(pattern, cx)?.is_match(text, &mut cx.budget)
}
