//! The values of a module's variables, from where OpenTofu takes them.

use std::collections::BTreeMap;
use std::path::Path;

use polyexpr_vm::unstable::json::{self, Tags};
use polyexpr_vm::unstable::module::Variable;
use polyexpr_vm::unstable::{Limit, Map, RawValue, Shape, Text, error, excerpt, tree_of, value_from};
use polyexpr_vm::{Edition, Error, ErrorKind, Host, Module, Result, Value};

use super::folders::{names_in, read_text};
use super::session::Session;
use crate::builder::Reading;
use crate::calls::closest;
use crate::opentofu::body::Written;
use crate::opentofu::parse_value;

/// Gathers the values of a module's variables. The last source that names one wins whole, so add them
/// in OpenTofu's order: the environment, the module's folder, and then files and single values.
///
/// ```no_run
/// let module = polyexpr::compile_module("network")?;
/// let mut tfvars = polyexpr::Tfvars::new(&polyexpr::Host::new());
/// tfvars.add_environment(std::env::vars()).add_folder("network")?.add_file("prod.tfvars")?.add_text("zones", "[1, 2]");
/// println!("{}", module.eval(&tfvars.values_for(&module)?)?.outputs());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Tfvars {
    host: Host,
    given: BTreeMap<Text, Given>,
}

enum Given {
    /// A fault in it matters only if it wins.
    Value(Result<RawValue>),
    /// The variable's type says how it is read.
    Text { text: String, must_be_declared: bool },
}

impl Tfvars {
    /// No values, and a host's limits.
    pub fn new(host: &Host) -> Self {
        Self { host: host.clone(), given: BTreeMap::new() }
    }

    /// Adds those environment variables whose names start with `TF_VAR_`.
    pub fn add_environment(&mut self, environment: impl IntoIterator<Item = (String, String)>) -> &mut Self {
        let given = |(name, text): (String, String)| {
            Some((name.strip_prefix("TF_VAR_")?.into(), Given::Text { text, must_be_declared: false }))
        };
        self.given.extend(environment.into_iter().filter_map(given));
        self
    }

    /// Adds a folder's `terraform.tfvars` and `*.auto.tfvars`, and their JSON forms.
    pub fn add_folder(&mut self, folder: impl AsRef<Path>) -> Result<&mut Self> {
        let names = names_in(folder.as_ref())?;
        let named = |test: fn(&str) -> bool| {
            names.iter().filter(move |name| test(name.strip_suffix(".json").unwrap_or(name)))
        };
        for name in
            named(|name| name == "terraform.tfvars").chain(named(|name| name.ends_with(".auto.tfvars")))
        {
            let path = folder.as_ref().join(name);
            if path.is_file() {
                self.add_file(path.strip_prefix(".").unwrap_or(&path))?;
            }
        }
        Ok(self)
    }

    /// Adds a file: one JSON object if its name ends in `.json`, and otherwise arguments with constant values.
    pub fn add_file(&mut self, path: impl AsRef<Path>) -> Result<&mut Self> {
        let (name, limits) = (path.as_ref().display().to_string(), self.host.limits());
        let in_file =
            |error: Error| if error.kind() == ErrorKind::Io { error } else { error.with_file(&*name) };
        let text = read_text(path.as_ref(), Limit::Memory, limits).map_err(in_file)?;
        if name.to_ascii_lowercase().ends_with(".json") {
            let object = json::read_strictly(&text, Tags::Ignore, limits).map_err(in_file)?;
            let object = object
                .as_map()
                .ok_or_else(|| in_file(error!(Data, "expected a JSON object of variables")))?;
            let entries = object.iter().filter(|(name, _)| *name != "//");
            self.given.extend(entries.map(|(name, value)| (name.clone(), Given::Value(Ok(value.clone())))));
            return Ok(self);
        }
        let mut session = session(&self.host);
        let body = session.parse(&name, &text)?;
        if let Some(block) = body.blocks.first() {
            let error =
                error!(Syntax, "a file of variables holds no blocks").with_hint("an object follows `=`");
            return Err(session.locate(error, block.place));
        }
        for attribute in body.attributes {
            if let Written::Expression(parsed) = attribute.value {
                self.given.insert(attribute.name, Given::Value(session.constant(*parsed)));
            }
        }
        Ok(self)
    }

    /// Adds one value as `--var` gives it: a string as it stands if the variable's type is primitive or
    /// absent, and otherwise a constant expression. The module must declare it.
    pub fn add_text(&mut self, name: &str, text: &str) -> &mut Self {
        self.given.insert(name.into(), Given::Text { text: text.to_owned(), must_be_declared: true });
        self
    }

    /// A map of the values of the variables that a module declares.
    pub fn values_for(&self, module: &Module) -> Result<Value> {
        let tree = tree_of(module);
        let variables = &tree.definitions[tree.scopes[0].definition].variables;
        let declared: BTreeMap<_, _> = variables.iter().map(|variable| (&variable.name, variable)).collect();
        let mut values = Map::default();
        for (name, given) in &self.given {
            match (declared.get(name), given) {
                (Some(variable), _) => values.insert(name.clone(), self.value(given, variable)?),
                (None, Given::Text { must_be_declared: true, .. }) => {
                    let error = error!(Name, "the module declares no variable `{}`", excerpt(name));
                    let suggestion = closest(&excerpt(name), module.variables());
                    return Err(suggestion
                        .into_iter()
                        .fold(error, |error, it| error.with_hint(format!("did you mean `{it}`?"))));
                }
                _ => {}
            }
        }
        Ok(value_from(values.into()))
    }

    /// A map of all the values, where there is no module to declare them.
    #[doc(hidden)]
    pub fn values(&self) -> Result<Value> {
        let value = |given: &Given| match given {
            Given::Value(value) => value.clone(),
            Given::Text { text, .. } => Ok(text.as_str().into()),
        };
        let entries = self.given.iter().map(|(name, given)| Ok((name.clone(), value(given)?)));
        entries.collect::<Result<Map>>().map(|values| value_from(values.into()))
    }

    fn value(&self, given: &Given, variable: &Variable) -> Result<RawValue> {
        let value = match (given, variable.constraint.as_ref().map(|it| it.shape())) {
            (Given::Value(value), _) => value.clone(),
            (Given::Text { text, .. }, None | Some(Shape::Bool | Shape::Number | Shape::String)) => {
                Ok(text.as_str().into())
            }
            (Given::Text { text, .. }, _) => {
                let mut session = session(&self.host);
                session.add_file(&format!("the value of var.{}", variable.name), text)?;
                let parsed = parse_value(text, &mut session.builder);
                parsed
                    .map_err(|error| session.tree.files[0].locate(error, (0..0).into()))
                    .and_then(|it| session.constant(it))
            }
        };
        // The message and the source would both show the value.
        value.map_err(|error| match variable.is_sensitive && error.kind() != ErrorKind::Limit {
            true => error!(
                Value,
                "the value of the sensitive `var.{}` is not a valid constant",
                excerpt(&variable.name)
            ),
            false => error,
        })
    }
}

impl std::fmt::Debug for Tfvars {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_set().entries(self.given.keys()).finish()
    }
}

fn session(host: &Host) -> Session<'_> {
    Session::new(host, Edition::V1_12, Reading::Addresses, false)
}
