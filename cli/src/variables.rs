//! The variables that `--vars` and `--var` give.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use clap::Args;
use polyexpr::unstable::json::{self, Tags};
use polyexpr::unstable::{
    ALL_VARIABLES, Limit, Map, RawValue, Text, code_of, error, excerpt, input_from, raw_value_of,
};
use polyexpr::{ErrorKind, Host, Input, Limits, Program, RuleSet, Tfvars, Type, Value};

use crate::assignments::{Assignment, Assignments};
use crate::dates;
use crate::failure::{Failure, Outcome, warn, within};
use crate::files::{self, Setup};
use crate::notation::Notation;

#[derive(Args)]
#[command(next_help_heading = "Variables")]
pub struct VariableOptions {
    /// Read variables from a JSON object or a .tfvars file, or JSON from standard input with -. A later file wins
    #[arg(long, value_name = "FILE")]
    pub vars: Vec<PathBuf>,

    /// Bind each row under one name, as OpenTofu's var.x needs; or without --rows, the variables
    #[arg(long = "as", value_name = "NAME")]
    pub root: Option<String>,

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
    /// The variables of one evaluation, read as their types are declared.
    pub fn read(&self, declared: &[(String, Type)], setup: &Setup) -> Outcome<Variables> {
        self.read_under(self.root.as_deref(), declared, setup)
    }

    /// The variables beside rows, which `--as` is not about.
    pub fn read_constants(&self, declared: &[(String, Type)], setup: &Setup) -> Outcome<Variables> {
        self.read_under(None, declared, setup)
    }

    fn read_under(
        &self,
        root: Option<&str>,
        declared: &[(String, Type)],
        setup: &Setup,
    ) -> Outcome<Variables> {
        let (mut variables, limits) = (Variables::default(), setup.limits());
        self.vars.iter().try_for_each(|path| variables.load(path, root, setup))?;
        let type_of: HashMap<_, _> =
            declared.iter().map(|(name, declared)| (name.as_str(), *declared)).collect();
        for assignment in &self.assignments.0 {
            match assignment {
                Assignment::Value { name, text } => {
                    let root = root.filter(|&root| name.split('.').next() != Some(root));
                    let name = root.map_or_else(|| name.clone(), |root| format!("{root}.{name}"));
                    variables.assign(&name, text, type_of.get(without_sigil(&name)).copied(), limits)?;
                }
                Assignment::File(path) => variables.load_tfvars(path, limits)?,
            }
        }
        // JSON has no way to write a date but as text.
        for (name, _) in declared.iter().filter(|(_, declared)| *declared == Type::DateTime) {
            if let Some(RawValue::Text(text)) = variables.find(name) {
                variables.set(name, dates::read(text, None).map_err(|error| within(name, &error))?);
            }
        }
        self.sensitive.iter().try_for_each(|name| variables.mark(name))?;
        Ok(variables)
    }

    /// What to compile or load with.
    pub fn setup(&self, setup: &Setup) -> Setup {
        Setup { host: setup.host.clone().with_missing_as_unknown(self.missing_as_unknown), ..*setup }
    }
}

/// The types that some rules were compiled with, and then those of the command line.
pub fn declarations(rules: &RuleSet, given: &[(String, Type)]) -> Vec<(String, Type)> {
    let codes = rules.iter().map(|(_, program)| code_of(program));
    let compiled =
        codes.flat_map(|code| code.declarations.iter().map(|it| (code.declared_name(it), it.declared)));
    compiled.chain(given.iter().cloned()).collect()
}

/// Puppet and RCL write `$x` in source, and name the variable `x`. RCL's `$$x` keeps its sigil.
fn without_sigil(name: &str) -> &str {
    name.strip_prefix('$').filter(|rest| !rest.starts_with('$')).unwrap_or(name)
}

/// Whether a dotted name lies inside another.
fn is_inside(name: &str, outer: &str) -> bool {
    name.strip_prefix(outer).is_some_and(|rest| rest.starts_with('.'))
}

