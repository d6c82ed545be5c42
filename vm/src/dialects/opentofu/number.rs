//! OpenTofu's one number type, as `Int`, `Count` or `BigFloat`: the first that holds it. A host's
//! plain fraction stays a `Float`, which stands for its shortest decimal at full precision.
//!
//! Outside loops, what [`Exact`] can do is free, since typed code does the same without a budget.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::Arc;

use super::convert::to_number;
use crate::base::{Edition, Result, error, excerpt};
use crate::bytecode::{BinaryOp, Instr, UnaryOp};
use crate::number::{BigFloat, Exact, is_plain_fraction, shortest_decimal};
use crate::semantics::scalar::{Comparison, IntOp};
use crate::semantics::{Context, price};
use crate::value::{RawValue, Text, Types, ValueRef};

/// The fuel for one operation on a big float of full precision, and for the digits of one.
const OPERATION_FUEL: u64 = 30;
const TEXT_FUEL: u64 = 400;

/// The most that an instruction is charged as a slow operator, which it is unless integers suffice.
pub fn fraction_fuel(instr: Instr) -> u64 {
    match instr {
        Instr::Binary(op) if on_integers(op).is_some() => 32,
        Instr::Binary(op) if Comparison::of(op.without_negation().0).is_some() => 10,
        Instr::Unary(UnaryOp::Negate) => 10,
        _ => 0,
    }
}

/// Pays for an operator, given its operands and its result.
#[inline]
pub fn pay_for_fractions<const N: usize>(
    instr: Instr,
    values: [&RawValue; N],
    cx: &mut Context,
) -> Result<()> {
    let calculates = matches!(instr, Instr::Binary(op) if on_integers(op).is_some());
    let is_slow = |value: &&RawValue| match value {
        RawValue::BigFloat(_) => true,
        RawValue::Int(_) | RawValue::Count(_) => false,
        _ => calculates,
    };
    // A number is told from any other kind of value at once.
    let has_numbers = calculates || values.iter().take(2).all(|it| Types::NUMBERS.contains(Types::of(it)));
    if has_numbers && values.iter().any(is_slow) {
        price::slow_operator(fraction_fuel(instr), &mut cx.budget)
    } else {
        Ok(())
    }
}

/// A number in its narrowest form.
pub fn from_big(float: BigFloat) -> RawValue {
    let parts = float.parts();
    match float.to_i64().filter(|&int| int != 0 || !parts.negative) {
        Some(int) if parts.precision == BigFloat::FULL_PRECISION => RawValue::Int(int),
        Some(int) if parts.precision == BigFloat::COUNT_PRECISION => RawValue::Count(int),
        _ => RawValue::BigFloat(Arc::new(float)),
    }
}

/// The number in a value, or `None` if it is no number.
pub fn as_big(number: &RawValue) -> Option<Cow<'_, BigFloat>> {
    match number {
        RawValue::Int(int) => Some(Cow::Owned(BigFloat::from_int(*int, BigFloat::FULL_PRECISION))),
        RawValue::Count(int) => Some(Cow::Owned(BigFloat::from_int(*int, BigFloat::COUNT_PRECISION))),
        RawValue::Float(double) => read_double(*double).map(Cow::Owned),
        RawValue::BigFloat(float) => Some(Cow::Borrowed(float)),
        _ => None,
    }
}

/// A double's shortest decimal. NaN is no number.
fn read_double(double: f64) -> Option<BigFloat> {
    Exact::from_decimal(double)
        .map(|exact| exact.to_big())
        .or_else(|| BigFloat::parse(&format!("{double:e}")))
}

#[inline]
fn as_exact(number: &RawValue) -> Option<Exact> {
    ValueRef::from(number).to_exact()
}

/// Converts to a number, and pays for one operation on it.
pub fn to_big(operand: &RawValue, cx: &mut Context) -> Result<BigFloat> {
    let number = to_number(operand, cx)?;
    let float = as_big(&number).expect("a conversion to a number gives one").into_owned();
    cx.budget.spend(OPERATION_FUEL * size_factor(&float))?;
    Ok(float)
}

/// How much more than usual a number costs to work on.
fn size_factor(float: &BigFloat) -> u64 {
    u64::from(float.parts().precision.div_ceil(BigFloat::FULL_PRECISION)).pow(2)
}

/// Reads decimal text at full precision.
pub fn parse(text: &str) -> Option<RawValue> {
    parse_integer(text).map(RawValue::Int).or_else(|| BigFloat::parse(text).map(from_big))
}

/// The same for the short text of an `Int`, which is free.
#[inline]
pub fn parse_integer(text: &str) -> Option<i64> {
    const MAX_BYTES: usize = 20;
    (text.len() <= MAX_BYTES).then(|| text.parse().ok())?.filter(|&int| int != 0 || !text.starts_with('-'))
}

