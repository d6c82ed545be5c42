//! Cuts the input into chunks of whole rows, spreads them over workers, and writes their output in order.

use std::io::Write;
use std::num::NonZeroUsize;

use polyexpr::unstable::Limit;
use polyexpr::{Error, Limits};

use super::line_count::count_lines;
use crate::failure::{Failure, Outcome, within};
use crate::text::TextReader;

/// The least text that is worth a thread.
const THREAD_CHUNK: usize = 256 << 10;

/// More threads than this would only hold more chunks in memory.
const MAX_THREADS: usize = 64;

/// A worker hands its output over at this size, since a result may be far larger than its row.
pub const MAX_OUTPUT: usize = 8 << 20;

/// How many failing rows are shown. The rest are only counted.
pub const MAX_SHOWN: usize = 10;

/// What is done to each chunk of rows.
pub trait Work: Sync {
    /// What one thread keeps from chunk to chunk.
    type State: Send;

    fn state(&self) -> Self::State;

    /// How much of a text is whole rows, given that more may follow.
    fn complete_length(&self, text: &str) -> usize;

    /// Works through a chunk's text, and leaves in it what is still to do.
    fn work(&self, state: &mut Self::State, chunk: &mut Chunk);
}

/// Whole rows, and what has become of them.
#[derive(Default)]
pub struct Chunk {
    pub text: String,
    pub first_line: usize,
    pub output: String,
    pub tally: Tally,
}

/// What became of some rows.
#[derive(Default)]
pub struct Tally {
    pub rows: u64,
    pub blank: u64,
    pub failed: u64,
    /// The rows that fail a validation of a module, or on which the sides of a comparison differ.
    pub flagged: u64,
    /// The first failures, each with its line in its message.
    pub errors: Vec<Error>,
    /// Whether the last of those ends the run.
    pub is_stopped: bool,
}

/// The input, with what has been read of it and not yet handed out.
pub struct Input<'r> {
    pub name: String,
    reader: TextReader<'r>,
    pub pending: String,
    /// The line that `pending` starts on.
    line: usize,
    has_more: bool,
    limits: Limits,
    /// The bytes that may part cells.
    pub delimiters: Vec<u8>,
    /// How many of those lie in the first so many bytes of `pending`.
    counted: (usize, usize),
}

impl<'r> Input<'r> {
    pub fn new(name: String, reader: TextReader<'r>, limits: Limits) -> Self {
        Self {
            name,
            reader,
            pending: String::new(),
            line: 1,
            has_more: true,
            limits,
            delimiters: Vec::new(),
            counted: (0, 0),
        }
    }

    /// Reads until `pending` has this many bytes, or the input ends. Gives whether more may follow.
    pub fn fill_to(&mut self, length: usize) -> Outcome<bool> {
        while self.has_more && self.pending.len() < length {
            let outcome = self.reader.read_into(&mut self.pending);
            self.has_more = outcome.map_err(|cause| {
                let place = format!("{}: line {}", self.name, self.line + count_lines(&self.pending));
                Failure::on_text(&place, &cause, "name its encoding with `--encoding`")
            })?;
            if self.pending.len() > 4 * THREAD_CHUNK && self.row_bytes() > self.limits.memory() {
                let place = format_args!("{}: line {}: the row does not end", self.name, self.line);
                return Err(within(place, &Limit::Memory.exceeded(&self.limits)).into());
            }
        }
        Ok(self.has_more)
    }

    /// About what `pending` would take as one row, as text and as cells.
    fn row_bytes(&mut self) -> usize {
        const COPIES: usize = 4;
        const CELL_BYTES: usize = 80;
        let (count, length) = self.counted;
        let more =
            self.pending.as_bytes()[length..].iter().filter(|byte| self.delimiters.contains(byte)).count();
        self.counted = (count + more, self.pending.len());
        COPIES * self.pending.len() + CELL_BYTES * self.counted.0
    }

    /// Moves the first bytes of `pending` to `text`, and gives their first line.
    pub fn take(&mut self, length: usize, text: &mut String) -> usize {
        self.counted = (0, 0);
        text.clear();
        text.push_str(&self.pending[length..]);
        std::mem::swap(text, &mut self.pending);
        text.truncate(length);
        let next_line = self.line + count_lines(text);
        std::mem::replace(&mut self.line, next_line)
    }

    /// Gives a worker whole rows of about `least` bytes or more, if any are left.
    fn feed(&mut self, chunk: &mut Chunk, job: &impl Work, mut least: usize) -> Outcome<bool> {
        let length = loop {
            match self.fill_to(least)?.then(|| job.complete_length(&self.pending)) {
                // Doubling keeps the search for the end of a very long row linear.
                Some(0) => {
                    least = self.pending.len()
                        + if self.pending.len() < THREAD_CHUNK { 1 } else { self.pending.len() }
                }
                length => break length.unwrap_or(self.pending.len()),
            }
        };
        chunk.first_line = self.take(length, &mut chunk.text);
        Ok(length > 0)
    }
}

pub fn run(
    job: &impl Work,
    input: &mut Input<'_>,
    threads: Option<NonZeroUsize>,
    out: &mut dyn Write,
) -> Outcome<Tally> {
    let threads = threads.map_or(1, |threads| threads.get().min(MAX_THREADS));
    let (mut workers, mut total) = (Vec::new(), Tally::default());
    loop {
        let mut busy = 0;
        while busy < threads {
            workers.resize_with(workers.len().max(busy + 1), || (job.state(), Chunk::default()));
            if !input.feed(&mut workers[busy].1, job, if threads > 1 { THREAD_CHUNK } else { 1 })? {
                break;
            }
            busy += 1;
        }
        let Some(((state, chunk), others)) = workers[..busy].split_first_mut() else { return Ok(total) };
        std::thread::scope(|scope| {
            // A chunk that gets no thread is worked through below.
            for (state, chunk) in others {
                drop(std::thread::Builder::new().spawn_scoped(scope, || job.work(state, chunk)));
            }
            job.work(state, chunk);
        });
        for (state, chunk) in &mut workers[..busy] {
            loop {
                out.write_all(chunk.output.as_bytes())?;
                chunk.output.clear();
                total.add(std::mem::take(&mut chunk.tally));
                if total.is_stopped {
                    return Ok(total);
                }
                if chunk.text.is_empty() {
                    break;
                }
                job.work(state, chunk);
            }
        }
        out.flush()?;
    }
}

impl Tally {
    fn add(&mut self, mut later: Self) {
        (self.rows, self.blank, self.failed) =
            (self.rows + later.rows, self.blank + later.blank, self.failed + later.failed);
        (self.flagged, self.is_stopped) = (self.flagged + later.flagged, later.is_stopped);
        let fatal = later.errors.pop_if(|_| later.is_stopped);
        self.errors.extend(later.errors.into_iter().take(MAX_SHOWN - self.errors.len()).chain(fatal));
    }
}
