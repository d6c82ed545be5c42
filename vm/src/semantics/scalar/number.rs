//! Arithmetic and comparison on machine numbers.

use std::ops::{Add, Div, Mul, Sub};

use crate::bytecode::BinaryOp;
use crate::number::{Approx, Exact};

/// An operation on unboxed values. Their types say which instance of it is meant.
#[derive(Clone, Copy, Debug)]
pub enum ScalarOp {
    Int(IntOp),
    /// On doubles, or on [`Mixed`](super::Mixed) numbers.
    Float(FloatOp),
    Exact(ExactOp),
    Compare(Comparison),
    SquareRoot,
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
}

/// Arithmetic on [`Exact`] numbers, and on estimates of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExactOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Remainder,
    /// Gives an integer of full precision.
    Floor,
    Ceil,
    Abs,
}

impl ExactOp {
    /// Every operation, by discriminant.
    pub const ALL: [Self; 9] = [
        Self::Add,
        Self::Subtract,
        Self::Multiply,
        Self::Divide,
        Self::Negate,
        Self::Remainder,
        Self::Floor,
        Self::Ceil,
        Self::Abs,
    ];

    pub fn of(op: BinaryOp) -> Option<Self> {
        match op {
            BinaryOp::Remainder => Some(Self::Remainder),
            _ => FloatOp::of(op).map(|op| Self::ALL[op as usize]),
        }
    }

    /// An operation on one number ignores `right`.
    #[inline]
    pub fn apply(self, left: &Exact, right: &Exact) -> Option<Exact> {
        match self {
            Self::Add => left.add(right),
            Self::Subtract => left.subtract(right),
            Self::Multiply => left.multiply(right),
            Self::Divide => left.divide(right),
            Self::Negate => Some(left.negated()),
            Self::Remainder => left.remainder(right),
            Self::Floor => Some(left.floor()),
            Self::Ceil => Some(left.ceil()),
            Self::Abs => Some(left.abs()),
        }
    }

    /// An estimate of the result, for an operation that has one.
    #[inline(always)]
    pub fn estimate(self, left: Approx, right: Approx) -> Option<Approx> {
        match self {
            Self::Add => Some(left.add(right)),
            Self::Subtract => Some(left.subtract(right)),
            Self::Multiply => Some(left.multiply(right)),
            Self::Divide => Some(left.divide(right)),
            Self::Negate => Some(left.negated()),
            Self::Abs => Some(left.abs()),
            Self::Remainder | Self::Floor | Self::Ceil => None,
        }
    }
}

/// An integer as a double, if that loses nothing.
#[inline(always)]
pub fn exact_double(int: i64) -> Option<f64> {
    (int.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS).then_some(int as f64)
}

/// IEEE arithmetic, on doubles or on vectors of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatOp {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl FloatOp {
    /// Every operation, by discriminant.
    pub const ALL: [Self; 4] = [Self::Add, Self::Subtract, Self::Multiply, Self::Divide];

    pub fn of(op: BinaryOp) -> Option<Self> {
        match op {
            BinaryOp::Add => Some(Self::Add),
            BinaryOp::Subtract => Some(Self::Subtract),
            BinaryOp::Multiply => Some(Self::Multiply),
            BinaryOp::Divide => Some(Self::Divide),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn apply<T>(self, left: T, right: T) -> T
    where
        T: Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Div<Output = T>,
    {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
        }
    }
}

/// Arithmetic on `i64`. Booleans are the integers 0 and 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IntOp {
    Add,
    Subtract,
    Multiply,
    /// Declines where IEEE would give -0.
    MultiplyWithSignedZero,
    FlooredDivide,
    /// Declines where there is a remainder, or IEEE would give -0.
    ExactDivide,
    /// With the sign of the divisor.
    FlooredRemainder,
    /// With the sign of the dividend.
    TruncatedRemainder,
    And,
    Or,
    Xor,
    Min,
    Max,
    /// The magnitude of the difference.
    Distance,
    CeiledDivide,
}

