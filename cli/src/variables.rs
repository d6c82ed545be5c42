//! The variables that `--vars` and `--var` give.

use std::path::{Path, PathBuf};

use clap::Args;
use polyexpr::unstable::json::{self, Tags};
use polyexpr::unstable::{ALL_VARIABLES, Limit, Map, RawValue, Text, error, input_from, raw_value_of};
use polyexpr::{ErrorKind, Host, Input, Limits, Program, Tfvars, Value};

use crate::assignments::{Assignment, Assignments};
use crate::failure::{Failure, Outcome, within};
use crate::files;

#[derive(Args)]
#[command(next_help_heading = "Variables")]
pub struct VariableOptions {
    /// Read variables from a JSON object or a .tfvars file, or JSON from standard input with -
    #[arg(long, value_name = "FILE")]
    pub vars: Option<PathBuf>,

    #[command(flatten)]
    pub assignments: Assignments,

    /// Mark an OpenTofu variable or field from --vars or --var as sensitive
    #[arg(long, value_name = "NAME")]
    pub sensitive: Vec<String>,

    /// Print sensitive values, in place of "(sensitive value)"
    #[arg(long)]
    pub show_sensitive: bool,

    /// Take an OpenTofu variable that is not given as an unknown value
    #[arg(long)]
    missing_as_unknown: bool,
}

impl VariableOptions {
    pub fn read(&self, limits: &Limits) -> Outcome<Variables> {
        let mut variables = Variables::default();
        if let Some(path) = &self.vars {
            variables.load(path, limits)?;
        }
        for assignment in &self.assignments.0 {
            match assignment {
                Assignment::Value { name, text } => variables.assign(name, text, limits)?,
                Assignment::File(path) => variables.load_tfvars(path, limits)?,
            }
        }
        self.sensitive.iter().try_for_each(|name| variables.mark(name))?;
        Ok(variables)
    }

    /// The host to compile or load with.
    pub fn host(&self, host: &Host) -> Host {
        host.clone().with_missing_as_unknown(self.missing_as_unknown)
    }
}

/// A result as it may be printed.
#[inline]
pub fn shown(result: Value, shows_sensitive: bool) -> Value {
    if shows_sensitive { result.revealed() } else { result }
}

/// Variables by name.
#[derive(Clone, Default)]
pub struct Variables(pub Map);

impl Variables {
    /// Adds the keys of a JSON object, or the values in a `.tfvars` file.
    pub fn load(&mut self, path: &Path, limits: &Limits) -> Outcome {
        if path.extension().is_some_and(|extension| extension == "tfvars") {
            return self.load_tfvars(path, limits);
        }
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

    /// Adds OpenTofu's variables, both as members of `var` and under their bare names.
    fn load_tfvars(&mut self, path: &Path, limits: &Limits) -> Outcome {
        let values = Tfvars::new(&Host::new().with_limits(*limits)).add_file(path)?.values()?;
        let values = raw_value_of(&values).as_map().cloned().unwrap_or_default();
        let mut members = self.0.get("var").and_then(RawValue::as_map).cloned().unwrap_or_default();
        members.extend_from(&values);
        self.0.extend_from(&values);
        self.0.insert("var".into(), members.into());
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
        if name.split('.').count() > limits.nesting() {
            return Err(within(name, &Limit::Nesting.exceeded(limits)).into());
        }
        self.set(name, value);
        Ok(())
    }

    /// A dotted name is one variable to CFEngine and a path to OpenTofu, so it is set both ways.
    fn set(&mut self, name: &str, value: RawValue) {
        if name.contains('.') {
            self.set_field(&name.split('.').collect::<Vec<_>>(), value.clone());
        }
        self.0.insert(name.into(), value);
    }

    /// Gives a variable or a field the sensitive mark.
    pub fn mark(&mut self, name: &str) -> Outcome {
        let mut keys = name.split('.');
        let root = keys.next().and_then(|root| self.0.get(root));
        let found =
            root.and_then(|root| keys.try_fold(root, |value, key| value.unmarked().as_map()?.get(key)));
        let value = found
            .ok_or_else(|| Failure::usage(format!("there is no variable `{name}` to mark as sensitive")))?;
        self.set(name, value.clone().marked_if(true));
        // A variable with a dotted name may hold a copy of it, or of a part of it.
        let is_inside = |key: &str| key.strip_prefix(name).is_some_and(|rest| rest.starts_with('.'));
        let is_around =
            |key: &str| key.contains('.') && name.strip_prefix(key).is_some_and(|rest| rest.starts_with('.'));
        let mark = |(key, value): (&Text, &RawValue)| {
            (key.clone(), value.clone().marked_if(is_inside(key) || is_around(key)))
        };
        self.0 = self.0.iter().map(mark).collect();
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

    /// The value of each input that the program reads, if it has one.
    pub fn values_for(&self, program: &Program) -> Vec<Option<RawValue>> {
        program.inputs().map(|name| self.value_of(name)).collect()
    }

    pub fn value_of(&self, input: &str) -> Option<RawValue> {
        if input == ALL_VARIABLES { Some(self.0.clone().into()) } else { self.0.get(input).cloned() }
    }

    pub fn evaluate(&self, program: &Program) -> polyexpr::Result<Value> {
        program.evaluator().eval(&as_inputs(&self.values_for(program)))
    }
}

pub fn as_inputs(values: &[Option<RawValue>]) -> Vec<Input<'_>> {
    values.iter().map(|value| value.as_ref().map_or(Input::MISSING, input_from)).collect()
}
