//! The metering of a `for`, and the list that it gathers.

use super::{Budget, Context, operations};
use crate::datum::Datum;
use crate::dialect::Dialect;
use crate::error::Result;

/// What a running loop has yielded so far.
#[derive(Debug, Default)]
pub struct Gathering {
    items: Vec<Datum>,
    memory_kept: usize,
}

impl Gathering {
    /// Starts a loop, paying for all its rounds at once. `body_length` counts instructions.
    pub fn start(dialect: Dialect, source: &Datum, body_length: u32, cx: &mut Context) -> Result<Self> {
        let rounds = dialect.rules().loop_length(source)?;
        cx.budget.spend(4 + (rounds as u64).saturating_mul(body_length.into()))?;
        // Enough for most loops at once, without trusting a filter to keep much of a long one.
        Ok(Self { items: Vec::with_capacity(rounds.min(256)), memory_kept: cx.budget.memory_held() })
    }

    /// Whatever the last round built and did not yield is gone by now.
    #[inline(always)]
    pub fn start_round(&self, budget: &mut Budget) {
        budget.release_to(self.memory_kept);
    }

    /// Adds one value to the result.
    #[inline]
    pub fn push(&mut self, datum: Datum, budget: &mut Budget) -> Result<()> {
        self.memory_kept = self.memory_kept.saturating_add(size_of::<Datum>() + datum.weight());
        budget.release_to(0);
        budget.hold(self.memory_kept)?;
        self.items.push(datum);
        Ok(())
    }

    /// Adds an integer to the result if that can neither allocate nor fail, and says whether it did.
    #[inline(always)]
    pub fn try_push_int(&mut self, int: i64, budget: &mut Budget) -> bool {
        let kept = self.memory_kept.saturating_add(size_of::<Datum>());
        if self.items.len() == self.items.capacity() || kept > budget.limits().memory() {
            return false;
        }
        self.items.extend(std::iter::once_with(|| Datum::Int(int)));
        self.memory_kept = kept;
        budget.release_to(kept);
        true
    }

    /// The list of everything that was yielded.
    pub fn finish(mut self, cx: &mut Context) -> Result<Datum> {
        // Spare capacity is not charged, so there must not be much of it.
        if self.items.capacity() > 4 * self.items.len() + 8 {
            self.items.shrink_to_fit();
        }
        cx.budget.release_to(self.memory_kept - size_of_val(self.items.as_slice()));
        operations::list(self.items, cx)
    }
}
