//! OpenTofu's types, which its nulls and its empty collections carry at run time.

use std::sync::Arc;

use super::{Summary, Text, deeper};

/// The type of an OpenTofu value.
#[derive(Clone, Debug, Eq)]
pub enum ValueType {
    /// The type of the literal `null`, and the element type of `tolist([])`.
    Any,
    /// `bool`.
    Bool,
    /// `number`.
    Number,
    /// `string`.
    String,
    /// `list(T)`.
    List(Arc<ValueType>),
    /// `set(T)`.
    Set(Arc<ValueType>),
    /// `map(T)`.
    Map(Arc<ValueType>),
    /// A type for each member.
    Tuple(Arc<[ValueType]>),
    /// A type for each attribute, in key order.
    Object(Arc<[(Text, ValueType)]>),
}

impl ValueType {
    /// About how many bytes the type holds outside itself.
    pub fn weight(&self) -> usize {
        self.measure().0
    }

    /// The levels of collections in the type.
    pub fn depth(&self) -> usize {
        self.measure().1
    }

    /// Counts this as the element type of a collection.
    pub(super) fn count_in(&self, summary: &mut Summary) {
        let (weight, depth) = self.measure();
        summary.weight = summary.weight.saturating_add(weight);
        summary.depth = summary.depth.max(depth + 1);
    }

    fn measure(&self) -> (usize, usize) {
        let enclose = |members: &mut dyn Iterator<Item = (usize, &Self)>| {
            deeper(|| {
                members.fold((0, 1), |(weight, depth), (key_bytes, member)| {
                    let (member_weight, member_depth) = member.measure();
                    (weight + size_of::<Self>() + key_bytes + member_weight, depth.max(member_depth + 1))
                })
            })
        };
        match self {
            Self::Any | Self::Bool | Self::Number | Self::String => (0, 0),
            Self::List(element) | Self::Set(element) | Self::Map(element) => {
                enclose(&mut std::iter::once((0, &**element)))
            }
            Self::Tuple(members) => enclose(&mut members.iter().map(|member| (0, member))),
            Self::Object(members) => enclose(&mut members.iter().map(|(key, member)| (key.len(), member))),
        }
    }
}

impl PartialEq for ValueType {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::List(left), Self::List(right))
            | (Self::Set(left), Self::Set(right))
            | (Self::Map(left), Self::Map(right)) => deeper(|| left == right),
            (Self::Tuple(left), Self::Tuple(right)) => deeper(|| left == right),
            (Self::Object(left), Self::Object(right)) => deeper(|| left == right),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}
