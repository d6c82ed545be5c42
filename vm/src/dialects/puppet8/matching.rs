//! `==`, `=~`, `in`, and the labels of a selector or a `case`.

use super::hash::Hash;
use super::text::lower_case;
use super::types::Type;
use super::{expected, is_default};
use crate::base::{Result, with_stack};
use crate::dialects::ascii::{are_equal_ignoring_case, is_ascii};
use crate::dialects::ruby::equality::Equality;
use crate::regex::{Flags, Flavor, Regex};
use crate::semantics::{Context, price};
use crate::value::{RawValue, ValueRef};

/// The latest string in which a regex was found, whose groups become the captures.
pub type Latest<'a> = Option<(&'a str, &'a Regex)>;

/// `==`. The caller pays for one pass over the smaller side.
#[inline]
pub fn are_equal(left: ValueRef<'_>, right: &RawValue, cx: &mut Context) -> Result<bool> {
    match (left.as_text(), right) {
        (Some(left), _) => Ok(right.as_text().is_some_and(|right| are_equal_ignoring_case(left, right))),
        (None, RawValue::Text(_)) => Ok(false),
        _ => left.with_raw(|left| are_equal_values(left, right, cx)),
    }
}

fn are_equal_values(left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<bool> {
    match (left, right, Hash::of(left).zip(Hash::of(right))) {
        (RawValue::List(left), RawValue::List(right), _) => Ok(left.len() == right.len()
            && with_stack(|| {
                all(left.iter().zip(right.iter()), |(left, right)| are_equal(left.into(), right, cx))
            })?),
        (.., Some((left, right))) => Ok(left.len() == right.len()
            && with_stack(|| {
                all(left.iter(), |(key, own)| {
                    let other = right.get(key, cx)?;
                    cx.budget.spend(2)?;
                    are_equal(own.into(), other.unwrap_or(&RawValue::Null), cx)
                })
            })?),
        _ => Ok(Equality::Loose.holds_for_scalars(left, right)),
    }
}

pub fn all<T>(items: impl IntoIterator<Item = T>, mut holds: impl FnMut(T) -> Result<bool>) -> Result<bool> {
    any(items, |item| holds(item).map(|holds| !holds)).map(|found| !found)
}

#[inline]
pub fn any<T>(items: impl IntoIterator<Item = T>, holds: impl FnMut(T) -> Result<bool>) -> Result<bool> {
    items.into_iter().map(holds).find(|outcome| !matches!(outcome, Ok(false))).unwrap_or(Ok(false))
}

/// `=~`.
pub fn matches(subject: ValueRef<'_>, pattern: &RawValue, cx: &mut Context) -> Result<bool> {
    match Type::of(pattern) {
        Some(of) => of.has(subject, cx),
        None => with_regex(subject, pattern, cx, |text, regex, cx| regex.is_match(text, &mut cx.budget)),
    }
}

/// Gives `search` the two sides of `=~`, where the right is no type.
#[inline]
pub fn with_regex<'a, T>(
    subject: ValueRef<'a>,
    pattern: &RawValue,
    cx: &mut Context,
    search: impl FnOnce(&'a str, &Regex, &mut Context) -> Result<T>,
) -> Result<T> {
    let compiled;
    let regex = match pattern {
        RawValue::Regex(regex) => regex,
        RawValue::Text(source) => {
            compiled = cx.regex(Flavor::Ruby, source, Flags::default())?;
            &compiled
        }
        other => return Err(expected("a regex, a string or a type to match", other)),
    };
    let refuse = || {
        expected("a string to search", &subject.to_raw())
            .with_hint(r#"make it one, as in `"${port}" =~ /^80/`"#)
    };
    search(subject.as_text().ok_or_else(refuse)?, regex, cx)
}

fn is_found<'a>(
    subject: ValueRef<'a>,
    regex: &'a Regex,
    latest: &mut Latest<'a>,
    cx: &mut Context,
) -> Result<bool> {
    let Some(text) = subject.as_text() else { return Ok(false) };
    cx.budget.spend(2)?;
    let is_found = regex.is_match(text, &mut cx.budget)?;
    *latest = is_found.then_some((text, regex)).or(*latest);
    Ok(is_found)
}

/// Whether a label takes a subject. The caller pays for one pass over the label.
pub fn fits<'a>(
    subject: ValueRef<'a>,
    label: &'a RawValue,
    latest: &mut Latest<'a>,
    cx: &mut Context,
) -> Result<bool> {
    match (label, Hash::of(label), Type::of(label)) {
        (RawValue::Regex(regex), ..) => is_found(subject, regex, latest, cx),
        (RawValue::List(labels), ..) => match subject.as_list().filter(|array| array.len() == labels.len()) {
            Some(array) => with_stack(|| {
                all(array.iter().zip(labels.iter()), |(it, label)| fits(it.into(), label, latest, cx))
            }),
            None => Ok(false),
        },
        (_, Some(labels), _) => Hash::of(subject).map_or(Ok(false), |hash| {
            with_stack(|| {
                all(labels.iter(), |(key, label)| {
                    fits(hash.get(key, cx)?.map_or(ValueRef::Null, Into::into), label, latest, cx)
                })
            })
        }),
        (.., Some(of)) => of.has(subject, cx),
        _ => Ok(is_default(label) || are_equal(subject, label, cx)?),
    }
}

