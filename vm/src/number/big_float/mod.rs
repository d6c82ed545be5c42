//! OpenTofu's number: a binary float with a precision of its own. Each operation rounds its exact
//! result to nearest, ties to even, as Go's `big.Float` does.

mod arithmetic;
mod decimal;

use std::cmp::Ordering;

use dashu_int::ops::BitTest;
use dashu_int::{IBig, Sign, UBig};
pub use decimal::Digits;

/// No exponent is larger, so that sums of a few never overflow. Past it lie infinity and zero.
const MAX_EXPONENT: i64 = 1 << 56;

/// A number as a bytecode file stores it: `±mantissa × 2^exponent`, or an infinity. The mantissa is
/// odd, or else it and the exponent are zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parts {
    pub negative: bool,
    pub infinite: bool,
    pub precision: u32,
    pub exponent: i64,
    pub mantissa: UBig,
}

/// A binary float with a precision of its own. It displays as OpenTofu's text for it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BigFloat(Parts);

impl BigFloat {
    /// The precision of a literal or a variable.
    pub const FULL_PRECISION: u32 = 512;
    /// The precision of a length or an index.
    pub const COUNT_PRECISION: u32 = 64;
    /// Only `parseint` goes past full precision, and it stops here.
    pub const MAX_PRECISION: u32 = 1 << 16;

    /// The number with these parts, or `None` if they are not in normal form.
    pub(crate) fn from_parts(parts: Parts) -> Option<Self> {
        let is_sound = (1..=Self::MAX_PRECISION).contains(&parts.precision)
            && parts.mantissa.bit_len() <= parts.precision as usize
            && parts.exponent.unsigned_abs() <= MAX_EXPONENT as u64
            && if parts.mantissa.is_zero() {
                parts.exponent == 0
            } else {
                parts.mantissa.bit(0) && !parts.infinite
            };
        is_sound.then_some(Self(parts))
    }

    pub(crate) fn parts(&self) -> &Parts {
        &self.0
    }

    /// `±mantissa × 2^exponent`, rounded. With `is_inexact` the true value is a little larger, and
    /// the mantissa must have more bits than the precision.
    fn rounded(
        negative: bool,
        mut mantissa: UBig,
        mut exponent: i64,
        is_inexact: bool,
        precision: u32,
    ) -> Self {
        let Some(mut zeros) = mantissa.trailing_zeros() else { return Self::zero(negative, precision) };
        let excess = mantissa.bit_len().saturating_sub(precision as usize);
        if excess > 0 {
            let is_past_half = is_inexact || zeros < excess - 1;
            let rounds_up = mantissa.bit(excess - 1) && (is_past_half || mantissa.bit(excess));
            mantissa = (mantissa >> excess) + u8::from(rounds_up);
            exponent += excess as i64;
            zeros = mantissa.trailing_zeros().unwrap_or(0);
        }
        match exponent + zeros as i64 {
            large if large > MAX_EXPONENT => Self::infinity(negative, precision),
            small if small < -MAX_EXPONENT => Self::zero(negative, precision),
            exponent => {
                Self(Parts { negative, infinite: false, precision, exponent, mantissa: mantissa >> zeros })
            }
        }
    }

    fn zero(negative: bool, precision: u32) -> Self {
        Self(Parts { negative, infinite: false, precision, exponent: 0, mantissa: UBig::ZERO })
    }

    pub(crate) fn infinity(negative: bool, precision: u32) -> Self {
        Self(Parts { infinite: true, ..Self::zero(negative, precision).0 })
    }

    pub(crate) fn from_int(int: impl Into<IBig>, precision: u32) -> Self {
        let (sign, magnitude) = int.into().into_parts();
        Self::rounded(sign == Sign::Negative, magnitude, 0, false, precision)
    }

    /// The exact value of a double that is not NaN, with a double's precision.
    pub(crate) fn from_double(double: f64) -> Self {
        let (negative, bits) = (double.is_sign_negative(), double.abs().to_bits());
        let (mantissa, exponent) = match (bits >> 52, bits & ((1 << 52) - 1)) {
            (0x7ff, _) => return Self::infinity(negative, f64::MANTISSA_DIGITS),
            (0, fraction) => (fraction, -1074),
            (biased, fraction) => (fraction | 1 << 52, biased as i64 - 1075),
        };
        Self::rounded(negative, mantissa.into(), exponent, false, f64::MANTISSA_DIGITS)
    }

    /// Whether it is an infinity.
    pub fn is_infinite(&self) -> bool {
        self.0.infinite
    }

    pub(crate) fn is_zero(&self) -> bool {
        !self.0.infinite && self.0.mantissa.is_zero()
    }

    pub(crate) fn is_whole(&self) -> bool {
        !self.0.infinite && self.0.exponent >= 0
    }

    /// The position of the bit above the highest one: the magnitude is below `2^top`.
    pub(crate) fn top(&self) -> i64 {
        self.0.exponent + self.0.mantissa.bit_len() as i64
    }

    /// The value, if it is whole and fits.
    pub(crate) fn to_i64(&self) -> Option<i64> {
        (self.is_whole() && self.top() <= 64).then(|| self.to_int().try_into().ok())?
    }

    /// The whole part of a finite number, whose size the caller has checked with [`top`](Self::top).
    pub(crate) fn to_int(&self) -> IBig {
        let Parts { negative, exponent, mantissa, .. } = &self.0;
        let magnitude = if *exponent >= 0 {
            mantissa << *exponent as usize
        } else {
            mantissa >> exponent.unsigned_abs() as usize
        };
        IBig::from_parts(if *negative { Sign::Negative } else { Sign::Positive }, magnitude)
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        let magnitude = if self.0.infinite {
            f64::INFINITY
        } else {
            // Rounding to odd keeps enough of the rest for the one real rounding.
            let dropped = self.0.mantissa.bit_len().saturating_sub(64);
            let head = u64::try_from(&self.0.mantissa >> dropped).unwrap_or(0) | u64::from(dropped > 0);
            super::scaled_double(head, self.0.exponent + dropped as i64)
        };
        if self.0.negative { -magnitude } else { magnitude }
    }

    /// About how many bytes it holds.
    pub fn heap_size(&self) -> usize {
        size_of::<Self>() + self.0.mantissa.bit_len() / 8
    }

    /// The order of the exact values, in which -0 equals 0.
    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        let sign = |it: &Self| {
            if it.is_zero() {
                0
            } else if it.0.negative {
                -1
            } else {
                1
            }
        };
        let by_magnitude = || {
            let by_bits = || {
                let least = self.0.exponent.min(other.0.exponent);
                let aligned = |it: &Self| &it.0.mantissa << (it.0.exponent - least) as usize;
                aligned(self).cmp(&aligned(other))
            };
            let order =
                (self.0.infinite, self.top()).cmp(&(other.0.infinite, other.top())).then_with(by_bits);
            if self.0.negative { order.reverse() } else { order }
        };
        sign(self).cmp(&sign(other)).then_with(by_magnitude)
    }
}
