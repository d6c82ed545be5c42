//! General execution: any verified program on any input, by the dialect's rules alone.

mod admission;
mod budget;
mod gathering;
mod interpreter;
pub mod operations;

use std::sync::Arc;

pub use admission::Admission;
pub(crate) use admission::admit;
pub use budget::Budget;
pub(crate) use gathering::Gathering;
pub(crate) use interpreter::{Interpreter, Observer};

use crate::error::Result;
use crate::limits::Limits;
use crate::regex::{Flags, Flavor, Regex, RegexCache};

/// What a rule may use besides its operands.
#[derive(Debug)]
pub struct Context {
    /// The fuel and memory left to this evaluation.
    pub budget: Budget,
    regexes: RegexCache,
}

impl Context {
    /// A context with a full budget.
    pub fn new(limits: Limits) -> Self {
        Self { budget: Budget::new(limits), regexes: RegexCache::default() }
    }

    /// The regex for a pattern that is known only at run time, compiled once and then cached.
    pub fn regex(&mut self, flavor: Flavor, pattern: &str, flags: Flags) -> Result<Arc<Regex>> {
        self.regexes.get(flavor, pattern, flags, &mut self.budget)
    }
}
