//! Looking at short strings without a call.

use std::ops::RangeInclusive;

/// The first eight bytes as a little-endian word, padded with zeros. It reads overlapping parts,
/// since a copy of unknown length would be a call.
#[inline(always)]
pub fn leading_word(bytes: &[u8]) -> u64 {
    if let Some(head) = bytes.first_chunk() {
        return u64::from_le_bytes(*head);
    }
    if let Some((head, tail)) = bytes.first_chunk().zip(bytes.last_chunk()) {
        let [head, tail] = [head, tail].map(|half| u64::from(u32::from_le_bytes(*half)));
        return head | tail << (8 * (bytes.len() - 4));
    }
    let Some(last) = bytes.len().checked_sub(1) else { return 0 };
    let placed = |at: usize| u64::from(bytes[at]) << (8 * at);
    placed(0) | placed(last / 2) | placed(last)
}

/// Equality, which makes no call for a short string.
#[inline(always)]
pub fn are_same_bytes(left: &[u8], right: &[u8]) -> bool {
    left.len() == right.len()
        && match left.len() {
            0..8 => leading_word(left) == leading_word(right),
            8..=16 => have_same_ends::<8>(left, right),
            17..=32 => have_same_ends::<16>(left, right),
            _ => left == right,
        }
}

/// Whether the first `N` bytes are equal, and the last `N` too.
#[inline(always)]
pub fn have_same_ends<const N: usize>(left: &[u8], right: &[u8]) -> bool {
    (left.first_chunk::<N>() == right.first_chunk()) & (left.last_chunk::<N>() == right.last_chunk())
}

const fn in_each_byte(byte: u8) -> u64 {
    u64::from_ne_bytes([byte; 8])
}

/// Whether `flags` sets the top bit of no byte. It reads whole words, which may overlap, or hold zeros.
#[inline(always)]
fn has_no_flag(bytes: &[u8], flags: impl Fn(u64) -> u64) -> bool {
    let Some((mut rest, mut all)) = bytes.last_chunk().map(|&last| (bytes, flags(u64::from_le_bytes(last))))
    else {
        return flags(leading_word(bytes)) & in_each_byte(0x80) == 0;
    };
    // Leaving early keeps this a small loop, which short strings are best served by.
    while let Some((&word, later)) = rest.split_first_chunk().filter(|_| all & in_each_byte(0x80) == 0) {
        (rest, all) = (later, flags(u64::from_le_bytes(word)));
    }
    all & in_each_byte(0x80) == 0
}

/// Whether all bytes are ASCII.
#[inline(always)]
pub fn is_ascii(bytes: &[u8]) -> bool {
    has_no_flag(bytes, |word| word)
}

/// Whether all bytes are ASCII, and none is in a range that starts above 0.
#[inline(always)]
pub fn is_ascii_without(bytes: &[u8], banned: RangeInclusive<u8>) -> bool {
    // Each sum sets the top bit of the bytes that reach one end of the range.
    let [low, high] = [0x80 - banned.start(), 0x7f - banned.end()].map(in_each_byte);
    has_no_flag(bytes, |word| word | word.wrapping_add(low) & !word.wrapping_add(high))
}

/// Whether each byte is a character, however those are counted. In ASCII, only CR LF may count as one.
#[inline(always)]
pub fn is_ascii_line(bytes: &[u8]) -> bool {
    is_ascii_without(bytes, b'\r'..=b'\r')
}

/// Whether NFC may join a string's first character to one before it. None below U+0300 is joined.
#[inline(always)]
pub fn may_combine(text: &str) -> bool {
    text.as_bytes().first().is_some_and(|&first| first >= 0xcc)
}

/// Whether a string has only characters that Unicode's NFC never changes, as most of Latin, Cyrillic,
/// Chinese and Korean text has.
#[inline(always)]
pub fn is_surely_normalised(text: &str) -> bool {
    #[inline(never)]
    fn by_leading_bytes(text: &str) -> bool {
        text.bytes()
            .all(|byte| matches!(byte, 0..=0xcb | 0xcf..=0xd1 | 0xd3..=0xd5 | 0xe4..=0xe9 | 0xeb..=0xed))
    }
    is_ascii(text.as_bytes()) || by_leading_bytes(text)
}

#[cfg(test)]
mod tests {
    use unicode_normalization::char::canonical_combining_class;
    use unicode_normalization::{IsNormalized, is_nfc_quick};

    use super::*;

    #[test]
    fn no_character_that_is_surely_normalised_can_change() {
        for character in ('\0'..=char::MAX).filter(|it| is_surely_normalised(it.encode_utf8(&mut [0; 4]))) {
            let is_stable = is_nfc_quick([character].into_iter()) == IsNormalized::Yes;
            assert!(is_stable && canonical_combining_class(character) == 0, "{character:?}");
        }
    }

    #[test]
    fn a_banned_byte_is_found_at_any_place() {
        for (length, byte) in (1..20).flat_map(|length| (0..=255).map(move |byte| (length, byte))) {
            for place in 0..length {
                let mut bytes = vec![b'a'; length];
                bytes[place] = byte;
                assert_eq!(
                    is_ascii_without(&bytes, b'A'..=b'Z'),
                    byte.is_ascii() && !byte.is_ascii_uppercase()
                );
            }
        }
    }

    #[test]
    fn the_leading_word_is_the_padded_prefix_at_every_length() {
        for length in 0..=10 {
            let bytes = &b"abcdefghij"[..length];
            let mut padded = [0; 8];
            padded[..length.min(8)].copy_from_slice(&bytes[..length.min(8)]);
            assert_eq!(leading_word(bytes), u64::from_le_bytes(padded));
        }
    }
}
