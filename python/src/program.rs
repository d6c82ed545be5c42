//! A compiled expression.

use std::borrow::Cow;
use std::collections::BTreeMap;

use polyexpr::Compiler;
use polyexpr::unstable::{Projection, RawValue, code_of, error, input_named, projection_of};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::batch::Table;
use crate::compiler::declaring;
use crate::error::raise;
use crate::host::Host;
use crate::interrupt::{detached, watching};
use crate::limits::Limits;
use crate::results::{Asked, ResultType};
use crate::supplied::Supplied;
use crate::{batch, values};

/// A compiled expression. It is immutable, safe to share between threads, and pickles as bytecode.
#[pyclass(frozen, module = "polyexpr")]
pub struct Program {
    pub inner: polyexpr::Program,
    host: Py<Host>,
    wanted: Projection,
}

impl Program {
    pub fn new(inner: polyexpr::Program, host: Py<Host>) -> Self {
        Self { wanted: projection_of([&inner]), inner, host }
    }

    /// The parts of some variables that it reads.
    pub fn variables(&self, variables: Option<&Bound<'_, PyAny>>) -> PyResult<RawValue> {
        let limits = self.host.get().inner.limits();
        match variables.map_or(Ok(RawValue::Null), |it| values::from_python(it, &self.wanted, limits))? {
            converted @ (RawValue::Map(_) | RawValue::Null) => Ok(converted),
            other => Err(raise(error!(Data, "expected a mapping of variables, found {}", other.type_of()))),
        }
    }

    fn table(
        &self,
        table: &Bound<'_, PyAny>,
        nested_under: Option<&str>,
        variables: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Table> {
        Table::new(table, self._columns(nested_under), nested_under, self.variables(variables)?)
    }
}

#[pyfunction]
pub fn load(data: Cow<'_, [u8]>, name: Option<&str>, host: Py<Host>) -> PyResult<Program> {
    Ok(Program::new(polyexpr::load_rule(&data, name, &host.get().inner).map_err(raise)?, host))
}

/// What the pickles of release 0.1 call.
#[pyfunction(name = "_unpickle")]
pub fn unpickle(py: Python<'_>, data: &[u8], limits: Limits) -> PyResult<Program> {
    load(data.into(), None, Py::new(py, Host::new((limits, false, PyDict::new(py)).into_pyobject(py)?)?)?)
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
        let variables = self.variables(variables)?;
        let result = detached(py, || {
            Supplied::check_dates_in(&variables, code_of(&self.inner))?;
            watching(&self.inner)
                .eval(&self.inner.inputs().map(|name| input_named(&variables, name)).collect::<Vec<_>>())
        })?;
        values::to_python(py, &result.map_err(raise)?, self.inner.dialect().into())
    }

    /// Evaluates each row of a table, into the columns `result` and `error`.
    #[pyo3(signature = (table, *, result_type=None, nested_under=None, variables=None))]
    fn eval_batch<'py>(
        &self,
        table: &Bound<'py, PyAny>,
        result_type: Option<&str>,
        nested_under: Option<&str>,
        variables: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        batch::evaluate(
            table.py(),
            &self.inner,
            &self.table(table, nested_under, variables)?,
            Asked::named(result_type)?,
        )
    }

    /// The columns of a table that it reads, or `None` for all.
    fn _columns(&self, nested_under: Option<&str>) -> Option<Vec<&str>> {
        match nested_under.map_or(Some(&self.wanted), |name| self.wanted.field(name)) {
            Some(Projection::Fields(fields)) => Some(fields.keys().map(String::as_str).collect()),
            Some(Projection::Whole) => None,
            None => Some(Vec::new()),
        }
    }

    /// What it reads, outside any `try`, that a table and the variables lack.
    fn _absent(
        &self,
        table: &Bound<'_, PyAny>,
        nested_under: Option<&str>,
        variables: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Vec<String>> {
        Ok(self.table(table, nested_under, variables)?.supplied(false).absent(code_of(&self.inner)))
    }

    /// The bytecode as text, for people to read. Its layout may change.
    fn disassemble(&self) -> String {
        self.inner.disassemble()
    }

    /// The program as a `.pxb` file.
    fn to_bytes<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, &self.inner.to_bytes())
    }

    /// Spark's default type of column, given the types of the inputs.
    fn _result_type(&self, types: BTreeMap<String, String>) -> PyResult<&'static str> {
        let compiler = Compiler::new(self.inner.dialect())
            .with_edition(self.inner.edition())
            .with_mode(self.inner.mode());
        let compiler = declaring(compiler.with_host(self.host.get().inner.clone()), types).map_err(raise)?;
        let inferred = self.inner.source().and_then(|source| compiler.check(source).result_type());
        // An unknown or a sensitive result fits no column but one of JSON.
        let inferred = inferred.filter(|_| !code_of(&self.inner).is_partial());
        let holding = inferred.map(ResultType::holding).filter(|&it| it != ResultType::DateTime);
        Ok(holding.unwrap_or(ResultType::Json).name())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, pyo3::types::PyTuple>> {
        (py.import("polyexpr._native")?.getattr("load")?, (self.to_bytes(py), py.None(), &self.host))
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
