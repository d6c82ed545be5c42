//! Unsigned arithmetic on arrays of words, the least significant first.

use std::array::from_fn;
use std::cmp::Ordering;

/// `a × b + c + d`, as its low and its high word.
#[inline(always)]
pub fn multiply_add(a: u64, b: u64, c: u64, d: u64) -> (u64, u64) {
    let wide = u128::from(a) * u128::from(b) + u128::from(c) + u128::from(d);
    (wide as u64, (wide >> 64) as u64)
}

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
        (*out, carry) = multiply_add(word, factor, carry, 0);
    }
    (product, carry)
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
    for _ in 0..bits / 64 {
        words = from_fn(|at| if at == 0 { 0 } else { words[at - 1] });
    }
    from_fn(|at| (join(words[at], if at == 0 { 0 } else { words[at - 1] }) << (bits % 64) >> 64) as u64)
}

/// Shifts toward the bottom, by no more bits than there are. If a set bit falls off, the lowest
/// is set, which is all that rounding needs to know.
#[inline(always)]
pub fn shifted_right<const N: usize>(mut words: [u64; N], bits: u32) -> [u64; N] {
    let mut lost = 0;
    for _ in 0..bits / 64 {
        lost |= words[0];
        words = from_fn(|at| if at + 1 == N { 0 } else { words[at + 1] });
    }
    lost |= words[0] & ((1 << (bits % 64)) - 1);
    words =
        from_fn(|at| (join(if at + 1 == N { 0 } else { words[at + 1] }, words[at]) >> (bits % 64)) as u64);
    words[0] |= u64::from(lost != 0);
    words
}

/// One step of Knuth's long division: the next word of the quotient. `rest` is below `divisor`,
/// whose top bit is set, both before and after.
#[inline(always)]
pub fn divide_step(rest: &mut [u64; 8], divisor: &[u64; 8]) -> u64 {
    let (top, head) = (rest[7], join(rest[7], rest[6]));
    let mut digit = if top < divisor[7] { (head / u128::from(divisor[7])) as u64 } else { u64::MAX };
    // The second word of the divisor corrects nearly every estimate that is too large.
    while let Ok(left) = u64::try_from(head - u128::from(digit) * u128::from(divisor[7]))
        && u128::from(digit) * u128::from(divisor[6]) > join(left, rest[5])
    {
        digit -= 1;
    }
    let (product, product_top) = scaled(divisor, digit);
    *rest = shifted_left(*rest, 64);
    if u64::from(subtract(rest, &product)) + product_top > top {
        add(rest, divisor);
        digit -= 1;
    }
    digit
}
