//! What the test crates share.

#![allow(dead_code, reason = "each test crate uses its own part of this module")]

pub mod counting;
pub mod generate;
pub mod hostile;
pub mod varied;

use std::path::PathBuf;

use polyexpr::{Case, Dialect, Input, Program, Result, Value};

pub fn cases(dialect: Dialect) -> Vec<Case> {
    let root = std::env::var_os("POLYEXPR_CASES")
        .map_or_else(|| PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/cases"), PathBuf::from);
    let mut files: Vec<_> =
        root.join(dialect.as_str()).read_dir().unwrap().map(|file| file.unwrap().path()).collect();
    files.sort();
    let read = |file| {
        let text = std::fs::read_to_string(file).unwrap();
        text.lines().map(|line| Case::from_json(line).expect(line)).collect::<Vec<Case>>()
    };
    files.into_iter().flat_map(read).collect()
}

/// The value of each of a program's inputs in a map of variables.
pub fn values_for(program: &Program, vars: &Value) -> Vec<Option<Value>> {
    program.inputs().map(|name| if name == "*" { Some(vars.clone()) } else { vars.get(name) }).collect()
}

pub fn inputs(values: &[Option<Value>]) -> Vec<Input<'_>> {
    values.iter().map(|value| value.as_ref().map_or(Input::MISSING, Input::from)).collect()
}

pub fn evaluate(program: &Program, vars: &Value) -> Result<Value> {
    program.evaluator().eval(&inputs(&values_for(program, vars)))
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
