//! What the functions on strings share. A character is an extended grapheme cluster.

use std::borrow::Cow;

use unicode_normalization::char::is_combining_mark;
use unicode_segmentation::UnicodeSegmentation;

use crate::base::Result;
use crate::dialects::opentofu::paid_normalised;
use crate::semantics::{Context, price};
use crate::value::{Arena, TextBuilder, is_ascii_line};

/// Finding the bounds of characters costs this much for each byte.
pub const SEGMENTING_FUEL: u64 = 2;

/// The characters of a text. Since version 15.1 Unicode keeps an Indic conjunct whole, and cty does not.
pub fn clusters(text: &str) -> impl Iterator<Item = &str> {
    fn starts_anew(before: char, own: char) -> bool {
        let is_indic =
            matches!(own, '\u{900}'..'\u{1d00}' | '\u{a800}'..'\u{ac00}' | '\u{10a00}'..'\u{12000}');
        let stands_alone = || String::from_iter(['a', own]).graphemes(true).nth(1).is_some();
        is_indic
            && !is_combining_mark(own)
            && (is_combining_mark(before) || before == '\u{200d}')
            && stands_alone()
    }
    text.graphemes(true).flat_map(|mut rest| {
        std::iter::from_fn(move || {
            let mut pairs = rest.chars().zip(rest.char_indices().skip(1));
            let end = pairs
                .find(|&(before, (_, own))| starts_anew(before, own))
                .map_or(rest.len(), |(_, (at, _))| at);
            let first;
            (first, rest) = rest.split_at(end);
            Some(first).filter(|first| !first.is_empty())
        })
    })
}

/// The same, paid for.
pub fn characters<'t>(text: &'t str, cx: &mut Context) -> Result<impl Iterator<Item = &'t str> + use<'t>> {
    cx.budget.spend(SEGMENTING_FUEL * text.len() as u64).map(|()| clusters(text))
}

#[inline(always)]
pub fn character_count(text: &str, cx: &mut Context) -> Result<usize> {
    fn beyond_ascii(text: &str, cx: &mut Context) -> Result<usize> {
        match has_no_joiner(text) {
            true => Ok(text.chars().count()),
            false => Ok(characters(text, cx)?.count()),
        }
    }
    if is_ascii_line(text.as_bytes()) { Ok(text.len()) } else { beyond_ascii(text, cx) }
}

/// Whether each code point is surely a character, as in most Latin, Greek, Cyrillic, Chinese and Korean text.
fn has_no_joiner(text: &str) -> bool {
    let stands_alone = |byte| matches!(byte, 0..=0xcb | 0xce..=0xd1 | 0xe4..=0xe9 | 0xeb..=0xec);
    text.bytes().all(|byte| stands_alone(byte) && byte != b'\r')
}

/// Where a part first lies in a text.
#[inline]
pub fn find(text: &str, part: &str) -> Option<usize> {
    /// On less than this, setting up a search takes longer than trying each place.
    const SHORT: usize = 48;
    match part.as_bytes() {
        [only] => memchr::memchr(*only, text.as_bytes()),
        [first, rest @ ..] if text.len() < SHORT => {
            let is_here = |here: &[u8]| here[0] == *first && here[1..].iter().eq(rest);
            text.as_bytes().windows(part.len()).position(is_here)
        }
        _ => text.find(part),
    }
}

/// The pieces between the occurrences of a separator, which is not empty.
#[inline]
pub fn pieces<'t>(text: &'t str, separator: &str) -> impl Iterator<Item = &'t str> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let (text, end) = (rest?, find(rest?, separator));
        rest = end.map(|end| &text[end + separator.len()..]);
        Some(&text[..end.unwrap_or(text.len())])
    })
}

/// The string that `write` builds, in NFC.
#[inline]
pub fn build<'a>(
    arena: &'a Arena,
    capacity: usize,
    cx: &mut Context,
    write: impl FnOnce(&mut TextBuilder<'_>, &mut Context) -> Result<()>,
) -> Result<&'a str> {
    Ok(match paid_normalised(arena.build(capacity, |out| write(out, cx))?, cx)? {
        Cow::Borrowed(text) => text,
        Cow::Owned(composed) => arena.text(&composed),
    })
}

/// Adds to a string that may grow without bound.
#[inline(always)]
pub fn append(out: &mut TextBuilder<'_>, piece: &str, cx: &mut Context) -> Result<()> {
    if out.len() + piece.len() >= price::SMALL {
        cx.budget.reserve(out.len() + piece.len())?;
        cx.budget.spend(1)?;
    }
    out.push_str(piece);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_point_that_is_no_joiner_joins_none_of_its_like() {
        for own in ('\0'..=char::MAX).filter(|it| has_no_joiner(it.encode_utf8(&mut [0; 4]))) {
            let text = String::from_iter(['a', own, own, '사', own, '산', own, '©', own, 'a']);
            assert_eq!(clusters(&text).count(), text.chars().count(), "{own:?}");
        }
    }
}
