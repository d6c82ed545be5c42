//! Recursion that cannot overflow the call stack.

/// Runs one level of a recursive walk, on a fresh stack segment if this one is nearly full. Limits
/// bound such walks, but a host's thread may have very little stack.
#[inline]
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    const RED_ZONE: usize = 64 << 10;
    const SEGMENT: usize = 1 << 20;
    stacker::maybe_grow(RED_ZONE, SEGMENT, level)
}
