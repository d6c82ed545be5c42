//! Evaluates the rows of one chunk of text, into the text that replaces them.

use std::fmt::{self, Write};

use polyexpr::unstable::json::Json;
use polyexpr::unstable::{Limit, raw_value_of};
use polyexpr::{Error, Evaluator, Limits, Result, RuleSet, Value};

use super::bindings::{Bindings, Row};
use super::line_count::count_lines;
use super::options::OnError;
use super::stream::{Chunk, MAX_OUTPUT, MAX_SHOWN, Work};
use crate::comparison::{Comparison, are_alike};
use crate::failure::within;
use crate::variables::shown;

/// A format of rows.
pub trait Layout: Sync + Sized {
    /// A row's text, perhaps parsed.
    type Record<'r>: ?Sized;

    /// How much of a text is whole rows, given that more may follow.
    fn complete_length(&self, text: &str) -> usize;

    /// Tells the visitor of each row, until it says to stop.
    fn each_record(&self, text: &str, visitor: &mut Visitor<'_, Self>);

    /// One side of a comparison, as a result.
    fn outcome(&self, outcome: &Result<Value>) -> Value;

    /// Writes a row with its results, of which one that failed is `None`.
    fn write(&self, record: &Self::Record<'_>, results: &[Option<Value>], is_decoded: bool, out: &mut String);
}

/// What becomes of each row.
pub enum Purpose<'p> {
    /// It gains the results.
    Add,
    /// It is kept if the one rule holds.
    Filter,
    /// The one rule gives a row whose cells are the results, which takes its place.
    Replace,
    /// It is kept if the two sides differ, and gains both outcomes.
    Compare(&'p Comparison),
}

/// The columns or keys that are computed for each row.
pub struct Results<'r> {
    pub purpose: Purpose<'r>,
    pub names: Vec<String>,
    /// For each, whether it is a number even if it is text, as CFEngine's is.
    pub are_numerals: Vec<bool>,
    /// Whether the last says why a row failed.
    pub has_errors: bool,
    /// Whether a table is written as JSON Lines.
    pub are_json: bool,
}

impl Results<'_> {
    /// The hint for a result whose name is taken.
    pub const WAYS_ROUND: &'static str =
        "overwrite it with `--replace`, or name the new one with `--result-name`";
}

/// What all workers share.
pub struct Job<'j, L> {
    pub layout: L,
    pub rules: &'j RuleSet,
    pub bindings: &'j Bindings,
    pub limits: Limits,
    pub results: &'j Results<'j>,
    pub shows_sensitive: bool,
    pub on_error: OnError,
}

/// What one thread keeps from chunk to chunk.
pub struct Worker {
    evaluators: Vec<Evaluator>,
    row: Row,
    results: Vec<Option<Value>>,
}

impl<L: Layout> Work for Job<'_, L> {
    type State = Worker;

    fn state(&self) -> Worker {
        let evaluators = self.rules.iter().map(|(_, program)| program.evaluator()).collect();
        Worker { evaluators, row: Row::default(), results: Vec::new() }
    }

    fn complete_length(&self, text: &str) -> usize {
        self.layout.complete_length(text)
    }

    fn work(&self, worker: &mut Worker, chunk: &mut Chunk) {
        let mut text = std::mem::take(&mut chunk.text);
        let mut visitor = Visitor { job: self, text: &text, worker, chunk, paused_at: None };
        self.layout.each_record(&text, &mut visitor);
        match visitor.paused_at {
            Some(done) => chunk.first_line += count_lines(text.drain(..done).as_str()),
            None => text.clear(),
        }
        chunk.text = text;
    }
}

/// Receives the rows of a chunk. Each method gives whether to go on.
pub struct Visitor<'v, L> {
    job: &'v Job<'v, L>,
    text: &'v str,
    worker: &'v mut Worker,
    chunk: &'v mut Chunk,
    paused_at: Option<usize>,
}

