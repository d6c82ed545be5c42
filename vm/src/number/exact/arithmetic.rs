//! OpenTofu's operators. A result has the greater precision of its operands, unless noted. `None`
//! leaves the operation to `BigFloat`.

use std::array::from_fn;

use super::{BITS, Exact, Unrounded, words};

impl Exact {
    /// `-self`.
    #[inline]
    pub fn negated(&self) -> Self {
        Self { negative: !self.negative, ..*self }
    }

    /// The magnitude.
    #[inline]
    pub fn abs(&self) -> Self {
        Self { negative: false, ..*self }
    }

    /// The next whole number downward, which is never -0.
    pub fn floor(&self) -> Self {
        self.whole(self.negative)
    }

    /// The next whole number upward, which is never -0.
    pub fn ceil(&self) -> Self {
        self.whole(!self.negative)
    }

    /// `self + other`.
    #[inline]
    pub fn add(&self, other: &Self) -> Option<Self> {
        self.sum(other, other.negative, self.shared_precision(other)).unless_vast()
    }

    /// `self - other`.
    #[inline]
    pub fn subtract(&self, other: &Self) -> Option<Self> {
        self.sum(other, !other.negative, self.shared_precision(other)).unless_vast()
    }

    /// `self × other`, which is rounded to full precision and then claims as much as it needs.
    #[inline]
    pub fn multiply(&self, other: &Self) -> Option<Self> {
        let (mut product, least) = (self.product(other, BITS), self.shared_precision(other));
        if least < BITS {
            product.precision = product.significant_bits().max(least) as u16;
        }
        product.unless_vast()
    }

    /// `self / other`.
    #[inline]
    pub fn divide(&self, other: &Self) -> Option<Self> {
        if other.is_zero() { None } else { self.quotient(other).unless_vast() }
    }

    /// `self % other`, with the precision of `self`.
    pub fn remainder(&self, other: &Self) -> Option<Self> {
        let precision = self.precision();
        let times = self.divide(other)?.whole(false).with_precision(precision);
        let multiple = other.product(&times, precision);
        self.sum(&multiple, !multiple.negative, precision).unless_vast()
    }

    #[inline(always)]
    fn shared_precision(&self, other: &Self) -> u32 {
        self.precision().max(other.precision())
    }

    /// The next whole number toward zero, or with `away` away from it.
    fn whole(&self, away: bool) -> Self {
        let kept = words::shifted_left([u64::MAX; 8], BITS - self.top.clamp(0, BITS as i32) as u32);
        let mantissa = from_fn(|at| self.mantissa[at] & kept[at]);
        let whole =
            if self.top > 0 { Self { mantissa, ..*self } } else { Self::zero(false, self.precision()) };
        match away && mantissa != self.mantissa {
            true => whole.sum(&Self::from_int(1, BITS), self.negative, self.precision()),
            false => whole,
        }
    }

    /// Adds the magnitude of `other` with the sign `negative`.
    pub(super) fn sum(&self, other: &Self, negative: bool, precision: u32) -> Self {
        match (self.is_zero(), other.is_zero()) {
            (true, true) => return Self::zero(self.negative && negative, precision),
            (true, false) => return Self { negative, ..*other }.with_precision(precision),
            (false, true) => return self.with_precision(precision),
            (false, false) => {}
        }
        let (large, small, sign) = if self.compare_magnitude(other).is_ge() {
            (self, other, self.negative)
        } else {
            (other, self, negative)
        };
        let aligned = words::shifted_right(small.unrounded(), large.top.abs_diff(small.top).min(BITS + 64));
        let (mut wide, mut top) = (large.unrounded(), large.top);
        if self.negative != negative {
            // More than one bit cancels only if the two were so close that aligning lost nothing.
            words::subtract(&mut wide, &aligned);
            let zeros = words::leading_zeros(&wide);
            if zeros == BITS + 64 {
                return Self::zero(false, precision);
            }
            (wide, top) = (words::shifted_left(wide, zeros), top - zeros as i32);
        } else if words::add(&mut wide, &aligned) {
            (wide, top) = (with_carry(wide), top + 1);
        }
        Self::rounded(sign, wide, top, precision)
    }

    fn product(&self, other: &Self, precision: u32) -> Self {
        let negative = self.negative != other.negative;
        if self.is_zero() || other.is_zero() {
            return Self::zero(negative, precision);
        }
        // Integers and short binary fractions have one word, and so take one row.
        let (long, short) = if self.mantissa[6] == 0 { (other, self) } else { (self, other) };
        let (mut wide, mut lost): (Unrounded, _) = ([0; 9], 0);
        for &factor in short.mantissa.iter().skip_while(|&&word| word == 0) {
            let mut carry = 0;
            lost |= wide[0];
            for (at, &word) in long.mantissa.iter().enumerate() {
                (wide[at], carry) = words::multiply_add(word, factor, wide[at + 1], carry);
            }
            wide[8] = carry;
        }
        wide[0] |= u64::from(lost != 0);
        Self::rounded_product(negative, wide, self.top + other.top, precision)
    }

    fn quotient(&self, other: &Self) -> Self {
        let (negative, precision) = (self.negative != other.negative, self.shared_precision(other));
        if self.is_zero() {
            return Self::zero(negative, precision);
        }
        let (mut rest, mut wide) = (self.mantissa, [0; 9]);
        let reaches_one = words::compare(&rest, &other.mantissa).is_ge();
        if reaches_one {
            words::subtract(&mut rest, &other.mantissa);
        }
        for digit in wide.iter_mut().rev().take(precision as usize / 64 + 1 + usize::from(precision < BITS)) {
            *digit = words::divide_step(&mut rest, &other.mantissa);
        }
        wide[0] |= u64::from(!words::is_zero(&rest));
        let wide = if reaches_one { with_carry(wide) } else { wide };
        Self::rounded(negative, wide, self.top - other.top + i32::from(reaches_one), precision)
    }
}

/// Makes room for a bit above the top one, and sets it.
#[inline(always)]
fn with_carry(wide: Unrounded) -> Unrounded {
    let mut halved = words::shifted_right(wide, 1);
    halved[8] |= 1 << 63;
    halved
}
