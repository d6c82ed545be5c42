//! Arrow's string layouts as lanes. Short strings are compared where they lie, without a branch,
//! which strings of mixed lengths would mispredict.

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayAccessor, GenericStringArray, OffsetSizeTrait, StringViewArray};
use arrow_schema::DataType;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u64x4};

use crate::block::{BLOCK, Block, TextLane, whole_block};
use crate::semantics::scalar::ShortText;
use crate::value::leading_word;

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
    let (level, views) = (Level::new(), strings.views().inner().typed_data().as_chunks().0);
    let test = move |start, short, out: &mut Block<bool>| {
        dispatch!(level, simd => test_views(simd, whole_block(views, start), short, out));
    };
    TextLane::with_short_test(|row| strings.value(row), test)
}

/// For each set of eight bits, whether each of its four pairs is two ones.
static BOTH_SET: [[bool; 4]; 256] = {
    let (mut table, mut cell) = ([[false; 4]; 256], 0);
    while cell < 4 * 256 {
        table[cell / 4][cell % 4] = (cell / 4) >> (2 * (cell % 4)) & 0b11 == 0b11;
        cell += 1;
    }
    table
};

/// A view is two words. It starts with a 32-bit length, and a short string follows that in place.
#[inline(always)]
fn test_views(simd: impl Simd, views: &Block<[u64; 2]>, short: ShortText, out: &mut Block<bool>) {
    let twice = |length: u32, word: u64| {
        let view = (u128::from(word) << 32 | u128::from(length)).to_ne_bytes();
        u64x4::from_fn(simd, |lane| u64::from_ne_bytes(view.as_chunks().0[lane % 2]))
    };
    let (counted, expected) = short.pattern();
    let (counted, expected) = (twice(u32::MAX, counted), twice(short.length as u32, expected));
    for (views, out) in views.as_flattened().as_chunks::<8>().0.iter().zip(out.as_chunks_mut().0) {
        let first = (u64x4::from_slice(simd, &views[..4]) & counted).simd_eq(expected).to_bitmask();
        let second = (u64x4::from_slice(simd, &views[4..]) & counted).simd_eq(expected).to_bitmask();
        *out = BOTH_SET[usize::from((first | second << 4) as u8)];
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
