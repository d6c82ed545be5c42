//! Recursion that cannot overflow the call stack.

/// Runs one level of a recursive walk, on a fresh stack segment if this one is nearly full. Limits
/// bound such walks, but a host's thread may have very little stack.
#[cfg(not(target_family = "wasm"))]
#[inline]
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    const RED_ZONE: usize = 64 << 10;
    const SEGMENT: usize = 1 << 20;
    stacker::maybe_grow(RED_ZONE, SEGMENT, level)
}

#[cfg(target_family = "wasm")]
thread_local! {
    static LEVELS: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

/// Runs one level of a recursive walk. WebAssembly's stack cannot grow, so the levels are counted.
#[cfg(target_family = "wasm")]
#[inline]
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    let outer = LEVELS.replace(LEVELS.get() + 1);
    let outcome = level();
    LEVELS.set(outer);
    outcome
}

/// Whether a walk that the nesting limit does not bound must go no deeper.
#[inline]
pub fn is_stack_full() -> bool {
    #[cfg(target_family = "wasm")]
    return LEVELS.get() > 400;
    #[cfg(not(target_family = "wasm"))]
    false
}

/// Fails if the stack is full.
#[inline]
pub fn check_stack() -> super::Result<()> {
    if is_stack_full() {
        Err(super::error!(Limit, "the expression nests too deeply for WebAssembly's stack"))
    } else {
        Ok(())
    }
}
