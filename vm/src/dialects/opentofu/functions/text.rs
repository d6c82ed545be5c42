//! What the functions on strings share. A character is an extended grapheme cluster.

use unicode_segmentation::UnicodeSegmentation;

use crate::base::Result;
use crate::dialects::opentofu::normalised_in;
use crate::semantics::{Context, price};
use crate::value::{Arena, TextBuilder, is_ascii_line};

/// Finding the bounds of characters costs this much for each byte.
pub const SEGMENTING_FUEL: u64 = 2;

/// The characters of a text, paid for.
pub fn characters<'t>(
    text: &'t str,
    cx: &mut Context,
) -> Result<impl DoubleEndedIterator<Item = &'t str> + use<'t>> {
    cx.budget.spend(SEGMENTING_FUEL * text.len() as u64).map(|()| text.graphemes(true))
}

#[inline(always)]
pub fn character_count(text: &str, cx: &mut Context) -> Result<usize> {
    fn beyond_ascii(text: &str, cx: &mut Context) -> Result<usize> {
        /// The first byte of U+0300, below which no code point joins another.
        const COMBINING: u8 = 0xcc;
        match text.bytes().all(|byte| byte < COMBINING && byte != b'\r') {
            true => Ok(text.chars().count()),
            false => Ok(characters(text, cx)?.count()),
        }
    }
    if is_ascii_line(text.as_bytes()) { Ok(text.len()) } else { beyond_ascii(text, cx) }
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
pub fn build(
    arena: &Arena,
    capacity: usize,
    write: impl FnOnce(&mut TextBuilder<'_>) -> Result<()>,
) -> Result<&str> {
    Ok(normalised_in(arena.build(capacity, write)?, arena))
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
