//! Reads numbers from text: short decimals in one pass, and all that C's `scanf("%lf")` reads.

use super::scaled_double;

/// A number of the form `-?D+(.D+)?` that is short enough for machine arithmetic to read exactly.
#[derive(Clone, Copy)]
pub struct ShortDecimal {
    is_negative: bool,
    digits: i64,
    decimals: usize,
}

impl ShortDecimal {
    /// Reads a text that is one such number and nothing else.
    #[inline(always)]
    pub fn read(text: &str) -> Option<Self> {
        Self::read_with_point(text, b'.')
    }

    /// The same, with another byte for the point.
    #[inline(always)]
    pub fn read_with_point(text: &str, point: u8) -> Option<Self> {
        Self::scan(text.as_bytes(), point).filter(|&(_, length)| length == text.len()).map(|(short, _)| short)
    }

    #[inline(always)]
    fn scan(text: &[u8], point: u8) -> Option<(Self, usize)> {
        let (is_negative, mut digits) = (text.first() == Some(&b'-'), 0_i64);
        let mut read_digits = |mut at: usize| {
            while let Some(&digit @ b'0'..=b'9') = text.get(at) {
                (digits, at) = (digits.wrapping_mul(10).wrapping_add((digit - b'0').into()), at + 1);
            }
            at
        };
        let start = usize::from(is_negative);
        let whole_end = read_digits(start);
        if text.get(whole_end) != Some(&point) {
            let fits = (1..=18).contains(&(whole_end - start));
            return fits.then_some((Self { is_negative, digits, decimals: 0 }, whole_end));
        }
        let end = read_digits(whole_end + 1);
        let decimals = end - whole_end - 1;
        let fits = whole_end > start && decimals > 0 && end - start <= 16;
        fits.then_some((Self { is_negative, digits, decimals }, end))
    }

    /// The integer, if it was written without a point.
    #[inline(always)]
    pub fn to_i64(self) -> Option<i64> {
        (self.decimals == 0).then_some(if self.is_negative { -self.digits } else { self.digits })
    }

    /// Up to 15 digits and their power of ten are exact doubles, so one division rounds correctly.
    #[inline(always)]
    pub fn to_f64(self) -> f64 {
        const POWERS: [f64; 15] =
            [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];
        let magnitude =
            if self.decimals == 0 { self.digits as f64 } else { self.digits as f64 / POWERS[self.decimals] };
        if self.is_negative { -magnitude } else { magnitude }
    }
}

/// Reads the longest number at the start of `text`, with an optional sign. Gives it and its length.
#[inline]
pub fn scan_number(text: &str) -> Option<(f64, usize)> {
    match ShortDecimal::scan(text.as_bytes(), b'.') {
        Some((short, length)) if !text[length..].starts_with(['e', 'E', 'x', 'X']) => {
            Some((short.to_f64(), length))
        }
        _ => scan_any_number(text),
    }
}

fn scan_any_number(text: &str) -> Option<(f64, usize)> {
    let sign_length = usize::from(text.starts_with(['+', '-']));
    let unsigned = &text[sign_length..];
    let (magnitude, length) =
        scan_hexadecimal(unsigned).or_else(|| scan_decimal(unsigned)).or_else(|| scan_special(unsigned))?;
    Some((if text.starts_with('-') { -magnitude } else { magnitude }, sign_length + length))
}

fn scan_special(text: &str) -> Option<(f64, usize)> {
    [("infinity", f64::INFINITY), ("inf", f64::INFINITY), ("nan", f64::NAN)]
        .into_iter()
        .find(|(word, _)| text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word)))
        .map(|(word, number)| (number, word.len()))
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
    fn read(text: &str) -> Option<f64> {
        super::scan_number(text).filter(|&(_, length)| length == text.len()).map(|(number, _)| number)
    }

    #[test]
    fn short_decimals_read_as_the_standard_library_reads_them() {
        for digits in (0..2000_u64).map(|n| n.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (n % 64)) {
            let digits = digits.to_string();
            for point in 0..=digits.len() {
                let text = format!("{}.{}", &digits[..point], &digits[point..]);
                assert_eq!(read(&text), text.parse().ok(), "{text}");
            }
        }
    }

    #[test]
    fn hexadecimal_rounds_once_at_the_edges_of_the_range() {
        assert_eq!(read("0x1p-1074"), Some(5e-324));
        assert_eq!(read("0x1p-1075"), Some(0.0));
        assert_eq!(read("0x1.000000000000000001p-1075"), Some(5e-324));
        assert_eq!(read("0x1.fffffffffffffp1023"), Some(f64::MAX));
        assert_eq!(read("0x1.fffffffffffff8p1023"), Some(f64::INFINITY));
        assert_eq!(read("0x0p99999999999999999999"), Some(0.0));
    }
}
