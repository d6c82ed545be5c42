//! Cuts the input into chunks of whole rows, spreads them over workers, and writes their output in order.

use std::io::Write;
use std::num::NonZeroUsize;

use polyexpr::Error;

use super::input::Input;
use crate::failure::Outcome;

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
    pub written: u64,
    /// The lines above the header, and the blank rows, that are left out.
    pub titles: u64,
    pub blank: u64,
    pub failed: u64,
    /// The rows that fail a validation of a module, or on which the sides of a comparison differ.
    pub flagged: u64,
    /// The first failures, each with its line in its message.
    pub errors: Vec<Error>,
    /// Whether the last of those ends the run.
    pub is_stopped: bool,
}

/// Gives a worker whole rows of about `least` bytes or more, or fewer if a pipe pauses. Unless it
/// `may_wait`, it then gives none rather than wait for one.
fn feed(
    input: &mut Input<'_>,
    chunk: &mut Chunk,
    job: &impl Work,
    mut least: usize,
    may_wait: bool,
) -> Outcome<bool> {
    let length = loop {
        match input.fill_to(least)?.then(|| job.complete_length(&input.pending)) {
            // Doubling keeps the search for the end of a very long row linear.
            Some(0) if may_wait || !input.is_paused => {
                let length = input.pending.len();
                least = length + if length < THREAD_CHUNK { 1 } else { length };
            }
            length => break length.unwrap_or(input.pending.len()),
        }
    };
    chunk.first_line = input.take(length, &mut chunk.text);
    Ok(length > 0)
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
        while busy == 0 || (busy < threads && !input.is_paused) {
            workers.resize_with(workers.len().max(busy + 1), || (job.state(), Chunk::default()));
            let least = if threads > 1 && !input.is_paused { THREAD_CHUNK } else { 1 };
            if !feed(input, &mut workers[busy].1, job, least, busy == 0)? {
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
    pub fn add(&mut self, mut later: Self) {
        self.written += later.written;
        (self.rows, self.blank, self.failed) =
            (self.rows + later.rows, self.blank + later.blank, self.failed + later.failed);
        (self.flagged, self.is_stopped) = (self.flagged + later.flagged, later.is_stopped);
        let fatal = later.errors.pop_if(|_| later.is_stopped);
        self.errors.extend(later.errors.into_iter().take(MAX_SHOWN - self.errors.len()).chain(fatal));
    }
}
