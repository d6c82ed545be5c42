//! What OpenTofu's rules come down to in typed code.

use super::{OpenTofu, conditional, number};
use crate::bytecode::{BinaryOp, Instr, UnaryOp};
use crate::number::Exact;
use crate::semantics::scalar::{Comparison, ExactOp, IntOp, ScalarOp, TextTest, Ty};
use crate::semantics::{
    Calculation, Callee, Function, InputRule, MemberRule, Operand, Operation, Overload, Site, Unconverted,
    function, price, select,
};
use crate::value::{ListKind, RawValue, Types, ValueRef};

type Dialect = Unconverted;

static UNIFY: Function = function!("%unify", conditional::unify, Own);

const WHOLE: Types = Types::INT.union(Types::COUNT);

pub fn select(site: &Site<'_>) -> Option<Overload> {
    let member = || Overload::Member(MemberRule { absent_is_null: false, counts_from_end: false, key: None });
    match site.operation {
        Operation::Input(_) => {
            let native = Types::NULLS | Types::BOOL | WHOLE | Types::TEXT | Types::LIST | Types::MAP;
            Some(Overload::Input(InputRule { native, numeric: Types::FLOAT, ..InputRule::default() }))
        }
        Operation::Field => Some(member()),
        Operation::Binary(BinaryOp::Index) => {
            let [target, key] = site.operands else { return None };
            let is_in = |collection: Types, keys| target.is(collection | Types::NULLS) && key.is(keys);
            (is_in(Types::MAP, Types::TEXT) || is_in(Types::LIST, WHOLE)).then(member)
        }
        Operation::Template => site
            .all_are(Types::TEXT | WHOLE)
            .then_some(Overload::Concatenation { first: Types::ANY, blank: Types::empty() }),
        Operation::Unary(UnaryOp::Not | UnaryOp::Truth) => Some(Overload::Truth),
        Operation::Binary(BinaryOp::Unify) => {
            let is_shared =
                |&types: &Types| site.operands[0].is(types) && site.operands[1].is(types | Types::NULL);
            // A double may be NaN, which is no number.
            let primitive =
                [Types::TEXT, Types::BOOL, Types::NUMBERS - Types::FLOAT].into_iter().find(is_shared);
            Some(primitive.map_or(Overload::Call(&UNIFY), Overload::First))
        }
        Operation::Call(function) => call(site, function.name),
        _ if site.all_are(Types::NUMBERS) => priced(site, on_numbers(site)?).into(),
        Operation::Binary(op @ BinaryOp::Equal) => select::equal_to_null(site, Types::NULLS)
            .or_else(|| select::equal_texts(site, Types::NULLS | Types::BOOL | Types::NUMBERS))
            .or_else(|| select::on_booleans(site, op)),
        Operation::Binary(op @ (BinaryOp::And | BinaryOp::Or)) => select::on_booleans(site, op),
        _ => None,
    }
}

/// Allows for the fractions that the general rule may meet.
fn priced(site: &Site<'_>, calculation: Calculation) -> Calculation {
    let has_big_constant = site.operands.iter().any(|it| matches!(it.constant, Some(RawValue::BigFloat(_))));
    let fuel = match site.operation {
        _ if calculation.operands[0] != Ty::Exact && !has_big_constant => 0,
        Operation::Binary(op) => number::fraction_fuel(Instr::Binary(op)),
        _ => number::fraction_fuel(Instr::Unary(UnaryOp::Negate)),
    };
    Calculation { fuel, ..calculation }
}

fn on_numbers(site: &Site<'_>) -> Option<Calculation> {
    let words = [site.operands.first()?, site.operands.last()?].map(|operand| Ty::holding(operand.types));
    let are_words = words.iter().all(|ty| matches!(ty, Ty::Int | Ty::Count));
    let stays_whole = are_words && WHOLE.contains(site.given);
    let Operation::Binary(op) = site.operation else {
        return matches!(site.operation, Operation::Unary(UnaryOp::Negate)).then(|| match words[0] {
            Ty::Int if stays_whole => {
                Calculation::within(ScalarOp::Int(IntOp::MultiplyWithSignedZero), Ty::Int)
                    .by(RawValue::Int(-1))
            }
            _ => Calculation::within(ScalarOp::Exact(ExactOp::Negate), Ty::Exact),
        });
    };
    Some(match Comparison::of(op).map(ScalarOp::Compare) {
        Some(test) if are_words => Calculation::new(test, words, Ty::Bool),
        Some(test) => on_doubles(site, test).unwrap_or(Calculation::new(test, [Ty::Exact; 2], Ty::Bool)),
        None if stays_whole => {
            let is_count = words[0] == Ty::Count && (op == BinaryOp::Remainder || words[1] == Ty::Count);
            Calculation::new(
                ScalarOp::Int(number::on_integers(op)?),
                words,
                if is_count { Ty::Count } else { Ty::Int },
            )
        }
        None => Calculation::within(ScalarOp::Exact(ExactOp::of(op)?), Ty::Exact),
    })
}

