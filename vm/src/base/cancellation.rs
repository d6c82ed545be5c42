//! Stopping an evaluation from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A flag that stops every [`Evaluator`](crate::Evaluator) that watches it. Clones share the flag.
///
/// An evaluation looks at the flag about once a millisecond of work, and fails with
/// [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled). Scalar code without loops or calls just
/// finishes, and a host function is never interrupted.
#[derive(Clone, Debug, Default)]
pub struct Cancellation {
    flag: Arc<AtomicBool>,
    poll: Option<fn() -> bool>,
}

impl Cancellation {
    /// A flag that is not set.
    pub fn new() -> Self {
        Self::default()
    }

    /// One that is also set whenever `poll` says so, for a host that has only the evaluating thread.
    #[doc(hidden)]
    pub fn polling(poll: fn() -> bool) -> Self {
        Self { poll: Some(poll), ..Self::default() }
    }

    /// Sets the flag. It stays set until [`reset`](Self::reset).
    pub fn cancel(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    /// Clears the flag.
    pub fn reset(&self) {
        self.flag.store(false, Ordering::Relaxed);
    }

    /// Whether the flag is set.
    pub fn is_cancelled(&self) -> bool {
        self.flag.load(Ordering::Relaxed) || self.poll.is_some_and(|poll| poll())
    }
}
