//! Arithmetic on big floats. `None` is what IEEE calls NaN.

use dashu_int::UBig;
use dashu_int::ops::{BitTest, DivRem};

use super::{BigFloat, Parts};

/// OpenTofu's operators. A result has the greater precision of its operands, unless noted.
impl BigFloat {
    pub(crate) fn plus(&self, other: &Self) -> Option<Self> {
        self.add(other, self.shared_precision(other))
    }

    pub(crate) fn minus(&self, other: &Self) -> Option<Self> {
        self.plus(&other.negated())
    }

    /// A product is rounded to full precision, and then claims only the precision that it needs.
    pub(crate) fn times(&self, other: &Self) -> Option<Self> {
        let product = self.multiply(other, Self::FULL_PRECISION)?;
        let needed = product.0.mantissa.bit_len() as u32;
        Some(product.with_precision(needed.max(self.shared_precision(other))))
    }

    pub(crate) fn over(&self, other: &Self) -> Option<Self> {
        self.divide(other, self.shared_precision(other))
    }

    /// A remainder has the precision of its dividend.
    pub(crate) fn modulo(&self, other: &Self) -> Option<Self> {
        if other.is_zero() {
            return Some(self.clone());
        }
        if self.0.infinite || other.0.infinite {
            return None;
        }
        let precision = self.0.precision;
        let quotient = self.over(other)?.to_whole(false).with_precision(precision);
        self.add(&other.multiply(&quotient, precision)?.negated(), precision)
    }

    fn shared_precision(&self, other: &Self) -> u32 {
        self.0.precision.max(other.0.precision)
    }
}

impl BigFloat {
    pub(crate) fn negated(&self) -> Self {
        Self(Parts { negative: !self.0.negative, ..self.0.clone() })
    }

    pub(crate) fn abs(&self) -> Self {
        Self(Parts { negative: false, ..self.0.clone() })
    }

    pub(crate) fn with_precision(&self, precision: u32) -> Self {
        let Parts { negative, infinite, exponent, .. } = self.0;
        match infinite {
            true => Self::infinity(negative, precision),
            false => Self::rounded(negative, self.0.mantissa.clone(), exponent, false, precision),
        }
    }

    /// The next whole number toward zero, or with `away` away from it. It is never -0.
    pub(crate) fn to_whole(&self, away: bool) -> Self {
        let Parts { negative, precision, exponent, .. } = self.0;
        if exponent >= 0 {
            return Self(Parts { negative: negative && !self.is_zero(), ..self.0.clone() });
        }
        let whole = (&self.0.mantissa >> exponent.unsigned_abs() as usize) + u8::from(away);
        Self::rounded(negative && !whole.is_zero(), whole, 0, false, precision)
    }

    pub(crate) fn add(&self, other: &Self, precision: u32) -> Option<Self> {
        let (a, b) = (&self.0, &other.0);
        if a.infinite || b.infinite {
            let negative = if a.infinite { a.negative } else { b.negative };
            return (!b.infinite || b.negative == negative).then(|| Self::infinity(negative, precision));
        }
        Some(match (self.is_zero(), other.is_zero()) {
            (true, true) => Self::zero(a.negative && b.negative, precision),
            (true, false) => other.with_precision(precision),
            (false, true) => self.with_precision(precision),
            (false, false) if self.top() >= other.top() => self.add_smaller(other, precision),
            (false, false) => other.add_smaller(self, precision),
        })
    }

    fn add_smaller(&self, other: &Self, precision: u32) -> Self {
        // Far below the last bit, only the sign of the smaller number matters.
        let negligible = self.0.exponent.min(self.top() - i64::from(precision)) - 4;
        let (mantissa, exponent) = if other.top() < negligible {
            (&UBig::ONE, negligible)
        } else {
            (&other.0.mantissa, other.0.exponent)
        };
        let least = self.0.exponent.min(exponent);
        let (a, b) =
            (&self.0.mantissa << (self.0.exponent - least) as usize, mantissa << (exponent - least) as usize);
        let (negative, sum) = match () {
            () if self.0.negative == other.0.negative => (self.0.negative, a + b),
            () if a >= b => (self.0.negative && a != b, a - b),
            () => (other.0.negative, b - a),
        };
        Self::rounded(negative, sum, least, false, precision)
    }

    pub(crate) fn multiply(&self, other: &Self, precision: u32) -> Option<Self> {
        let (a, b, negative) = (&self.0, &other.0, self.0.negative != other.0.negative);
        if a.infinite || b.infinite {
            return (!self.is_zero() && !other.is_zero()).then(|| Self::infinity(negative, precision));
        }
        Some(Self::rounded(negative, &a.mantissa * &b.mantissa, a.exponent + b.exponent, false, precision))
    }

    pub(crate) fn divide(&self, other: &Self, precision: u32) -> Option<Self> {
        let (a, b, negative) = (&self.0, &other.0, self.0.negative != other.0.negative);
        match (a.infinite || other.is_zero(), b.infinite || self.is_zero()) {
            (true, true) => None,
            (true, false) => Some(Self::infinity(negative, precision)),
            (false, true) => Some(Self::zero(negative, precision)),
            (false, false) => {
                let shift =
                    (precision as usize + 2 + b.mantissa.bit_len()).saturating_sub(a.mantissa.bit_len());
                let (quotient, rest) = (&a.mantissa << shift).div_rem(&b.mantissa);
                Some(Self::rounded(
                    negative,
                    quotient,
                    a.exponent - b.exponent - shift as i64,
                    !rest.is_zero(),
                    precision,
                ))
            }
        }
    }

    /// `5^count`, by the squarings and roundings that Go makes when it reads a number.
    pub(super) fn power_of_five(count: u64, precision: u32) -> Self {
        const MAX_IN_A_WORD: u64 = 27;
        let times = |a: &Self, b: &Self, precision| a.multiply(b, precision).unwrap_or_else(|| a.clone());
        let mut power = Self::from_int(5_u64.pow(count.min(MAX_IN_A_WORD) as u32), precision);
        let (mut square, mut rest) = (Self::from_int(5, precision + 64), count.saturating_sub(MAX_IN_A_WORD));
        while rest > 0 {
            if rest % 2 == 1 {
                power = times(&power, &square, precision);
            }
            rest /= 2;
            if rest > 0 {
                square = times(&square, &square, precision + 64);
            }
        }
        power
    }
}
