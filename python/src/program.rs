//! `compile`, `load`, and the program that they give.

use std::collections::BTreeMap;

use polyexpr::unstable::{Projection, error, value_from};
use polyexpr::{Compiler, Host, RuleSet};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::columns::{self, ResultType};
use crate::error::raise;
use crate::limits::Limits;
use crate::values;

/// A compiled expression. It is immutable, safe to share between threads, and pickles as bytecode.
#[pyclass(frozen, module = "polyexpr")]
pub struct Program {
    inner: polyexpr::Program,
    limits: Limits,
    missing_as_unknown: bool,
    wanted: Projection,
}

impl Program {
    fn new(inner: polyexpr::Program, limits: Limits, missing_as_unknown: bool) -> Self {
        Self { wanted: polyexpr::unstable::projection_of([&inner]), inner, limits, missing_as_unknown }
    }
}

pub fn host(limits: Limits, missing_as_unknown: bool) -> Host {
    polyexpr::with_parser(&Host::new().with_limits(limits.0)).with_missing_as_unknown(missing_as_unknown)
}

fn declaring(compiler: Compiler, types: BTreeMap<String, String>) -> polyexpr::Result<Compiler> {
    types
        .into_iter()
        .try_fold(compiler, |compiler, (name, declared)| Ok(compiler.with_type(name, declared.parse()?)))
}

/// Compiles an expression of "puppet8", "puppet" (Puppet 3), "opentofu", "jayvee", "rcl", "cfengine" or
/// "cfengine-class".
#[pyfunction]
#[pyo3(signature = (dialect, source, *, edition="1.6", mode="math", types=None, limits=None, missing_as_unknown=false))]
#[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
pub fn compile(
    py: Python<'_>,
    dialect: &str,
    source: &str,
    edition: &str,
    mode: &str,
    types: Option<BTreeMap<String, String>>,
    limits: Option<Limits>,
    missing_as_unknown: bool,
) -> PyResult<Program> {
    let limits = limits.unwrap_or_default();
    let compiled = py.detach(|| {
        let compiler =
            Compiler::new(dialect.parse()?).with_edition(edition.parse()?).with_mode(mode.parse()?);
        declaring(compiler.with_host(host(limits, missing_as_unknown)), types.unwrap_or_default())?
            .compile(source)
    });
    Ok(Program::new(compiled.map_err(raise)?, limits, missing_as_unknown))
}

/// Loads and verifies a `.pxb` file. `name` picks one rule of a rule set.
#[pyfunction]
#[pyo3(signature = (data, *, name=None, limits=None, missing_as_unknown=false))]
pub fn load(
    data: std::borrow::Cow<'_, [u8]>,
    name: Option<&str>,
    limits: Option<Limits>,
    missing_as_unknown: bool,
) -> PyResult<Program> {
    let limits = limits.unwrap_or_default();
    let rules = RuleSet::from_bytes_with(&data, &host(limits, missing_as_unknown)).map_err(raise)?;
    let chosen = match name {
        Some(name) => rules.get(name),
        None => rules.iter().next().filter(|_| rules.len() == 1).map(|(_, only)| only),
    };
    let names = || rules.iter().map(|(name, _)| name).collect::<Vec<_>>();
    let chosen =
        chosen.ok_or_else(|| raise(error!(Name, "`name` must be one of the file's rules: {:?}", names())))?;
    Ok(Program::new(chosen.clone(), limits, missing_as_unknown))
}

/// `load` with positional arguments, which is what a pickle can call.
#[pyfunction(name = "_unpickle", signature = (data, limits, missing_as_unknown=false))]
pub fn unpickle(data: &[u8], limits: Limits, missing_as_unknown: bool) -> PyResult<Program> {
    load(data.into(), None, Some(limits), missing_as_unknown)
}

#[pymethods]
impl Program {
    #[getter]
    fn dialect(&self) -> &'static str {
        self.inner.dialect().as_str()
    }

    #[getter]
    fn edition(&self) -> &'static str {
        self.inner.edition().as_str()
    }

    #[getter]
    fn source(&self) -> Option<&str> {
        self.inner.source()
    }

    /// The names of the variables that it reads.
    #[getter]
    fn inputs(&self) -> Vec<&str> {
        self.inner.inputs().collect()
    }

    /// Evaluates once. Only the variables and fields that the program reads are converted.
    #[pyo3(signature = (variables=None))]
    fn eval<'py>(
        &self,
        py: Python<'py>,
        variables: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let variables =
            variables.map(|variables| values::from_python(variables, &self.wanted, &self.limits.0));
        let variables = value_from(variables.transpose()?.unwrap_or_default());
        let result = py.detach(|| self.inner.eval(&variables)).map_err(raise)?;
        values::to_python(py, &result, self.inner.dialect())
    }

    /// Evaluates each row of a pyarrow, polars or pandas table, into the columns `result` and `error`.
    #[pyo3(signature = (table, *, result_type=None, nested_under=None))]
    fn eval_batch<'py>(
        &self,
        table: &Bound<'py, PyAny>,
        result_type: Option<&str>,
        nested_under: Option<&str>,
    ) -> PyResult<Bound<'py, PyAny>> {
        columns::evaluate(&self.inner, table, result_type.map(ResultType::named).transpose()?, nested_under)
    }

    /// The program as a `.pxb` file.
    fn to_bytes<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, &self.inner.to_bytes())
    }

    /// The type of column that holds every result, given the types of the inputs.
    fn _result_type(&self, types: BTreeMap<String, String>) -> PyResult<&'static str> {
        let compiler = Compiler::new(self.inner.dialect())
            .with_edition(self.inner.edition())
            .with_mode(self.inner.mode());
        let compiler =
            declaring(compiler.with_host(Host::new().with_limits(self.limits.0)), types).map_err(raise)?;
        let inferred = self.inner.source().and_then(|source| compiler.check(source).result_type());
        // An unknown or a sensitive result fits no column but one of JSON.
        let inferred = inferred.filter(|_| !polyexpr::unstable::code_of(&self.inner).is_partial());
        Ok(inferred.map_or(ResultType::Json, ResultType::holding).name())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, pyo3::types::PyTuple>> {
        (
            py.import("polyexpr._native")?.getattr("_unpickle")?,
            (self.to_bytes(py), self.limits, self.missing_as_unknown),
        )
            .into_pyobject(py)
    }

    fn __repr__(&self) -> String {
        format!(
            "<polyexpr.Program {} {:?}>",
            self.dialect(),
            polyexpr::unstable::excerpt(self.source().unwrap_or_default())
        )
    }
}
