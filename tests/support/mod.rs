//! Reads the conformance cases and judges outcomes against them.

#![allow(dead_code, reason = "each test crate uses its own part of this module")]

pub mod counting;
pub mod generate;

use std::path::PathBuf;

use polyexpr::{Compiler, Dialect, Input, Program, Result, Type, Value};
use serde::Deserialize;
use serde_json::value::RawValue;

#[derive(Deserialize)]
pub struct Case {
    pub id: String,
    pub expr: String,
    dialect: String,
    mode: Option<String>,
    vars: Option<Box<RawValue>>,
    value: Option<Box<RawValue>>,
    error: Option<String>,
    #[serde(default)]
    tolerance: f64,
}

pub fn cases(dialect: Dialect) -> Vec<Case> {
    let root = std::env::var_os("POLYEXPR_CASES")
        .map_or_else(|| PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/cases"), PathBuf::from);
    let mut files: Vec<_> =
        root.join(dialect.as_str()).read_dir().unwrap().map(|file| file.unwrap().path()).collect();
    files.sort();
    let read = |file| {
        let text = std::fs::read_to_string(file).unwrap();
        text.lines().map(|line| serde_json::from_str(line).expect(line)).collect::<Vec<Case>>()
    };
    files.into_iter().flat_map(read).collect()
}

/// The value of each of a program's inputs in a map of variables.
pub fn values_for(program: &Program, vars: &Value) -> Vec<Option<Value>> {
    program.inputs().map(|name| vars.get(name)).collect()
}

pub fn inputs(values: &[Option<Value>]) -> Vec<Input<'_>> {
    values.iter().map(|value| value.as_ref().map_or(Input::MISSING, Input::from)).collect()
}

pub fn evaluate(program: &Program, vars: &Value) -> Result<Value> {
    program.evaluator().eval(&inputs(&values_for(program, vars)))
}

impl Case {
    pub fn dialect(&self) -> Dialect {
        self.dialect.parse().unwrap()
    }

    pub fn compiler(&self) -> Compiler {
        Compiler::new(self.dialect()).with_mode(self.mode.as_deref().unwrap_or("math").parse().unwrap())
    }

    pub fn vars(&self) -> Value {
        json(self.vars.as_deref())
    }

    /// How an outcome differs from the case's answer, if it does.
    pub fn mismatch(&self, outcome: &Result<Value>) -> Option<String> {
        let wanted = json(self.value.as_deref());
        match (outcome, &self.error) {
            (Err(_), Some(_)) => None,
            (Ok(got), Some(error)) => Some(format!("want the error {error:?}, got {got:?}")),
            (Err(error), None) => Some(format!("want {wanted:?}, got the error {:?}", error.message())),
            (Ok(got), None) => (!self.is_same(got, &wanted)).then(|| format!("want {wanted:?}, got {got:?}")),
        }
    }

    fn is_same(&self, got: &Value, wanted: &Value) -> bool {
        if let Some((got, wanted)) = got.items().zip(wanted.items()) {
            return got.len() == wanted.len() && got.zip(wanted).all(|(a, b)| self.is_same(&a, &b));
        }
        if let Some((entries, wanted_entries)) = got.entries().zip(wanted.entries()) {
            return entries.len() == wanted_entries.len() && { entries }
                .all(|(key, a)| wanted.get(key).is_some_and(|b| self.is_same(&a, &b)));
        }
        let Some((a, b)) = got.as_f64().zip(wanted.as_f64()).filter(|_| got != wanted) else {
            return got == wanted;
        };
        let has_two_number_types = matches!(self.dialect(), Dialect::Puppet | Dialect::Rcl);
        if has_two_number_types && (got.type_of() == Type::Integer) != (wanted.type_of() == Type::Integer) {
            return false;
        }
        decimal(&got.to_json()) == decimal(&wanted.to_json()) || (a - b).abs() < self.tolerance * b.abs()
    }
}

fn json(raw: Option<&RawValue>) -> Value {
    raw.map_or(Value::NULL, |raw| Value::from_json(raw.get()).unwrap())
}

/// A JSON number's exact value, as its significant digits and the power of ten of the last one.
fn decimal(number: &str) -> (String, i64) {
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}");
    let trimmed = digits.trim_end_matches('0');
    let exponent =
        exponent.parse().unwrap_or(0) - fraction.len() as i64 + (digits.len() - trimmed.len()) as i64;
    match trimmed.trim_start_matches(['-', '0']) {
        "" => (String::new(), 0),
        significant => (format!("{}{significant}", if number.starts_with('-') { "-" } else { "" }), exponent),
    }
}

/// The error of each source, which must have one, as a user sees it.
pub fn rendered_errors(dialect: Dialect, sources: &[&str], vars: &str) -> String {
    let vars = Value::from_json(vars).unwrap();
    let rendered = |source: &&str| {
        let outcome = polyexpr::compile(dialect, source).and_then(|program| evaluate(&program, &vars));
        polyexpr::render(&outcome.expect_err(source), polyexpr::Style::Plain)
    };
    sources.iter().map(rendered).collect::<Vec<_>>().join("\n\n")
}

/// The disassembly of each source.
pub fn listings(dialect: Dialect, sources: &[&str]) -> String {
    let listing = |source: &&str| polyexpr::compile(dialect, source).unwrap().disassemble();
    sources.iter().map(listing).collect::<Vec<_>>().join("\n")
}
