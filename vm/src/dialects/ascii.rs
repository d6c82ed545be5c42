//! The case of ASCII letters, eight bytes at a time.

use crate::value::{Arena, leading_word};

const ONES: u64 = u64::MAX / 0xff;
const HIGH_BITS: u64 = 0x80 * ONES;

/// A case, as its first letter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Case {
    Lower = b'a' as isize,
    Upper = b'A' as isize,
}

impl Case {
    /// The high bit of each byte that is a letter in this case.
    #[inline(always)]
    fn letters_in(self, word: u64) -> u64 {
        let at_least = |byte: u64| (word & !HIGH_BITS) + (0x80 - byte) * ONES;
        at_least(self as u64) & !at_least(self as u64 + 26) & !word & HIGH_BITS
    }

    /// The text with its ASCII letters in this case. It is copied only if one of them changes.
    #[inline(always)]
    pub fn of<'a>(self, text: &'a str, arena: &'a Arena) -> &'a str {
        let other = if self == Self::Lower { Self::Upper } else { Self::Lower };
        if all_words(text, text, |word, _| other.letters_in(word) == 0) {
            return text;
        }
        let copy = arena.text(text);
        match self {
            Self::Lower => copy.make_ascii_lowercase(),
            Self::Upper => copy.make_ascii_uppercase(),
        }
        copy
    }
}

/// [`str::is_ascii`], which reads a short text byte by byte.
#[inline(always)]
pub fn is_ascii(text: &str) -> bool {
    all_words(text, text, |word, _| word & HIGH_BITS == 0)
}

#[inline(always)]
pub fn are_equal_ignoring_case(left: &str, right: &str) -> bool {
    let lowered = |word| word | Case::Upper.letters_in(word) >> 2;
    left.len() == right.len() && all_words(left, right, |left, right| lowered(left) == lowered(right))
}

/// Tests two texts of one length word by word. The last word may overlap, or be padded with zeros.
#[inline(always)]
fn all_words(left: &str, right: &str, holds: impl Fn(u64, u64) -> bool) -> bool {
    let (left, right) = (left.as_bytes(), right.as_bytes());
    let Some(last) = left.last_chunk().zip(right.last_chunk()) else {
        return holds(leading_word(left), leading_word(right));
    };
    let holds =
        |(left, right): (&[u8; 8], &[u8; 8])| holds(u64::from_le_bytes(*left), u64::from_le_bytes(*right));
    holds(last) && left.as_chunks().0.iter().zip(right.as_chunks().0).all(holds)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_character_at_every_place_is_treated_as_the_standard_library_does() {
        let arena = Arena::default();
        for (character, before) in ('\0'..='\u{17f}').flat_map(|it| (0..18).map(move |before| (it, before))) {
            let text = |it: char| format!("{}{it}{}", "-".repeat(before), "-".repeat(before % 3));
            let (left, right) = (text(character), text(char::from_u32(u32::from(character) ^ 0x20).unwrap()));
            assert_eq!(Case::Lower.of(&left, &arena), left.to_ascii_lowercase());
            assert_eq!(Case::Upper.of(&left, &arena), left.to_ascii_uppercase());
            assert_eq!(is_ascii(&left), left.is_ascii());
            assert_eq!(are_equal_ignoring_case(&left, &right), left.eq_ignore_ascii_case(&right));
        }
    }
}
