//! Reads a text in the units that a flavour matches: code points, or ECMAScript's UTF-16.
//!
//! Positions are byte offsets in both cases. A character that UTF-16 splits takes four bytes, and
//! the position between its surrogates is two bytes in, so no text is ever converted.

use std::ops::Range;
use std::sync::LazyLock;

use super::char_set::CharSet;
use super::tree::Assertion;
use super::{Flavor, named_sets};

static UNICODE_WORD: LazyLock<CharSet> =
    LazyLock::new(|| named_sets::posix("word", true).unwrap_or_default());

#[derive(Clone, Copy)]
pub struct Subject<'t> {
    pub text: &'t str,
    is_utf16: bool,
}

impl<'t> Subject<'t> {
    pub fn new(text: &'t str, flavor: Flavor) -> Self {
        Self { text, is_utf16: flavor == Flavor::EcmaScript }
    }

    /// The unit after `at`, and the position after that.
    #[inline]
    pub fn next(self, at: usize) -> Option<(u32, usize)> {
        match *self.text.as_bytes().get(at)? {
            byte @ ..0x80 => Some((byte.into(), at + 1)),
            _ => self.next_beyond_ascii(at),
        }
    }

    /// The unit before `at`, and the position before that.
    #[inline]
    pub fn previous(self, at: usize) -> Option<(u32, usize)> {
        let last = at.checked_sub(1)?;
        if let byte @ ..0x80 = *self.text.as_bytes().get(last)? {
            return Some((byte.into(), last));
        }
        let start = self.floor(last);
        let start = if self.is_utf16 && at - start == 4 { start + 2 } else { start };
        Some((self.next(start)?.0, start))
    }

    #[inline]
    pub fn step(self, at: usize, is_backward: bool) -> Option<(u32, usize)> {
        if is_backward { self.previous(at) } else { self.next(at) }
    }

    #[inline]
    pub fn satisfies(self, assertion: Assertion, at: usize) -> bool {
        let (before, after) = self.text.as_bytes().split_at(at);
        match assertion {
            Assertion::TextStart => before.is_empty(),
            Assertion::TextEnd => after.is_empty(),
            Assertion::LastLineEnd => matches!(after, [] | [b'\n']),
            Assertion::LineStart => matches!(before, [] | [.., b'\n']),
            Assertion::RubyLineStart => matches!((before, after), ([], _) | ([.., b'\n'], [_, ..])),
            Assertion::LineEnd => matches!(after, [] | [b'\n', ..]),
            Assertion::WordBoundary { is_unicode, is_negated } => {
                let is_word = |(unit, _)| (is_unicode || unit < 128) && is_word(unit);
                (self.previous(at).is_some_and(is_word) != self.next(at).is_some_and(is_word)) != is_negated
            }
        }
    }

    /// Widens a range that splits a surrogate pair, since no string can hold half of one.
    pub fn whole_characters(self, range: Range<usize>) -> Range<usize> {
        let (start, end) = (self.floor(range.start), self.floor(range.end));
        match end {
            _ if range.is_empty() => end..end,
            _ if end < range.end => start..end + 4,
            _ => start..end,
        }
    }

    fn next_beyond_ascii(self, at: usize) -> Option<(u32, usize)> {
        let start = self.floor(at);
        let character = self.text[start..].chars().next()?;
        if self.is_utf16 && character.len_utf16() == 2 {
            return Some((character.encode_utf16(&mut [0; 2])[usize::from(at > start)].into(), at + 2));
        }
        Some((character.into(), start + character.len_utf8()))
    }

    fn floor(self, at: usize) -> usize {
        (0..=at).rfind(|&start| self.text.is_char_boundary(start)).unwrap_or(0)
    }
}

fn is_word(unit: u32) -> bool {
    match u8::try_from(unit) {
        Ok(byte @ ..0x80) => byte.is_ascii_alphanumeric() || byte == b'_',
        _ => UNICODE_WORD.contains(unit),
    }
}