impl<L: Layout> Visitor<'_, L> {
    pub fn blank_row(&mut self) -> bool {
        self.chunk.tally.blank += 1;
        true
    }

    /// Ends the run whatever `--on-error` says, since the rows from here on cannot be told apart.
    pub fn abandon(&mut self, offset: usize, error: Error) -> bool {
        self.chunk.tally.is_stopped = true;
        self.report(offset, &error, None);
        false
    }

    #[inline]
    pub fn row(
        &mut self,
        offset: usize,
        record: &L::Record<'_>,
        decode: impl FnOnce(&mut Row) -> Result<()>,
    ) -> bool {
        if self.chunk.output.len() > MAX_OUTPUT {
            self.paused_at = Some(offset);
            return false;
        }
        let job = self.job;
        self.chunk.tally.rows += 1;
        self.worker.results.clear();
        job.bindings.reset(&mut self.worker.row);
        let decoded = decode(&mut self.worker.row);
        let is_decoded = decoded.is_ok();
        let is_kept = match decoded.map_err(|error| (error, None)).and_then(|()| self.evaluate()) {
            Ok(is_kept) => is_kept,
            Err((error, rule)) => self.fail(offset, &error, rule),
        };
        if is_kept {
            self.worker.results.resize(job.results.names.len(), None);
            job.layout.write(record, &self.worker.results, is_decoded, &mut self.chunk.output);
            self.chunk.output.push('\n');
            self.chunk.tally.written += 1;
        }
        !self.chunk.tally.is_stopped
    }

    /// Gives whether to keep the row, or the first error with the index of its rule.
    #[inline]
    fn evaluate(&mut self) -> Result<bool, (Error, Option<usize>)> {
        let (Worker { evaluators, row, results, .. }, bindings) = (&mut *self.worker, self.job.bindings);
        bindings.complete(row);
        if let Purpose::Filter = self.job.results.purpose {
            return bindings
                .evaluate(0, row, &mut evaluators[0], Evaluator::eval_bool)
                .map_err(|error| (error, Some(0)));
        }
        let (job, mut room, count) = (self.job, self.job.limits.memory().max(MAX_OUTPUT), evaluators.len());
        let mut result_of = |rule: usize| {
            let value = shown(
                bindings.evaluate(rule, row, &mut evaluators[rule], Evaluator::eval)?,
                job.shows_sensitive,
            );
            take_room(&value, &mut room).then_some(value).ok_or_else(|| Limit::Memory.exceeded(&job.limits))
        };
        if let Purpose::Replace = job.results.purpose {
            let row = result_of(0).map_err(|error| (error, Some(0)))?;
            results.extend(job.results.names.iter().map(|name| row.get(name)));
            return Ok(true);
        }
        if let Purpose::Compare(comparison) = job.results.purpose {
            let outcomes = comparison.outcomes(|rule, _| result_of(rule));
            let differs = !are_alike(&outcomes);
            results
                .extend(outcomes.iter().filter(|_| differs).map(|outcome| Some(job.layout.outcome(outcome))));
            self.chunk.tally.flagged += u64::from(differs);
            return Ok(differs);
        }
        // One rule's error leaves the others' results alone.
        let mut first_error = None;
        for rule in 0..count {
            match result_of(rule) {
                Ok(value) => results.push(Some(value)),
                Err(error) => {
                    results.push(None);
                    first_error.get_or_insert((error, Some(rule)));
                }
            }
        }
        first_error.map_or(Ok(true), Err)
    }

    /// Counts a failing row, and gives whether to keep it.
    #[cold]
    fn fail(&mut self, offset: usize, error: &Error, rule: Option<usize>) -> bool {
        self.chunk.tally.failed += 1;
        self.chunk.tally.is_stopped = self.job.on_error == OnError::Stop;
        if self.chunk.tally.errors.len() < MAX_SHOWN {
            self.report(offset, error, rule);
        }
        if self.job.results.has_errors {
            let rule =
                rule.and_then(|rule| self.job.rules.iter().nth(rule)).filter(|(name, _)| !name.is_empty());
            let why = rule.map_or_else(|| error.to_string(), |(name, _)| format!("rule `{name}`: {error}"));
            self.worker.results.resize(self.job.results.names.len() - 1, None);
            self.worker.results.push(Some(why.into()));
        }
        self.job.on_error == OnError::Keep
    }

    fn report(&mut self, offset: usize, error: &Error, rule: Option<usize>) {
        let mut place = vec![format!("line {}", self.chunk.first_line + count_lines(&self.text[..offset]))];
        if let Some((name, _)) = rule.and_then(|rule| self.job.rules.iter().nth(rule)) {
            place.extend((!name.is_empty()).then(|| format!("rule `{name}`")));
            let culprits = self.job.bindings.culprits(&self.worker.row, error);
            place.extend((!culprits.is_empty()).then(|| format!("where {}", culprits.join(" and "))));
        }
        self.chunk.tally.errors.push(within(place.join(", "), error));
    }
}

/// Takes room for a result's text, since a row is held whole until it is written. Gives whether there was any.
#[inline]
pub fn take_room(result: &Value, room: &mut usize) -> bool {
    /// The most bytes that one byte takes in JSON.
    const MOST_GROWTH: usize = 6;
    struct Counter<'r>(&'r mut usize);

    impl Write for Counter<'_> {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0.checked_sub(text.len()).map(|left| *self.0 = left).ok_or(fmt::Error)
        }
    }

    match raw_value_of(result).heap_size().saturating_mul(MOST_GROWTH) {
        small @ ..4096 => room.checked_sub(small).map(|left| *room = left).is_some(),
        _ => write!(Counter(room), "{}", Json(raw_value_of(result))).is_ok(),
    }
}
