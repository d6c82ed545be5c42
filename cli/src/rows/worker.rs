//! Evaluates the rows of one chunk of text, into the text that replaces them.

use std::fmt::{self, Write};
use std::ops::Range;

use polyexpr::unstable::json::Json;
use polyexpr::unstable::{Limit, Text, raw_value_of};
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
    /// What a row's text was parsed into.
    type Record;

    /// How much of a text is whole rows, given that more may follow.
    fn complete_length(&self, text: &str) -> usize;

    /// Tells the visitor of each row, until it says to stop.
    fn each_record(&self, text: &str, visitor: &mut Visitor<'_, Self>);

    /// Writes a row with its results, of which one that failed is `None`.
    fn write(&self, raw: &str, record: &Self::Record, results: &[Option<Value>], out: &mut String);

    /// Writes a row of a new table, whose cells are empty if it failed.
    fn write_new(&self, columns: &[Text], row: Option<&Value>, out: &mut String);

    /// One side of a comparison, as a result.
    fn outcome(&self, outcome: &Result<Value>) -> Value;

    /// What [`write`](Self::write) does for a row that could not be decoded.
    fn write_undecoded(&self, raw: &str, record: &Self::Record, results: &[Option<Value>], out: &mut String) {
        self.write(raw, record, results, out);
    }
}

/// What becomes of each row.
pub enum Purpose<'p> {
    /// It gains the results.
    Add,
    /// It is kept if the one rule holds.
    Filter,
    /// The one rule gives a row with these columns, which takes its place.
    Replace(Vec<Text>),
    /// It is kept if the two sides differ, and gains both outcomes.
    Compare(&'p Comparison),
}

/// What all workers share.
pub struct Job<'j, L> {
    pub layout: L,
    pub rules: &'j RuleSet,
    pub bindings: &'j Bindings,
    pub limits: Limits,
    pub purpose: &'j Purpose<'j>,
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
        span: Range<usize>,
        record: &L::Record,
        decode: impl FnOnce(&Bindings, &Limits, &mut Row) -> Result<()>,
    ) -> bool {
        if self.chunk.output.len() > MAX_OUTPUT {
            self.paused_at = Some(span.start);
            return false;
        }
        let (job, raw) = (self.job, &self.text[span.clone()]);
        self.chunk.tally.rows += 1;
        self.worker.results.clear();
        job.bindings.reset(&mut self.worker.row);
        let decoded = decode(job.bindings, &job.limits, &mut self.worker.row);
        let is_decoded = decoded.is_ok();
        let is_kept = match decoded.map_err(|error| (error, None)).and_then(|()| self.evaluate()) {
            Ok(is_kept) => is_kept,
            Err((error, rule)) => self.fail(span.start, &error, rule),
        };
        if is_kept {
            let (Worker { results, evaluators, .. }, output) = (&mut *self.worker, &mut self.chunk.output);
            let write = if is_decoded { L::write } else { L::write_undecoded };
            results.resize(if let Purpose::Compare(_) = job.purpose { 2 } else { evaluators.len() }, None);
            match job.purpose {
                Purpose::Filter => output.push_str(raw),
                Purpose::Replace(columns) => job.layout.write_new(columns, results[0].as_ref(), output),
                Purpose::Add | Purpose::Compare(_) => write(&job.layout, raw, record, results, output),
            }
            output.push('\n');
        }
        !self.chunk.tally.is_stopped
    }

    /// Gives whether to keep the row, or the first error with the index of its rule.
    #[inline]
    fn evaluate(&mut self) -> Result<bool, (Error, Option<usize>)> {
        let (Worker { evaluators, row, results, .. }, bindings) = (&mut *self.worker, self.job.bindings);
        bindings.complete(row);
        if let Purpose::Filter = self.job.purpose {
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
        if let Purpose::Compare(comparison) = job.purpose {
            let outcomes = comparison.outcomes(|rule, _| result_of(rule));
            let differs = !are_alike(&outcomes);
            results
                .extend(outcomes.iter().filter(|_| differs).map(|outcome| Some(job.layout.outcome(outcome))));
            self.chunk.tally.flagged += u64::from(differs);
            return Ok(differs);
        }
        (0..count).fold(Ok(true), |outcome, rule| {
            let result = result_of(rule);
            results.push(result.as_ref().ok().cloned());
            outcome.and(result.map(|_| true).map_err(|error| (error, Some(rule))))
        })
    }

    /// Counts a failing row, and gives whether to keep it.
    #[cold]
    fn fail(&mut self, offset: usize, error: &Error, rule: Option<usize>) -> bool {
        self.chunk.tally.failed += 1;
        self.chunk.tally.is_stopped = self.job.on_error == OnError::Stop;
        if self.chunk.tally.errors.len() < MAX_SHOWN {
            self.report(offset, error, rule);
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
