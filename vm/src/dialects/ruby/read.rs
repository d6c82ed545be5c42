//! Ruby's `Integer(text)` and `Float(text)`, and the spellings that guard them.

use std::borrow::Cow;

use dashu_int::IBig;

use super::text::is_space;
use crate::number::{ShortDecimal, scan_number};

/// The rest of `text` after one digit or more.
pub fn after_digits(text: &str) -> Option<&str> {
    Some(text.trim_start_matches(|character: char| character.is_ascii_digit()))
        .filter(|rest| rest.len() < text.len())
}

/// The rest of `text` after `-?\d+(\.\d+)?`.
pub fn after_decimal(text: &str) -> Option<&str> {
    let rest = after_digits(text.strip_prefix('-').unwrap_or(text))?;
    Some(rest.strip_prefix('.').and_then(after_digits).unwrap_or(rest))
}

/// Removes each `_` that stands between two digits, as Ruby allows. `None` if one stands elsewhere.
fn without_separators(text: &str, is_digit: fn(&u8) -> bool) -> Option<Cow<'_, str>> {
    if !text.contains('_') {
        return Some(text.into());
    }
    let is_between_digits = |at: usize| {
        at > 0 && is_digit(&text.as_bytes()[at - 1]) && text.as_bytes().get(at + 1).is_some_and(is_digit)
    };
    text.match_indices('_').all(|(at, _)| is_between_digits(at)).then(|| text.replace('_', "").into())
}

/// Ruby's `Float(text)`.
#[inline]
pub fn ruby_float(text: &str) -> Option<f64> {
    ShortDecimal::read(text).map(ShortDecimal::to_f64).or_else(|| any_ruby_float(text))
}

fn any_ruby_float(text: &str) -> Option<f64> {
    let text = text.trim_matches(is_space);
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    if !unsigned.starts_with(|first: char| first == '.' || first.is_ascii_digit()) {
        return None;
    }
    let is_hexadecimal = unsigned.starts_with("0x") || unsigned.starts_with("0X");
    let is_digit = if is_hexadecimal { u8::is_ascii_hexdigit } else { u8::is_ascii_digit };
    let plain = without_separators(text, is_digit)?;
    let has_bare_point =
        plain.split_once('.').is_some_and(|(_, fraction)| !fraction.as_bytes().first().is_some_and(is_digit));
    let (double, length) = scan_number(&plain)?;
    (length == plain.len() && !has_bare_point).then_some(double)
}

/// Ruby's `Integer(text)`.
pub fn ruby_integer(text: &str) -> Option<IBig> {
    let text = text.trim_matches(is_space).to_ascii_lowercase();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(&text);
    let prefixes = [("0x", 16), ("0b", 2), ("0o", 8), ("0d", 10)];
    let prefixed = prefixes.iter().find_map(|(prefix, radix)| Some((unsigned.strip_prefix(prefix)?, *radix)));
    let (digits, radix) = prefixed.unwrap_or((unsigned, if unsigned.starts_with('0') { 8 } else { 10 }));
    let digits =
        without_separators(digits, u8::is_ascii_hexdigit).filter(|digits| !digits.starts_with(['+', '-']))?;
    let magnitude = IBig::from_str_radix(&digits, radix).ok()?;
    Some(if text.starts_with('-') { -magnitude } else { magnitude })
}
