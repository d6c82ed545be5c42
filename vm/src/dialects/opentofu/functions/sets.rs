//! Functions on sets, and those that compare one collection's elements with another's.

use super::parameters::{TypedList, Unconverted, list_of};
use super::sequence_like;
use crate::base::{Error, Result, error};
use crate::dialects::opentofu::convert::{element_type, to_list, to_set};
use crate::dialects::opentofu::sets::{set_contains, set_of};
use crate::dialects::opentofu::types::unify;
use crate::semantics::{Argument, Context, blame};
use crate::value::{Arena, List, ListKind, RawValue, Types, ValueType};

fn no_shared_type(function: &str) -> Error {
    error!(Value, "the arguments of `{function}` have no element type in common")
}

/// The type that the elements of all these lists convert to. An empty `[]` has no say.
fn shared_element_type(function: &str, lists: &[TypedList<'_>]) -> Result<ValueType> {
    let has_say = |list: &&List| !list.is_empty() || element_type(list) != Some(&ValueType::Any);
    let types: Vec<_> = lists.iter().map(|list| list.0).filter(has_say).filter_map(element_type).collect();
    unify(&types).ok_or_else(|| no_shared_type(function))
}

/// Every list as a set, all of one type.
fn sets(function: &str, lists: &[TypedList<'_>], cx: &mut Context) -> Result<(Vec<List>, ValueType)> {
    let element = shared_element_type(function, lists)?;
    let sets: Vec<_> = lists.iter().map(|list| to_set(list, &element, cx)).collect::<Result<_>>()?;
    match sets.iter().all(|set| set.is_empty() || element_type(set) == Some(&element)) {
        true => Ok((sets, element)),
        false => Err(no_shared_type(function)),
    }
}

pub fn setunion(lists: &[TypedList<'_>], cx: &mut Context) -> Result<List> {
    let (sets, element) = sets("setunion", lists, cx)?;
    set_of(sets.iter().flat_map(|set| set.iter().cloned()).collect(), element, cx)
}

pub fn setintersection(lists: &[TypedList<'_>], cx: &mut Context) -> Result<List> {
    keeping(sets("setintersection", lists, cx)?, true, cx)
}

pub fn setsubtract<'a>(list: TypedList<'a>, taken: TypedList<'a>, cx: &mut Context) -> Result<List> {
    keeping(sets("setsubtract", &[list, taken], cx)?, false, cx)
}

/// The elements of the first set that are in all the others, or without `shared`, in none.
fn keeping((sets, element): (Vec<List>, ValueType), shared: bool, cx: &mut Context) -> Result<List> {
    let mut kept = sets[0].to_vec();
    for other in &sets[1..] {
        for item in std::mem::take(&mut kept) {
            if set_contains(other, &item, cx)? == shared {
                kept.push(item);
            }
        }
    }
    Ok(List::of_kind(kept, ListKind::Set(element)))
}

pub fn setproduct<'a>(
    factors: &[Unconverted<'a, { Types::LIST.bits() }>],
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<List> {
    /// A tuple's own allocations, on top of its members.
    const TUPLE_BYTES: usize = 128;
    if factors.len() < 2 {
        return Err(error!(Value, "`setproduct` needs at least two collections"));
    }
    let typed = |(position, &Unconverted(value))| {
        list_of(Argument { value, prepared: None, arena }, None, cx)
            .map_err(|it| blame("setproduct", position, it))
    };
    let lists: Vec<_> = factors.iter().enumerate().map(typed).collect::<Result<_>>()?;
    let count = lists.iter().map(|list| list.len()).fold(1, usize::saturating_mul);
    cx.budget.reserve(count.saturating_mul(TUPLE_BYTES + lists.len() * size_of::<RawValue>()))?;
    cx.budget.spend((count * (8 + lists.len())) as u64)?;
    let tuple = |mut number: usize| {
        let pick = |list: &&List| {
            let position = number % list.len();
            number /= list.len();
            list[position].clone()
        };
        let mut members: Vec<_> = lists.iter().rev().map(pick).collect();
        members.reverse();
        RawValue::list(members)
    };
    let tuples = (0..count).map(tuple).collect();
    let element = ValueType::Tuple(lists.iter().filter_map(|list| element_type(list)).cloned().collect());
    match factors.iter().filter_map(|it| it.0.as_list()).any(|list| matches!(list.kind(), ListKind::Set(_))) {
        true => set_of(tuples, element, cx),
        false => Ok(List::of_kind(tuples, ListKind::List(element))),
    }
}

pub fn matchkeys<'a>(
    values: TypedList<'a>,
    keys: TypedList<'a>,
    wanted: TypedList<'a>,
    cx: &mut Context,
) -> Result<List> {
    if values.len() != keys.len() {
        return Err(error!(Value, "`matchkeys` got {} values and {} keys", values.len(), keys.len()));
    }
    let element = shared_element_type("matchkeys", &[keys, wanted])?;
    let (keys, wanted) = (to_list(&keys, &element, cx)?, to_set(&wanted, &element, cx)?);
    let mut matched = Vec::new();
    for (value, key) in values.iter().zip(keys.iter()) {
        if set_contains(&wanted, key, cx)? {
            matched.push(value.clone());
        }
    }
    Ok(sequence_like(&values, matched))
}
