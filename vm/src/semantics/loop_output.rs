//! The metering of a `for`, and the list that it gathers.

use super::{Context, price};
use crate::base::{Budget, Result};
use crate::value::{RawValue, ValueRef};

/// What a loop's key variable holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoopKey {
    /// The position in a list, or the key in a map.
    Position,
    /// The same, for a dialect whose only integer is `Int`.
    Index,
    /// The member itself, as for a set.
    Member,
}

impl LoopKey {
    #[inline(always)]
    pub fn at(self, source: &RawValue, position: usize) -> ValueRef<'_> {
        match (source, self) {
            (RawValue::Map(map), _) => {
                map.entry_at(position).map_or(ValueRef::Null, |(key, _)| ValueRef::Text(key))
            }
            (_, Self::Position) => ValueRef::Count(position as i64),
            (_, Self::Index) => ValueRef::Int(position as i64),
            (_, Self::Member) => source.member_at(position).map_or(ValueRef::Null, Into::into),
        }
    }
}

/// What a running loop has yielded so far, and the memory that this keeps.
#[derive(Debug, Default)]
pub struct LoopOutput {
    items: Vec<RawValue>,
    memory_kept: usize,
    /// The most that a round can make without being charged for it.
    uncharged: usize,
    /// How much of what is kept belongs to the value so far of a reduction.
    carried: usize,
}

impl LoopOutput {
    /// Starts a loop, and pays for it.
    #[inline]
    pub fn start(rounds: usize, round: price::Round, budget: &mut Budget) -> Result<Self> {
        Self::pay(rounds, round, budget)?;
        // Enough for most loops at once, without trusting a filter to keep much of a long one.
        let items = Vec::with_capacity(rounds.saturating_mul(round.yields).min(256));
        Ok(Self { items, memory_kept: budget.memory_held(), uncharged: round.uncharged_bytes, carried: 0 })
    }

    /// Pays for all the rounds of a loop at once, or for the first if that may be the last.
    #[inline(always)]
    pub fn pay(rounds: usize, round: price::Round, budget: &mut Budget) -> Result<()> {
        let rounds = if round.may_stop { rounds.min(1) } else { rounds };
        budget.spend((rounds as u64).saturating_mul(round.fuel).saturating_add(price::LOOP))
    }

    /// Whatever the last round built and did not yield is gone by now.
    #[inline(always)]
    pub fn start_round(&self, budget: &mut Budget) {
        budget.release_to(self.memory_kept);
    }

    /// Adds one value to the result. Only what this round has made of it is new memory.
    #[inline(always)]
    pub fn push(&mut self, value: RawValue, budget: &mut Budget) -> Result<()> {
        self.push_with(value.heap_size(), || value, budget)
    }

    /// The same for a copy of a value. The commonest are built in place, as a move from the stack would
    /// stall on its tag.
    #[inline(always)]
    pub fn push_copy(&mut self, value: &ValueRef<'_>, budget: &mut Budget) -> Result<()> {
        match *value {
            ValueRef::Int(int) => self.push_with(0, || RawValue::Int(int), budget),
            _ => self.push_other_copy(value, budget),
        }
    }

    #[inline(never)]
    fn push_other_copy(&mut self, value: &ValueRef<'_>, budget: &mut Budget) -> Result<()> {
        match *value {
            ValueRef::Shared(RawValue::Map(map)) => {
                self.push_with(map.summary().heap_size, || RawValue::Map(map.clone()), budget)
            }
            ValueRef::Shared(RawValue::Text(text)) => {
                self.push_with(text.len(), || RawValue::Text(text.clone()), budget)
            }
            _ => self.push(value.to_raw(), budget),
        }
    }

    #[inline(always)]
    fn push_with(
        &mut self,
        heap_size: usize,
        build: impl FnOnce() -> RawValue,
        budget: &mut Budget,
    ) -> Result<()> {
        let held = budget.memory_held();
        let made = held.saturating_sub(self.memory_kept).saturating_add(self.uncharged);
        self.items.extend(std::iter::once_with(build));
        self.memory_kept = self.memory_kept.saturating_add(size_of::<RawValue>() + heap_size.min(made));
        budget.hold(self.memory_kept.saturating_sub(held))
    }

    /// Keeps the value so far in place of the last. It holds no more than that did, and this round has made.
    pub fn carry(&mut self, value: &RawValue, budget: &mut Budget) -> Result<()> {
        let held = budget.memory_held();
        let made = held.saturating_sub(self.memory_kept).saturating_add(self.uncharged);
        let carried = value.heap_size().min(self.carried.saturating_add(made));
        (self.memory_kept, self.carried) =
            ((self.memory_kept - self.carried).saturating_add(carried), carried);
        budget.hold(self.memory_kept.saturating_sub(held))
    }

    /// The list of everything that was yielded.
    #[inline]
    pub fn finish(mut self, cx: &mut Context) -> Result<RawValue> {
        // Spare capacity is not charged, so there must not be much of it.
        if self.items.capacity() > 4 * self.items.len() + 8 {
            self.items.shrink_to_fit();
        }
        cx.budget.release_to(self.memory_kept);
        let list = RawValue::list(self.items);
        cx.budget.check_nesting(list.depth()).map(|()| list)
    }
}
