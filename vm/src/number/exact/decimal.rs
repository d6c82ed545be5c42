//! Reads a double as the decimal that it stands for, without writing that out.

use super::{BITS, Exact, words};

/// The most decimal places whose power of five fits a word.
const MAX_PLACES: usize = 27;

/// `5^places`, and the first 640 bits of its reciprocal.
///
/// A quotient by one word lies at least 2^-65 of a last place from any tie. The product with this
/// reciprocal is far closer to the quotient than that, and so rounds as it does.
static FIVES: [(u64, [u64; 10]); MAX_PLACES + 1] = {
    let (mut table, mut places) = ([(0, [0; 10]); MAX_PLACES + 1], 0);
    while places <= MAX_PLACES {
        let power = 5_u64.pow(places as u32);
        let (mut rest, mut at) = ((1 << power.ilog2()) - 1, 10);
        table[places].0 = power;
        while at > 0 {
            let head = words::join(rest, u64::MAX);
            at -= 1;
            (table[places].1[at], rest) = ((head / power as u128) as u64, (head % power as u128) as u64);
        }
        places += 1;
    }
    table
};

impl Exact {
    /// A double's shortest decimal, read at full precision. It is `None` for some below 1e-6, and
    /// from 2^53 on.
    pub fn from_decimal(double: f64) -> Option<Self> {
        if double == 0.0 {
            return Some(Self::zero(double.is_sign_negative(), BITS));
        }
        let (digits, places) = shortest_decimal(double.abs())?;
        let (power, reciprocal) = &FIVES[places];
        let zeros = digits.leading_zeros();
        let ([lowest, low, middle @ ..], high) = words::scaled(reciprocal, digits << zeros);
        let mut wide = std::array::from_fn(|at| middle.get(at).copied().unwrap_or(high));
        wide[0] |= u64::from(lowest | low != 0);
        let top = 64 - (zeros + power.ilog2() + places as u32) as i32;
        Some(Self::rounded_product(double < 0.0, wide, top, BITS))
    }
}

/// The decimal that Rust prints for a positive double, as `digits / 10^places`, which may end in zeros.
///
/// Of the decimals that lie a little further apart than the doubles do, at most one reads back, and
/// then there is no shorter. Otherwise the nearest with one more place does.
#[inline(always)]
pub fn shortest_decimal(double: f64) -> Option<(u64, usize)> {
    const LEADING_BIT: u64 = 1 << 52;
    let mantissa = double.to_bits() & (LEADING_BIT - 1) | LEADING_BIT;
    let binary_places = 1075_usize.checked_sub((double.to_bits() >> 52) as usize)?;
    // The factor is log10(2).
    let fewest_places = (binary_places * 1233) >> 12;
    (fewest_places..fewest_places + 2).find_map(|places| {
        let (power, shift) = (u128::from(FIVES.get(places)?.0), binary_places.checked_sub(places)?);
        let scaled = u128::from(mantissa) * power;
        let digits = (scaled + (1 << shift >> 1)) >> shift;
        let distance = scaled.abs_diff(digits << shift);
        // The neighbour below a power of two is nearer, which this does not reckon with.
        let reads_back = if mantissa == LEADING_BIT {
            distance == 0 && places == fewest_places
        } else {
            2 * distance < power
        };
        reads_back.then_some((digits as u64, places))
    })
}
