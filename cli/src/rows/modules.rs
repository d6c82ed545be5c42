//! Evaluates a module for each line of JSON.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::Path;

use polyexpr::unstable::json::{self, Tags};
use polyexpr::unstable::{Limit, RawValue, error, raw_value_of, value_from};
use polyexpr::{Error, Module, ModuleEvaluator, ModuleResult, Result, Value};

use super::input::{self, Input};
use super::stream::{self, Chunk, MAX_OUTPUT, MAX_SHOWN, Work};
use super::worker::take_room;
use crate::failure::{Failure, Outcome, note, show, within};
use crate::files::{self, Setup};
use crate::module::in_folder;
use crate::variables::shown;

/// A module, and how to run it over rows.
pub struct ModuleRows<'m> {
    pub module: &'m Module,
    pub folder: &'m Path,
    /// The values that a row does not replace.
    pub variables: &'m Value,
    pub has_resources: bool,
    pub shows_sensitive: bool,
    pub setup: &'m Setup,
}

impl ModuleRows<'_> {
    pub fn run(&self, path: &Path, threads: Option<NonZeroUsize>, out: &mut dyn Write) -> Outcome {
        let name = files::name_of(path);
        let mut input = Input::new(name.clone(), input::open(path)?.0, self.setup)?;
        input.unfold_json()?;
        let tally = stream::run(self, &mut input, threads, out)?;
        tally.errors.iter().for_each(|error| show(&within(&name, error)));
        if tally.failed + tally.flagged == 0 {
            return Ok(());
        }
        note(&format!(
            "of {} rows, {} fail a validation and {} have an error",
            tally.rows, tally.flagged, tally.failed
        ));
        Err(Failure::Reported)
    }

    fn evaluate(&self, line: &str, evaluator: &mut ModuleEvaluator) -> Result<ModuleResult> {
        let row = json::read_strictly(line, Tags::Read, self.setup.limits()).and_then(|row| match row {
            RawValue::Map(_) => Ok(row),
            other => Err(error!(Data, "expected a JSON object of variables, found {}", other.type_of())),
        });
        let row = row.map_err(|error| {
            if line.trim_start().starts_with('{') {
                error
            } else {
                error.with_hint("each line is one JSON object")
            }
        })?;
        let variables = value_from(match (raw_value_of(self.variables).as_map(), row.as_map()) {
            (Some(base), Some(own)) if !base.is_empty() => {
                let mut all = base.clone();
                all.extend_from(own);
                all.into()
            }
            _ => row,
        });
        if self.has_resources {
            evaluator.eval_with_resources(&variables)
        } else {
            evaluator.eval(&variables)
        }
    }

    /// Writes one line for a row, and gives the first thing that is wrong with it.
    fn row(
        &self,
        line: &str,
        number: usize,
        evaluator: &mut ModuleEvaluator,
        chunk: &mut Chunk,
    ) -> Option<Error> {
        let outcome = self.evaluate(line, evaluator).and_then(|result| {
            let value = shown(result.to_value(), self.shows_sensitive);
            let fits = raw_value_of(&value).heap_size() < MAX_OUTPUT
                || take_room(&value, &mut self.setup.limits().memory().max(MAX_OUTPUT));
            fits.then_some((value, result)).ok_or_else(|| Limit::Memory.exceeded(self.setup.limits()))
        });
        chunk.tally.rows += 1;
        let (printed, fault) = match outcome {
            Ok((value, result)) => {
                chunk.tally.flagged += u64::from(!result.failures().is_empty());
                (value, result.failures().first().map(|failure| failure.to_error()))
            }
            Err(error) => {
                chunk.tally.failed += 1;
                (Value::map([("line", Value::from(number)), ("error", error.message().into())]), Some(error))
            }
        };
        json::write_value(&mut chunk.output, raw_value_of(&printed)).expect("a string takes any text");
        chunk.output.push('\n');
        fault
    }
}

impl Work for ModuleRows<'_> {
    type State = ModuleEvaluator;

    fn state(&self) -> ModuleEvaluator {
        self.module.evaluator()
    }

    fn complete_length(&self, text: &str) -> usize {
        text.rfind('\n').map_or(0, |at| at + 1)
    }

    fn work(&self, evaluator: &mut ModuleEvaluator, chunk: &mut Chunk) {
        let (mut text, mut done) = (std::mem::take(&mut chunk.text), 0);
        for line in text.split_inclusive('\n') {
            if chunk.output.len() > MAX_OUTPUT {
                break;
            }
            let fault = (!line.trim_ascii().is_empty())
                .then(|| self.row(line, chunk.first_line, evaluator, chunk))
                .flatten();
            if let Some(fault) = fault.filter(|_| chunk.tally.errors.len() < MAX_SHOWN) {
                chunk
                    .tally
                    .errors
                    .push(in_folder(fault, self.folder).within(format_args!("line {}", chunk.first_line)));
            }
            (done, chunk.first_line) = (done + line.len(), chunk.first_line + 1);
        }
        text.drain(..done);
        chunk.text = text;
    }
}
