//! Numbers as text: CFEngine's suffixes, and what `%f` prints.

use crate::number::{ShortDecimal, fixed_point, scan_number};
use crate::value::Text;

/// What an SI suffix multiplies by. `m` is mega in either case.
pub fn suffix_multiplier(suffix: u8) -> Option<f64> {
    match suffix.to_ascii_lowercase() {
        b'k' => Some(1e3),
        b'm' => Some(1e6),
        b'g' => Some(1e9),
        b't' => Some(1e12),
        b'p' => Some(1e15),
        _ => None,
    }
}

/// Reads a text that is one number, with an optional suffix and surrounding blanks.
#[inline(always)]
pub fn from_text(text: &str) -> Option<f64> {
    ShortDecimal::read(text).map(ShortDecimal::to_f64).or_else(|| from_any_text(text))
}

#[inline(never)]
fn from_any_text(text: &str) -> Option<f64> {
    const BLANKS: [char; 4] = [' ', '\t', '\r', '\n'];
    let text = text.trim_matches(BLANKS);
    let (number, length) = scan_number(text)?;
    match text[length..].trim_start_matches(BLANKS).as_bytes() {
        [] => Some(number),
        &[suffix] => Some(number * suffix_multiplier(suffix)?),
        _ => None,
    }
}

pub fn with_six_decimals(number: f64) -> Text {
    match fixed_point(number, 6, &mut [0; 24]) {
        Some(digits) if number.is_sign_negative() => Text::inline("-") + digits,
        Some(digits) => digits.into(),
        None if number.is_nan() => Text::inline("nan"),
        None => ecow::eco_format!("{number:.6}"),
    }
}