/// What reading this text may cost.
pub fn parse_fuel(text: &str) -> u64 {
    let has_exponent = text.contains(['e', 'E']);
    OPERATION_FUEL * if has_exponent { 30 } else { 1 } + 8 * text.len() as u64
}

pub fn import(scalar: &RawValue) -> Option<RawValue> {
    match scalar {
        RawValue::Float(double) if is_plain_fraction(*double) => None,
        RawValue::Float(double) => {
            Exact::from_decimal(*double).map(RawValue::from).or_else(|| read_double(*double).map(from_big))
        }
        RawValue::Digits(digits) => parse(digits),
        RawValue::BigInt(int) => {
            Some(from_big(BigFloat::from_int((**int).clone(), BigFloat::FULL_PRECISION)))
        }
        _ => None,
    }
}

/// Pays for finding a number's digits.
pub fn pay_for_digits(float: &BigFloat, cx: &mut Context) -> Result<()> {
    let is_remote = float.top().unsigned_abs() > 1024;
    cx.budget.spend(TEXT_FUEL * size_factor(float) * if is_remote { 100 } else { 1 })
}

/// Pays for writing a number out in full.
pub fn pay_for_text(float: &BigFloat, cx: &mut Context) -> Result<()> {
    cx.budget.reserve(float.text_length())?;
    cx.budget.spend_on_bytes(float.text_length())?;
    pay_for_digits(float, cx)
}

/// The text of a number, or `None` for any other value.
pub fn text(number: &RawValue, cx: &mut Context) -> Result<Option<Text>> {
    Ok(Some(match *number {
        RawValue::Int(int) | RawValue::Count(int) => itoa::Buffer::new().format(int).into(),
        RawValue::Float(double) if is_plain_fraction(double) => fraction_text(double),
        _ => {
            let Some(float) = as_big(number) else { return Ok(None) };
            pay_for_text(&float, cx)?;
            ecow::eco_format!("{float}")
        }
    }))
}

/// The text of a plain fraction.
pub fn fraction_text(double: f64) -> Text {
    let (digits, places) = shortest_decimal(double.abs()).expect("a plain fraction is within range");
    let (mut buffer, mut text) = (itoa::Buffer::new(), Text::new());
    let padded = buffer.format(digits);
    let digits = padded.trim_end_matches('0');
    write_decimal(&mut text, double < 0.0, digits, places - (padded.len() - digits.len()));
    text
}

/// Writes `±digits / 10^places`, with that many decimals.
pub fn write_decimal(out: &mut Text, is_negative: bool, digits: &str, places: usize) {
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(places));
    out.extend(is_negative.then_some('-'));
    out.push_str(if whole.is_empty() { "0" } else { whole });
    out.extend((places > 0).then_some('.'));
    (fraction.len()..places).for_each(|_| out.push('0'));
    out.push_str(fraction);
}

/// Converts to a whole number that fits an `i64`.
pub fn to_integer(operand: &RawValue, cx: &mut Context) -> Result<i64> {
    match &*to_number(operand, cx)? {
        RawValue::Int(int) | RawValue::Count(int) => Ok(*int),
        other => as_big(other).and_then(|float| float.to_i64()).ok_or_else(|| {
            error!(
                Value,
                "expected a whole number of at most 64 bits, found {}",
                excerpt(&crate::json::preview(other))
            )
        }),
    }
}

/// The integer operation that an operator comes down to, wherever that does not decline.
pub fn on_integers(op: BinaryOp) -> Option<IntOp> {
    match op {
        BinaryOp::Add => Some(IntOp::Add),
        BinaryOp::Subtract => Some(IntOp::Subtract),
        BinaryOp::Multiply => Some(IntOp::MultiplyWithSignedZero),
        BinaryOp::Divide => Some(IntOp::ExactDivide),
        BinaryOp::Remainder => Some(IntOp::TruncatedRemainder),
        _ => None,
    }
}

/// An operation on one number, which is paid for only if an [`Exact`] cannot hold that.
pub fn apply(
    operand: &RawValue,
    exact: fn(&Exact) -> Exact,
    big: fn(&BigFloat) -> BigFloat,
    cx: &mut Context,
) -> Result<RawValue> {
    let number = to_number(operand, cx)?;
    match as_exact(&number) {
        Some(number) => Ok(exact(&number).into()),
        None => Ok(from_big(big(&to_big(&number, cx)?))),
    }
}

pub fn negate(operand: &RawValue, cx: &mut Context) -> Result<RawValue> {
    match *operand {
        RawValue::Int(int) if int != 0 && int != i64::MIN => Ok(RawValue::Int(-int)),
        RawValue::Float(double) if is_plain_fraction(double) => Ok(RawValue::Float(-double)),
        _ => apply(operand, Exact::negated, BigFloat::negated, cx),
    }
}

