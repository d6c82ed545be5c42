//! Stopping an evaluation from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A flag that stops every [`Evaluator`](crate::Evaluator) that watches it. Clones share the flag.
///
/// An evaluation looks at the flag about once a millisecond of work, and fails with
/// [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled). Scalar code without loops or calls just
/// finishes, and a host function is never interrupted.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// A flag that is not set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the flag. It stays set until [`reset`](Self::reset).
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Clears the flag.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Whether the flag is set.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
