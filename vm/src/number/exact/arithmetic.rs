//! OpenTofu's operators. A result has the greater precision of its operands, unless noted. `None`
//! leaves the operation to `BigFloat`.

use std::array::from_fn;

use super::{BITS, Exact, HALF, Unrounded, words};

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
        self.sum(other, other.negative, self.shared_precision(other))
    }

    /// `self - other`.
    #[inline]
    pub fn subtract(&self, other: &Self) -> Option<Self> {
        self.sum(other, !other.negative, self.shared_precision(other))
    }

    /// `self × other`, which is rounded to full precision and then claims as much as it needs.
    #[inline]
    pub fn multiply(&self, other: &Self) -> Option<Self> {
        match self.shared_precision(other) {
            BITS => self.product(other, BITS),
            least => self
                .product(other, BITS)
                .map(|it| Self { precision: it.significant_bits().max(least) as u16, ..it }),
        }
    }

    /// `self / other`.
    pub fn divide(&self, other: &Self) -> Option<Self> {
        let (negative, precision) = (self.negative != other.negative, self.shared_precision(other));
        if self.is_zero() || other.is_zero() {
            return (!other.is_zero()).then(|| Self::zero(negative, precision));
        }
        let (mut rest, reaches_one) =
            (self.mantissa, words::compare(&self.mantissa, &other.mantissa).is_ge());
        if reaches_one {
            words::subtract(&mut rest, &other.mantissa);
        }
        let wide = words::fraction(rest, &other.mantissa);
        let wide = if reaches_one { with_carry(wide) } else { wide };
        Self::rounded(negative, wide, self.top - other.top + i32::from(reaches_one), precision).unless_vast()
    }

    /// `self % other`, with the precision of `self`.
    pub fn remainder(&self, other: &Self) -> Option<Self> {
        let precision = self.precision();
        let times = self.divide(other)?.whole(false).with_precision(precision);
        let multiple = other.product(&times, precision)?;
        self.sum(&multiple, !multiple.negative, precision)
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
        let step = (away && mantissa != self.mantissa).then(|| Self::from_int(1, BITS));
        step.and_then(|one| whole.sum(&one, self.negative, self.precision())).unwrap_or(whole)
    }

    /// Adds the magnitude of `other` with the sign `negative`.
    pub(super) fn sum(&self, other: &Self, negative: bool, precision: u32) -> Option<Self> {
        match (self.is_zero(), other.is_zero()) {
            (true, true) => return Some(Self::zero(self.negative && negative, precision)),
            (true, false) => return Some(Self { negative, ..*other }.with_precision(precision)),
            (false, true) => return Some(self.with_precision(precision)),
            (false, false) => {}
        }
        let (large, small, sign) = if self.compare_magnitude(other).is_ge() {
            (self, other, self.negative)
        } else {
            (other, self, negative)
        };
        let aligned = words::shifted_right(&small.unrounded(), large.top.abs_diff(small.top).min(BITS + 64));
        let (mut wide, mut top) = (large.unrounded(), large.top);
        if self.negative != negative {
            // More than one bit cancels only if the two were so close that aligning lost nothing.
            words::subtract(&mut wide, &aligned);
            if wide[8] < HALF {
                let zeros =
                    if wide[8] != 0 { wide[8].leading_zeros() } else { words::leading_zeros(&{ wide }) };
                if zeros == BITS + 64 {
                    return Some(Self::zero(false, precision));
                }
                (wide, top) = (words::shifted_left(wide, zeros), top - zeros as i32);
            }
        } else if words::add(&mut wide, &aligned) {
            (wide, top) = (with_carry(wide), top + 1);
        }
        Self::rounded(sign, wide, top, precision).unless_vast()
    }

    fn product(&self, other: &Self, precision: u32) -> Option<Self> {
        /// The terms below the seventh word add less than this to the lowest word that is kept.
        const NEGLECTED: u64 = 8;
        #[cold]
        fn in_full(a: &[u64; 8], b: &[u64; 8]) -> Unrounded {
            words::product::<0>(a, b)
        }
        let negative = self.negative != other.negative;
        if self.is_zero() || other.is_zero() {
            return Some(Self::zero(negative, precision));
        }
        let (long, short) = if self.mantissa[6] == 0 { (other, self) } else { (self, other) };
        let wide = if words::is_zero(&short.mantissa[..7]) {
            let (low, high) = words::scaled(&long.mantissa, short.mantissa[7]);
            from_fn(|at| low.get(at).copied().unwrap_or(high))
        } else {
            // So they matter only just below a tie, of which there is one for each place of the top bit.
            let head = words::product::<6>(&long.mantissa, &short.mantissa);
            let is_clear = head[0].wrapping_add(NEGLECTED) % (HALF / 2) > 2 * NEGLECTED;
            if is_clear { head } else { in_full(&long.mantissa, &short.mantissa) }
        };
        Self::rounded_product(negative, wide, self.top + other.top, precision).unless_vast()
    }
}

/// Makes room for a bit above the top one, and sets it.
#[inline(always)]
fn with_carry(wide: Unrounded) -> Unrounded {
    let mut halved = from_fn(|at| wide[at] >> 1 | wide.get(at + 1).unwrap_or(&1) << 63);
    halved[0] |= wide[0] & 1;
    halved
}
