//! Big floats to decimal digits and back.

use std::fmt::{self, Write};

use dashu_int::UBig;
use dashu_int::ops::{BitTest, DivRem};

use super::{BigFloat, Parts};

/// Digits after this many change a 512-bit number only by being zero or not.
const MAX_READ_DIGITS: usize = 20_000;

/// Decimal exponents are cut to this, which lies past the range of a big float.
const MAX_DECIMAL_EXPONENT: i64 = 1 << 55;

/// The magnitude `0.digits × 10^point`, where the digits have no zero at either end.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Digits {
    pub digits: String,
    pub point: i64,
}

impl Digits {
    /// `whole × 10^scale`.
    fn of(whole: &UBig, scale: i64) -> Self {
        let mut digits = whole.to_string();
        let point = digits.len() as i64 + scale;
        digits.truncate(digits.trim_end_matches('0').len());
        if digits.is_empty() { Self::default() } else { Self { digits, point } }
    }

    /// Writes it without an exponent, with at least this many decimals.
    pub fn write_plain(&self, out: &mut impl Write, least_decimals: usize) -> fmt::Result {
        let (whole, fraction) = self.digits.split_at(self.point.clamp(0, self.digits.len() as i64) as usize);
        out.write_str(if whole.is_empty() { "0" } else { whole })?;
        write_zeros(out, self.point - self.digits.len() as i64)?;
        let leading_zeros = (-self.point).max(0);
        if !fraction.is_empty() || least_decimals > 0 {
            out.write_char('.')?;
        }
        write_zeros(out, leading_zeros)?;
        out.write_str(fraction)?;
        write_zeros(out, least_decimals as i64 - leading_zeros - fraction.len() as i64)
    }
}

fn write_zeros(out: &mut impl Write, count: i64) -> fmt::Result {
    const ZEROS: &str = "0000000000000000000000000000000000000000000000000000000000000000";
    (0..count)
        .step_by(ZEROS.len())
        .try_for_each(|done| out.write_str(&ZEROS[..ZEROS.len().min((count - done) as usize)]))
}

/// `mantissa × 2^shift × factor`, or divided by `factor`: the whole part, and whether that is all.
fn scale(mantissa: UBig, shift: i64, factor: &UBig, divides: bool) -> (UBig, bool) {
    let widened = mantissa << shift.max(0) as usize;
    let (quotient, rest) = if divides { widened.div_rem(factor) } else { (widened * factor, UBig::ZERO) };
    let dropped = (-shift).max(0) as usize;
    let is_exact = rest.is_zero() && quotient.trailing_zeros().is_none_or(|zeros| zeros >= dropped);
    (quotient >> dropped, is_exact)
}

