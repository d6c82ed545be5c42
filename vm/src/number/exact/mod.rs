//! OpenTofu's number at a fixed width. It gives bit for bit what [`BigFloat`] gives, and never
//! allocates.

mod arithmetic;
mod decimal;
mod words;

use std::array::from_fn;
use std::cmp::Ordering;

use dashu_int::ops::BitTest;
use dashu_int::{UBig, Word};
pub use decimal::shortest_decimal;

use super::{BigFloat, BigFloatParts, scaled_double};

const BITS: u32 = BigFloat::FULL_PRECISION;

/// The top bit of a word.
const HALF: u64 = 1 << 63;

/// Exponents past this are left to [`BigFloat`], which knows where infinity starts.
const MAX_TOP: u32 = 1 << 28;

/// A mantissa above one more word, whose lowest bit is set if anything below it is.
type Unrounded = [u64; 9];

/// A finite binary float of at most 512 bits: `±0.mantissa × 2^top`.
#[derive(Clone, Copy, Debug)]
pub struct Exact {
    /// Its top bit is set, or else it and `top` are zero.
    mantissa: [u64; 8],
    top: i32,
    precision: u16,
    negative: bool,
}

// It is nine words, so even conversions borrow it.
#[allow(clippy::wrong_self_convention)]
impl Exact {
    /// Zero, at full precision.
    pub const ZERO: Self = Self { mantissa: [0; 8], top: 0, precision: BITS as u16, negative: false };

    /// An integer, rounded to a precision from 1 to 512.
    #[inline]
    pub fn from_int(int: i64, precision: u32) -> Self {
        let zeros = int.unsigned_abs().leading_zeros();
        let mantissa = [0, 0, 0, 0, 0, 0, 0, int.unsigned_abs().wrapping_shl(zeros)];
        let whole = Self { mantissa, top: 64 - zeros as i32, precision: precision as u16, negative: int < 0 };
        if precision < 64 { whole.with_precision(precision) } else { whole }
    }

    /// The same number, unless it is infinite, vast or too precise.
    pub fn from_big(float: &BigFloat) -> Option<Self> {
        let BigFloatParts { negative, infinite, precision, ref mantissa, .. } = *float.parts();
        if infinite || precision > BITS || float.top().unsigned_abs() > MAX_TOP.into() {
            return None;
        }
        let mut low = [0; 8];
        for (&word, bit) in mantissa.as_words().iter().zip((0..).step_by(Word::BITS as usize)) {
            low[bit / 64] |= (u128::from(word) << (bit % 64)) as u64;
        }
        let mantissa = words::shifted_left(low, BITS - mantissa.bit_len() as u32);
        Some(Self { mantissa, top: float.top() as i32, precision: precision as u16, negative })
    }

    /// The same number, on the heap.
    pub fn to_big(&self) -> BigFloat {
        const WORD_BITS: usize = Word::BITS as usize;
        let bits = self.significant_bits();
        let odd = words::shifted_right(&self.mantissa, BITS - bits);
        let odd: [Word; BITS as usize / WORD_BITS] =
            from_fn(|at| (odd[at * WORD_BITS / 64] >> (at * WORD_BITS % 64)) as Word);
        let parts = BigFloatParts {
            negative: self.negative,
            infinite: false,
            precision: self.precision(),
            exponent: i64::from(self.top) - i64::from(bits),
            mantissa: UBig::from_words(&odd),
        };
        BigFloat::from_parts(parts).expect("the mantissa is odd, and within the precision")
    }

