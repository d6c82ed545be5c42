//! Functions on sets, and those that compare one collection's elements with another's.

use super::{Call, sequence_like};
use crate::base::{Result, error};
use crate::dialects::opentofu::compare::{set_contains, set_of};
use crate::dialects::opentofu::convert::{element_type, to_list, to_set};
use crate::dialects::opentofu::types::unify;
use crate::value::{List, ListKind, RawValue, ValueType};

/// The type that the elements of all these lists convert to. An empty `[]` has no say.
fn shared_element_type(call: &Call<'_>, lists: &[List]) -> Result<ValueType> {
    let has_say = |list: &&List| !list.is_empty() || element_type(list) != Some(&ValueType::Any);
    let types: Vec<_> = lists.iter().filter(has_say).filter_map(element_type).collect();
    unify(&types)
        .ok_or_else(|| error!(Value, "the arguments of `{}` have no element type in common", call.name))
}

/// Every argument as a set, all of one type.
fn sets(call: &mut Call<'_>) -> Result<(Vec<List>, ValueType)> {
    let lists = call.each(0, |call, index| call.list_of(index, &ValueType::Any))?;
    let element = shared_element_type(call, &lists)?;
    let sets: Vec<_> = lists.iter().map(|list| to_set(list, &element, call.cx)).collect::<Result<_>>()?;
    match sets.iter().all(|set| set.is_empty() || element_type(set) == Some(&element)) {
        true => Ok((sets, element)),
        false => Err(error!(Value, "the arguments of `{}` have no element type in common", call.name)),
    }
}

pub fn setunion(call: &mut Call<'_>) -> Result<RawValue> {
    let (sets, element) = sets(call)?;
    set_of(sets.iter().flat_map(|set| set.iter().cloned()).collect(), element, call.cx).map(RawValue::from)
}

/// The elements of the first set that are in all the others, or without `shared`, in none.
pub fn keeping(call: &mut Call<'_>, shared: bool) -> Result<RawValue> {
    let (sets, element) = sets(call)?;
    let mut kept = sets[0].to_vec();
    for other in &sets[1..] {
        for item in std::mem::take(&mut kept) {
            if set_contains(other, &item, call.cx)? == shared {
                kept.push(item);
            }
        }
    }
    Ok(List::of_kind(kept, ListKind::Set(element)).into())
}

pub fn setproduct(call: &mut Call<'_>) -> Result<RawValue> {
    /// A tuple's own allocations, on top of its members.
    const TUPLE_BYTES: usize = 128;
    if call.arguments.len() < 2 {
        return Err(error!(Value, "`setproduct` needs at least two collections"));
    }
    let lists = call.each(0, |call, index| call.list_of(index, &ValueType::Any))?;
    let count = lists.iter().map(|list| list.len()).fold(1, usize::saturating_mul);
    call.cx.budget.reserve(count.saturating_mul(TUPLE_BYTES + lists.len() * size_of::<RawValue>()))?;
    call.cx.budget.spend((count * (8 + lists.len())) as u64)?;
    let tuple = |mut number: usize| {
        let pick = |list: &List| {
            let position = number % list.len();
            number /= list.len();
            list[position].clone()
        };
        let mut members: Vec<_> = lists.iter().rev().map(pick).collect();
        members.reverse();
        RawValue::list(members)
    };
    let tuples = (0..count).map(tuple).collect();
    let element = ValueType::Tuple(lists.iter().filter_map(element_type).cloned().collect());
    match call
        .arguments
        .iter()
        .filter_map(RawValue::as_list)
        .any(|list| matches!(list.kind(), ListKind::Set(_)))
    {
        true => set_of(tuples, element, call.cx).map(RawValue::from),
        false => Ok(List::of_kind(tuples, ListKind::List(element)).into()),
    }
}

pub fn matchkeys(call: &mut Call<'_>) -> Result<RawValue> {
    let lists = call.each(0, |call, index| call.list_of(index, &ValueType::Any))?;
    if lists[0].len() != lists[1].len() {
        return Err(error!(Value, "`matchkeys` got {} values and {} keys", lists[0].len(), lists[1].len()));
    }
    let element = shared_element_type(call, &lists[1..])?;
    let (keys, wanted) = (to_list(&lists[1], &element, call.cx)?, to_set(&lists[2], &element, call.cx)?);
    let mut matched = Vec::new();
    for (value, key) in lists[0].iter().zip(keys.iter()) {
        if set_contains(&wanted, key, call.cx)? {
            matched.push(value.clone());
        }
    }
    Ok(sequence_like(&lists[0], matched))
}
