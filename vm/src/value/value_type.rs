//! OpenTofu's types, which its nulls and its empty collections carry at run time.

use std::sync::Arc;

use super::{Contents, Summary, Text};
use crate::base::with_stack;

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
    pub fn heap_size(&self) -> usize {
        self.measure().0
    }

    /// The levels of collections in the type.
    pub fn depth(&self) -> usize {
        self.measure().1
    }

    /// Counts this as the element type of a collection.
    pub(super) fn count_in(&self, summary: &mut Summary) {
        let (heap_size, depth) = self.measure();
        summary.heap_size = summary.heap_size.saturating_add(heap_size);
        summary.enclose(depth);
        summary.contents |= Contents::TYPED;
    }

    fn measure(&self) -> (usize, usize) {
        let enclose = |members: &mut dyn Iterator<Item = (usize, &Self)>| {
            with_stack(|| {
                members.fold((0, 1), |(heap_size, depth), (key_bytes, member)| {
                    let (member_heap_size, member_depth) = member.measure();
                    (
                        heap_size + size_of::<Self>() + key_bytes + member_heap_size,
                        depth.max(member_depth + 1),
                    )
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
            | (Self::Map(left), Self::Map(right)) => with_stack(|| left == right),
            (Self::Tuple(left), Self::Tuple(right)) => with_stack(|| left == right),
            (Self::Object(left), Self::Object(right)) => with_stack(|| left == right),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}