/// Doubles stand for their shortest decimals, which have the same order.
fn on_doubles(site: &Site<'_>, test: ScalarOp) -> Option<Calculation> {
    let stand_in = |operand: &Operand<'_>| match operand.constant {
        Some(constant @ RawValue::BigFloat(float)) => {
            let (double, exact) = (float.to_f64(), ValueRef::from(constant).to_exact()?);
            let read = Exact::from_decimal(double)?;
            (read.precision() == exact.precision() && read.compare(&exact).is_eq())
                .then_some(Some(RawValue::Float(double)))
        }
        _ => operand.is(Ty::Real.types()).then_some(None),
    };
    let constants = [stand_in(&site.operands[0])?, stand_in(&site.operands[1])?];
    Some(Calculation { constants, ..Calculation::new(test, [Ty::Real; 2], Ty::Bool) })
}

fn call(site: &Site<'_>, name: &str) -> Option<Overload> {
    let first = site.operands.first()?;
    let rounded = |op| {
        let is_int = first.is(Types::NUMBERS) && Types::INT.contains(site.given);
        is_int.then(|| Overload::Scalar(Calculation::new(ScalarOp::Exact(op), [Ty::Exact; 2], Ty::Int)))
    };
    let fold = |op, ty, start, may_be_empty| {
        Some(Overload::Fold { step: Calculation::within(op, ty), start, may_be_empty })
    };
    let test = |subject: usize, test| {
        site.operands[subject].is(Types::TEXT).then_some(Overload::TextTest {
            subject,
            test,
            other: Types::empty(),
        })
    };
    let affix = || match site.operands[1].constant {
        Some(RawValue::Text(text)) if text.len() < price::SMALL => Some(text.clone()),
        _ => None,
    };
    let on_two_ints = |op| {
        (site.operands.len() == 2 && site.all_are(Types::INT))
            .then(|| Overload::Scalar(Calculation::within(ScalarOp::Int(op), Ty::Int)))
    };
    match (name, first.yields) {
        ("startswith", _) => test(0, TextTest::StartsWith(affix()?)),
        ("endswith", _) => test(0, TextTest::EndsWith(affix()?)),
        ("contains", _) => {
            let list = first.constant?.as_list().filter(|list| list.summary().members == Types::TEXT)?;
            test(1, TextTest::is_one_of(list)).filter(|_| !matches!(list.kind(), ListKind::Set(_)))
        }
        ("min", _) => on_two_ints(IntOp::Min),
        ("max", _) => on_two_ints(IntOp::Max),
        ("abs", _) if first.is(Types::INT) && Types::INT.contains(site.given) => {
            Calculation::within(ScalarOp::Int(IntOp::Distance), Ty::Int).by(RawValue::Int(0)).into()
        }
        // A host's double stays one, which is quicker still.
        ("abs", _) if first.is(Types::NUMBERS) && !site.given.contains(Types::FLOAT) => {
            Calculation::within(ScalarOp::Exact(ExactOp::Abs), Ty::Exact).into()
        }
        ("floor", _) => rounded(ExactOp::Floor),
        ("ceil", _) => rounded(ExactOp::Ceil),
        ("regex", _) if !site.is_read => match Callee::built_in(&OpenTofu, "%regex_matches")? {
            Callee::BuiltIn(function) => Some(Overload::Succeeds(function)),
            Callee::Host(_) => None,
        },
        ("length", yields) if !yields.is_empty() => Some(Overload::Length(Ty::Count)),
        ("alltrue", Types::BOOL) => fold(ScalarOp::Int(IntOp::And), Ty::Bool, true.into(), true),
        ("anytrue", Types::BOOL) => fold(ScalarOp::Int(IntOp::Or), Ty::Bool, false.into(), true),
        ("sum", Types::INT) if Types::INT.contains(site.given) => {
            fold(ScalarOp::Int(IntOp::Add), Ty::Int, 0.into(), false)
        }
        // The sum has the greatest precision among its terms, and only -0 leaves every term as it is.
        ("sum", yields) if yields.is_within(Types::NUMBERS) => {
            fold(ScalarOp::Exact(ExactOp::Add), Ty::Exact, Exact::from_int(0, 1).negated().into(), false)
        }
        _ => None,
    }
}
