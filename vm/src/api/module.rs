//! A compiled OpenTofu module.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use super::program::convert_variables;
use super::{Host, ModuleResult, ValidationFailure, Value};
use crate::base::{Cancellation, Edition, Result, error, excerpt};
use crate::bytecode::Unit;
use crate::bytecode::module::{File, ModuleTree};
use crate::file;
use crate::module::{Assumptions, LinkedModule, Run, Target};
use crate::value::{Projection, RawValue};

/// A compiled OpenTofu module, with its children. It is immutable, cheap to clone, and can be shared
/// between threads.
#[derive(Clone)]
pub struct Module {
    pub(super) linked: Arc<LinkedModule>,
    assumptions: Arc<Assumptions>,
}

impl Module {
    pub(super) fn new(linked: LinkedModule) -> Self {
        Self { linked: Arc::new(linked), assumptions: Arc::default() }
    }

    /// Loads and verifies a `.pxb` file of a module, with the default limits and no host functions.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::from_bytes_with(bytes, &Host::new())
    }

    /// Loads and verifies a `.pxb` file of a module, with a host's limits and functions.
    pub fn from_bytes_with(bytes: &[u8], host: &Host) -> Result<Self> {
        let (tree, code) = file::read_module(bytes, *host.limits())?;
        host.link_module(tree, code).map(Self::new).map_err(|mut faults| faults.swap_remove(0))
    }

    /// The module as a `.pxb` file, which holds no variable's value and nothing that is assumed.
    pub fn to_bytes(&self) -> Vec<u8> {
        let units: Vec<&Unit> = self.linked.programs.iter().map(|it| &**it.program).collect();
        file::write_module(&self.linked.tree, &units)
    }

    /// The same module without its source text. Its errors name their files, and have no spans.
    #[must_use]
    pub fn stripped(&self) -> Self {
        let bare = |file: &File| File { name: file.name.clone(), text: None };
        let tree = ModuleTree {
            files: self.linked.tree.files.iter().map(bare).collect(),
            ..self.linked.tree.clone()
        };
        let programs = self.linked.programs.iter().map(|it| it.program.stripped()).collect();
        let mut linked =
            LinkedModule::new(tree, programs, self.linked.limits).expect("the same code was linked before");
        linked.is_missing_unknown = self.linked.is_missing_unknown;
        Self { linked: Arc::new(linked), assumptions: self.assumptions.clone() }
    }

    /// The release of OpenTofu that it follows.
    pub fn edition(&self) -> Edition {
        self.linked.tree.edition
    }

    /// The names of its variables, in order.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.linked.definition(0).variables.iter().map(|variable| variable.name.as_str())
    }

    /// The names of its outputs, in order.
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = &str> {
        self.linked.definition(0).outputs.iter().map(|output| output.name.as_str())
    }

    /// The addresses of the calls whose modules were not on disk. Their outputs are unknown.
    pub fn unloaded_calls(&self) -> impl Iterator<Item = String> {
        let address = |(scope, call): (usize, usize)| {
            format!(
                "{}module.{}",
                self.linked.tree.prefix_of(scope),
                self.linked.definition(scope).calls[call].name
            )
        };
        self.linked.unloaded_calls().map(address)
    }

    /// The same module, where some of what providers would give is known. That is a map from the
    /// address of a resource, a data source or an unloaded call to its attributes. Others stay unknown.
    pub fn assuming(&self, attributes: &(impl Serialize + ?Sized)) -> Result<Self> {
        let mut assumptions = Assumptions::clone(&self.assumptions);
        assumptions
            .set(&self.linked, &convert_variables(attributes, &Projection::Whole, &self.linked.limits)?)?;
        Ok(Self { linked: self.linked.clone(), assumptions: Arc::new(assumptions) })
    }

    /// The same module, with a value for `path.cwd`, which is otherwise unknown.
    #[must_use]
    pub fn with_working_directory(mut self, path: &str) -> Self {
        Arc::make_mut(&mut self.assumptions).working_directory = path.into();
        self
    }

    /// Evaluates against a struct, a map or a [`Value`] whose fields are the variables, or `&()` for
    /// none. For many evaluations, a [`ModuleEvaluator`] is much faster.
    pub fn eval(&self, variables: &(impl Serialize + ?Sized)) -> Result<ModuleResult> {
        self.evaluator().eval(variables)
    }

    /// An evaluator, for running the module many times on one thread.
    pub fn evaluator(&self) -> ModuleEvaluator {
        ModuleEvaluator { run: Run::new(self.linked.clone(), self.assumptions.clone()) }
    }
}

impl fmt::Debug for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Module")
            .field("variables", &self.variables().collect::<Vec<_>>())
            .finish_non_exhaustive()
    }
}

/// Runs one module many times on one thread. Each method evaluates only what its answer needs, and
/// ignores any variable that the module does not declare.
pub struct ModuleEvaluator {
    pub(super) run: Run,
}

impl ModuleEvaluator {
    /// Makes every later evaluation stop when `cancellation` is set.
    pub fn watch(&mut self, cancellation: &Cancellation) {
        self.run.watch(cancellation);
    }

    /// Evaluates every variable, validation, local and output. A validation that fails is no error.
    pub fn eval(&mut self, variables: &(impl Serialize + ?Sized)) -> Result<ModuleResult> {
        let variables = self.evaluate(&Target::Values, variables)?;
        ModuleResult::take(&mut self.run, &variables, false)
    }

    /// The same, and the arguments of every resource.
    pub fn eval_with_resources(&mut self, variables: &(impl Serialize + ?Sized)) -> Result<ModuleResult> {
        let variables = self.evaluate(&Target::Resources, variables)?;
        ModuleResult::take(&mut self.run, &variables, true)
    }

    /// The validations that fail.
    pub fn validate(&mut self, variables: &(impl Serialize + ?Sized)) -> Result<Vec<ValidationFailure>> {
        self.evaluate(&Target::Validations, variables)?;
        Ok(ValidationFailure::take(&mut self.run))
    }

    /// The value of one output. It is an error if a validation of a variable that it reads fails.
    pub fn output(&mut self, name: &str, variables: &(impl Serialize + ?Sized)) -> Result<Value> {
        let item = self.run.module.output_item(name);
        let item = item.ok_or_else(|| error!(Name, "the module has no output `{}`", excerpt(name)))?;
        self.evaluate(&Target::Items(vec![item]), variables)?;
        self.refuse_failures().map(|()| Value(self.run.root_value(item).clone()))
    }

    pub(super) fn refuse_failures(&mut self) -> Result<()> {
        ValidationFailure::take(&mut self.run).first().map_or(Ok(()), |failure| Err(failure.to_error()))
    }

    fn evaluate(&mut self, target: &Target, variables: &(impl Serialize + ?Sized)) -> Result<RawValue> {
        let variables = convert_variables(variables, &Projection::Whole, &self.run.module.limits)?;
        self.run.evaluate(target, &variables).map(|()| variables)
    }
}

impl fmt::Debug for ModuleEvaluator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ModuleEvaluator").finish_non_exhaustive()
    }
}
