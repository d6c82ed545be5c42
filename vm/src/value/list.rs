//! Sequences.

use std::ops::Deref;

use super::{RawValue, Summary, Types, ValueType};

/// Which kind of sequence a [`List`] is. Only OpenTofu has more than one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum ListKind {
    /// An array, or a tuple: each member has a type of its own.
    #[default]
    Plain,
    /// `list(T)`.
    List(ValueType),
    /// `set(T)`, with its members distinct and in order.
    Set(ValueType),
}

/// A sequence of values, which derefs to a slice.
#[derive(Clone, Debug)]
pub struct List {
    summary: Summary,
    items: Vec<RawValue>,
    kind: ListKind,
}

impl List {
    /// A plain sequence.
    pub fn new(items: Vec<RawValue>) -> Self {
        Self::of_kind(items, ListKind::Plain)
    }

    /// A sequence of the given kind.
    pub fn of_kind(items: Vec<RawValue>, kind: ListKind) -> Self {
        let mut summary = Summary::empty();
        items.iter().for_each(|item| summary.add(item, size_of::<RawValue>()));
        if let ListKind::List(element) | ListKind::Set(element) = &kind {
            element.count_in(&mut summary);
        }
        Self { items, kind, summary }
    }

    /// Which kind of sequence this is.
    pub fn kind(&self) -> &ListKind {
        &self.kind
    }

    /// The members, with those of nested sequences in their place at any depth.
    pub fn flattened(&self) -> Vec<RawValue> {
        let (mut flat, mut open) = (Vec::with_capacity(self.len()), vec![self.iter()]);
        while let Some(innermost) = open.last_mut() {
            match innermost.next() {
                Some(RawValue::List(inner)) => open.push(inner.iter()),
                Some(other) => flat.push(other.clone()),
                None => drop(open.pop()),
            }
        }
        flat
    }

    /// Sets a member, after padding the list with nulls if it is too short.
    pub fn set(&mut self, position: usize, item: RawValue) {
        (self.len()..=position).for_each(|_| self.push(RawValue::Null));
        self.summary.heap_size = self.summary.heap_size.saturating_sub(self.items[position].heap_size());
        self.summary.add(&item, 0);
        self.summary.forget_views();
        self.items[position] = item;
    }

    /// Appends a member.
    pub fn push(&mut self, item: RawValue) {
        self.summary.add(&item, size_of::<RawValue>());
        self.summary.forget_views();
        self.items.push(item);
    }

    #[inline]
    pub(crate) fn summary(&self) -> &Summary {
        &self.summary
    }
}

impl Deref for List {
    type Target = [RawValue];

    #[inline]
    fn deref(&self) -> &[RawValue] {
        &self.items
    }
}

impl FromIterator<RawValue> for List {
    fn from_iter<I: IntoIterator<Item = RawValue>>(items: I) -> Self {
        Self::new(items.into_iter().collect())
    }
}

impl Drop for List {
    fn drop(&mut self) {
        if Types::MACHINE_SCALARS.contains(self.summary.members) {
            self.items.drain(..).for_each(std::mem::forget);
        }
        self.summary.drop_members(&mut self.items);
    }
}
