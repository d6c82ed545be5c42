//! Holds what an evaluation makes along the way, so that all of it can be borrowed.

use std::cell::{Cell, OnceCell};

use bumpalo::Bump;

use super::{RawValue, ValueRef};

/// A string that is being built in an [`Arena`].
pub type TextBuilder<'a> = bumpalo::collections::String<'a>;

/// New strings and values, which all go at once. Its storage is used again after that.
#[derive(Debug, Default)]
pub struct Arena {
    bytes: Bump,
    /// It lies here so that a new arena keeps one value without allocating.
    first_value: OnceCell<RawValue>,
    values: Chunk,
    value_count: Cell<usize>,
    /// About the bytes that it holds.
    size: Cell<usize>,
}

/// Cells never move, so a value can be added while others are borrowed.
#[derive(Debug, Default)]
struct Chunk(OnceCell<(Cells, Box<Chunk>)>);

type Cells = Box<[OnceCell<RawValue>]>;

impl Arena {
    const FIRST_CHUNK: usize = 16;

    /// Past this size, a loop moves to an arena that it can clear between rounds.
    const CROWDED: usize = 32 << 10;

    /// Below this size it holds only bytes, which do no harm where they are.
    const WORTH_CLEARING: usize = 1 << 10;

    /// Makes sure that evaluations which need little room never allocate it.
    pub(crate) fn make_room(&mut self) {
        if self.bytes.allocated_bytes() == 0 {
            self.bytes = Bump::with_capacity(3 * Self::WORTH_CLEARING);
        }
    }

    /// A copy of a string, which can be changed in place.
    #[inline]
    #[allow(clippy::mut_from_ref)]
    pub fn text(&self, text: &str) -> &mut str {
        self.grow(text.len());
        self.bytes.alloc_str(text)
    }

    /// The string that `write` builds, which starts with room for `capacity` bytes.
    #[inline]
    pub fn build<E>(
        &self,
        capacity: usize,
        write: impl FnOnce(&mut TextBuilder<'_>) -> Result<(), E>,
    ) -> Result<&str, E> {
        let mut text = TextBuilder::with_capacity_in(capacity, &self.bytes);
        let outcome = write(&mut text);
        self.grow(text.capacity());
        outcome.map(|()| text.into_bump_str())
    }

    /// A sequence of borrowed values, which must not be sequences of this kind themselves.
    #[inline]
    pub fn members<'a>(&'a self, members: impl ExactSizeIterator<Item = ValueRef<'a>>) -> ValueRef<'a> {
        self.grow(members.len() * size_of::<ValueRef<'_>>());
        ValueRef::Members(self.bytes.alloc_slice_fill_iter(members))
    }

    /// Room for a sequence of at most `length` members, which are not known yet.
    #[inline]
    #[allow(clippy::mut_from_ref)]
    pub(crate) fn blank_members<'a>(&'a self, length: usize) -> &'a mut [ValueRef<'a>] {
        self.grow(length * size_of::<ValueRef<'_>>());
        self.bytes.alloc_slice_fill_with(length, |_| ValueRef::Null)
    }

    /// A slice of `length` items, which `next` gives in turn.
    #[inline(always)]
    pub fn slice<T: Copy, E>(
        &self,
        length: usize,
        mut next: impl FnMut() -> Result<T, E>,
    ) -> Result<&[T], E> {
        self.grow(length * size_of::<T>());
        Ok(self.bytes.alloc_slice_try_fill_with(length, |_| next())?)
    }

    /// Takes a value, and lends it.
    #[inline]
    pub fn keep(&self, value: RawValue) -> &RawValue {
        self.grow(size_of::<RawValue>().saturating_add(value.heap_size()));
        if self.first_value.get().is_none() {
            self.grow(Self::WORTH_CLEARING);
            return self.first_value.get_or_init(|| value);
        }
        self.keep_in_chunk(value)
    }

    fn keep_in_chunk(&self, value: RawValue) -> &RawValue {
        let (mut chunk, mut index) = (&self.values, self.value_count.replace(self.value_count.get() + 1));
        let mut length = Self::FIRST_CHUNK;
        loop {
            let (cells, next) =
                chunk.0.get_or_init(|| (vec![OnceCell::new(); length].into(), Box::default()));
            if let Some(cell) = cells.get(index) {
                return cell.get_or_init(|| value);
            }
            (chunk, index, length) = (next, index - length, 2 * length);
        }
    }

    /// The same, except that a machine scalar is not kept.
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    pub fn lend(&self, value: RawValue) -> ValueRef<'_> {
        let scalar = match value {
            RawValue::Null => ValueRef::Null,
            RawValue::Bool(truth) => ValueRef::Bool(truth.into()),
            RawValue::Int(int) => ValueRef::Int(int),
            RawValue::Float(double) => ValueRef::Float(double),
            RawValue::Count(count) => ValueRef::Count(count),
            _ => return ValueRef::Shared(self.keep(value)),
        };
        std::mem::forget(value);
        scalar
    }

    /// The same value, in a form that can be one of [`members`](Self::members).
    #[inline(always)]
    pub fn held<'a>(&'a self, value: ValueRef<'a>) -> ValueRef<'a> {
        if let ValueRef::Members(_) = value { ValueRef::Shared(self.keep(value.to_raw())) } else { value }
    }

    /// The value behind a reference, which is copied here only if it is not held in one.
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    pub fn raw<'a>(&'a self, value: ValueRef<'a>) -> &'a RawValue {
        if let ValueRef::Shared(shared) = value { shared } else { self.keep(value.to_raw()) }
    }

    #[inline]
    pub(crate) fn is_crowded(&self) -> bool {
        self.size.get() > Self::CROWDED
    }

    /// Drops the values that it holds, and makes room for more.
    #[inline(always)]
    pub fn clear(&mut self) {
        if self.size.get() >= Self::WORTH_CLEARING {
            self.clear_used();
        }
    }

    fn clear_used(&mut self) {
        // One large evaluation must not make an evaluator large for good.
        if self.size.replace(0) > 32 * Self::CROWDED {
            return *self = Self::default();
        }
        self.bytes.reset();
        self.first_value.take();
        let (mut chunk, mut left) = (&mut self.values, self.value_count.replace(0));
        while let Some((cells, next)) = chunk.0.get_mut().filter(|_| left > 0) {
            cells.iter_mut().take(left).for_each(|cell| drop(cell.take()));
            (chunk, left) = (next, left.saturating_sub(cells.len()));
        }
    }

    #[inline(always)]
    fn grow(&self, bytes: usize) {
        self.size.set(self.size.get().saturating_add(bytes));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_stay_put_across_chunks_and_are_dropped_by_clearing() {
        let (mut arena, list) = (Arena::default(), RawValue::list(Vec::new()));
        let RawValue::List(shared) = &list else { unreachable!() };
        for _ in 0..2 {
            let kept: Vec<_> =
                (0..100).map(|n| (arena.keep(RawValue::Int(n)), arena.keep(list.clone()))).collect();
            assert!(kept.iter().zip(0..).all(|((int, _), n)| matches!(int, RawValue::Int(it) if *it == n)));
            arena.clear();
            assert_eq!(std::sync::Arc::strong_count(shared), 1);
        }
    }
}
