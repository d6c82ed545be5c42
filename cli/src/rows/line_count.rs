//! Counts lines, so that a fault can name its own.

/// The number of line ends, which are `\r` only in a text that has no `\n`.
pub fn count_lines(text: &str) -> usize {
    match memchr::memchr_iter(b'\n', text.as_bytes()).count() {
        0 => memchr::memchr_iter(b'\r', text.as_bytes()).count(),
        count => count,
    }
}
