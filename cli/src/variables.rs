//! The variables that `--vars` and `--var` give.

use std::path::{Path, PathBuf};

use clap::Args;
use polyexpr::unstable::json::{self, Tags};
use polyexpr::unstable::{Limit, Map, RawValue, error, input_from};
use polyexpr::{ErrorKind, Input, Limits, Program, Value};

use crate::failure::{Outcome, within};
use crate::files;

#[derive(Args)]
#[command(next_help_heading = "Variables")]
pub struct VariableOptions {
    /// Read variables from a JSON object, or from standard input with -
    #[arg(long, value_name = "FILE")]
    pub vars: Option<PathBuf>,

    /// Set a variable, or a field such as var.port. The value is JSON if it parses, and else text
    #[arg(long = "var", value_name = "NAME=VALUE", value_parser = assignment)]
    assignments: Vec<(String, String)>,
}

impl VariableOptions {
    pub fn read(&self, limits: &Limits) -> Outcome<Variables> {
        let mut variables = Variables::default();
        if let Some(path) = &self.vars {
            variables.load(path, limits)?;
        }
        for (name, text) in &self.assignments {
            variables.assign(name, text, limits)?;
        }
        Ok(variables)
    }
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let split = text.split_once('=').filter(|(name, _)| !name.is_empty());
    split
        .map(|(name, value)| (name.to_owned(), value.to_owned()))
        .ok_or("expected NAME=VALUE, such as `port=80`")
}

/// Variables by name.
#[derive(Clone, Default)]
pub struct Variables(pub Map);

impl Variables {
    /// Adds the keys of a JSON object.
    pub fn load(&mut self, path: &Path, limits: &Limits) -> Outcome {
        let text = files::read_text(path, Limit::Memory, limits)?;
        let object = json::read(&text, Tags::Read, limits).and_then(|value| match value {
            RawValue::Map(map) => Ok(map),
            other => Err(error!(Data, "expected a JSON object of variables, found {}", other.type_of())),
        });
        for (name, value) in object.map_err(|error| within(files::name_of(path), &error))?.iter() {
            self.0.insert(name.clone(), value.clone());
        }
        Ok(())
    }

    /// Sets a variable from its spelling on a command line.
    pub fn assign(&mut self, name: &str, text: &str, limits: &Limits) -> Outcome {
        let value = match json::read(text, Tags::Read, limits) {
            Err(error) if error.kind() == ErrorKind::Limit => return Err(within(name, &error).into()),
            parsed => parsed.unwrap_or_else(|_| RawValue::text(text)),
        };
        // Puppet and RCL write `$x` in source, and name the variable `x`. RCL's `$$x` keeps its sigil.
        let name = name.strip_prefix('$').filter(|rest| !rest.starts_with('$')).unwrap_or(name);
        // A dotted name is one variable to CFEngine and a path to OpenTofu, so it is set both ways.
        let keys: Vec<_> = name.split('.').collect();
        if keys.len() > limits.nesting() {
            return Err(within(name, &Limit::Nesting.exceeded(limits)).into());
        }
        if keys.len() > 1 {
            self.set_field(&keys, value.clone());
        }
        self.0.insert(name.into(), value);
        Ok(())
    }

    /// Does nothing if a value on the way is no map, since that value would be lost.
    fn set_field(&mut self, keys: &[&str], value: RawValue) {
        let mut maps = vec![self.0.clone()];
        for key in &keys[..keys.len() - 1] {
            match maps.last().and_then(|map| map.get(key)) {
                None | Some(RawValue::Null) => maps.push(Map::default()),
                Some(RawValue::Map(map)) => maps.push(Map::clone(map)),
                Some(_) => return,
            }
        }
        let root = maps.into_iter().zip(keys).rev().fold(value, |value, (mut map, &key)| {
            map.insert(key.into(), value);
            map.into()
        });
        self.0 = root.as_map().cloned().unwrap_or_default();
    }

    /// One input for each that the program reads.
    pub fn inputs_for(&self, program: &Program) -> Vec<Input<'_>> {
        program.inputs().map(|name| self.0.get(name).map_or(Input::MISSING, input_from)).collect()
    }

    pub fn evaluate(&self, program: &Program) -> polyexpr::Result<Value> {
        program.evaluator().eval(&self.inputs_for(program))
    }
}
