//! Tests of a string against a constant.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::base::Result;
use crate::regex::Regex;
use crate::semantics::{Context, price};
use crate::value::{List, RawValue, Text, are_same_bytes, leading_word};

/// The most that a pattern's slashes and flags add to it.
const DELIMITER_BYTES: usize = 8;

/// What an operator asks of a string, when its other operand is a constant.
#[derive(Clone, Debug)]
pub enum TextTest {
    Equals(Text),
    EqualsIgnoringAsciiCase(Text),
    /// For a constant that is too short to cost anything.
    StartsWith(Text),
    EndsWith(Text),
    /// With the heap size of the list that the set stands for.
    IsOneOf(Arc<TextSet>, usize),
    /// The same for a set in lower case, whose members are too short to cost anything.
    IsOneOfIgnoringAsciiCase(Arc<TextSet>, usize),
    Matches(Arc<Regex>),
    /// The same for a pattern that the general rule compiles, and pays for.
    MatchesPattern(Arc<Regex>),
}

impl TextTest {
    /// Membership in a constant list. Members that are not strings equal no string.
    pub fn is_one_of(list: &List) -> Self {
        Self::IsOneOf(Arc::new(TextSet::new(list)), list.summary().heap_size)
    }

    /// The outcome, paid for as the general rule would.
    #[inline(always)]
    pub fn holds(&self, text: &str, cx: &mut Context) -> Result<bool> {
        match self {
            Self::Equals(constant) => {
                price::read(constant.len().min(text.len()), &mut cx.budget)?;
                Ok(are_same_bytes(constant.as_bytes(), text.as_bytes()))
            }
            Self::EqualsIgnoringAsciiCase(constant) => Ok(constant.eq_ignore_ascii_case(text)),
            Self::StartsWith(constant) => Ok(text.starts_with(constant.as_str())),
            Self::EndsWith(constant) => Ok(text.ends_with(constant.as_str())),
            Self::IsOneOf(set, bytes) => {
                price::read(bytes + text.len(), &mut cx.budget).map(|()| set.contains(text))
            }
            Self::IsOneOfIgnoringAsciiCase(set, bytes) => {
                price::read(bytes + text.len(), &mut cx.budget).map(|()| set.contains_in_lower_case(text))
            }
            Self::Matches(regex) => regex.is_match(text, &mut cx.budget),
            Self::MatchesPattern(regex) => {
                price::read(text.len() + regex.source().len() + DELIMITER_BYTES, &mut cx.budget)?;
                cx.pay_for_regex(regex)?;
                regex.is_match(text, &mut cx.budget)
            }
        }
    }

    /// The same test on one word, if it compares with a constant of up to 8 bytes.
    pub fn as_short(&self) -> Option<ShortText> {
        const LOWER_CASE_BIT: u8 = 0x20;
        let (constant, part, case_bit) = match self {
            Self::Equals(constant) => (constant, TextPart::Whole, 0),
            Self::EqualsIgnoringAsciiCase(constant) => (constant, TextPart::Whole, LOWER_CASE_BIT),
            Self::StartsWith(constant) => (constant, TextPart::Start, 0),
            Self::EndsWith(constant) => (constant, TextPart::End, 0),
            _ => return None,
        };
        let mut mask = [0; 8];
        let used = mask.get_mut(..constant.len())?;
        for (bit, byte) in used.iter_mut().zip(constant.bytes()) {
            *bit = if byte.is_ascii_alphabetic() { case_bit } else { 0 };
        }
        let mask = u64::from_le_bytes(mask);
        Some(ShortText { part, length: constant.len(), mask, word: leading_word(constant.as_bytes()) | mask })
    }
}

/// Which part of a string is compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextPart {
    Whole,
    Start,
    End,
}

impl TextPart {
    /// Every part, by discriminant.
    pub const ALL: [Self; 3] = [Self::Whole, Self::Start, Self::End];
}

/// Equality with a constant that fits in a word.
#[derive(Clone, Copy, Debug)]
pub struct ShortText {
    pub part: TextPart,
    pub length: usize,
    /// The bits that do not count.
    pub mask: u64,
    pub word: u64,
}

impl ShortText {
    #[inline(always)]
    pub fn holds(self, text: &str) -> bool {
        let Some(spare) = text.len().checked_sub(self.length) else { return false };
        let part = match self.part {
            TextPart::Whole if spare > 0 => return false,
            TextPart::Whole | TextPart::Start => &text.as_bytes()[..self.length],
            TextPart::End => &text.as_bytes()[spare..],
        };
        leading_word(part) | self.mask == self.word
    }