impl BigFloat {
    /// Reads `[+-]digits[.digits][e[±]digits]`, in which either run of digits may be empty, or `Inf`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (negative, unsigned) = (text.starts_with('-'), text.strip_prefix(['+', '-']).unwrap_or(text));
        if matches!(unsigned, "Inf" | "inf") {
            return Some(Self::infinity(negative, Self::FULL_PRECISION));
        }
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = [whole, fraction].concat();
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let significant = digits.trim_start_matches('0');
        let (read, unread) = significant.split_at(significant.len().min(MAX_READ_DIGITS));
        let mantissa =
            read.parse::<UBig>().unwrap_or_default() | u8::from(unread.contains(|digit| digit != '0'));
        let exponent = exponent.parse::<i64>().ok()?.clamp(-MAX_DECIMAL_EXPONENT, MAX_DECIMAL_EXPONENT);
        let tens = exponent - fraction.len() as i64 + unread.len() as i64;
        let unscaled = Self::rounded(negative, mantissa, tens, false, u32::MAX);
        if unscaled.is_zero() || unscaled.is_infinite() {
            return Some(unscaled.with_precision(Self::FULL_PRECISION));
        }
        let fives = Self::power_of_five(tens.unsigned_abs(), Self::FULL_PRECISION + 64);
        (if tens < 0 { Self::divide } else { Self::multiply })(&unscaled, &fives, Self::FULL_PRECISION)
    }

    /// About how many decimal digits the number has before or after its point, at most.
    pub(crate) fn text_length(&self) -> usize {
        let bits = self.top().unsigned_abs() + if self.is_whole() { 0 } else { self.0.precision.into() };
        (bits as f64 * std::f64::consts::LOG10_2 + 4.0) as usize
    }

    /// The fewest digits that lie within half a unit of the last place, and of those the nearest.
    pub(crate) fn shortest_digits(&self) -> Digits {
        let Parts { precision, exponent, ref mantissa, .. } = self.0;
        if self.is_whole() && self.top() <= precision.into() {
            return Digits::of(&(mantissa << exponent as usize), 0);
        }
        // In units of half the last place, the interval is this number and its two neighbours.
        let padding = precision as usize + 1 - mantissa.bit_len();
        let (halves, half_place) = (mantissa << padding, exponent - padding as i64);
        let includes_ends = padding > 1;
        let tens = (half_place as f64 * std::f64::consts::LOG10_2) as i64 - 8;
        // Exact unless the exponent is vast, and then far closer than the digits that are kept.
        let fives = Self::power_of_five(tens.unsigned_abs(), 4096 + 2 * precision).0;
        let shift = half_place - tens + if tens > 0 { -fives.exponent } else { fives.exponent };
        let in_tens = |halves| scale(halves, shift, &fives.mantissa, tens > 0);
        let (lower, upper) = (in_tens(&halves - 1_u8), in_tens(&halves + 1_u8));
        let (value, is_exact) = in_tens(halves);

        let (lower_text, upper_text) = (lower.0.to_string(), upper.0.to_string());
        let shared = lower_text.bytes().zip(upper_text.bytes()).take_while(|(a, b)| a == b).count();
        let mut unit = UBig::from(10_u8)
            .pow(upper_text.len() - if lower_text.len() == upper_text.len() { shared } else { 0 });
        loop {
            let (units, rest) = (&value).div_rem(&unit);
            let (below, twice_rest) = (&value - &rest, rest << 1);
            let above = &below + &unit;
            let fits_below = below > lower.0 || (below == lower.0 && lower.1 && includes_ends);
            let fits_above = above < upper.0 || (above == upper.0 && (!upper.1 || includes_ends));
            let prefers_above = twice_rest > unit || (twice_rest == unit && (!is_exact || units.bit(0)));
            if fits_below || fits_above || unit.is_one() {
                return Digits::of(
                    if fits_above && (prefers_above || !fits_below) { &above } else { &below },
                    tens,
                );
            }
            unit /= 10_u8;
        }
    }

    /// Every digit of a finite number. The caller pays for them: the cost grows with the exponent.
    pub(crate) fn exact_digits(&self) -> Digits {
        let places = (-self.0.exponent).max(0);
        let whole =
            (&self.0.mantissa << self.0.exponent.max(0) as usize) * UBig::from(5_u8).pow(places as usize);
        Digits::of(&whole, -places)
    }
}

impl Digits {
    /// Keeps this many digits, rounding half to even.
    pub fn rounded(mut self, kept: i64) -> Self {
        let Ok(kept) = usize::try_from(kept) else { return Self::default() };
        let Some(dropped) = self.digits.get(kept..).filter(|dropped| !dropped.is_empty()) else {
            return self;
        };
        let is_odd = self.digits[..kept].ends_with(['1', '3', '5', '7', '9']);
        let rounds_up = dropped > "5" || (dropped == "5" && is_odd);
        self.digits.truncate(self.digits[..kept].trim_end_matches(if rounds_up { '9' } else { '0' }).len());
        match self.digits.pop() {
            Some(last) => self.digits.push((last as u8 + u8::from(rounds_up)) as char),
            None if rounds_up => self = Self { digits: "1".to_owned(), point: self.point + 1 },
            None => self.point = 0,
        }
        self
    }
}

impl fmt::Display for BigFloat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.0.infinite, self.0.negative) {
            (true, negative) => f.write_str(if negative { "-Inf" } else { "+Inf" }),
            (false, negative) => {
                f.write_str(if negative { "-" } else { "" })?;
                self.shortest_digits().write_plain(f, 0)
            }
        }
    }
}
