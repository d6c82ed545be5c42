//! `sort`, `min` and `max`, and the steps of sorting by a lambda.

use std::cmp::Ordering;

use super::iteration::text_or_array;
use crate::base::{Error, Result, error, with_stack};
use crate::dialects::members::Members;
use crate::dialects::puppet_common::collections::sorted_characters;
use crate::dialects::puppet_common::parameters::TextOrArray;
use crate::dialects::puppet8::text::ruby_text;
use crate::dialects::puppet8::{describe, unfit};
use crate::dialects::ruby::equality::Equality;
use crate::dialects::ruby::number::{NUMBERS, compare};
use crate::dialects::ruby::read::after_decimal;
use crate::dialects::ruby::text::spelt;
use crate::semantics::{Context, blame, price};
use crate::value::{Arena, List, RawValue, Types, ValueRef};

pub fn sort(sequence: &RawValue, cx: &mut Context) -> Result<RawValue> {
    let array = match text_or_array(sequence).map_err(|error| blame("sort", 0, error))? {
        TextOrArray::Text(text) => return sorted_characters(text, cx),
        TextOrArray::Array(array) => array,
    };
    price::sorting(array.iter(), &mut cx.budget)?;
    let mut sorted = array.to_vec();
    sorted.sort_by(|left, right| order(left, right).unwrap_or_else(|by_kind| by_kind));
    // Any sort must compare the members that end up side by side.
    match sorted
        .windows(2)
        .find(|pair| order(&pair[0], &pair[1]).is_err() && !Equality::Loose.holds(&pair[0], &pair[1]))
    {
        Some(pair) => {
            Err(error!(Value, "`sort` cannot order {} and {}", describe(&pair[0]), describe(&pair[1])))
        }
        None => Ok(RawValue::list(sorted)),
    }
}

/// Ruby's `<=>`. Where that has no answer, the error is one by kind, which keeps the order total.
fn order(left: &RawValue, right: &RawValue) -> Result<Ordering, Ordering> {
    let kind = |it: &RawValue| if compare(it, it).is_some() { None } else { Some(it.variant()) };
    match (left, right) {
        (RawValue::Text(left), RawValue::Text(right)) => Ok(left.cmp(right)),
        (RawValue::List(left), RawValue::List(right)) => {
            let mut is_defined = true;
            let mut orders = left.iter().zip(right.iter()).map(|(left, right)| {
                with_stack(|| order(left, right)).unwrap_or_else(|by_kind| {
                    is_defined &= Equality::Loose.holds(left, right);
                    by_kind
                })
            });
            let decided = orders.find(|order| order.is_ne()).unwrap_or(left.len().cmp(&right.len()));
            if is_defined { Ok(decided) } else { Err(decided) }
        }
        _ => compare(left, right).ok_or_else(|| kind(left).cmp(&kind(right))),
    }
}

#[inline]
pub fn max<'a>(values: &'a [ValueRef<'a>], arena: &'a Arena, cx: &mut Context) -> Result<ValueRef<'a>> {
    extreme(values, Ordering::Greater, arena, cx)
}

#[inline]
pub fn min<'a>(values: &'a [ValueRef<'a>], arena: &'a Arena, cx: &mut Context) -> Result<ValueRef<'a>> {
    extreme(values, Ordering::Less, arena, cx)
}

/// A lone argument that is an array, and so stands for its members.
#[inline(always)]
fn lone_array(arguments: Members<'_>) -> Option<ValueRef<'_>> {
    arguments.iter().next().filter(|first| arguments.len() == 1 && first.is(Types::LIST))
}

/// `%candidates(arguments)`: the values that the lambda of `min` or `max` chooses from.
pub fn candidates(arguments: ValueRef<'_>) -> Result<ValueRef<'_>> {
    let members = Members::of(arguments).filter(|it| it.len() > 0).ok_or_else(nothing_to_choose)?;
    Ok(lone_array(members).unwrap_or(arguments))
}

fn nothing_to_choose() -> Error {
    error!(Value, "there are no values to choose from")
}

#[inline(always)]
fn extreme<'a>(
    values: &'a [ValueRef<'a>],
    wanted: Ordering,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<ValueRef<'a>> {
    let arguments = Members::loose(values);
    let mut values = lone_array(arguments).and_then(Members::of).unwrap_or(arguments).iter();
    let first = values.next().ok_or_else(nothing_to_choose)?;
    values.try_fold(first, |best, next| {
        let order = match (next, best) {
            (ValueRef::Int(next), ValueRef::Int(best)) => Some(next.cmp(&best)),
            _ if next.is(NUMBERS) && best.is(NUMBERS) => {
                next.with_raw(|next| best.with_raw(|best| compare(next, best)))
            }
            _ => order_of_texts([next, best], arena, cx)?,
        };
        Ok(if order == Some(wanted) { next } else { best })
    })
}

