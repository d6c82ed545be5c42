//! Arrays and resource collections, which most operations treat alike.

use std::sync::Arc;

use super::{expected, type_name};
use crate::base::{Result, error, excerpt};
use crate::dialects::ruby::equality::{Equality, contains_all, first_positions, picked};
use crate::dialects::ruby::from_start;
use crate::semantics::Context;
use crate::value::{RawValue, Resources};

#[derive(Clone, Copy)]
pub enum Sequence<'d> {
    Array(&'d [RawValue]),
    Collection(&'d Resources),
}

impl<'d> Sequence<'d> {
    #[inline]
    pub fn of(value: &'d RawValue) -> Option<Self> {
        match value {
            RawValue::List(array) => Some(Self::Array(array)),
            RawValue::Resources(resources) => Some(Self::Collection(resources)),
            _ => None,
        }
    }

    pub fn required(value: &'d RawValue) -> Result<Self> {
        Self::of(value).ok_or_else(|| expected("an array or a resource collection", value))
    }

    /// Two arrays, or two collections.
    pub fn pair(left: &'d RawValue, right: &'d RawValue) -> Option<(Self, Self)> {
        Self::of(left)
            .zip(Self::of(right))
            .filter(|(a, b)| std::mem::discriminant(a) == std::mem::discriminant(b))
    }

    /// What tells the members apart: an array's own, or the hrefs.
    pub fn identities(self) -> &'d [RawValue] {
        match self {
            Self::Array(members) => members,
            Self::Collection(resources) => &resources.hrefs,
        }
    }

    pub fn len(self) -> usize {
        self.identities().len()
    }

    /// A sequence of the same kind, with `rebuild` applied to each of its columns and `other`'s.
    pub fn combined(
        self,
        other: Self,
        rebuild: impl Fn(&[RawValue], &[RawValue]) -> Vec<RawValue>,
    ) -> RawValue {
        let (Self::Collection(own), Self::Collection(other)) = (self, other) else {
            return RawValue::list(rebuild(self.identities(), other.identities()));
        };
        let [hrefs, details] = [(&own.hrefs, &other.hrefs), (&own.details, &other.details)]
            .map(|(a, b)| rebuild(a, b).into_iter().collect());
        RawValue::Resources(Arc::new(Resources {
            namespace: own.namespace.clone(),
            type_name: own.type_name.clone(),
            hrefs,
            details,
        }))
    }

    /// The members at these positions.
    pub fn pick(self, positions: &[usize]) -> RawValue {
        self.combined(self, |column, _| picked(column, positions))
    }

    /// The member at an index as a sequence, which is empty if there is none.
    pub fn only(self, index: i64) -> RawValue {
        self.pick(
            usize::try_from(from_start(index, self.len())).ok().filter(|&at| at < self.len()).as_slice(),
        )
    }

    pub fn unique(self, cx: &mut Context) -> Result<RawValue> {
        Ok(self.pick(&first_positions(self.identities(), cx)?))
    }

    pub fn includes(self, part: Self, cx: &mut Context) -> Result<bool> {
        contains_all(self.identities(), part.identities(), Equality::Loose, cx)
    }
}

/// Fails for two collections of different types.
pub fn check_same_type(left: &RawValue, right: &RawValue) -> Result<()> {
    match (left, right) {
        (RawValue::Resources(a), RawValue::Resources(b))
            if (&a.namespace, &a.type_name) != (&b.namespace, &b.type_name) =>
        {
            let [left, right] = [left, right].map(|it| excerpt(&type_name(it)));
            Err(error!(Value, "cannot combine collections of {left} and {right}"))
        }
        _ => Ok(()),
    }
}
