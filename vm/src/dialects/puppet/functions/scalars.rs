//! `min`, `max` and the tests of type.

use std::cmp::Ordering;

use crate::base::Result;
use crate::dialects::puppet::convert::text;
use crate::dialects::puppet_common::parameters::Given;
use crate::dialects::ruby::number::{INTEGERS, NUMBERS, float_text};
use crate::dialects::ruby::read::after_digits;
use crate::dialects::ruby::text::spelt;
use crate::number::{ShortDecimal, is_plain_fraction};
use crate::semantics::{Context, Ignored};
use crate::value::{Arena, ValueRef};

/// The float at the start of a text that matches `-?\d+(.\d+)?`, in which the dot is any character.
fn leading_float(text: &str) -> Option<f64> {
    if let Some(short) = ShortDecimal::read(text) {
        return Some(short.to_f64());
    }
    let text = text.strip_suffix('\n').unwrap_or(text);
    let mut rest = after_digits(text.strip_prefix('-').unwrap_or(text))?.chars();
    let separator = rest.next();
    if separator.is_some_and(|separator| separator == '\n' || after_digits(rest.as_str()) != Some("")) {
        return None;
    }
    let head = &text[..text.len() - rest.as_str().len() - separator.map_or(0, char::len_utf8)];
    if matches!(separator, Some('.' | 'e' | 'E' | '_')) {
        text.replace('_', "").parse().ok()
    } else {
        head.parse().ok()
    }
}

pub fn max<'a>(candidates: &[Given<'a>], arena: &'a Arena, cx: &mut Context) -> Result<ValueRef<'a>> {
    extreme(candidates, Ordering::Greater, arena, cx)
}

pub fn min<'a>(candidates: &[Given<'a>], arena: &'a Arena, cx: &mut Context) -> Result<ValueRef<'a>> {
    extreme(candidates, Ordering::Less, arena, cx)
}

/// Two values compare by the floats at the start of their texts, or else by those texts.
#[inline]
fn extreme<'a>(
    candidates: &[Given<'a>],
    wanted: Ordering,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let mut best = None::<(ValueRef<'a>, ValueRef<'a>, Option<f64>)>;
    for &Given(value) in candidates {
        // An ordinary number reads back from its text, so that is made only if it is compared.
        let (key, float) = match value {
            ValueRef::Int(int) => (value, Some(int as f64)),
            ValueRef::Float(double) if is_plain_fraction(double) => (value, Some(double)),
            _ => spelt(value, text, arena, cx).map(|text| (ValueRef::Text(text), leading_float(text)))?,
        };
        let order = match (best, float) {
            (None, _) => Some(wanted),
            (Some((.., Some(best_float))), Some(float)) => float.partial_cmp(&best_float),
            (Some((_, best_key, _)), _) => {
                Some(spelt(key, text, arena, cx)?.cmp(spelt(best_key, text, arena, cx)?))
            }
        };
        if order == Some(wanted) {
            best = Some((value, key, float));
        }
    }
    Ok(best.map_or(ValueRef::Null, |best| best.0))
}

/// The rest of `text` after `-?(0|[1-9]\d*)`.
fn after_plain_integer(text: &str) -> Option<&str> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    unsigned.strip_prefix('0').or_else(|| after_digits(unsigned))
}

fn is_end(rest: Option<&str>) -> bool {
    matches!(rest, Some("" | "\n"))
}

#[inline]
pub fn is_integer(value: ValueRef<'_>) -> bool {
    value.as_text().map_or_else(|| INTEGERS.contains(value.types()), |text| is_end(after_plain_integer(text)))
}

#[inline]
pub fn is_numeric(value: ValueRef<'_>) -> bool {
    let Some(text) = value.as_text() else { return NUMBERS.contains(value.types()) };
    let rest =
        after_plain_integer(text).map(|rest| rest.strip_prefix('.').and_then(after_digits).unwrap_or(rest));
    let after_exponent = rest
        .and_then(|rest| rest.strip_prefix(['e', 'E']))
        .and_then(|it| after_digits(it.strip_prefix('-').unwrap_or(it)));
    is_end(rest) || is_end(after_exponent)
}

/// A string that a number would print as does not count.
#[inline]
pub fn is_string(Given(value): Given<'_>, _: Ignored) -> bool {
    value.as_text().is_some_and(|text| match after_plain_integer(text) {
        Some("") => text == "-0",
        Some(_) => !text.parse().is_ok_and(|double: f64| double.is_finite() && float_text(double) == text),
        None => true,
    })
}
