//! A floating-point filter: most questions about OpenTofu's numbers are settled by doubles, if one
//! keeps track of how far off they may be.

use std::cmp::Ordering;

use super::Exact;
use crate::base::cold_path;

/// Below this, a double's own rounding is no longer relative to its size.
const TINY: f64 = 1e-290;

/// Doubles below this hold every integer.
const MAX_WHOLE: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// A double, and a bound on its distance from the number that [`Exact`] would give at any precision
/// of 64 bits or more. An error that is NaN or infinite stays so, and settles nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Approx {
    pub value: f64,
    pub error: f64,
}

impl Approx {
    #[inline(always)]
    pub fn from_int(int: i64) -> Self {
        let value = int as f64;
        if (int as u64).wrapping_add(MAX_WHOLE as u64) <= 2 * MAX_WHOLE as u64 {
            return Self { value, error: 0.0 };
        }
        cold_path();
        Self { value, error: value.abs() * f64::EPSILON }
    }

    /// The number that a double stands for, which is its shortest decimal.
    #[inline(always)]
    pub fn from_decimal(double: f64) -> Self {
        Self {
            value: double,
            error: if has_short_decimal(double) { 0.0 } else { double.abs() * f64::EPSILON + TINY },
        }
    }

    #[inline(always)]
    pub fn from_exact(exact: &Exact) -> Self {
        let value = exact.to_f64();
        let fits = exact.significant_bits() <= f64::MANTISSA_DIGITS && is_ordinary(value);
        Self::rounded(value, 0.0, fits || exact.is_zero())
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        Self { value: -self.value, ..self }
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self { value: self.value.abs(), ..self }
    }

    #[inline(always)]
    pub fn add(self, other: Self) -> Self {
        let (sum, inherited) = (self.value + other.value, self.error + other.error);
        // Taking away the larger operand is always exact, and so shows any rounding.
        let is_exact =
            inherited == 0.0 && (sum - self.value == other.value) & (sum - other.value == self.value);
        Self::rounded(sum, inherited, is_exact)
    }

    #[inline(always)]
    pub fn subtract(self, other: Self) -> Self {
        self.add(other.negated())
    }

    #[inline(always)]
    pub fn multiply(self, other: Self) -> Self {
        let inherited = self.reach() * other.error + other.value.abs() * self.error;
        let is_exact = (self.error + other.error == 0.0 && has_exact_product(self.value, other.value))
            || self.reach() == 0.0
            || other.reach() == 0.0;
        Self::rounded(self.value * other.value, inherited, is_exact)
    }

    #[inline(always)]
    pub fn divide(self, other: Self) -> Self {
        let (quotient, least_divisor) = (self.value / other.value, other.value.abs() - other.error);
        let scale = if least_divisor > 0.0 { 1.0 / least_divisor } else { f64::NAN };
        let inherited = self.error * scale + quotient.abs() * (other.error * scale);
        let is_exact = (self.error + other.error == 0.0
            && quotient * other.value == self.value
            && has_exact_product(quotient, other.value))
            || self.reach() == 0.0;
        Self::rounded(quotient, inherited, is_exact)
    }

    /// The order, if it is sure. OpenTofu's `==` is then true exactly where this is `Equal`.
    #[inline(always)]
    pub fn compare(self, other: Self) -> Option<Ordering> {
        // Twice the error leaves a gap so wide that the two cannot have the same decimal either.
        let (difference, doubt) = (self.value - other.value, 2.0 * (self.error + other.error));
        if difference.abs() > doubt {
            return Some(if difference < 0.0 { Ordering::Less } else { Ordering::Greater });
        }
        (doubt == 0.0 && has_short_decimal(self.value)).then_some(Ordering::Equal)
    }

    /// The next integer downward, if it is sure.
    #[inline(always)]
    pub fn floor(self) -> Option<i64> {
        let truncated = self.value as i64;
        let floor = truncated.wrapping_sub((truncated as f64 > self.value).into());
        let (below, doubt) = (floor as f64, 2.0 * self.error);
        ((self.value - below >= doubt) & (below + 1.0 - self.value > doubt) & (below.abs() < MAX_WHOLE))
            .then_some(floor)
    }

    /// The next integer upward, if it is sure.
    #[inline(always)]
    pub fn ceil(self) -> Option<i64> {
        self.negated().floor().map(|floor| -floor)
    }

    /// The greatest magnitude that it may have.
    #[inline(always)]
    fn reach(self) -> f64 {
        self.value.abs() + self.error
    }

    /// A result, given what its operands' errors come to. That is 0 for an exact one, or doubt.
    #[inline(always)]
    fn rounded(value: f64, inherited: f64, is_exact: bool) -> Self {
        // There is room for rounding the double, the number that it stands for, and the bound itself.
        let bound = inherited * (1.0 + 64.0 * f64::EPSILON) + value.abs() * f64::EPSILON;
        Self { value, error: if is_exact { inherited } else { bound + TINY } }
    }
}

/// Whether a double is far from both underflow and overflow.
#[inline(always)]
fn is_ordinary(double: f64) -> bool {
    (TINY..1.0 / TINY).contains(&double.abs())
}

/// Whether the factors have so few bits that a double surely holds their product.
#[inline(always)]
fn has_exact_product(a: f64, b: f64) -> bool {
    let spare_bits = |double: f64| (double.to_bits() | 1 << 52).trailing_zeros();
    (spare_bits(a) + spare_bits(b) >= f64::MANTISSA_DIGITS) & is_ordinary(a * b)
}

/// Whether a double is an integer, or a small number of 256ths. It then equals its shortest decimal
/// at any precision from a double's on.
#[inline(always)]
fn has_short_decimal(double: f64) -> bool {
    // Adding a power of two rounds to the last place of that power.
    let magnitude = double.abs();
    let is_multiple = |power| magnitude + power - power == magnitude;
    if magnitude < 1e6 {
        return is_multiple(MAX_WHOLE / 512.0);
    }
    cold_path();
    magnitude < MAX_WHOLE / 2.0 && is_multiple(MAX_WHOLE / 2.0)
}
