//! What a rule may use besides its operands.

use std::sync::Arc;

use crate::base::{Budget, Edition, Error, Limits, Result};
use crate::regex::{Flags, Flavor, Regex, RegexCache};

/// What a rule may use besides its operands.
#[derive(Debug)]
pub struct Context {
    /// The fuel and memory left to this evaluation.
    pub budget: Budget,
    /// The edition of the code that is running.
    pub edition: Edition,
    regexes: RegexCache,
    /// How many programs that were compiled at run time are running, one inside the other.
    pub(crate) inner_programs: usize,
    /// The error of typed code that has failed, which would be costly to return.
    pub(crate) failure: Option<Error>,
}

impl Context {
    /// A context with a full budget.
    pub fn new(limits: Limits) -> Self {
        Self {
            budget: Budget::new(limits),
            edition: Edition::default(),
            regexes: RegexCache::default(),
            inner_programs: 0,
            failure: None,
        }
    }

    /// The same context, for code of this edition.
    #[must_use]
    pub fn with_edition(self, edition: Edition) -> Self {
        Self { edition, ..self }
    }

    /// The regex for a pattern that is known only at run time, compiled once and then cached.
    pub fn regex(&mut self, flavor: Flavor, pattern: &str, flags: Flags) -> Result<Arc<Regex>> {
        self.regexes.get(flavor, pattern, flags, &mut self.budget)
    }

    /// Charges for a regex that was prepared, as [`regex`](Self::regex) would for its pattern.
    #[inline]
    pub fn pay_for_regex(&mut self, prepared: &Arc<Regex>) -> Result<()> {
        self.regexes.pay_for(prepared, &mut self.budget)
    }
}
