//! Partial values: those that are not known yet, or are marked as sensitive, or hold any such.

use std::ops::Deref;
use std::sync::Arc;

use super::{Contents, List, Map, RawValue, Types, ValueType};
use crate::base::with_stack;

/// A value that is not known yet. It derefs to its type.
#[derive(Clone, Debug)]
pub struct Unknown {
    of: ValueType,
    /// The members that a host has assumed, by name or by index.
    pub(crate) assumed: Option<Box<Map>>,
    /// What any other member is taken to be.
    pub(crate) other_member: Option<RawValue>,
}

impl Unknown {
    pub(crate) fn new(of: ValueType) -> Self {
        Self { of, assumed: None, other_member: None }
    }

    /// A member that is known although the whole is not.
    pub(crate) fn member(&self, key: &str) -> Option<&RawValue> {
        self.assumed.as_ref().and_then(|members| members.get(key)).or(self.other_member.as_ref())
    }
}

impl Deref for Unknown {
    type Target = ValueType;

    fn deref(&self) -> &ValueType {
        &self.of
    }
}

impl RawValue {
    /// What is shown in place of a sensitive value.
    pub const HIDDEN: &str = "(sensitive value)";

    /// An unknown of this type.
    pub fn unknown(of: ValueType) -> Self {
        Self::Unknown(Arc::new(Unknown::new(of)))
    }

    /// The type of an unknown that has no mark.
    pub fn unknown_type(&self) -> Option<&ValueType> {
        if let Self::Unknown(of) = self { Some(of) } else { None }
    }

    /// Whether this has the outer mark.
    pub fn is_marked(&self) -> bool {
        matches!(self, Self::Sensitive(_))
    }

    /// This with the outer mark if a condition holds, and otherwise as it is.
    #[must_use]
    pub fn marked_if(self, holds: bool) -> Self {
        if holds && !self.is_marked() { Self::Sensitive(Arc::new(self)) } else { self }
    }

    /// This without the outer mark.
    pub fn unmarked(&self) -> &Self {
        if let Self::Sensitive(inner) = self { inner } else { self }
    }

    /// This with no mark at any depth.
    #[must_use]
    pub fn without_marks(&self) -> Self {
        let inner = self.unmarked();
        if inner.may_hold(Types::SENSITIVE) { inner.map_members(Self::without_marks) } else { inner.clone() }
    }

    /// A collection of the same kind with each member changed. Any other value stays as it is.
    #[must_use]
    pub fn map_members(&self, mut change: impl FnMut(&Self) -> Self) -> Self {
        with_stack(|| match self {
            Self::List(list) => List::of_kind(list.iter().map(change).collect(), list.kind().clone()).into(),
            Self::Map(map) => {
                let changed: Map = map.iter().map(|(key, value)| (key.clone(), change(value))).collect();
                map.element_type().cloned().into_iter().fold(changed, Map::with_element_type).into()
            }
            other => other.clone(),
        })
    }

    /// Whether this is partial. It takes no walk, and may be true of a collection that once was.
    #[inline(always)]
    pub fn may_be_partial(&self) -> bool {
        let partial = Contents::of_types(Types::PARTIAL);
        match self {
            Self::Map(map) => map.summary().contents.intersects(partial),
            Self::List(list) => list.summary().contents.intersects(partial),
            Self::Resources(resources) => resources.details.summary().contents.intersects(partial),
            other => Types::PARTIAL.has_variant(other.variant()),
        }
    }

    /// Whether this is or holds, at any depth, a value of one of these types.
    pub fn holds(&self, types: Types) -> bool {
        let holds = |member: &Self| member.holds(types);
        types.contains(Types::of(self))
            || self.may_hold(types)
                && with_stack(|| match self {
                    Self::List(list) => list.iter().any(holds),
                    Self::Map(map) => map.values().any(holds),
                    Self::Resources(resources) => resources.details.iter().any(holds),
                    other => other.is_marked() && holds(other.unmarked()),
                })
    }
}
