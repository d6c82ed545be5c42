//! The metering of a `for`, and the list that it gathers.

use super::{Context, operations, price};
use crate::base::{Budget, Result};
use crate::value::RawValue;

/// What a running loop has yielded so far.
#[derive(Debug, Default)]
pub struct LoopOutput {
    items: Vec<RawValue>,
    memory_kept: usize,
}

impl LoopOutput {
    /// Starts a loop, paying for all its rounds at once.
    pub fn start(rounds: usize, round_price: u64, budget: &mut Budget) -> Result<Self> {
        Self::pay(rounds, round_price, budget)?;
        // Enough for most loops at once, without trusting a filter to keep much of a long one.
        Ok(Self { items: Vec::with_capacity(rounds.min(256)), memory_kept: budget.memory_held() })
    }

    /// Pays for all the rounds of a loop.
    #[inline]
    pub fn pay(rounds: usize, round_price: u64, budget: &mut Budget) -> Result<()> {
        budget.spend((rounds as u64).saturating_mul(round_price).saturating_add(price::LOOP))
    }

    /// Whatever the last round built and did not yield is gone by now.
    #[inline(always)]
    pub fn start_round(&self, budget: &mut Budget) {
        budget.release_to(self.memory_kept);
    }

    /// Adds one value to the result.
    #[inline]
    pub fn push(&mut self, value: RawValue, budget: &mut Budget) -> Result<()> {
        self.memory_kept = self.memory_kept.saturating_add(size_of::<RawValue>() + value.heap_size());
        budget.release_to(0);
        budget.hold(self.memory_kept)?;
        self.items.push(value);
        Ok(())
    }

    /// The list of everything that was yielded.
    pub fn finish(mut self, cx: &mut Context) -> Result<RawValue> {
        // Spare capacity is not charged, so there must not be much of it.
        if self.items.capacity() > 4 * self.items.len() + 8 {
            self.items.shrink_to_fit();
        }
        cx.budget.release_to(self.memory_kept - size_of_val(self.items.as_slice()));
        operations::list(self.items, cx)
    }
}
