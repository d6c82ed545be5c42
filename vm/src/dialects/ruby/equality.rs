//! Ruby's two equalities, `==` and `eql?`, and sets of values under either.

use std::hash::{BuildHasher, Hash, Hasher};

use dashu_int::IBig;
use hashbrown::{DefaultHashBuilder, HashTable};

use super::number::compare;
use crate::base::{Result, with_stack};
use crate::semantics::Context;
use crate::value::{RawValue, ValueRef};

/// Which values count as the same. Both are deep, and ignore the order of keys.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Equality {
    /// `1` is `1.0`.
    Loose,
    /// `1` is not `1.0`.
    Strict,
}

impl Equality {
    pub fn holds(self, left: &RawValue, right: &RawValue) -> bool {
        deeply(left, right, &|left, right| self.holds_for_scalars(left, right))
    }

    /// The same, without copying a string.
    #[inline]
    pub fn holds_between(self, left: ValueRef<'_>, right: ValueRef<'_>) -> bool {
        match (left.as_text(), right.as_text()) {
            (None, None) => left.with_raw(|left| right.with_raw(|right| self.holds(left, right))),
            (left, right) => left == right,
        }
    }

    #[inline]
    pub fn holds_for_scalars(self, left: &RawValue, right: &RawValue) -> bool {
        match (left, right) {
            (RawValue::Null, RawValue::Null) => true,
            (RawValue::Bool(a), RawValue::Bool(b)) => a == b,
            (RawValue::DateTime(a), RawValue::DateTime(b)) => a == b,
            (RawValue::Text(a) | RawValue::Numeral(a), RawValue::Text(b) | RawValue::Numeral(b)) => a == b,
            (RawValue::Resources(a), RawValue::Resources(b)) => {
                (&a.namespace, &a.type_name) == (&b.namespace, &b.type_name)
                    && a.hrefs.iter().map(RawValue::as_text).eq(b.hrefs.iter().map(RawValue::as_text))
            }
            (RawValue::Regex(a), RawValue::Regex(b)) => (a.source(), a.flags()) == (b.source(), b.flags()),
            (RawValue::Tagged(a), RawValue::Tagged(b)) => {
                a.name() == b.name() && self.holds(a.content(), b.content())
            }
            _ if self == Self::Strict
                && matches!(left, RawValue::Float(_)) != matches!(right, RawValue::Float(_)) =>
            {
                false
            }
            _ => compare(left, right).is_some_and(|order| order.is_eq()),
        }
    }
}

/// Whether two values have one shape, and scalars that are the same by `scalars`.
pub fn deeply(left: &RawValue, right: &RawValue, scalars: &impl Fn(&RawValue, &RawValue) -> bool) -> bool {
    match (left, right) {
        (RawValue::List(a), RawValue::List(b)) => {
            a.len() == b.len() && with_stack(|| a.iter().zip(b.iter()).all(|(a, b)| deeply(a, b, scalars)))
        }
        (RawValue::Map(a), RawValue::Map(b)) => {
            a.len() == b.len()
                && with_stack(|| a.iter().all(|(key, a)| b.get(key).is_some_and(|b| deeply(a, b, scalars))))
        }
        _ => scalars(left, right),
    }
}

/// Borrowed values, found by hashing.
pub struct Set<'d> {
    equality: Equality,
    members: HashTable<(u64, &'d RawValue)>,
    hasher: DefaultHashBuilder,
}

impl<'d> Set<'d> {
    pub fn new(equality: Equality) -> Self {
        Self { equality, members: HashTable::new(), hasher: DefaultHashBuilder::default() }
    }

    pub fn of(members: &'d [RawValue], equality: Equality, cx: &mut Context) -> Result<Self> {
        let mut set = Self::new(equality);
        members.iter().try_for_each(|member| set.insert(member, cx).map(drop)).map(|()| set)
    }

