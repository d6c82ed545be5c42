//! The state of one running `for`.

use super::{Budget, Context, operations};
use crate::datum::Datum;
use crate::dialect::Dialect;
use crate::error::Result;

/// A loop over a collection, which gathers what its body yields into a list.
#[derive(Debug)]
pub struct Loop {
    source: Datum,
    position: usize,
    gathered: Vec<Datum>,
    memory_kept: usize,
}

impl Loop {
    /// Starts a loop, paying for all its rounds at once. `body_length` counts instructions.
    pub fn start(dialect: Dialect, source: Datum, body_length: u32, cx: &mut Context) -> Result<Self> {
        let rounds = dialect.rules().loop_length(&source)?;
        cx.budget.spend(4 + (rounds as u64).saturating_mul(body_length.into()))?;
        // Enough for most loops at once, without trusting a filter to keep much of a long one.
        let gathered = Vec::with_capacity(rounds.min(256));
        Ok(Self { source, position: 0, gathered, memory_kept: cx.budget.memory_held() })
    }

    /// Moves to the next member. Whatever the last round built and did not yield is gone by now.
    #[inline(always)]
    pub fn advance(&mut self, budget: &mut Budget) -> Option<&Datum> {
        budget.release_to(self.memory_kept);
        self.position += 1;
        self.member(self.position - 1)
    }

    /// The member that `advance` will give.
    #[inline(always)]
    pub fn upcoming(&self) -> Option<&Datum> {
        self.member(self.position)
    }

    #[inline(always)]
    fn member(&self, position: usize) -> Option<&Datum> {
        match &self.source {
            Datum::List(list) => list.get(position),
            Datum::Map(map) => map.entry_at(position).map(|(_, value)| value),
            _ => None,
        }
    }

    /// The key or index of the member that `advance` last gave.
    pub fn key(&self, dialect: Dialect) -> Datum {
        dialect.rules().loop_key(&self.source, self.position - 1)
    }

    /// Adds one value to the result.
    #[inline]
    pub fn gather(&mut self, datum: Datum, budget: &mut Budget) -> Result<()> {
        self.memory_kept = self.memory_kept.saturating_add(size_of::<Datum>() + datum.weight());
        budget.release_to(0);
        budget.hold(self.memory_kept)?;
        self.gathered.push(datum);
        Ok(())
    }

    /// Adds an integer to the result if that can neither allocate nor fail, and says whether it did.
    #[inline(always)]
    pub fn try_gather_int(&mut self, int: i64, budget: &mut Budget) -> bool {
        let kept = self.memory_kept.saturating_add(size_of::<Datum>());
        if self.gathered.len() == self.gathered.capacity() || kept > budget.limits().memory() {
            return false;
        }
        self.gathered.extend(std::iter::once_with(|| Datum::Int(int)));
        self.memory_kept = kept;
        budget.release_to(kept);
        true
    }

    /// The list of everything that was yielded.
    pub fn finish(mut self, cx: &mut Context) -> Result<Datum> {
        // Spare capacity is not charged, so there must not be much of it.
        if self.gathered.capacity() > 4 * self.gathered.len() + 8 {
            self.gathered.shrink_to_fit();
        }
        cx.budget.release_to(self.memory_kept - size_of_val(self.gathered.as_slice()));
        operations::list(self.gathered, cx)
    }
}
