//! `compile_module`, `load_module`, and the module that they give.

use std::borrow::Cow;
use std::path::PathBuf;

use polyexpr::unstable::{Projection, value_from};
use polyexpr::{ModuleCompiler, ModuleEvaluator, Position, ResourceInstance, ValidationFailure, Value};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyTuple};

use crate::error::{raise, raise_all};
use crate::host::Host;
use crate::interrupt::{self, detached};
use crate::values::{self, Fractions};

type Variables<'a, 'py> = Option<&'a Bound<'py, PyAny>>;

/// A compiled OpenTofu module. It is immutable, safe to share between threads, and pickles as bytecode.
#[pyclass(frozen, module = "polyexpr")]
pub struct Module {
    inner: polyexpr::Module,
    host: Py<Host>,
}

#[pyfunction]
pub fn compile_module(
    py: Python<'_>,
    folder: PathBuf,
    edition: &str,
    omitted_as_unknown: bool,
    host: Py<Host>,
) -> PyResult<Module> {
    let compiler = ModuleCompiler::new()
        .with_edition(edition.parse().map_err(raise)?)
        .with_host(host.get().inner.clone())
        .with_omitted_as_unknown(omitted_as_unknown);
    let inner =
        detached(py, || compiler.compile(folder))?.map_err(|faults| raise_all(faults.diagnostics()))?;
    Ok(Module { inner, host })
}

#[pyfunction]
pub fn load_module(data: Cow<'_, [u8]>, host: Py<Host>) -> PyResult<Module> {
    Ok(Module { inner: polyexpr::Module::from_bytes_with(&data, &host.get().inner).map_err(raise)?, host })
}

fn placed<'n>(position: &Position, fields: impl IntoIterator<Item = (&'n str, Value)>) -> Value {
    Value::map(fields.into_iter().chain([("file", position.file().into()), ("line", position.line().into())]))
}

fn failure(failure: &ValidationFailure) -> Value {
    let module = failure.module().map_or(Value::NULL, Value::from);
    let fields =
        [("module", module), ("variable", failure.variable().into()), ("message", failure.message().into())];
    placed(failure.position(), fields)
}

fn resource(resource: &ResourceInstance) -> Value {
    let arguments = resource.arguments().iter();
    let arguments = arguments.map(|it| (it.path(), placed(it.position(), [("value", it.value().clone())])));
    let fields = [
        ("address", resource.address().into()),
        ("value", resource.value().clone()),
        ("arguments", Value::map(arguments)),
    ];
    placed(resource.position(), fields)
}

impl Module {
    fn run<'py>(
        &self,
        py: Python<'py>,
        [variables, assume]: [Variables<'_, 'py>; 2],
        job: impl FnOnce(&mut ModuleEvaluator, &Value) -> polyexpr::Result<Value> + Send,
    ) -> PyResult<Bound<'py, PyAny>> {
        let convert = |object| {
            values::from_python(object, &Projection::Whole, self.host.get().inner.limits()).map(value_from)
        };
        let variables = variables.map(convert).transpose()?.unwrap_or(Value::NULL);
        let assume = assume.map(convert).transpose()?;
        let result = detached(py, || {
            let module = assume.map_or_else(|| Ok(self.inner.clone()), |it| self.inner.assuming(&it))?;
            let mut evaluator = module.evaluator();
            evaluator.watch(&interrupt::SIGNALS);
            job(&mut evaluator, &variables)
        })?;
        values::to_python(py, &result.map_err(raise)?, Fractions::Decimal)
    }
}

#[pymethods]
impl Module {
    #[getter]
    fn variables(&self) -> Vec<&str> {
        self.inner.variables().collect()
    }

    #[getter]
    fn outputs(&self) -> Vec<&str> {
        self.inner.outputs().collect()
    }

    /// Gives `variables`, `locals`, `outputs` and `failed`, as `polyexpr module` prints them.
    #[pyo3(signature = (variables=None, *, assume=None))]
    fn eval<'py>(
        &self,
        py: Python<'py>,
        variables: Variables<'_, 'py>,
        assume: Variables<'_, 'py>,
    ) -> PyResult<Bound<'py, PyAny>> {
        self.run(py, [variables, assume], |evaluator, variables| Ok(evaluator.eval(variables)?.to_value()))
    }

    /// The validations that fail.
    #[pyo3(signature = (variables=None, *, assume=None))]
    fn validate<'py>(
        &self,
        py: Python<'py>,
        variables: Variables<'_, 'py>,
        assume: Variables<'_, 'py>,
    ) -> PyResult<Bound<'py, PyAny>> {
        self.run(py, [variables, assume], |evaluator, variables| {
            Ok(Value::list(evaluator.validate(variables)?.iter().map(failure)))
        })
    }

    /// The value of one output.
    #[pyo3(signature = (name, variables=None, *, assume=None))]
    fn output<'py>(
        &self,
        py: Python<'py>,
        name: &str,
        variables: Variables<'_, 'py>,
        assume: Variables<'_, 'py>,
    ) -> PyResult<Bound<'py, PyAny>> {
        self.run(py, [variables, assume], |evaluator, variables| evaluator.output(name, variables))
    }

    /// The instances of the resources, with each argument's value and position.
    #[pyo3(signature = (variables=None, *, assume=None))]
    fn resources<'py>(
        &self,
        py: Python<'py>,
        variables: Variables<'_, 'py>,
        assume: Variables<'_, 'py>,
    ) -> PyResult<Bound<'py, PyAny>> {
        self.run(py, [variables, assume], |evaluator, variables| {
            let result = evaluator.eval_with_resources(variables)?;
            // An empty list would read as a module with nothing to object to.
            result.failures().first().map_or(Ok(()), |failure| Err(failure.to_error()))?;
            Ok(Value::list(result.resources().iter().map(resource)))
        })
    }

    /// The module as a `.pxb` file.
    fn to_bytes<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, &self.inner.to_bytes())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let load = py.import("polyexpr._native")?.getattr("load_module")?;
        (load, (self.to_bytes(py), &self.host)).into_pyobject(py)
    }
}
