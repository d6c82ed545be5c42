//! One text in two dialects or editions.

use std::io::Write;

use polyexpr::unstable::json::Json;
use polyexpr::unstable::raw_value_of;
use polyexpr::{Program, Result, RuleSet, Value};

use crate::failure::Outcome;

pub struct Side {
    pub name: String,
    /// A text that does not compile has that error on every input.
    pub program: Result<Program>,
}

pub struct Comparison(pub [Side; 2]);

pub type Outcomes = [Result<Value>; 2];

pub fn are_alike(outcomes: &Outcomes) -> bool {
    outcomes[0].as_ref().ok() == outcomes[1].as_ref().ok()
}

/// An outcome as `{"value": …}` or `{"error": …}`.
pub fn as_data(outcome: &Result<Value>) -> Value {
    Value::map([match outcome {
        Ok(value) => ("value", value.clone()),
        Err(error) => ("error", error.message().into()),
    }])
}

/// An outcome as a line of text. A value is JSON, in which `"8"` is not `8`.
pub fn as_text(outcome: &Result<Value>) -> String {
    outcome.as_ref().map_or_else(|error| format!("error: {error}"), Value::to_json)
}

impl Comparison {
    /// The sides that compile.
    pub fn compiled(&self) -> RuleSet {
        let mut rules = RuleSet::new();
        for side in &self.0 {
            side.program.iter().for_each(|program| drop(rules.insert(&side.name, program.clone())));
        }
        rules
    }

    /// `evaluate` is given the index of a side among those that compile.
    pub fn outcomes(&self, mut evaluate: impl FnMut(usize, &Program) -> Result<Value>) -> Outcomes {
        let rule = |side: usize| side.min(self.0[0].program.is_ok().into());
        [0, 1].map(|side| {
            self.0[side]
                .program
                .as_ref()
                .map_err(Clone::clone)
                .and_then(|program| evaluate(rule(side), program))
        })
    }

    pub fn print(&self, outcomes: &Outcomes, as_json: bool, out: &mut dyn Write) -> Outcome {
        let (names, differs) = (self.0.each_ref().map(|side| side.name.as_str()), !are_alike(outcomes));
        if as_json {
            let sides = names.into_iter().zip(outcomes.each_ref().map(as_data));
            return Ok(writeln!(
                out,
                "{}",
                Json(raw_value_of(&Value::map(sides.chain([("differs", differs.into())]))))
            )?);
        }
        writeln!(out, "they {}", if differs { "differ" } else { "agree" })?;
        let width = names[0].len().max(names[1].len());
        names
            .iter()
            .zip(outcomes)
            .try_for_each(|(name, outcome)| Ok(writeln!(out, "  {name:width$}  {}", as_text(outcome))?))
    }
}
