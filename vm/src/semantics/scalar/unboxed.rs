//! The forms in which typed code holds a value, and how a value takes and leaves each.

use super::{Mixed, exact_double};
use crate::number::{Approx, BigFloat};
use crate::value::{RawValue, Types, ValueRef};

/// How typed code holds a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ty {
    /// As a [`ValueRef`].
    Any,
    Bool,
    Int,
    /// A whole number with 64 bits of precision.
    Count,
    Float,
    /// Any machine number but NaN, as a double that holds it exactly. Its type is lost.
    Real,
    /// As a [`Mixed`].
    Mixed,
    /// As an [`Exact`](crate::number::Exact).
    Exact,
    /// As an [`Approx`], which stands in for an `Exact` that is only compared or rounded.
    Approx,
}

/// The bits of an unboxed value. Only a `Mixed` or an `Approx` uses the second word.
pub type Words = [u64; 2];

impl Ty {
    /// Every type, by discriminant.
    pub const ALL: [Self; 9] = [
        Self::Any,
        Self::Bool,
        Self::Int,
        Self::Count,
        Self::Float,
        Self::Real,
        Self::Mixed,
        Self::Exact,
        Self::Approx,
    ];

    /// The simplest form that holds these types.
    pub fn holding(types: Types) -> Self {
        [Self::Bool, Self::Int, Self::Count, Self::Float]
            .into_iter()
            .find(|ty| ty.types() == types)
            .unwrap_or(Self::Any)
    }

    /// The types of the values that can be held so.
    #[inline(always)]
    pub fn types(self) -> Types {
        match self {
            Self::Any => Types::ANY,
            Self::Bool => Types::BOOL,
            Self::Int => Types::INT,
            Self::Count => Types::COUNT,
            Self::Float => Types::FLOAT,
            Self::Real => Types::INT | Types::COUNT | Types::FLOAT,
            Self::Mixed => Types::INT | Types::FLOAT,
            Self::Exact | Self::Approx => Types::NUMBERS,
        }
    }

    /// How many words it takes.
    pub const fn width(self) -> usize {
        if matches!(self, Self::Mixed | Self::Approx) { 2 } else { 1 }
    }

    /// A value's words, if it can be held so. `Any` and `Exact` are not held in words.
    #[inline(always)]
    pub fn unbox(self, value: ValueRef<'_>) -> Option<Words> {
        let approx = |it: Approx| [it.value.to_bits(), it.error.to_bits()];
        Some(match (self, value) {
            (Self::Bool, ValueRef::Bool(truth)) => [truth as u64, 0],
            (Self::Int, ValueRef::Int(int)) | (Self::Count, ValueRef::Count(int)) => [int as u64, 0],
            (Self::Float | Self::Mixed, ValueRef::Float(double)) => [double.to_bits(), 0],
            (Self::Real, ValueRef::Float(double)) if !double.is_nan() => [double.to_bits(), 0],
            (Self::Real | Self::Mixed, ValueRef::Int(int)) | (Self::Real, ValueRef::Count(int)) => {
                [exact_double(int)?.to_bits(), 1]
            }
            (Self::Approx, ValueRef::Int(int)) => approx(Approx::from_int(int)),
            (Self::Approx, ValueRef::Float(double)) => approx(Approx::from_decimal(double)),
            _ => return None,
        })
    }

    /// The value that these words hold, unless they do not tell.
    #[inline(always)]
    pub fn rebox(self, [first, second]: Words) -> Option<ValueRef<'static>> {
        Some(match self {
            Self::Bool => ValueRef::Bool((first != 0).into()),
            Self::Int => ValueRef::Int(first as i64),
            Self::Count => ValueRef::Count(first as i64),
            Self::Mixed if second != 0 => ValueRef::Int(f64::from_bits(first) as i64),
            Self::Float | Self::Mixed => ValueRef::Float(f64::from_bits(first)),
            Self::Any | Self::Real | Self::Exact | Self::Approx => return None,
        })
    }

    /// The words of a value that is held as `from`, if it can be held so.
    #[inline(always)]
    pub fn convert(self, from: Self, words: Words) -> Option<Words> {
        match (from, self) {
            (Self::Mixed, Self::Real) => Self::Real.unbox(ValueRef::Float(f64::from_bits(words[0]))),
            // Only here, where the type is known, can an estimate stand for a lower precision.
            (Self::Count, Self::Approx) => self.unbox(ValueRef::Int(words[0] as i64)),
            _ if from == self => Some(words),
            _ => self.unbox(from.rebox(words)?),
        }
    }
}

/// The estimate of a constant, if it has the precision that estimates assume.
pub fn estimate_of(constant: &RawValue) -> Option<Approx> {
    let exact = ValueRef::from(constant).to_exact()?;
    Some(Approx::from_exact(&exact))
        .filter(|it| exact.precision() >= BigFloat::COUNT_PRECISION || it.value == 0.0)
}

impl From<Words> for Mixed {
    #[inline(always)]
    fn from([value, is_int]: Words) -> Self {
        Self { value: f64::from_bits(value), is_int: is_int != 0 }
    }
}
