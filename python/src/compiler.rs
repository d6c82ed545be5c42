//! Compiling, checking and explaining. The package's own Python gives these their signatures.

use std::borrow::Cow;
use std::collections::BTreeMap;

use polyexpr::unstable::value_from;
use polyexpr::{Report, RuleSet, Style, Value};
use pyo3::prelude::*;

use crate::error::{raise, raise_all};
use crate::host::Host;
use crate::interrupt::detached;
use crate::program::Program;
use crate::values::{self, Fractions};

#[pyclass(frozen, module = "polyexpr._native")]
pub struct Compiler {
    inner: polyexpr::Compiler,
    host: Py<Host>,
}

pub fn declaring(
    compiler: polyexpr::Compiler,
    types: BTreeMap<String, String>,
) -> polyexpr::Result<polyexpr::Compiler> {
    types
        .into_iter()
        .try_fold(compiler, |compiler, (name, declared)| Ok(compiler.with_type(name, declared.parse()?)))
}

#[pymethods]
impl Compiler {
    #[new]
    fn new(
        dialect: &str,
        edition: &str,
        mode: &str,
        types: BTreeMap<String, String>,
        host: Py<Host>,
    ) -> PyResult<Self> {
        let compiler = || {
            let compiler = polyexpr::Compiler::new(dialect.parse()?)
                .with_edition(edition.parse()?)
                .with_mode(mode.parse()?);
            declaring(compiler.with_host(host.get().inner.clone()), types)
        };
        Ok(Self { inner: compiler().map_err(raise)?, host })
    }

    fn compile(&self, py: Python<'_>, source: &str) -> PyResult<Program> {
        Ok(Program::new(
            detached(py, || self.inner.compile(source))?.map_err(raise)?,
            self.host.clone_ref(py),
        ))
    }

    fn check<'py>(&self, py: Python<'py>, source: &str) -> PyResult<Bound<'py, PyAny>> {
        values::to_python(py, &report_as_data(&detached(py, || self.inner.check(source))?), Fractions::Float)
    }

    /// The tree as text, the steps, and the error if there is one.
    fn explain<'py>(
        &self,
        source: &str,
        variables: &Bound<'py, PyAny>,
    ) -> PyResult<(String, Bound<'py, PyAny>, Option<PyErr>)> {
        let (py, program) = (variables.py(), self.compile(variables.py(), source)?);
        let variables = value_from(program.variables(Some(variables))?);
        let explanation = detached(py, || self.inner.explain(source, &variables))?.map_err(raise)?;
        let steps =
            values::to_python(py, &Value::list(explanation.steps_as_data()), program.inner.dialect().into())?;
        Ok((explanation.to_string(), steps, explanation.result().err().cloned().map(raise)))
    }
}

fn report_as_data(report: &Report) -> Value {
    let diagnostic =
        |it: &polyexpr::Diagnostic| Value::list([it.to_data(None), it.render(None, Style::Plain).into()]);
    Value::map(
        report
            .summary()
            .into_iter()
            .chain([("diagnostics", Value::list(report.diagnostics().iter().map(diagnostic)))]),
    )
}

fn programs(py: Python<'_>, rules: &RuleSet, host: &Py<Host>) -> Vec<(String, Program)> {
    rules
        .iter()
        .map(|(name, program)| (name.to_owned(), Program::new(program.clone(), host.clone_ref(py))))
        .collect()
}

#[pyfunction]
pub fn compile_rules(py: Python<'_>, toml: &str, host: Py<Host>) -> PyResult<Vec<(String, Program)>> {
    let rules = detached(py, || polyexpr::compile_rules(toml, &host.get().inner))?;
    Ok(programs(py, &rules.map_err(|faults| raise_all(faults.diagnostics()))?, &host))
}

#[pyfunction]
pub fn check_rules<'py>(py: Python<'py>, toml: &str, host: Py<Host>) -> PyResult<Bound<'py, PyAny>> {
    let reports = detached(py, || polyexpr::check_rules(toml, &host.get().inner))?;
    let reports = reports.map_err(|faults| raise_all(faults.diagnostics()))?;
    let named = reports.iter().map(|(name, report)| (name.as_str(), report_as_data(report)));
    values::to_python(py, &Value::map(named), Fractions::Float)
}

#[pyfunction]
pub fn load_rules(py: Python<'_>, data: Cow<'_, [u8]>, host: Py<Host>) -> PyResult<Vec<(String, Program)>> {
    Ok(programs(py, &RuleSet::from_bytes_with(&data, &host.get().inner).map_err(raise)?, &host))
}

#[pyfunction]
pub fn rules_to_bytes(programs: Vec<(String, Py<Program>)>) -> Vec<u8> {
    let mut rules = RuleSet::new();
    programs.into_iter().for_each(|(name, program)| drop(rules.insert(name, program.get().inner.clone())));
    rules.to_bytes()
}
