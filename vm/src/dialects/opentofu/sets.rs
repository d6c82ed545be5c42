//! The order that sets are kept in. Primitives ascend, and collections go by the bytes of a key that
//! is made of each, so that `{port = 443}` comes before `{port = 80}`.

use std::cmp::Ordering;
use std::fmt::Write;

use super::compare::{are_equal, order};
use super::number;
use crate::base::{Result, with_stack};
use crate::dialects::printf::float_text;
use crate::number::{BigFloat, is_plain_fraction};
use crate::semantics::{Context, price};
use crate::value::{Contents, List, ListKind, RawValue, ValueType};

/// A set of these values, which are of this type already.
pub fn set_of(mut items: Vec<RawValue>, element: ValueType, cx: &mut Context) -> Result<List> {
    price::sorting(&items, &mut cx.budget)?;
    if items.iter().any(is_collection) {
        let (mut keyed, mut bytes) = (Vec::with_capacity(items.len()), 0_usize);
        for item in items {
            let key = key_of(&item, cx)?;
            bytes += key.as_ref().map_or(0, String::len);
            cx.budget.reserve(bytes)?;
            keyed.push((key, item));
        }
        keyed.sort_by(|(left_key, left), (right_key, right)| by_keys([left_key, right_key], [left, right]));
        items = keyed.into_iter().map(|(_, item)| item).collect();
    } else {
        items.sort_by(order);
    }
    let mut distinct: Vec<RawValue> = Vec::with_capacity(items.len());
    for item in items {
        if !distinct.last().map_or(Ok(false), |last| are_equal(last, &item, cx))? {
            distinct.push(item);
        }
    }
    Ok(List::of_kind(distinct, ListKind::Set(element)))
}

/// Whether a set has this element.
pub fn set_contains(set: &[RawValue], wanted: &RawValue, cx: &mut Context) -> Result<bool> {
    cx.budget.spend(u64::from(set.len().max(2).ilog2()) * (1 + wanted.heap_size() as u64 / 16))?;
    let (wanted_key, mut range) = (key_of(wanted, cx)?, 0..set.len());
    while !range.is_empty() {
        let middle = range.start.midpoint(range.end);
        match by_keys([&key_of(&set[middle], cx)?, &wanted_key], [&set[middle], wanted]) {
            Ordering::Less => range.start = middle + 1,
            _ => range.end = middle,
        }
    }
    // An equal number of another precision may lie on either side.
    for neighbour in &set[range.start.saturating_sub(1)..set.len().min(range.start + 1)] {
        if are_equal(neighbour, wanted, cx)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// A constant with its sets in order, if it may hold any. Release 0.1 sorted collections by their members.
pub fn reordered(value: &RawValue, cx: &mut Context) -> Result<Option<RawValue>> {
    if value.depth() < 2 || !value.has_contents(Contents::TYPED) {
        return Ok(None);
    }
    let mut outcome = Ok(());
    let value = value.map_members(|member| {
        let found = reordered(member, cx).map_err(|refusal| outcome = Err(refusal));
        found.ok().flatten().unwrap_or_else(|| member.clone())
    });
    outcome?;
    Ok(Some(match value.as_list().map(|list| (list, list.kind())) {
        Some((set, ListKind::Set(element))) => set_of(set.to_vec(), element.clone(), cx)?.into(),
        _ => value,
    }))
}

fn is_collection(value: &RawValue) -> bool {
    matches!(value, RawValue::List(_) | RawValue::Map(_))
}

fn by_keys(keys: [&Option<String>; 2], [left, right]: [&RawValue; 2]) -> Ordering {
    match keys {
        [Some(left_key), Some(right_key)] => left_key.cmp(right_key).then_with(|| order(left, right)),
        _ => order(left, right),
    }
}

fn key_of(value: &RawValue, cx: &mut Context) -> Result<Option<String>> {
    if !is_collection(value) {
        return Ok(None);
    }
    cx.budget.spend_on_bytes(value.heap_size())?;
    cx.budget.reserve(value.heap_size())?;
    let mut key = String::new();
    write_key(&mut key, value, cx).map(|()| Some(key))
}

fn write_key(out: &mut String, value: &RawValue, cx: &mut Context) -> Result<()> {
    let (members, [open, close]): (&mut dyn Iterator<Item = (Option<&str>, &RawValue)>, _) = match value {
        RawValue::List(list) => (
            &mut list.iter().map(|item| (None, item)),
            if *list.kind() == ListKind::Plain { ['<', '>'] } else { ['[', ']'] },
        ),
        RawValue::Map(map) if map.element_type().is_some() => {
            (&mut map.iter().map(|(name, member)| (Some(name.as_str()), member)), ['{', '}'])
        }
        RawValue::Map(object) => (&mut object.values().map(|member| (None, member)), ['<', '>']),
        scalar => return write_scalar(out, scalar, cx),
    };
    out.push(open);
    for (name, member) in members {
        if let Some(name) = name {
            write_string(out, name, cx)?;
            out.push(':');
        }
        with_stack(|| write_key(out, member, cx))?;
        out.push(';');
    }
    out.push(close);
    Ok(())
}

/// A number is written as by C's `%.10g`.
fn write_scalar(out: &mut String, scalar: &RawValue, cx: &mut Context) -> Result<()> {
    const DIGITS: usize = 10;
    let short_fraction = |double: f64| {
        (is_plain_fraction(double) && double.abs() >= 1e-4)
            .then(|| number::fraction_text(double))
            .filter(|it| it.len() <= DIGITS + 1)
    };
    match (scalar, scalar.to_f64()) {
        (RawValue::Text(text), _) => write_string(out, text, cx)?,
        (RawValue::Bool(truth), _) => out.push(if *truth { 'T' } else { 'F' }),
        (RawValue::Unknown(_), _) => out.push('?'),
        (RawValue::Int(int) | RawValue::Count(int), _) if int.unsigned_abs() < 10_u64.pow(DIGITS as u32) => {
            out.push_str(itoa::Buffer::new().format(*int));
        }
        (_, Some(double)) if double.is_infinite() => out.push_str(if double > 0.0 { "+Inf" } else { "-Inf" }),
        (_, Some(double)) if !double.is_nan() => match short_fraction(double) {
            Some(text) => out.push_str(&text),
            None => {
                cx.budget.spend(60 + double.abs().max(f64::MIN_POSITIVE).log2().abs() as u64 / 4)?;
                out.extend(double.is_sign_negative().then_some('-'));
                out.push_str(&float_text(
                    BigFloat::from_double(double).exact_digits(),
                    'g',
                    Some(DIGITS),
                    false,
                ));
            }
        },
        _ => out.push('~'),
    }
    Ok(())
}

fn write_string(out: &mut String, text: &str, cx: &mut Context) -> Result<()> {
    cx.budget.spend(text.len() as u64 / 8)?;
    out.push('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => out.extend(['\\', character]),
            '\x07'..='\r' => out.extend(['\\', char::from(b"abtnvfr"[character as usize - 7])]),
            '\0'..' ' | '\x7f' => {
                cx.budget.spend(4).and_then(|()| cx.budget.reserve(out.len()))?;
                write!(out, "\\x{:02x}", u32::from(character)).expect("a string takes any text");
            }
            _ => out.push(character),
        }
    }
    out.push('"');
    Ok(())
}
