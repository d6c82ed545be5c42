//! Numbers as text: what C's `scanf("%lf")` reads, CFEngine's suffixes, and what `%f` prints.

use crate::number::scaled_double;
use crate::value::Text;

/// Reads the longest number at the start of `text`, with an optional sign and without a suffix.
/// Gives the number and its length.
#[inline]
pub fn scan_number(text: &str) -> Option<(f64, usize)> {
    scan_short_decimal(text.as_bytes()).or_else(|| scan_any_number(text))
}

fn scan_any_number(text: &str) -> Option<(f64, usize)> {
    let sign_length = usize::from(text.starts_with(['+', '-']));
    let unsigned = &text[sign_length..];
    let (magnitude, length) =
        scan_hexadecimal(unsigned).or_else(|| scan_decimal(unsigned)).or_else(|| scan_special(unsigned))?;
    Some((if text.starts_with('-') { -magnitude } else { magnitude }, sign_length + length))
}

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
pub fn from_text(text: &str) -> Option<f64> {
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
    if number.is_nan() { Text::inline("nan") } else { ecow::eco_format!("{number:.6}") }
}

fn scan_special(text: &str) -> Option<(f64, usize)> {
    [("infinity", f64::INFINITY), ("inf", f64::INFINITY), ("nan", f64::NAN)]
        .into_iter()
        .find(|(word, _)| text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word)))
        .map(|(word, number)| (number, word.len()))
}

/// The short way for up to 15 digits with no exponent. They and their power of ten are exact
/// doubles, so one division rounds correctly.
#[inline]
fn scan_short_decimal(text: &[u8]) -> Option<(f64, usize)> {
    let (mut digits, mut scale, mut length) = (0_i64, None, 0);
    for &byte in text {
        match byte {
            b'0'..=b'9' if length < 15 => {
                digits = 10 * digits + i64::from(byte - b'0');
                scale = scale.map(|scale: i64| 10 * scale);
            }
            b'.' if length > 0 && scale.is_none() => scale = Some(1),
            b'0'..=b'9' | b'.' | b'e' | b'E' | b'x' | b'X' => return None,
            _ => break,
        }
        length += 1;
    }
    (length > 0).then(|| (digits as f64 / scale.unwrap_or(1) as f64, length))
}

fn scan_decimal(text: &str) -> Option<(f64, usize)> {
    let digits = mantissa_length(text, u8::is_ascii_digit)?;
    let length = digits + exponent_length(&text[digits..], b'e');
    Some((text[..length].parse().ok()?, length))
}

fn scan_hexadecimal(text: &str) -> Option<(f64, usize)> {
    let text = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))?;
    let (digits, rest) = text.split_at(mantissa_length(text, u8::is_ascii_hexdigit)?);
    let exponent_text = &rest[..exponent_length(rest, b'p')];
    // Through a float, so that an exponent of any length saturates.
    let mut exponent =
        exponent_text.get(1..).and_then(|it| it.parse::<f64>().ok()).unwrap_or(0.0) as i32 as i64;
    exponent -= 4 * digits.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i64);

    let mut mantissa = 0_u64;
    for digit in digits.chars().filter_map(|digit| digit.to_digit(16)) {
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | u64::from(digit);
        } else {
            // Later digits only decide a tie, which the lowest bit can stand for.
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    Some((scaled_double(mantissa, exponent), 2 + digits.len() + exponent_text.len()))
}

/// The length of `D+ .? D*` or `. D+`.
fn mantissa_length(text: &str, is_digit: fn(&u8) -> bool) -> Option<usize> {
    let digits_from = |start| text.bytes().skip(start).take_while(is_digit).count();
    let whole = digits_from(0);
    let has_point = text.as_bytes().get(whole) == Some(&b'.');
    let fraction = if has_point { digits_from(whole + 1) } else { 0 };
    (whole + fraction > 0).then_some(whole + usize::from(has_point) + fraction)
}

/// The length of `marker [+-]? D+`, or 0.
fn exponent_length(text: &str, marker: u8) -> usize {
    let head = match text.as_bytes() {
        [first, b'+' | b'-', ..] if first.eq_ignore_ascii_case(&marker) => 2,
        [first, ..] if first.eq_ignore_ascii_case(&marker) => 1,
        _ => return 0,
    };
    match text.bytes().skip(head).take_while(u8::is_ascii_digit).count() {
        0 => 0,
        digits => head + digits,
    }
}

#[cfg(test)]
mod tests {
    use super::from_text;

    #[test]
    fn short_decimals_read_as_the_standard_library_reads_them() {
        for digits in (0..2000_u64).map(|n| n.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (n % 64)) {
            let digits = digits.to_string();
            for point in 0..=digits.len() {
                let text = format!("{}.{}", &digits[..point], &digits[point..]);
                assert_eq!(from_text(&text), text.parse().ok(), "{text}");
            }
        }
    }

    #[test]
    fn hexadecimal_rounds_once_at_the_edges_of_the_range() {
        assert_eq!(from_text("0x1p-1074"), Some(5e-324));
        assert_eq!(from_text("0x1p-1075"), Some(0.0));
        assert_eq!(from_text("0x1.000000000000000001p-1075"), Some(5e-324));
        assert_eq!(from_text("0x1.fffffffffffffp1023"), Some(f64::MAX));
        assert_eq!(from_text("0x1.fffffffffffff8p1023"), Some(f64::INFINITY));
        assert_eq!(from_text("0x0p99999999999999999999"), Some(0.0));
    }
}
