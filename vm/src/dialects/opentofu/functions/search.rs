//! Functions that look for a value in a collection.

use super::parameters::{Members, NotNull, Sequence, converted};
use crate::base::{Result, error};
use crate::dialects::opentofu::OpenTofu;
use crate::dialects::opentofu::compare::{are_equal, set_contains};
use crate::semantics::scalar::TextSet;
use crate::semantics::{Argument, Context, Count, Parameter, Prepare, price};
use crate::value::{Contents, List, ListKind, RawValue, Types};

/// Members to search, with their strings hashed if they are constant.
pub struct Searched<'a>(Members<'a>, Option<&'a TextSet>);

impl<'a> Parameter<'a, OpenTofu> for Searched<'a> {
    const ACCEPTS: Types = Types::LIST;
    const PREPARE: Option<Prepare> = Some(|list, _| Some(Box::new(TextSet::new(list.as_list()?))));

    #[inline(always)]
    fn convert(argument: Argument<'a>, cx: &mut Context) -> Result<Self> {
        Ok(Self(converted(argument, cx)?, argument.prepared.and_then(|it| it.downcast_ref())))
    }
}

#[inline]
pub fn contains(
    Searched(members, hashed): Searched<'_>,
    NotNull(wanted): NotNull<'_>,
    cx: &mut Context,
) -> Result<bool> {
    let set = members.list.filter(|list| matches!(list.kind(), ListKind::Set(_)));
    let Some(text) = wanted.as_str().filter(|_| set.is_none()) else {
        return wanted.with_raw(|wanted| contains_any(members, set, wanted, cx));
    };
    // Most comparisons end at the length, or early in the string.
    price::read(members.len().saturating_mul(4 + text.len() / 4), &mut cx.budget)?;
    match hashed.filter(|_| members.len() > 0) {
        Some(strings) => Ok(strings.contains(text)),
        None => Ok(members.iter().any(|member| member.as_str() == Some(text))),
    }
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