#[inline(never)]
fn order_of_texts<'a>(
    values: [ValueRef<'a>; 2],
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<Option<Ordering>> {
    let [left, right] = [spelt(values[0], ruby_text, arena, cx)?, spelt(values[1], ruby_text, arena, cx)?];
    cx.budget.spend(4 + (left.len() + right.len()) as u64 / 8)?;
    let number = |text: &str| text.parse::<f64>().ok().filter(|_| after_decimal(text) == Some(""));
    Ok(number(left)
        .zip(number(right))
        .map_or(Some(left.cmp(right)), |(left, right)| left.partial_cmp(&right)))
}

/// `%sign(result)`: what the lambda of `sort`, `min` or `max` has said.
pub fn sign(result: &RawValue) -> Result<i64> {
    compare(result, &RawValue::Int(0))
        .map(|order| order as i64)
        .ok_or_else(|| unfit("an integer from the lambda", result))
}

// A lambda is no value, so sorting by one is a loop over the passes of Batcher's merge network, each
// with a loop over the pairs that it compares. The value so far is the members' positions, in order.

/// `%sort_passes(items)`: each pass, as the logarithms of its run and its gap in one integer.
pub fn sort_passes(items: &List) -> List {
    let levels = i64::from(items.len().next_power_of_two().ilog2());
    (0..levels).flat_map(|run| (0..=run).rev().map(move |gap| RawValue::Int(run << 8 | gap))).collect()
}

/// The places that a pass compares, and the positions that they hold, the lower first.
fn pairs(positions: &List, pass: i64) -> impl Iterator<Item = ([usize; 2], [usize; 2])> {
    let [run, gap] = [pass >> 8, pass].map(|power| 1_usize << (power & 0xff).min(30));
    let is_compared = move |&low: &usize| {
        low >= gap % run && (low - gap % run) % (2 * gap) < gap && low / (2 * run) == (low + gap) / (2 * run)
    };
    (0..positions.len().saturating_sub(gap)).filter(is_compared).map(move |low| {
        let [first, second] = [low, low + gap].map(|place| positions[place].to_i64().unwrap_or(0) as usize);
        ([low, low + gap], [first.min(second), first.max(second)])
    })
}

/// `%sort_pairs(items, positions, pass)`: the pairs of members to give to the lambda.
pub fn sort_pairs(items: &List, positions: &List, pass: i64, cx: &mut Context) -> Result<List> {
    const PAIR_BYTES: usize = 160;
    price::result(positions.len() / 2 * PAIR_BYTES, 0, &mut cx.budget)?;
    let pair = |(_, held): (_, [usize; 2])| {
        RawValue::list(held.map(|it| items.get(it).cloned().unwrap_or_default()).into())
    };
    Ok(pairs(positions, pass).map(pair).collect())
}

/// `%sort_step(positions, pass, signs)`: the positions after a pass. A tie keeps the first order.
pub fn sort_step(positions: &List, pass: i64, signs: Members<'_>) -> List {
    let mut sorted = positions.to_vec();
    for (([low, high], [first, second]), sign) in pairs(positions, pass).zip(signs.iter()) {
        let [first, second] =
            if matches!(sign, ValueRef::Int(1)) { [second, first] } else { [first, second] };
        (sorted[low], sorted[high]) = (RawValue::Int(first as i64), RawValue::Int(second as i64));
    }
    List::new(sorted)
}