/// `in`. The caller pays for one pass over both sides, unless the right is a plain hash.
pub fn is_in<'a>(
    needle: ValueRef<'a>,
    haystack: &'a RawValue,
    latest: &mut Latest<'a>,
    cx: &mut Context,
) -> Result<bool> {
    let regex = if let ValueRef::Shared(RawValue::Regex(regex)) = needle { Some(&**regex) } else { None };
    let of = if let ValueRef::Shared(needle) = needle { Type::of(needle) } else { None };
    let mut is_wanted = |member: ValueRef<'a>, cx: &mut Context| match (regex, of, member) {
        (Some(regex), ..) => is_found(member, regex, latest, cx),
        (_, Some(of), _) => of.has(member, cx),
        (.., ValueRef::Shared(label)) if needle.as_text().is_some() => fits(needle, label, latest, cx),
        (.., ValueRef::Text(key)) => {
            Ok(needle.as_text().is_some_and(|text| are_equal_ignoring_case(text, key)))
        }
        _ => member.with_raw(|member| are_equal(needle, member, cx)),
    };
    match (haystack, Hash::of(haystack), needle.as_text()) {
        (RawValue::Text(whole), _, Some(part)) => has_part(whole, part, cx),
        (RawValue::Text(_), ..) if regex.is_some() => is_wanted(haystack.into(), cx),
        (RawValue::List(array), ..) => any(array.iter(), |member| is_wanted(member.into(), cx)),
        (RawValue::Map(hash), _, Some(key)) if hash.get(key).is_some() => Ok(true),
        (_, Some(hash), _) => {
            price::read(ValueRef::from(haystack).own_heap_size(), &mut cx.budget)?;
            any(hash.iter(), |(key, _)| is_wanted(key, cx))
        }
        _ => Ok(false),
    }
}

/// Whether a string is part of another, in any case.
pub fn has_part(whole: &str, part: &str, cx: &mut Context) -> Result<bool> {
    const MOST_COMPARED: usize = 256;
    let are_ascii = is_ascii(whole) && is_ascii(part);
    if are_ascii && whole.len().saturating_mul(part.len()) <= MOST_COMPARED {
        return Ok(part.is_empty()
            || whole.as_bytes().windows(part.len()).any(|it| it.eq_ignore_ascii_case(part.as_bytes())));
    }
    cx.budget.spend(6 + (whole.len() + part.len()) as u64 / if are_ascii { 16 } else { 1 })?;
    Ok(lower_case(whole).contains(&lower_case(part)))
}
