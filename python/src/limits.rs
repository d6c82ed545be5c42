//! The limits, as a Python class.

use pyo3::exceptions::PyAttributeError;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyTuple};

/// Bounds on compiling, loading and each evaluation. One that is not given keeps its default.
#[pyclass(frozen, from_py_object, module = "polyexpr")]
#[derive(Clone, Copy, Default)]
pub struct Limits(pub polyexpr::Limits);

#[pymethods]
impl Limits {
    #[new]
    #[pyo3(signature = (*, source_size=None, nesting=None, fuel=None, memory=None, regex_length=None, regex_size=None,
        files=None, module_depth=None, instances=None))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        source_size: Option<usize>,
        nesting: Option<usize>,
        fuel: Option<u64>,
        memory: Option<usize>,
        regex_length: Option<usize>,
        regex_size: Option<usize>,
        files: Option<usize>,
        module_depth: Option<usize>,
        instances: Option<usize>,
    ) -> Self {
        let default = polyexpr::Limits::default();
        let limits = default
            .with_source_size(source_size.unwrap_or(default.source_size()))
            .with_nesting(nesting.unwrap_or(default.nesting()))
            .with_fuel(fuel.unwrap_or(default.fuel()))
            .with_memory(memory.unwrap_or(default.memory()))
            .with_regex_length(regex_length.unwrap_or(default.regex_length()))
            .with_regex_size(regex_size.unwrap_or(default.regex_size()))
            .with_files(files.unwrap_or(default.files()))
            .with_module_depth(module_depth.unwrap_or(default.module_depth()))
            .with_instances(instances.unwrap_or(default.instances()));
        Self(limits)
    }

    fn __getattr__(&self, name: &str) -> PyResult<u64> {
        let found = self.by_name().into_iter().find(|(own, _)| *own == name);
        found
            .map(|(_, limit)| limit)
            .ok_or_else(|| PyAttributeError::new_err(format!("there is no limit {name:?}")))
    }

    /// Only a partial can carry keywords in every protocol.
    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let partial = py.import("functools")?.getattr("partial")?;
        (partial.call((py.get_type::<Self>(),), Some(&self.by_name().into_py_dict(py)?))?, PyTuple::empty(py))
            .into_pyobject(py)
    }

    fn __repr__(&self) -> String {
        format!("Limits({})", self.by_name().map(|(name, limit)| format!("{name}={limit}")).join(", "))
    }
}

impl Limits {
    fn by_name(&self) -> [(&'static str, u64); 9] {
        [
            ("source_size", self.0.source_size() as u64),
            ("nesting", self.0.nesting() as u64),
            ("fuel", self.0.fuel()),
            ("memory", self.0.memory() as u64),
            ("regex_length", self.0.regex_length() as u64),
            ("regex_size", self.0.regex_size() as u64),
            ("files", self.0.files() as u64),
            ("module_depth", self.0.module_depth() as u64),
            ("instances", self.0.instances() as u64),
        ]
    }
}
