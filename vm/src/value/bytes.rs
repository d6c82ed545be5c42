//! Comparing short strings without a call.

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
    if left.len() > MAX_SHORT_BYTES { left == right } else { are_same_short_bytes(left, right) }
}

const MAX_SHORT_BYTES: usize = 32;

/// Whether two strings are short and equal.
#[inline(always)]
pub fn are_same_short_bytes(left: &[u8], right: &[u8]) -> bool {
    #[inline(always)]
    fn ends<const N: usize>(left: &[u8], right: &[u8]) -> bool {
        (left.first_chunk::<N>() == right.first_chunk()) & (left.last_chunk::<N>() == right.last_chunk())
    }
    left.len() == right.len()
        && match left.len() {
            0..8 => leading_word(left) == leading_word(right),
            8..=16 => ends::<8>(left, right),
            17..=MAX_SHORT_BYTES => ends::<16>(left, right),
            _ => false,
        }
}

#[cfg(test)]
mod tests {
    use super::*;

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
