//! What every other layer builds on: errors, limits, and the names of dialects and types.

mod budget;
mod cancellation;
mod dialect;
mod error;
mod limits;
mod stack;
mod types;

pub use budget::Budget;
pub use cancellation::Cancellation;
pub use dialect::{Dialect, Edition, Mode};
pub use error::{Error, ErrorKind, Result, Span, error, excerpt, raise};
pub use limits::{Limit, Limits};
pub use stack::{check_stack, is_stack_full, with_stack};
pub use types::Type;

/// Tells the compiler that the branch which calls it is rare.
#[cold]
#[inline]
pub(crate) fn cold_path() {}

/// A count that is not negative as a size, which on a 32-bit machine may be too small for it.
#[inline(always)]
pub fn saturated(count: impl TryInto<usize>) -> usize {
    count.try_into().unwrap_or(usize::MAX)
}
