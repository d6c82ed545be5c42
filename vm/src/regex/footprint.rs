//! What compiling a pattern takes, measured against the limits as it goes.

use crate::base::{Budget, Limit, Limits, Result};

const FUEL_PER_PATTERN: u64 = 100;
const FUEL_PER_SOURCE_BYTE: u64 = 16;
const COMPILED_BYTES_PER_FUEL: usize = 2;

/// The most that an automaton holds.
const AUTOMATON_BYTES: usize = 16 << 10;

/// The measures of one pattern. They depend on the pattern alone, never on what is cached.
#[derive(Clone, Copy, Debug, Default)]
pub struct Footprint {
    source_bytes: usize,
    /// Includes what was built and then thrown away, so it bounds time as well as memory.
    compiled_bytes: usize,
    nesting: usize,
    /// What building its automaton may take, if it has one.
    pub automaton_fuel: Option<usize>,
}

impl Footprint {
    pub fn read(&mut self, pattern: &str, limits: &Limits) -> Result<()> {
        self.source_bytes = pattern.len();
        self.check(limits)
    }

    pub fn grow(&mut self, bytes: usize, limits: &Limits) -> Result<()> {
        self.compiled_bytes += bytes;
        self.check(limits)
    }

    pub fn reach(&mut self, nesting: usize, limits: &Limits) -> Result<()> {
        self.nesting = self.nesting.max(nesting);
        self.check(limits)
    }

    /// About how many bytes the compiled pattern holds.
    pub fn bytes(&self) -> usize {
        self.source_bytes + self.compiled_bytes + self.automaton_fuel.map_or(0, |_| AUTOMATON_BYTES)
    }

    pub fn fuel(&self) -> u64 {
        FUEL_PER_PATTERN
            + self.source_bytes as u64 * FUEL_PER_SOURCE_BYTE
            + (self.compiled_bytes / COMPILED_BYTES_PER_FUEL) as u64
            + self.automaton_fuel.unwrap_or(0) as u64
    }

    /// Charges `budget` as if the pattern were compiled now.
    #[inline]
    pub fn charge(&self, budget: &mut Budget) -> Result<()> {
        self.check(budget.limits())?;
        budget.spend(self.fuel())?;
        budget.hold(self.bytes())
    }

    #[inline]
    fn check(&self, limits: &Limits) -> Result<()> {
        let passed = match () {
            () if self.source_bytes > limits.regex_length() => Limit::RegexLength,
            () if self.nesting > limits.nesting() => Limit::Nesting,
            () if self.compiled_bytes > limits.regex_size() => Limit::RegexSize,
            () => return Ok(()),
        };
        Err(passed.exceeded(limits))
    }
}
