//! Arrow's string layouts as lanes. Short strings are compared where they lie, without a branch,
//! which strings of mixed lengths would mispredict.

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayAccessor, GenericStringArray, OffsetSizeTrait, StringViewArray};
use arrow_schema::DataType;
use fearless_simd::{Level, dispatch};

use super::BLOCK;
use super::lane::{Block, TextLane, whole_block};
use crate::primitive::{ShortText, leading_word};

pub fn by_offsets<Offset: OffsetSizeTrait>(strings: &GenericStringArray<Offset>) -> TextLane<'_> {
    let test = |start: usize, short: ShortText, out: &mut Block<bool>| {
        let (offsets, bytes) = (&strings.value_offsets()[start..][..=BLOCK], strings.value_data());
        let (counted, expected) = short.pattern();
        for (row, cell) in out.iter_mut().enumerate() {
            let (from, to) = (offsets[row].as_usize(), offsets[row + 1].as_usize());
            *cell = (to - from == short.length) & (leading_word(&bytes[from..]) & counted == expected);
        }
    };
    TextLane::with_short_test(|row| strings.value(row), test)
}

pub fn by_views(strings: &StringViewArray) -> TextLane<'_> {
    // As pairs of words, which the compiler vectorises where it leaves `u128` alone.
    let (level, views) = (Level::new(), strings.views().inner().typed_data().as_chunks().0);
    let test = move |start, short, out: &mut Block<bool>| {
        dispatch!(level, _simd => test_views(whole_block(views, start), short, out));
    };
    TextLane::with_short_test(|row| strings.value(row), test)
}

/// A view starts with a 32-bit length, and a short string follows that in place.
#[inline(always)]
fn test_views(views: &Block<[u64; 2]>, short: ShortText, out: &mut Block<bool>) {
    let (counted, expected) = short.pattern();
    let halves = |length: u32, word: u64| [word << 32 | u64::from(length), word >> 32];
    let (counted, expected) = (halves(u32::MAX, counted), halves(short.length as u32, expected));
    for (&[first, second], cell) in views.iter().zip(out) {
        let (low, high) = if cfg!(target_endian = "little") { (first, second) } else { (second, first) };
        *cell = (low ^ expected[0]) & counted[0] | (high ^ expected[1]) & counted[1] == 0;
    }
}

/// The strings of a dictionary's values, taken at `key(row)`.
pub fn by_keys<'a>(
    values: &'a dyn Array,
    key: impl Fn(usize) -> usize + Copy + Send + Sync + 'a,
) -> Option<TextLane<'a>> {
    fn lane<'a>(
        strings: impl ArrayAccessor<Item = &'a str> + Copy + 'a,
        key: impl Fn(usize) -> usize + Copy + Send + Sync + 'a,
    ) -> TextLane<'a> {
        TextLane::converted(move |row| strings.value(key(row)))
    }

    match values.data_type() {
        DataType::Utf8 => Some(lane(values.as_string::<i32>(), key)),
        DataType::LargeUtf8 => Some(lane(values.as_string::<i64>(), key)),
        DataType::Utf8View => Some(lane(values.as_string_view(), key)),
        _ => None,
    }
}
