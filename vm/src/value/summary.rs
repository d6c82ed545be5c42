//! What a collection knows about its members without walking them.

use std::sync::OnceLock;

use super::{Contents, RawValue, Types};
use crate::base::{Dialect, with_stack};
use crate::number::is_plain_fraction;

/// Another form of a collection, which is made once and kept with it.
#[derive(Clone, Copy)]
pub enum View {
    /// As a dialect sees it.
    ImportedBy(Dialect),
    /// With the one type that its members share as its element type.
    Typed,
    /// The null of its type.
    Null,
}

/// `None` is the collection as it is.
type Views = [OnceLock<Option<RawValue>>; Dialect::ALL.len() + 2];

/// The totals over a collection's members.
#[derive(Debug)]
#[repr(C)]
pub struct Summary {
    pub contents: Contents,
    /// The types that its own members may have.
    pub members: Types,
    pub depth: usize,
    pub heap_size: usize,
    /// The fuel that importing its numbers may take.
    pub number_fuel: u64,
    views: OnceLock<Box<Views>>,
}

impl Summary {
    /// The bytes of a collection's own header and allocations.
    const EMPTY_HEAP_SIZE: usize = 72;

    #[inline]
    pub const fn empty() -> Self {
        let (contents, members) = (Contents::empty(), Types::empty());
        Self {
            contents,
            members,
            heap_size: Self::EMPTY_HEAP_SIZE,
            depth: 1,
            number_fuel: 0,
            views: OnceLock::new(),
        }
    }

    /// Counts a member that takes `slot_bytes` in the collection itself.
    #[inline(always)]
    pub fn add(&mut self, member: &RawValue, slot_bytes: usize) {
        let (types, contents, heap_size) = match member {
            RawValue::Int(_) => (Types::INT, Contents::empty(), 0),
            RawValue::Text(text) => (Types::TEXT, Contents::of_text(text), text.len()),
            RawValue::List(list) => self.measure_collection(Types::LIST, list.summary()),
            RawValue::Map(map) => self.measure_collection(Types::MAP, map.summary()),
            other => self.measure(other),
        };
        self.members |= types;
        self.contents |= contents | Contents::of_types(types);
        self.heap_size = self.heap_size.saturating_add(slot_bytes).saturating_add(heap_size);
    }

    #[inline]
    fn measure_collection(&mut self, types: Types, inner: &Self) -> (Types, Contents, usize) {
        self.enclose(inner.depth);
        self.number_fuel = self.number_fuel.saturating_add(inner.number_fuel);
        (types, inner.contents, inner.heap_size)
    }

    fn measure(&mut self, member: &RawValue) -> (Types, Contents, usize) {
        if let RawValue::Sensitive(inner) = member {
            let members = self.members;
            self.add(inner, 0);
            self.members = members;
            return (Types::SENSITIVE, Contents::empty(), size_of::<RawValue>());
        }
        self.enclose(member.depth());
        self.number_fuel = self.number_fuel.saturating_add(member.import_fuel(false));
        let contents = match member {
            RawValue::Float(double) if !is_plain_fraction(*double) => Contents::UNUSUAL_FLOAT,
            other => other.summary().map_or(Contents::empty(), |summary| summary.contents),
        };
        (Types::of(member), contents, member.heap_size())
    }

    /// Counts something inside it that has this many levels.
    #[inline]
    pub fn enclose(&mut self, depth: usize) {
        self.depth = self.depth.max(depth + 1);
        self.contents.set(Contents::DEEP, self.depth > Contents::SHALLOW);
    }

    /// Allows for any member of another collection, except for its size.
    #[inline]
    pub fn cover(&mut self, other: &Self) {
        self.contents |= other.contents;
        self.members |= other.members;
        self.depth = self.depth.max(other.depth);
        self.number_fuel = self.number_fuel.saturating_add(other.number_fuel);
    }

    /// Must follow any change to the collection.
    #[inline]
    pub fn forget_views(&mut self) {
        if self.views.get().is_some() {
            self.views.take();
        }
    }

    /// The collection in another form, which `make` gives unless that is the form that it has.
    #[inline]
    pub fn view(&self, view: View, make: impl FnOnce() -> Option<RawValue>) -> Option<&RawValue> {
        let index = match view {
            View::ImportedBy(dialect) => dialect as usize,
            View::Typed => Dialect::ALL.len(),
            View::Null => Dialect::ALL.len() + 1,
        };
        self.views.get_or_init(Box::default)[index].get_or_init(|| with_stack(make)).as_ref()
    }

    /// Drops a collection's members without letting their depth overflow the stack.
    #[inline]
    pub fn drop_members<T: Default>(&mut self, members: &mut T) {
        if self.depth > Contents::SHALLOW {
            with_stack(|| {
                self.forget_views();
                drop(std::mem::take(members));
            });
        }
    }
}

impl Clone for Summary {
    fn clone(&self) -> Self {
        Self { views: OnceLock::new(), ..*self }
    }
}