    /// The nearest double.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        let head = self.mantissa[7] | u64::from(!words::is_zero(&self.mantissa[..7]));
        let magnitude = match self.top - 64 {
            exponent @ -1000..900 => head as f64 * f64::from_bits(((exponent + 1023) as u64) << 52),
            exponent => scaled_double(head, exponent.into()),
        };
        if self.negative { -magnitude } else { magnitude }
    }

    /// The value, if it is whole, fits, and is not -0.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        if self.is_zero() {
            return (!self.negative).then_some(0);
        }
        let is_whole = (1..=64).contains(&self.top) && self.significant_bits() <= self.top as u32;
        let magnitude = is_whole.then(|| i128::from(self.mantissa[7] >> (64 - self.top)))?;
        i64::try_from(if self.negative { -magnitude } else { magnitude }).ok()
    }

    /// The bits that it is rounded to.
    #[inline]
    pub fn precision(&self) -> u32 {
        self.precision.into()
    }

    /// The order of the exact values, in which -0 equals 0.
    #[inline]
    pub fn compare(&self, other: &Self) -> Ordering {
        let sign = |it: &Self| i8::from(!it.is_zero()) * if it.negative { -1 } else { 1 };
        sign(self).cmp(&sign(other)).then_with(|| match self.negative {
            true => other.compare_magnitude(self),
            false => self.compare_magnitude(other),
        })
    }

    /// OpenTofu's `==`, by which two numbers are equal if their shortest decimals are. It is `None`
    /// where only those could tell.
    #[inline]
    pub fn equals(&self, other: &Self) -> Option<bool> {
        if self.precision == other.precision || self.is_zero() || other.is_zero() {
            return Some(self.compare(other).is_eq());
        }
        let difference = self.sum(other, !other.negative, BITS)?;
        if difference.is_zero() {
            // Each binary place takes one decimal place, and four bits tell those apart.
            let places = (self.significant_bits() as i32 - self.top).max(0);
            return (self.top + 4 * places <= self.precision.min(other.precision).into()).then_some(true);
        }
        // Each decimal lies within half a last place of its number.
        let last_place = |it: &Self| it.top - i32::from(it.precision);
        (difference.top > last_place(self).max(last_place(other)) + 2).then_some(false)
    }

    #[inline(always)]
    pub(super) fn is_zero(&self) -> bool {
        self.mantissa[7] == 0
    }

    /// The bits from the highest that is set to the lowest.
    #[inline(always)]
    pub(super) fn significant_bits(&self) -> u32 {
        BITS - words::trailing_zeros(&self.mantissa)
    }

    #[inline(always)]
    fn compare_magnitude(&self, other: &Self) -> Ordering {
        self.top.cmp(&other.top).then_with(|| words::compare(&self.mantissa, &other.mantissa))
    }

    #[inline(always)]
    fn unrounded(&self) -> Unrounded {
        from_fn(|at| if at == 0 { 0 } else { self.mantissa[at - 1] })
    }

    fn with_precision(&self, precision: u32) -> Self {
        Self::rounded(self.negative, self.unrounded(), self.top, precision)
    }

    /// `±0.wide × 2^top`, to nearest and ties to even. The top bit of `wide` is set, unless it is 0.
    #[inline(always)]
    fn rounded(negative: bool, wide: Unrounded, top: i32, precision: u32) -> Self {
        #[inline(always)]
        fn nearest([rest, mut mantissa @ ..]: Unrounded) -> [u64; 8] {
            let rounds_up = rest | (mantissa[0] & 1) > HALF;
            words::add(&mut mantissa, &[rounds_up.into(), 0, 0, 0, 0, 0, 0, 0]);
            mantissa
        }
        #[cold]
        fn narrowed(wide: Unrounded, spare: u32) -> [u64; 8] {
            words::shifted_left(nearest(words::shifted_right(&wide, spare)), spare)
        }
        let mut mantissa = if precision == BITS { nearest(wide) } else { narrowed(wide, BITS - precision) };
        // A mantissa of all ones wraps around to zero.
        let has_carried = wide[8] & !mantissa[7] & HALF;
        mantissa[7] |= has_carried;
        Self { mantissa, top: top + i32::from(has_carried != 0), precision: precision as u16, negative }
    }

    /// The same for a product of two mantissas, whose top bit may be one place lower.
    #[inline(always)]
    fn rounded_product(negative: bool, mut wide: Unrounded, top: i32, precision: u32) -> Self {
        let is_low = wide[8] < HALF;
        let (copy, mask) = (wide, u64::from(is_low).wrapping_neg());
        words::add(&mut wide, &from_fn(|at| copy[at] & mask));
        Self::rounded(negative, wide, top - i32::from(is_low), precision)
    }

    #[inline(always)]
    fn zero(negative: bool, precision: u32) -> Self {
        Self { negative, precision: precision as u16, ..Self::ZERO }
    }

    #[inline(always)]
    fn unless_vast(self) -> Option<Self> {
        (self.top.unsigned_abs() <= MAX_TOP).then_some(self)
    }
}
