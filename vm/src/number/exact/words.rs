//! Unsigned arithmetic on arrays of words, the least significant first.

use std::array::from_fn;
use std::cmp::Ordering;

use num_modular::Normalized3by2Divisor;

#[inline(always)]
pub const fn join(high: u64, low: u64) -> u128 {
    (high as u128) << 64 | low as u128
}

/// Adds in place, and gives the carry.
#[inline(always)]
pub fn add<const N: usize>(sum: &mut [u64; N], other: &[u64; N]) -> bool {
    sum.iter_mut().zip(other).fold(false, |carry, (word, &other)| {
        let (partial, first) = word.overflowing_add(other);
        let (total, second) = partial.overflowing_add(carry.into());
        *word = total;
        first | second
    })
}

/// Subtracts in place, and gives the borrow.
#[inline(always)]
pub fn subtract<const N: usize>(difference: &mut [u64; N], other: &[u64; N]) -> bool {
    difference.iter_mut().zip(other).fold(false, |borrow, (word, &other)| {
        let (partial, first) = word.overflowing_sub(other);
        let (total, second) = partial.overflowing_sub(borrow.into());
        *word = total;
        first | second
    })
}

/// The product with one word, whose top word comes apart.
#[inline(always)]
pub fn scaled<const N: usize>(words: &[u64; N], factor: u64) -> ([u64; N], u64) {
    let (mut product, mut carry) = ([0; N], 0);
    for (out, &word) in product.iter_mut().zip(words) {
        let wide = u128::from(word) * u128::from(factor) + u128::from(carry);
        (*out, carry) = (wide as u64, (wide >> 64) as u64);
    }
    (product, carry)
}

/// The top nine words of a product, without the terms below the word `FIRST`. The lowest bit is set
/// if a word below the nine is not zero.
#[inline(always)]
pub fn product<const FIRST: usize>(a: &[u64; 8], b: &[u64; 8]) -> [u64; 9] {
    let mut product = [0; 16];
    // A loop over the rows would not be unrolled.
    macro_rules! rows {
        ($($row:literal)*) => {$(
            let mut carry = 0;
            for at in FIRST.saturating_sub($row)..8 {
                let term = u128::from(a[at]) * u128::from(b[$row]) + u128::from(product[$row + at]) + u128::from(carry);
                (product[$row + at], carry) = (term as u64, (term >> 64) as u64);
            }
            product[$row + 8] = carry;
        )*};
    }
    rows!(0 1 2 3 4 5 6 7);
    product[7] |= u64::from(!is_zero(&product[..7]));
    from_fn(|at| product[at + 7])
}

#[inline(always)]
pub fn compare(a: &[u64], b: &[u64]) -> Ordering {
    a.iter().rev().cmp(b.iter().rev())
}

#[inline(always)]
pub fn is_zero(words: &[u64]) -> bool {
    words.iter().fold(0, |any, word| any | word) == 0
}

#[inline(always)]
pub fn leading_zeros(words: &[u64]) -> u32 {
    let above = words.iter().rev().position(|&word| word != 0);
    above.map_or(64 * words.len() as u32, |it| 64 * it as u32 + words[words.len() - 1 - it].leading_zeros())
}

#[inline(always)]
pub fn trailing_zeros(words: &[u64]) -> u32 {
    let below = words.iter().position(|&word| word != 0);
    below.map_or(64 * words.len() as u32, |it| 64 * it as u32 + words[it].trailing_zeros())
}

/// Shifts toward the top, by no more bits than there are.
#[inline(always)]
pub fn shifted_left<const N: usize>(mut words: [u64; N], bits: u32) -> [u64; N] {
    if bits >= 64 {
        words = moved(words, -(bits as isize / 64));
    }
    // Rotating and masking is faster than a shift across two words, on AMD's processors.
    let (turned, kept) = (words.map(|word| word.rotate_left(bits)), u64::MAX << (bits % 64));
    from_fn(|at| turned[at] & kept | if at == 0 { 0 } else { turned[at - 1] & !kept })
}

/// Shifts toward the bottom, by no more bits than there are. If a set bit falls off, the lowest
/// is set, which is all that rounding needs to know.
#[inline(always)]
pub fn shifted_right<const N: usize>(words: &[u64; N], bits: u32) -> [u64; N] {
    let (mut words, mut is_inexact) = (*words, false);
    if bits >= 64 {
        is_inexact = !is_zero(&{ words }[..bits as usize / 64]);
        words = moved(words, bits as isize / 64);
    }
    let (turned, kept) = (words.map(|word| word.rotate_right(bits)), u64::MAX >> (bits % 64));
    words = from_fn(|at| turned[at] & kept | if at + 1 == N { 0 } else { turned[at + 1] & !kept });
    words[0] |= u64::from(is_inexact | (turned[0] & !kept != 0));
    words
}

/// Moves whole words toward the bottom.
#[cold]
fn moved<const N: usize>(words: [u64; N], by: isize) -> [u64; N] {
    from_fn(|at| words.get(at.wrapping_add_signed(by)).copied().unwrap_or(0))
}

/// The first 576 bits of `rest / divisor`, by long division, with the lowest set if there are more.
/// `rest` is below `divisor`, whose top bit is set.
#[inline(always)]
pub fn fraction(mut rest: [u64; 8], divisor: &[u64; 8]) -> [u64; 9] {
    let (mut digits, head) = ([0; 9], join(divisor[7], divisor[6]));
    let (by_head, is_short) = (Normalized3by2Divisor::<u64, u128>::new(head), is_zero(&divisor[..6]));
    for digit in digits.iter_mut().rev() {
        // Dividing the heads gives the digit, or very seldom one more.
        let (top, left) = (join(rest[7], rest[6]), rest[7]);
        let head_rest;
        (*digit, head_rest) = if top < head { by_head.div_rem_3by2(rest[5], top) } else { (u64::MAX, 0) };
        rest = from_fn(|at| if at == 0 { 0 } else { rest[at - 1] });
        if is_short {
            (rest[7], rest[6]) = ((head_rest >> 64) as u64, head_rest as u64);
            continue;
        }
        let (product, product_top) = scaled(divisor, *digit);
        if u64::from(subtract(&mut rest, &product)) + product_top > left {
            add(&mut rest, divisor);
            *digit -= 1;
        }
    }
    digits[0] |= u64::from(!is_zero(&rest));
    digits
}