pub fn calculate(op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<RawValue> {
    if let (RawValue::Int(a) | RawValue::Count(a), RawValue::Int(b) | RawValue::Count(b)) = (left, right)
        && let Some(result) = on_integers(op).and_then(|op| op.apply(*a, *b))
    {
        let is_count = matches!(left, RawValue::Count(_))
            && (op == BinaryOp::Remainder || matches!(right, RawValue::Count(_)));
        return Ok(if is_count { RawValue::Count(result) } else { RawValue::Int(result) });
    }
    let (left, right) = (to_number(left, cx)?, to_number(right, cx)?);
    let exact = match op {
        BinaryOp::Add => Exact::add,
        BinaryOp::Subtract => Exact::subtract,
        BinaryOp::Multiply => Exact::multiply,
        BinaryOp::Divide => Exact::divide,
        _ => Exact::remainder,
    };
    if let Some(result) = as_exact(&left).zip(as_exact(&right)).and_then(|(a, b)| exact(&a, &b)) {
        return Ok(result.into());
    }
    let (a, b) = (to_big(&left, cx)?, to_big(&right, cx)?);
    let (result, undefined) = match op {
        BinaryOp::Add => (a.plus(&b), "cannot add infinities of opposite signs"),
        BinaryOp::Subtract => (a.minus(&b), "cannot subtract infinity from itself"),
        BinaryOp::Multiply => (a.times(&b), "cannot multiply zero by infinity"),
        BinaryOp::Divide => (a.over(&b), "cannot divide zero by zero, or infinity by infinity"),
        _ => (a.modulo(&b), "cannot take a remainder with infinity"),
    };
    result.map(from_big).ok_or_else(|| error!(Arithmetic, "{undefined}"))
}

/// The order of two numbers' exact values.
#[inline]
pub fn compare(left: ValueRef<'_>, right: ValueRef<'_>) -> Option<Ordering> {
    use ValueRef::{Count, Float, Int};
    fn in_full(left: ValueRef<'_>, right: ValueRef<'_>) -> Option<Ordering> {
        match left.to_exact().zip(right.to_exact()) {
            Some((a, b)) => Some(a.compare(&b)),
            None => left.with_raw(|a| right.with_raw(|b| Some(as_big(a)?.compare(&*as_big(b)?)))),
        }
    }
    match (left, right) {
        (Int(a) | Count(a), Int(b) | Count(b)) => Some(a.cmp(&b)),
        // A decimal lies nearer to its own double than to any other, or to any integer.
        (Float(a), Float(b)) => a.partial_cmp(&b),
        (Float(a), Int(b) | Count(b)) if is_plain_fraction(a) => a.partial_cmp(&(b as f64)),
        (Int(a) | Count(a), Float(b)) if is_plain_fraction(b) => (a as f64).partial_cmp(&b),
        _ => in_full(left, right),
    }
}

/// Two numbers are equal if their texts are, which at one precision is if their values are. From
/// edition 1.12, a whole number goes by its value.
pub fn are_equal(left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<bool> {
    if left.is_machine_scalar() && right.is_machine_scalar() {
        return Ok(compare(left.into(), right.into()) == Some(Ordering::Equal));
    }
    if let Some(answer) = as_exact(left).zip(as_exact(right)).and_then(|(a, b)| a.equals(&b)) {
        return Ok(answer);
    }
    let Some((a, b)) = as_big(left).zip(as_big(right)) else { return Ok(false) };
    cx.budget.spend(OPERATION_FUEL / 3)?;
    if a.parts().precision == b.parts().precision
        || [&a, &b].iter().any(|it| it.is_infinite() || it.is_zero())
        || (cx.edition >= Edition::V1_12 && (a.is_whole() || b.is_whole()))
    {
        return Ok(a.compare(&b).is_eq());
    }
    pay_for_digits(&a, cx).and_then(|()| pay_for_digits(&b, cx))?;
    Ok(a.parts().negative == b.parts().negative && a.shortest_digits() == b.shortest_digits())
}

pub fn is_ordered(op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<bool> {
    let (left, right) = (to_number(left, cx)?, to_number(right, cx)?);
    let wanted =
        if matches!(op, BinaryOp::Less | BinaryOp::LessOrEqual) { Ordering::Less } else { Ordering::Greater };
    let admits_equal = matches!(op, BinaryOp::LessOrEqual | BinaryOp::GreaterOrEqual);
    Ok(compare((&*left).into(), (&*right).into()) == Some(wanted)
        || (admits_equal && are_equal(&left, &right, cx)?))
}
