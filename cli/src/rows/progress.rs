//! The progress bar of a long run.

use std::io::{self, IsTerminal, Read};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// A run that ends sooner shows no bar.
const DELAY: Duration = Duration::from_millis(500);

/// Counts the bytes that are read, and shows them if standard error is a terminal.
pub struct Progress<R> {
    source: R,
    bar: ProgressBar,
    is_waiting: bool,
}

impl<R> Progress<R> {
    /// With `shares_terminal`, the rows go to the screen as well, where a bar would garble them.
    pub fn new(source: R, length: Option<u64>, shares_terminal: bool) -> Self {
        let template = if length.is_some() {
            "{wide_bar} {bytes} of {total_bytes}, {eta} left"
        } else {
            "{spinner} {bytes} read"
        };
        let style = ProgressStyle::with_template(template).expect("the templates are valid");
        let bar = ProgressBar::with_draw_target(length, ProgressDrawTarget::hidden()).with_style(style);
        Self { source, bar, is_waiting: !shares_terminal && io::stderr().is_terminal() }
    }
}

impl<R: Read> Read for Progress<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.is_waiting && self.bar.elapsed() > DELAY {
            self.is_waiting = false;
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.source.read(buffer).inspect(|&count| self.bar.inc(count as u64))
    }
}

impl<R> Drop for Progress<R> {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