    /// The bits that count in a text of the right length, and what they must be. Any bytes may follow
    /// the text in the word that is compared.
    #[cfg(feature = "arrow")]
    pub fn pattern(self) -> (u64, u64) {
        let counted = u64::MAX.unbounded_shr(64 - 8 * self.length as u32) & !self.mask;
        (counted, self.word & counted)
    }
}

/// A constant set of strings.
#[derive(Debug)]
pub struct TextSet {
    /// A few members of up to seven bytes, each in the one place that `multiplier` sends it to.
    few: [u64; FEW_PLACES],
    multiplier: u64,
    others: HashTable<Text>,
    /// A bit for the length of each of those, up to 63.
    other_lengths: u64,
    hasher: DefaultHashBuilder,
}

const FEW_PLACES: usize = 128;

impl TextSet {
    /// The strings among these values.
    pub fn new(members: &[RawValue]) -> Self {
        const TRIALS: u64 = 64;
        let texts = || members.iter().filter_map(RawValue::as_text);
        let words: Vec<_> = texts().filter_map(|text| packed(text)).take(FEW_PLACES).collect();
        let places_taken = |multiplier| {
            words.iter().fold(0_u128, |all, &word| all | 1 << place(word, multiplier)).count_ones()
        };
        let multipliers = (1..=TRIALS).map(|trial| trial.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1);
        let multiplier = multipliers.clone().find(|&it| places_taken(it) as usize == words.len());
        let multiplier = multiplier.or_else(|| multipliers.max_by_key(|&it| places_taken(it))).unwrap_or(1);
        let (others, hasher) = Default::default();
        let mut set = Self { few: [0; FEW_PLACES], multiplier, others, other_lengths: 0, hasher };
        texts().for_each(|text| set.insert(text));
        set
    }

    fn insert(&mut self, text: &Text) {
        match packed(text).map(|word| (word, &mut self.few[place(word, self.multiplier)])) {
            Some((word, place)) if *place == 0 || *place == word => *place = word,
            _ => {
                let hash = |text: &Text| self.hasher.hash_one(text.as_str());
                self.others.entry(hash(text), |known| known == text, hash).or_insert(text.clone());
                self.other_lengths |= 1 << text.len().min(63);
            }
        }
    }

    /// Whether it has a string, if that can be told without a call.
    #[inline(always)]
    pub fn surely_contains(&self, text: &str) -> Option<bool> {
        let is_among_few = packed(text).is_some_and(|word| self.few[place(word, self.multiplier)] == word);
        (is_among_few | (self.other_lengths >> text.len().min(63) & 1 == 0)).then_some(is_among_few)
    }

    #[inline]
    pub fn contains(&self, text: &str) -> bool {
        let is_text = |known: &Text| are_same_bytes(known.as_bytes(), text.as_bytes());
        self.surely_contains(text)
            .unwrap_or_else(|| self.others.find(self.hasher.hash_one(text), is_text).is_some())
    }

    /// Whether it has a string once that is in lower case.
    #[inline]
    fn contains_in_lower_case(&self, text: &str) -> bool {
        match packed(text)
            .map(|word| u64::from_le_bytes(word.to_le_bytes().map(|byte| byte.to_ascii_lowercase())))
        {
            Some(word) if self.few[place(word, self.multiplier)] == word => true,
            _ if self.other_lengths >> text.len().min(63) & 1 == 0 => false,
            _ => text.len() < price::SMALL && self.contains(&Text::from(text).to_ascii_lowercase()),
        }
    }
}

/// A string of up to seven bytes with its length, in a word that is not 0.
#[inline(always)]
fn packed(text: &str) -> Option<u64> {
    (text.len() < 8).then(|| leading_word(text.as_bytes()) | (text.len() as u64 + 1) << 56)
}

#[inline(always)]
fn place(word: u64, multiplier: u64) -> usize {
    (word.wrapping_mul(multiplier) >> (64 - FEW_PLACES.ilog2())) as usize
}

#[cfg(test)]
#[test]
fn a_set_has_just_its_members_at_any_size() {
    let name = |number: usize| format!("{}{number}", "x".repeat(number % 9));
    for size in [0, 1, 5, 40, 1000] {
        let set = TextSet::new(&(0..size).map(|number| name(2 * number).into()).collect::<Vec<_>>());
        assert!(
            (0..2100).all(|number| set.contains(&name(number)) == (number % 2 == 0 && number < 2 * size))
        );
        assert!(!set.contains("") && !set.contains("0\0"));
    }
}
