//! What an evaluation of a module gives.

use std::fmt;

use super::Value;
use crate::base::{Error, Result, Span, error};
use crate::bytecode::module::{self, File};
use crate::module::Run;
use crate::value::{RawValue, Text};

/// The values of a module for one set of variables. After a failed validation it has only the variables.
#[derive(Clone, Debug)]
pub struct ModuleResult {
    variables: Value,
    locals: Value,
    outputs: Value,
    failures: Vec<ValidationFailure>,
    resources: Option<Vec<ResourceInstance>>,
}

impl ModuleResult {
    pub(super) fn take(run: &mut Run, given: &RawValue, has_resources: bool) -> Result<Self> {
        let [variables, locals, outputs] = run.root_values(given)?.map(Value);
        let failures = ValidationFailure::take(run);
        let mut listed = std::mem::take(&mut run.resources);
        listed.retain(|_| failures.is_empty());
        let resources = listed.into_iter().map(|resource| ResourceInstance {
            address: resource.address,
            position: Position::of(run, resource.position),
            value: Value(resource.value),
            arguments: Vec::from_iter(resource.arguments.into_iter().map(|argument| ResourceArgument {
                path: argument.path,
                position: Position::of(run, argument.position),
                value: Value(argument.value),
            })),
        });
        Ok(Self {
            variables,
            locals,
            outputs,
            failures,
            resources: has_resources.then(|| resources.collect()),
        })
    }

    /// A map of the root module's variables, in their declared types.
    pub fn variables(&self) -> &Value {
        &self.variables
    }

    /// A map of its locals.
    pub fn locals(&self) -> &Value {
        &self.locals
    }

    /// A map of its outputs.
    pub fn outputs(&self) -> &Value {
        &self.outputs
    }

    /// The validations that fail, by module, then by variable, then in the order of the source.
    pub fn failures(&self) -> &[ValidationFailure] {
        &self.failures
    }

    /// The instances of the resources of all modules, if they were asked for.
    pub fn resources(&self) -> &[ResourceInstance] {
        self.resources.as_deref().unwrap_or_default()
    }

    /// All of it as one map, which is what `polyexpr module` prints.
    pub fn to_value(&self) -> Value {
        let failure = |it: &ValidationFailure| {
            let module = it.module().map(|module| ("module", module));
            Value::map(module.into_iter().chain([("variable", it.variable()), ("message", it.message())]))
        };
        let resources = self
            .resources
            .as_ref()
            .map(|all| Value::map(all.iter().map(|it| (&it.address, it.value.clone()))));
        let parts = [
            ("variables", self.variables.clone()),
            ("locals", self.locals.clone()),
            ("outputs", self.outputs.clone()),
            ("failed", Value::list(self.failures.iter().map(failure))),
        ];
        Value::map(parts.into_iter().chain(resources.map(|resources| ("resources", resources))))
    }
}

/// A place in a file of a module. It displays as `file:line`.
#[derive(Clone)]
pub struct Position {
    file: File,
    line: u32,
    span: Span,
}

impl Position {
    fn of(run: &Run, module::Position { file, line, span }: module::Position) -> Self {
        Self { file: run.module.tree.files[file].clone(), line, span }
    }

    /// The file's path from the root module's folder.
    pub fn file(&self) -> &str {
        &self.file.name
    }

    /// The first line, counted from 1.
    pub fn line(&self) -> usize {
        self.line as usize
    }

    /// The bytes in the file's text as UTF-8, after any byte-order mark.
    pub fn span(&self) -> std::ops::Range<usize> {
        self.span.into()
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file(), self.line)
    }
}

impl fmt::Debug for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A validation of a variable that does not hold.
#[derive(Clone, Debug)]
pub struct ValidationFailure {
    module: String,
    variable: Text,
    message: Text,
    position: Position,
}

impl ValidationFailure {
    pub(super) fn take(run: &mut Run) -> Vec<Self> {
        let failures = std::mem::take(&mut run.failures).into_iter();
        failures
            .map(|it| Self {
                module: it.module,
                variable: it.variable,
                message: it.message,
                position: Position::of(run, it.position),
            })
            .collect()
    }

    /// The address of the child module's instance, such as `module.disk[2]`. `None` is the root.
    pub fn module(&self) -> Option<&str> {
        Some(self.module.as_str()).filter(|address| !address.is_empty())
    }

    /// The variable's name.
    pub fn variable(&self) -> &str {
        &self.variable
    }

    /// The validation's own message.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where its condition stands.
    pub fn position(&self) -> &Position {
        &self.position
    }

    /// The failure as an error that points at its condition.
    pub fn to_error(&self) -> Error {
        let dot = if self.module.is_empty() { "" } else { "." };
        let error =
            error!(Value, "invalid value for `{}{dot}var.{}`: {}", self.module, self.variable, self.message);
        match self.position.file.text {
            Some(_) => self.position.file.locate(error, self.position.span),
            None => error.within(&self.position),
        }
    }
}

/// One instance of a resource or a data source. Where it is not known which instances there are, one
/// with no index and an unknown value stands for them all, as it does for a module that is not evaluated.
#[derive(Clone, Debug)]
pub struct ResourceInstance {
    address: String,
    position: Position,
    value: Value,
    arguments: Vec<ResourceArgument>,
}

impl ResourceInstance {
    /// Such as `module.net.aws_subnet.this["a"]`.
    pub fn address(&self) -> &str {
        &self.address
    }

    /// Where its block starts.
    pub fn position(&self) -> &Position {
        &self.position
    }

    /// A map of its arguments, with a list of maps for the nested blocks of each name.
    pub fn value(&self) -> &Value {
        &self.value
    }

    /// Its arguments, with those of nested blocks.
    pub fn arguments(&self) -> &[ResourceArgument] {
        &self.arguments
    }
}

/// One argument of a [`ResourceInstance`].
#[derive(Clone, Debug)]
pub struct ResourceArgument {
    path: Text,
    position: Position,
    value: Value,
}

impl ResourceArgument {
    /// Its name, after those of the blocks around it, as in `ingress[0].port`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Where its expression stands.
    pub fn position(&self) -> &Position {
        &self.position
    }

    /// Its value, which is not converted to any type.
    pub fn value(&self) -> &Value {
        &self.value
    }
}
