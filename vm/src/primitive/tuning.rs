//! A dialect's account of where its general rules come down to primitives.

use super::{Comparison, FloatOp, IntOp, Scalar, TextTest, exact_double};
use crate::bytecode::BinaryOp;
use crate::datum::Datum;
use crate::exec::Context;

/// A dialect's number model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbers {
    /// Every number is a double.
    Doubles,
    /// Integers and doubles, where an integer beside a double becomes one.
    IntegersAndDoubles,
    /// Integers and exact decimals. A host's finite double stands for its shortest decimal, so it
    /// can be compared as a double, but not calculated with.
    Exact,
}

/// What an operator does to two integers.
#[derive(Clone, Copy, Debug)]
pub enum IntRule {
    Calculate(IntOp),
    Compare(Comparison),
}

/// What an operator does to two doubles.
#[derive(Clone, Copy, Debug)]
pub enum FloatRule {
    Calculate(FloatOp),
    /// Declines unless the result is finite.
    CalculateFinite(FloatOp),
    Call(fn(f64, f64) -> f64),
    /// Declines unless the result is finite.
    CallFinite(fn(f64, f64) -> f64),
    Compare(Comparison),
    /// Compares, and gives 1.0 or 0.0.
    Indicate(Comparison),
}

/// What a built-in does to one double.
#[derive(Clone, Copy, Debug)]
pub enum FloatFunction {
    SquareRoot,
    /// Declines unless the result is finite.
    SquareRootFinite,
    Call(fn(f64) -> f64),
}

/// What reading a key that a map lacks does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MissingKey {
    Fails,
    IsNull,
}

/// Where a dialect's general rules come down to primitives. Everything here is a promise about
/// those rules, and property tests hold the two together.
pub struct Tuning {
    pub numbers: Numbers,
    pub int_rule: fn(BinaryOp) -> Option<IntRule>,
    pub float_rule: fn(BinaryOp) -> Option<FloatRule>,
    pub float_function: fn(&str) -> Option<FloatFunction>,
    /// The double that a constant other than an `Int` or a `Float` compares as.
    pub double_of: fn(&Datum) -> Option<f64>,
    /// What an operator asks of a string on its left, given the constant on its right.
    pub text_test: fn(BinaryOp, &Datum, &mut Context) -> Option<TextTest>,
    /// Whether equality, membership and matching give booleans.
    pub has_booleans: bool,
    /// Whether importing may change a string that is not ASCII.
    pub normalises_text: bool,
    /// Whether null equals every null, and nothing else.
    pub has_plain_null: bool,
    /// Whether a template of strings is their concatenation, imported.
    pub has_templates: bool,
    /// Whether `And` and `Or` first convert both operands as a condition would.
    pub logic_takes_conditions: bool,
    /// How `map.key` treats a missing key, if it reads maps at all.
    pub field: Option<MissingKey>,
    /// How `map["key"]` treats a missing key, if it reads maps at all.
    pub index: Option<MissingKey>,
    /// Whether a result that is not finite is an error.
    pub requires_finite_result: bool,
}

impl Tuning {
    /// No promise at all. A dialect starts from this and adds what holds for it.
    pub const NONE: Self = Self {
        numbers: Numbers::IntegersAndDoubles,
        int_rule: |_| None,
        float_rule: |_| None,
        float_function: |_| None,
        double_of: |_| None,
        text_test: |_, _, _| None,
        has_booleans: true,
        normalises_text: false,
        has_plain_null: false,
        has_templates: false,
        logic_takes_conditions: false,
        field: None,
        index: None,
        requires_finite_result: false,
    };

    /// What an operator does to two integers, or to two booleans.
    #[inline]
    pub fn word_rule(&self, op: BinaryOp, operands: Scalar) -> Option<IntRule> {
        match (operands, op) {
            (Scalar::Int, _) => (self.int_rule)(op),
            (Scalar::Bool, BinaryOp::Equal | BinaryOp::NotEqual) => Comparison::of(op).map(IntRule::Compare),
            (Scalar::Bool, _) => IntOp::logic(op).map(IntRule::Calculate),
            (Scalar::Float, _) => None,
        }
    }

    /// The dialect's test of a string against a constant, paid for from `cx`. One constant may be
    /// tested many times, and each test may build a table of its own.
    pub fn test_of_text(&self, op: BinaryOp, constant: &Datum, cx: &mut Context) -> Option<TextTest> {
        cx.budget
            .spend_on_bytes(constant.weight().saturating_mul(4))
            .and(cx.budget.hold(constant.weight()))
            .ok()?;
        (self.text_test)(op, constant, cx)
    }

    /// The type that a constant has when it is unboxed, if it can be.
    #[inline]
    pub fn scalar_of(&self, constant: &Datum) -> Option<Scalar> {
        match constant {
            Datum::Bool(_) => Some(Scalar::Bool),
            Datum::Int(_) if self.numbers != Numbers::Doubles => Some(Scalar::Int),
            Datum::Float(_) if self.numbers != Numbers::Exact => Some(Scalar::Float),
            _ => None,
        }
    }

    /// The double that stands for a constant in a [`FloatRule`], if one does.
    #[inline]
    pub fn as_double(&self, constant: &Datum) -> Option<f64> {
        match (constant, self.scalar_of(constant)) {
            (&Datum::Float(double), Some(_)) => Some(double),
            (&Datum::Int(int), Some(_)) => exact_double(int),
            (other, _) => (self.double_of)(other),
        }
    }

    /// Whether a string equals `constant` after importing exactly if it did before.
    pub fn is_proof_against_import(&self, constant: &str) -> bool {
        !self.normalises_text || Self::has_one_spelling(constant)
    }

    /// Whether no other string has this one as its Unicode NFC. Three ASCII characters have twins:
    /// the kelvin sign, the Greek question mark and the Greek varia.
    pub fn has_one_spelling(text: &str) -> bool {
        text.bytes().all(|byte| byte.is_ascii() && !matches!(byte, b'K' | b';' | b'`'))
    }

    /// Whether importing leaves this scalar as it is. It may say no when in doubt.
    #[inline(always)]
    pub fn is_native(&self, scalar: &Datum) -> bool {
        match scalar {
            Datum::Null | Datum::Bool(_) => true,
            Datum::Int(_) => self.numbers != Numbers::Doubles,
            Datum::Float(_) => self.numbers != Numbers::Exact,
            Datum::Text(text) => !self.normalises_text || text.is_ascii(),
            _ => false,
        }
    }
}
