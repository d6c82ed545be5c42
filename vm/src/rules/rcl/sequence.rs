//! Arrays and resource collections, which most operations treat alike.

use std::sync::Arc;

use super::{expected, type_name};
use crate::datum::{Datum, Resources};
use crate::error::{Result, error, excerpt};
use crate::rules::ruby::equality::picked;

#[derive(Clone, Copy)]
pub enum Sequence<'d> {
    Array(&'d [Datum]),
    Collection(&'d Resources),
}

impl<'d> Sequence<'d> {
    pub fn of(datum: &'d Datum) -> Option<Self> {
        match datum {
            Datum::List(array) => Some(Self::Array(array)),
            Datum::Resources(resources) => Some(Self::Collection(resources)),
            _ => None,
        }
    }

    pub fn required(datum: &'d Datum) -> Result<Self> {
        Self::of(datum).ok_or_else(|| expected("an array or a resource collection", datum))
    }

    /// Two arrays, or two collections.
    pub fn pair(left: &'d Datum, right: &'d Datum) -> Option<(Self, Self)> {
        Self::of(left)
            .zip(Self::of(right))
            .filter(|(a, b)| std::mem::discriminant(a) == std::mem::discriminant(b))
    }

    /// What tells the members apart: an array's own, or the hrefs.
    pub fn identities(self) -> &'d [Datum] {
        match self {
            Self::Array(members) => members,
            Self::Collection(resources) => &resources.hrefs,
        }
    }

    pub fn len(self) -> usize {
        self.identities().len()
    }

    /// A sequence of the same kind, with `rebuild` applied to each of its columns and `other`'s.
    pub fn combined(self, other: Self, rebuild: impl Fn(&[Datum], &[Datum]) -> Vec<Datum>) -> Datum {
        let (Self::Collection(own), Self::Collection(other)) = (self, other) else {
            return Datum::list(rebuild(self.identities(), other.identities()));
        };
        let [hrefs, details] = [(&own.hrefs, &other.hrefs), (&own.details, &other.details)]
            .map(|(a, b)| rebuild(a, b).into_iter().collect());
        Datum::Resources(Arc::new(Resources {
            namespace: own.namespace.clone(),
            type_name: own.type_name.clone(),
            hrefs,
            details,
        }))
    }

    /// The members at these positions.
    pub fn pick(self, positions: &[usize]) -> Datum {
        self.combined(self, |column, _| picked(column, positions))
    }
}

/// Fails for two collections of different types.
pub fn check_same_type(left: &Datum, right: &Datum) -> Result<()> {
    match (left, right) {
        (Datum::Resources(a), Datum::Resources(b))
            if (&a.namespace, &a.type_name) != (&b.namespace, &b.type_name) =>
        {
            let [left, right] = [left, right].map(|it| excerpt(&type_name(it)));
            Err(error!(Value, "cannot combine collections of {left} and {right}"))
        }
        _ => Ok(()),
    }
}
