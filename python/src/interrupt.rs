//! Lets Ctrl-C stop work that runs without the GIL.

use std::cell::{Cell, RefCell};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use polyexpr::{Cancellation, Evaluator, Program};
use pyo3::prelude::*;

/// Taking the GIL may mean waiting for another thread, so it is taken no more often than this.
const INTERVAL: Duration = Duration::from_millis(100);

/// The VM may ask in every row, and at least once a millisecond. Only one time in so many reads the clock.
const POLLS_PER_LOOK: u32 = 64;

thread_local! {
    /// The exception that has stopped this thread's work.
    static PENDING: RefCell<Option<PyErr>> = const { RefCell::new(None) };
    static LAST_LOOK: Cell<Instant> = Cell::new(Instant::now());
    static POLLS: Cell<u32> = const { Cell::new(0) };
}

pub fn stop_with(exception: PyErr) {
    PENDING.set(Some(exception));
}

pub fn is_stopped() -> bool {
    PENDING.with_borrow(Option::is_some)
}

/// Runs Python's signal handlers if they are due, and gives whether the work is to stop.
pub fn look() -> bool {
    if !is_stopped() && LAST_LOOK.get().elapsed() > INTERVAL {
        let outcome = Python::attach(|py| py.check_signals());
        PENDING.set(outcome.err());
        LAST_LOOK.set(Instant::now());
    }
    is_stopped()
}

fn poll() -> bool {
    POLLS.set((POLLS.get() + 1) % POLLS_PER_LOOK);
    if POLLS.get() == 0 { look() } else { is_stopped() }
}

pub static SIGNALS: LazyLock<Cancellation> = LazyLock::new(|| Cancellation::polling(poll));

pub fn watching(program: &Program) -> Evaluator {
    let mut evaluator = program.evaluator();
    evaluator.watch(&SIGNALS);
    evaluator
}

/// Runs `work` without the GIL, and raises whatever has stopped it.
pub fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    let outcome = py.detach(work);
    PENDING.take().map_or(Ok(outcome), Err)
}