/// What a value on the command line stands for.
fn spelt(name: &str, text: &str, declared: Option<Type>, limits: &Limits) -> Outcome<RawValue> {
    Ok(match (json::read(text, Tags::Read, limits), declared) {
        (Err(error), _) if error.kind() == ErrorKind::Limit => return Err(within(name, &error).into()),
        (Ok(value @ (RawValue::Text(_) | RawValue::Null)), _) => value,
        (_, Some(Type::Text)) => RawValue::text(text),
        (Ok(value), _) => value,
        (Err(error), _) if text.trim_start().starts_with(['[', '{']) => {
            warn(&format!("`{}` is read as text, since it is {error}", excerpt(name)));
            RawValue::text(text)
        }
        (Err(_), Some(Type::Integer | Type::Number | Type::Boolean)) if !text.is_empty() => {
            Notation::new(b',', None, None)
                .value(text, declared, limits)
                .unwrap_or_else(|_| RawValue::text(text))
        }
        (Err(_), _) => RawValue::text(text),
    })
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
    /// Adds the keys of a JSON object, as the members of `root` if there is one, or the values in a `.tfvars` file.
    pub fn load(&mut self, path: &Path, root: Option<&str>, setup: &Setup) -> Outcome {
        if path.extension().is_some_and(|extension| extension == "tfvars") {
            return self.load_tfvars(path, setup.limits());
        }
        let text = setup.read_text(path, Limit::Memory)?;
        let object = json::read(&text, Tags::Read, setup.limits()).and_then(|value| match value {
            RawValue::Map(map) => Ok(map),
            other => Err(error!(Data, "expected a JSON object of variables, found {}", other.type_of())),
        });
        let object = object.map_err(|error| within(files::name_of(path), &error))?;
        match root {
            Some(root) => self.add_members(root, &object),
            None => object.iter().for_each(|(name, value)| match value.as_map() {
                Some(members) if name == "var" && self.0.get(name).is_some() => {
                    self.add_members(name, members)
                }
                _ => self.0.insert(name.clone(), value.clone()),
            }),
        }
        Ok(())
    }

    fn add_members(&mut self, name: &str, added: &Map) {
        let mut members = self.0.get(name).and_then(RawValue::as_map).cloned().unwrap_or_default();
        members.extend_from(added);
        self.0.insert(name.into(), members.into());
    }

    /// Adds OpenTofu's variables, both as members of `var` and under their bare names.
    fn load_tfvars(&mut self, path: &Path, limits: &Limits) -> Outcome {
        let values = Tfvars::new(&Host::new().with_limits(*limits)).add_file(path)?.values()?;
        let values = raw_value_of(&values).as_map().cloned().unwrap_or_default();
        self.0.extend_from(&values);
        self.add_members("var", &values);
        Ok(())
    }

    /// Sets a variable from its spelling on a command line.
    pub fn assign(&mut self, name: &str, text: &str, declared: Option<Type>, limits: &Limits) -> Outcome {
        let (value, name) = (spelt(name, text, declared, limits)?, without_sigil(name));
        if name.split('.').count() > limits.nesting() {
            return Err(within(name, &Limit::Nesting.exceeded(limits)).into());
        }
        self.set(name, value);
        Ok(())
    }

    /// Removes a variable or a field, in both the ways that it may be set.
    pub fn unset(&mut self, name: &str) {
        let name = without_sigil(name);
        let without = |map: &Map, gone: &str| -> Map {
            let kept = map.iter().filter(|(key, _)| *key != gone && !is_inside(key, gone));
            kept.map(|(key, value)| (key.clone(), value.clone())).collect()
        };
        self.0 = without(&self.0, name);
        if let Some((outer, key)) = name.rsplit_once('.')
            && let Some(members) = self.field(outer).and_then(RawValue::as_map)
        {
            let rest = without(members, key).into();
            self.set_field(&outer.split('.').collect::<Vec<_>>(), rest);
        }
    }

    /// The variable of this name, or the field that it leads to.
    pub fn find(&self, name: &str) -> Option<&RawValue> {
        self.field(name).or_else(|| self.0.get(name))
    }

    fn field(&self, name: &str) -> Option<&RawValue> {
        let mut keys = name.split('.');
        let root = self.0.get(keys.next()?)?;
        keys.try_fold(root, |value, key| value.unmarked().as_map()?.get(key))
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
        let value = self
            .field(name)
            .ok_or_else(|| Failure::usage(format!("there is no variable `{name}` to mark as sensitive")))?;
        self.set(name, value.clone().marked_if(true));
        // A variable with a dotted name may hold a copy of it, or of a part of it.
        let holds_copy = |key: &str| is_inside(key, name) || (key.contains('.') && is_inside(name, key));
        let mark = |(key, value): (&Text, &RawValue)| (key.clone(), value.clone().marked_if(holds_copy(key)));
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
