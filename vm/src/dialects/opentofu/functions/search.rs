//! Functions that look for a value in a collection.

use super::parameters::{Members, NotNull, Sequence};
use crate::base::{Result, error};
use crate::dialects::opentofu::compare::are_equal;
use crate::dialects::opentofu::sets::set_contains;
use crate::semantics::{Context, Count, price};
use crate::value::{Contents, List, ListKind, RawValue, Types, are_same_bytes};

#[inline]
pub fn contains(members: Members<'_>, NotNull(wanted): NotNull<'_>, cx: &mut Context) -> Result<bool> {
    let set = members.list.filter(|list| matches!(list.kind(), ListKind::Set(_)));
    let Some(text) = wanted.as_str().filter(|_| set.is_none()) else {
        return wanted.with_raw(|wanted| contains_any(members, set, wanted, cx));
    };
    // Most comparisons end at the length, or early in the string.
    let bytes = members.len().saturating_mul(4 + text.len() / 4);
    price::read(if bytes < price::SMALL { 0 } else { bytes.min(members.heap_size()) }, &mut cx.budget)?;
    let is_wanted = |member: &str| are_same_bytes(member.as_bytes(), text.as_bytes());
    Ok(members.iter().any(|member| member.as_str().is_some_and(is_wanted)))
}

fn contains_any(
    members: Members<'_>,
    set: Option<&List>,
    wanted: &RawValue,
    cx: &mut Context,
) -> Result<bool> {
    // Equal big floats of two precisions need not be neighbours in a set.
    let big = Types::BIG_INT | Types::BIG_FLOAT;
    match set
        .filter(|set| !set.summary().contents.intersects(Contents::of_types(big)) && !wanted.may_hold(big))
    {
        Some(set) => set_contains(set, wanted, cx),
        None => Ok(position(members, wanted, cx)?.is_some()),
    }
}

fn position(members: Members<'_>, wanted: &RawValue, cx: &mut Context) -> Result<Option<usize>> {
    let is_compound = wanted.heap_size() > 0;
    price::read(members.len() * size_of::<RawValue>(), &mut cx.budget)?;
    for (position, member) in members.iter().enumerate() {
        if is_compound {
            cx.budget.spend_on_bytes(member.heap_size().min(wanted.heap_size()))?;
        }
        if member.with_raw(|member| are_equal(member, wanted, cx))? {
            return Ok(Some(position));
        }
    }
    Ok(None)
}

pub fn index(
    Sequence(items, _): Sequence<'_>,
    NotNull(wanted): NotNull<'_>,
    cx: &mut Context,
) -> Result<Count> {
    let found = wanted.with_raw(|wanted| position(items.into(), wanted, cx))?;
    found.map(|position| Count(position as i64)).ok_or_else(|| error!(Lookup, "the list has no such element"))
}
