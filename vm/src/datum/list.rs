//! Sequences.

use std::ops::Deref;

use super::{Datum, Summary, ValueType};

/// Which kind of sequence a [`List`] is. Only OpenTofu has more than one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Shape {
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
    items: Vec<Datum>,
    shape: Shape,
    summary: Summary,
    is_flat: bool,
}

impl List {
    /// A plain sequence.
    pub fn new(items: Vec<Datum>) -> Self {
        Self::with_shape(items, Shape::Plain)
    }

    /// A sequence of the given shape.
    pub fn with_shape(items: Vec<Datum>, shape: Shape) -> Self {
        let mut summary = Summary::empty();
        let is_flat = items.iter().all(Datum::owns_nothing);
        match is_flat {
            true => summary.weight += size_of_val(items.as_slice()),
            false => items.iter().for_each(|item| summary.add(item, size_of::<Datum>())),
        }
        if let Shape::List(element) | Shape::Set(element) = &shape {
            element.count_in(&mut summary);
        }
        Self { items, shape, summary, is_flat }
    }

    /// Which kind of sequence this is.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// The members, with those of nested sequences in their place at any depth.
    pub fn flattened(&self) -> Vec<Datum> {
        let (mut flat, mut open) = (Vec::with_capacity(self.len()), vec![self.iter()]);
        while let Some(innermost) = open.last_mut() {
            match innermost.next() {
                Some(Datum::List(inner)) => open.push(inner.iter()),
                Some(other) => flat.push(other.clone()),
                None => drop(open.pop()),
            }
        }
        flat
    }

    /// Appends a member.
    pub fn push(&mut self, item: Datum) {
        self.summary.add(&item, size_of::<Datum>());
        self.summary.forget_views();
        self.is_flat &= item.owns_nothing();
        self.items.push(item);
    }

    /// Whether every member is a machine number, a boolean or null, so that no walk need visit it.
    #[inline]
    pub(crate) fn is_flat(&self) -> bool {
        self.is_flat
    }

    #[inline]
    pub(crate) fn summary(&self) -> &Summary {
        &self.summary
    }
}

impl Deref for List {
    type Target = [Datum];

    #[inline]
    fn deref(&self) -> &[Datum] {
        &self.items
    }
}

impl FromIterator<Datum> for List {
    fn from_iter<I: IntoIterator<Item = Datum>>(items: I) -> Self {
        Self::new(items.into_iter().collect())
    }
}

impl Drop for List {
    fn drop(&mut self) {
        if self.is_flat {
            self.items.drain(..).for_each(std::mem::forget);
        }
        self.summary.drop_members(&mut self.items);
    }
}
