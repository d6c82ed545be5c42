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
    /// With the heap size of the list that the set stands for.
    IsOneOf(Arc<TextSet>, usize),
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
            Self::IsOneOf(set, bytes) => {
                price::read(bytes + text.len(), &mut cx.budget).map(|()| set.contains(text))
            }
            Self::Matches(regex) => regex.is_match(text, &mut cx.budget),
            Self::MatchesPattern(regex) => {
                price::read(text.len() + regex.source().len() + DELIMITER_BYTES, &mut cx.budget)?;
                cx.pay_for_regex(regex)?;
                regex.is_match(text, &mut cx.budget)
            }
        }
    }

    /// The same test on one word, if it is for equality with a constant of up to 8 bytes.
    pub fn as_short(&self) -> Option<ShortText> {
        const LOWER_CASE_BIT: u8 = 0x20;
        let (constant, case_bit) = match self {
            Self::Equals(constant) => (constant, 0),
            Self::EqualsIgnoringAsciiCase(constant) => (constant, LOWER_CASE_BIT),
            _ => return None,
        };
        let mut mask = [0; 8];
        let used = mask.get_mut(..constant.len())?;
        for (bit, byte) in used.iter_mut().zip(constant.bytes()) {
            *bit = if byte.is_ascii_alphabetic() { case_bit } else { 0 };
        }
        let mask = u64::from_le_bytes(mask);
        Some(ShortText { length: constant.len(), mask, word: leading_word(constant.as_bytes()) | mask })
    }
}

/// Equality with a constant that fits in a word.
#[derive(Clone, Copy, Debug)]
pub struct ShortText {
    pub length: usize,
    /// The bits that do not count.
    pub mask: u64,
    pub word: u64,
}

impl ShortText {
    #[inline(always)]
    pub fn holds(self, text: &str) -> bool {
        text.len() == self.length && leading_word(text.as_bytes()) | self.mask == self.word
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
    /// Members of up to eight bytes, as their length and their one word.
    short: HashTable<(usize, u64)>,
    long: HashTable<Text>,
    hasher: DefaultHashBuilder,
}

impl TextSet {
    /// The strings among these values.
    pub fn new(members: &[RawValue]) -> Self {
        let hasher = DefaultHashBuilder::default();
        let (mut short, mut long) = (HashTable::with_capacity(members.len()), HashTable::new());
        for member in members.iter().filter_map(RawValue::as_text).cloned() {
            if member.len() <= 8 {
                let key = (member.len(), leading_word(member.as_bytes()));
                let hash = |key: &(usize, u64)| hasher.hash_one(key.1);
                short.entry(hash(&key), |known| *known == key, hash).or_insert(key);
            } else {
                let hash = |text: &Text| hasher.hash_one(text.as_str());
                long.entry(hash(&member), |known| *known == member, hash).or_insert(member);
            }
        }
        Self { short, long, hasher }
    }

    #[inline(always)]
    pub fn contains(&self, text: &str) -> bool {
        if text.len() > 8 {
            return self.contains_long(text);
        }
        let key = (text.len(), leading_word(text.as_bytes()));
        self.short.find(self.hasher.hash_one(key.1), |known| *known == key).is_some()
    }

    #[inline(never)]
    fn contains_long(&self, text: &str) -> bool {
        !self.long.is_empty() && self.long.find(self.hasher.hash_one(text), |known| known == text).is_some()
    }
}