    /// Gives whether the value is new.
    pub fn insert(&mut self, value: &'d RawValue, cx: &mut Context) -> Result<bool> {
        let is_new = !self.contains(value, cx)?;
        // NaN equals nothing, itself included, so keeping it would only slow every search.
        if is_new && self.equality.holds(value, value) {
            let hash = self.hash(value);
            self.members.insert_unique(hash, (hash, value), |member| member.0);
        }
        Ok(is_new)
    }

    pub fn contains(&self, value: &RawValue, cx: &mut Context) -> Result<bool> {
        let (hash, fuel) = (self.hash(value), 6 + value.heap_size() as u64 / 4);
        cx.budget.spend(fuel)?;
        // Distinct values can share a hash, as `[1]` and `[1.0]` do, so each comparison is paid for.
        for (_, member) in self.members.iter_hash(hash).filter(|member| member.0 == hash) {
            cx.budget.spend(fuel)?;
            if self.equality.holds(member, value) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn hash(&self, value: &RawValue) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        match value {
            RawValue::Text(text) | RawValue::Numeral(text) => text.hash(&mut hasher),
            RawValue::List(list) => {
                with_stack(|| list.iter().for_each(|item| hasher.write_u64(self.hash(item))))
            }
            RawValue::Map(map) => {
                let entries = map.iter().map(|(key, value)| self.hasher.hash_one((key, self.hash(value))));
                hasher.write_u64(with_stack(|| entries.fold(0, u64::wrapping_add)));
            }
            RawValue::Resources(resources) => {
                resources.hrefs.iter().for_each(|href| href.as_text().hash(&mut hasher))
            }
            RawValue::Regex(regex) => regex.source().hash(&mut hasher),
            RawValue::Tagged(tagged) => (tagged.name(), self.hash(tagged.content())).hash(&mut hasher),
            RawValue::DateTime(seconds) => seconds.hash(&mut hasher),
            // Close integers may share a double, so each is hashed as itself, and a whole double as one.
            RawValue::Int(int) => int.hash(&mut hasher),
            RawValue::BigInt(int) => int.hash(&mut hasher),
            RawValue::Float(double) => match IBig::try_from(*double).ok().filter(|_| double.fract() == 0.0) {
                Some(whole) => return self.hash(&whole.into()),
                None => double.to_bits().hash(&mut hasher),
            },
            other => std::mem::discriminant(other).hash(&mut hasher),
        }
        hasher.finish()
    }
}

/// The positions of the values that are in `other`, or without `shared`, of those that are not.
pub fn positions_in(
    values: &[RawValue],
    other: &[RawValue],
    shared: bool,
    equality: Equality,
    cx: &mut Context,
) -> Result<Vec<usize>> {
    let other = Set::of(other, equality, cx)?;
    positions_where(values, |value| Ok(other.contains(value, cx)? == shared))
}

/// Whether every member of `part` is in `whole`.
pub fn contains_all(
    whole: &[RawValue],
    part: &[RawValue],
    equality: Equality,
    cx: &mut Context,
) -> Result<bool> {
    /// This many passes take less than the one that the caller has paid for, and allocate nothing.
    const MAX_PASSES: usize = 4;
    if part.len() <= MAX_PASSES {
        return Ok(part.iter().all(|wanted| whole.iter().any(|member| equality.holds(member, wanted))));
    }
    Ok(positions_in(part, whole, false, equality, cx)?.is_empty())
}

/// The positions of the first occurrences, where `1` is not `1.0`.
pub fn first_positions(values: &[RawValue], cx: &mut Context) -> Result<Vec<usize>> {
    let mut seen = Set::new(Equality::Strict);
    positions_where(values, |value| seen.insert(value, cx))
}

fn positions_where<'d>(
    values: &'d [RawValue],
    mut holds: impl FnMut(&'d RawValue) -> Result<bool>,
) -> Result<Vec<usize>> {
    let position = |(position, value)| holds(value).map(|holds| holds.then_some(position)).transpose();
    values.iter().enumerate().filter_map(position).collect()
}

/// The values at these positions.
pub fn picked(values: &[RawValue], positions: &[usize]) -> Vec<RawValue> {
    positions.iter().map(|&position| values[position].clone()).collect()
}