impl IntOp {
    /// Every operation, by discriminant.
    pub const ALL: [Self; 15] = [
        Self::Add,
        Self::Subtract,
        Self::Multiply,
        Self::MultiplyWithSignedZero,
        Self::FlooredDivide,
        Self::ExactDivide,
        Self::FlooredRemainder,
        Self::TruncatedRemainder,
        Self::And,
        Self::Or,
        Self::Xor,
        Self::Min,
        Self::Max,
        Self::Distance,
        Self::CeiledDivide,
    ];

    /// What an operator that evaluates both sides does to two booleans.
    pub fn logic(op: BinaryOp) -> Option<Self> {
        match op {
            BinaryOp::And => Some(Self::And),
            BinaryOp::Or => Some(Self::Or),
            BinaryOp::Xor => Some(Self::Xor),
            _ => None,
        }
    }

    /// `None` on overflow, for a zero divisor, and where the operation declines.
    #[inline(always)]
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        let signs_differ = (left ^ right) < 0;
        let unless_negative_zero = |result: i64| (result != 0 || !signs_differ).then_some(result);
        match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::MultiplyWithSignedZero => unless_negative_zero(left.checked_mul(right)?),
            Self::FlooredDivide => {
                Some(left.checked_div(right)? - i64::from(signs_differ && left % right != 0))
            }
            Self::ExactDivide => unless_negative_zero(left.checked_div(right).filter(|_| left % right == 0)?),
            Self::FlooredRemainder => left
                .checked_rem(right)
                .map(|rest| if signs_differ && rest != 0 { rest + right } else { rest }),
            Self::TruncatedRemainder => left.checked_rem(right),
            Self::And => Some(left & right),
            Self::Or => Some(left | right),
            Self::Xor => Some(left ^ right),
            Self::CeiledDivide => {
                Some(left.checked_div(right)? + i64::from(!signs_differ && left % right != 0))
            }
            Self::Min => Some(left.min(right)),
            Self::Max => Some(left.max(right)),
            Self::Distance => left.abs_diff(right).try_into().ok(),
        }
    }
}

/// Equality within an absolute margin, so two infinities are not near.
#[inline(always)]
pub fn is_near(left: f64, right: f64) -> bool {
    (left - right).abs() < 1e-17
}

/// A test on two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// CFEngine's `==`.
    Near,
    LessOrNear,
    GreaterOrNear,
}

impl Comparison {
    /// Every comparison, by discriminant.
    pub const ALL: [Self; 9] = [
        Self::Equal,
        Self::NotEqual,
        Self::Less,
        Self::LessOrEqual,
        Self::Greater,
        Self::GreaterOrEqual,
        Self::Near,
        Self::LessOrNear,
        Self::GreaterOrNear,
    ];

    /// The exact comparison that an operator spells.
    pub fn of(op: BinaryOp) -> Option<Self> {
        match op {
            BinaryOp::Equal => Some(Self::Equal),
            BinaryOp::NotEqual => Some(Self::NotEqual),
            BinaryOp::Less => Some(Self::Less),
            BinaryOp::LessOrEqual => Some(Self::LessOrEqual),
            BinaryOp::Greater => Some(Self::Greater),
            BinaryOp::GreaterOrEqual => Some(Self::GreaterOrEqual),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn of_ints(self, left: i64, right: i64) -> bool {
        self.holds(left, right, left == right)
    }

    #[inline(always)]
    pub fn of_floats(self, left: f64, right: f64) -> bool {
        self.holds(left, right, is_near(left, right))
    }

    #[inline(always)]
    fn holds<T: PartialOrd>(self, left: T, right: T, is_near: bool) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less => left < right,
            Self::LessOrEqual => left <= right,
            Self::Greater => left > right,
            Self::GreaterOrEqual => left >= right,
            Self::Near => is_near,
            Self::LessOrNear => (left < right) | is_near,
            Self::GreaterOrNear => (left > right) | is_near,
        }
    }
}
