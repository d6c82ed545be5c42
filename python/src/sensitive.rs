//! OpenTofu's sensitive mark, as a Python class.

use pyo3::prelude::*;

/// A value with OpenTofu's sensitive mark. Only `value` shows it.
#[pyclass(frozen, module = "polyexpr")]
pub struct Sensitive {
    #[pyo3(get)]
    pub value: Py<PyAny>,
}

#[pymethods]
impl Sensitive {
    #[new]
    fn new(value: Py<PyAny>) -> Self {
        Self { value }
    }

    fn __eq__(&self, other: &Bound<'_, PyAny>) -> PyResult<bool> {
        other.cast::<Self>().map_or(Ok(false), |marked| self.value.bind(other.py()).eq(&marked.get().value))
    }

    /// Every object is true unless it says otherwise, which would pass a check that has failed.
    fn __bool__(&self, py: Python<'_>) -> PyResult<bool> {
        self.value.is_truthy(py)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, pyo3::types::PyTuple>> {
        (py.get_type::<Self>(), (&self.value,)).into_pyobject(py)
    }

    fn __repr__(&self) -> &'static str {
        polyexpr::unstable::RawValue::HIDDEN
    }
}
