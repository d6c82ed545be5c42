//! What one evaluation has left to spend.

use super::Cancellation;
use crate::base::{Limit, Limits, Result, error};

/// Fuel is handed out in rations, so that only the end of a ration looks for a cancellation.
const RATION: u64 = 1 << 16;

/// The fuel and memory of one evaluation. A unit of fuel stands for about 10 ns of work.
#[derive(Debug)]
pub struct Budget {
    limits: Limits,
    ration: u64,
    fuel_in_store: u64,
    /// The ration and the store at the start of an evaluation. Unwatched, none is held back.
    full: [u64; 2],
    memory_held: usize,
    evaluation: u64,
    /// Whether a round of a loop is running.
    pub(crate) is_in_loop: bool,
    cancellation: Option<Cancellation>,
}

impl Budget {
    /// Reading or writing this many bytes of a value costs one unit of fuel.
    pub const BYTES_PER_FUEL: usize = 16;

    /// A full budget.
    pub fn new(limits: Limits) -> Self {
        let fuel_in_store = limits.fuel();
        Self {
            limits,
            ration: 0,
            fuel_in_store,
            full: [fuel_in_store, 0],
            memory_held: 0,
            evaluation: 0,
            is_in_loop: false,
            cancellation: None,
        }
    }

    /// The limits that this budget enforces.
    #[inline]
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// A number that changes with each evaluation, for costs that are charged once in each.
    #[inline]
    pub fn evaluation(&self) -> u64 {
        self.evaluation
    }

    /// Pays for work that is about to be done.
    #[inline]
    pub fn spend(&mut self, fuel: u64) -> Result<()> {
        match self.ration.checked_sub(fuel) {
            Some(left) => {
                self.ration = left;
                Ok(())
            }
            None => self.draw_ration(fuel - self.ration),
        }
    }

    /// Pays without looking for a cancellation, and says whether it could.
    #[inline(always)]
    pub(crate) fn try_spend(&mut self, fuel: u64) -> bool {
        let left = self.ration.checked_sub(fuel).or_else(|| {
            self.fuel_in_store = self.fuel_in_store.checked_sub(fuel)?;
            Some(self.ration)
        });
        left.map(|left| self.ration = left).is_some()
    }

    /// Pays for one pass over this many bytes.
    #[inline]
    pub fn spend_on_bytes(&mut self, bytes: usize) -> Result<()> {
        self.spend((bytes / Self::BYTES_PER_FUEL) as u64)
    }

    /// Adds to a text that is being built, which may grow without bound.
    pub fn append(&mut self, text: &mut String, piece: &str) -> Result<()> {
        self.reserve(text.len().saturating_add(piece.len()))?;
        self.spend(1 + (piece.len() / Self::BYTES_PER_FUEL) as u64)?;
        text.push_str(piece);
        Ok(())
    }

    /// Checks that this many more bytes would fit. Call it before allocating anything that can be
    /// much larger than the operands; the VM charges the finished result itself.
    #[inline]
    pub fn reserve(&self, bytes: usize) -> Result<()> {
        if self.memory_held.saturating_add(bytes) > self.limits.memory() {
            return Err(Limit::Memory.exceeded(&self.limits));
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn refill(&mut self) {
        [self.ration, self.fuel_in_store] = self.full;
        self.memory_held = 0;
        self.evaluation += 1;
    }

    #[cfg(feature = "rayon")]
    pub(crate) fn watched(&self) -> Option<&Cancellation> {
        self.cancellation.as_ref()
    }

    /// Makes this stop whenever another would.
    pub(crate) fn watch_as(&mut self, other: &Self) {
        other.cancellation.iter().for_each(|it| self.watch(it.clone()));
    }

    pub(crate) fn watch(&mut self, cancellation: Cancellation) {
        (self.cancellation, self.full) = (Some(cancellation), [0, self.limits.fuel()]);
    }

    /// Charges for memory that stays in use.
    #[inline]
    pub fn hold(&mut self, bytes: usize) -> Result<()> {
        self.reserve(bytes)?;
        self.memory_held += bytes;
        Ok(())
    }

    #[inline]
    pub(crate) fn memory_held(&self) -> usize {
        self.memory_held
    }

    /// The fuel that has been spent since it was full.
    pub fn fuel_spent(&self) -> u64 {
        self.limits.fuel() - self.fuel_in_store - self.ration
    }

    /// Forgets the memory charged since `memory_held` gave `mark`.
    #[inline]
    pub(crate) fn release_to(&mut self, mark: usize) {
        self.memory_held = mark;
    }

    #[inline]
    pub(crate) fn check_nesting(&self, depth: usize) -> Result<()> {
        if depth <= self.limits.nesting() { Ok(()) } else { Err(Limit::Nesting.exceeded(&self.limits)) }
    }

    #[cold]
    fn draw_ration(&mut self, owed: u64) -> Result<()> {
        if self.cancellation.as_ref().is_some_and(Cancellation::is_cancelled) {
            return Err(error!(Cancelled, "the evaluation was cancelled"));
        }
        let Some(left) = self.fuel_in_store.checked_sub(owed) else {
            (self.ration, self.fuel_in_store) = (0, 0);
            return Err(Limit::Fuel.exceeded(&self.limits));
        };
        self.ration = left.min(RATION);
        self.fuel_in_store = left - self.ration;
        Ok(())
    }
}
