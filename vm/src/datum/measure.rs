//! What a collection knows about its members without walking them, and how to walk them safely.

use std::sync::OnceLock;

use super::Datum;
use crate::dialect::Dialect;

/// Runs one level of a walk over nested values, on a fresh stack segment if this one is nearly
/// full. The nesting limit bounds such walks, but a host's thread may have very little stack.
#[inline]
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    const RED_ZONE: usize = 64 << 10;
    const SEGMENT: usize = 1 << 20;
    stacker::maybe_grow(RED_ZONE, SEGMENT, level)
}

/// A collection as each dialect sees it, where `None` means "as it is".
type Views = [OnceLock<Option<Datum>>; Dialect::ALL.len()];

/// The totals over a collection's members.
#[derive(Debug)]
#[repr(C)]
pub struct Summary {
    pub depth: usize,
    pub weight: usize,
    views: OnceLock<Box<Views>>,
}

impl Summary {
    /// The bytes of a collection's own header and allocations.
    const EMPTY_WEIGHT: usize = 64;

    /// Collections this shallow drop by plain recursion.
    const SHALLOW: usize = 8;

    #[inline]
    pub const fn empty() -> Self {
        Self { weight: Self::EMPTY_WEIGHT, depth: 1, views: OnceLock::new() }
    }

    /// Counts a member that takes `slot_bytes` in the collection itself.
    #[inline]
    pub fn add(&mut self, member: &Datum, slot_bytes: usize) {
        self.weight = self.weight.saturating_add(slot_bytes).saturating_add(member.weight());
        self.depth = self.depth.max(member.depth() + 1);
    }

    /// Must follow any change to the collection.
    #[inline]
    pub fn forget_views(&mut self) {
        self.views.take();
    }

    /// The cache for the collection as `dialect` sees it.
    pub fn view(&self, dialect: Dialect) -> &OnceLock<Option<Datum>> {
        &self.views.get_or_init(Box::default)[dialect as usize]
    }

    /// Drops a collection's members without letting their depth overflow the stack.
    #[inline]
    pub fn drop_members<T: Default>(&mut self, members: &mut T) {
        if self.depth > Self::SHALLOW {
            deeper(|| {
                self.forget_views();
                drop(std::mem::take(members));
            });
        }
    }
}

impl Clone for Summary {
    fn clone(&self) -> Self {
        Self { weight: self.weight, depth: self.depth, views: OnceLock::new() }
    }
}
