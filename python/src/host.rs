//! What Python lends to its programs: limits, and functions of its own.

use std::collections::BTreeMap;

use polyexpr::unstable::{Projection, error, value_from, with_dynamic_function};
use polyexpr::{Error, Value};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::limits::Limits;
use crate::values::{self, Fractions};
use crate::{error, interrupt};

/// A callable, its least and its most arguments, and whether it is pure.
type Function = (Py<PyAny>, usize, usize, bool);

#[pyclass(frozen, module = "polyexpr._native")]
pub struct Host {
    pub inner: polyexpr::Host,
    /// What made it, and so makes it again from a pickle.
    arguments: Py<PyTuple>,
}

#[pymethods]
impl Host {
    #[new]
    #[pyo3(signature = (*arguments))]
    pub fn new(arguments: Bound<'_, PyTuple>) -> PyResult<Self> {
        let (limits, missing_as_unknown, functions): (Option<Limits>, bool, BTreeMap<String, Function>) =
            arguments.extract()?;
        let limits = limits.unwrap_or_default().0;
        let mut host = polyexpr::Host::new().with_limits(limits);
        for (name, (function, least, most, is_pure)) in functions {
            let own_name = name.clone();
            let body = move |arguments: &[Value]| call(&own_name, &function, arguments, &limits);
            host = with_dynamic_function(host, name, least..=most, is_pure, body);
        }
        let inner = polyexpr::with_parser(&host).with_missing_as_unknown(missing_as_unknown);
        Ok(Self { inner, arguments: arguments.unbind() })
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        (py.get_type::<Self>(), &self.arguments).into_pyobject(py)
    }
}

/// An ordinary exception fails the call. Any other, such as `KeyboardInterrupt`, stops all the work.
fn call(
    name: &str,
    function: &Py<PyAny>,
    arguments: &[Value],
    limits: &polyexpr::Limits,
) -> Result<Value, Error> {
    let stopped = || error!(Cancelled, "`{name}` was interrupted");
    if interrupt::is_stopped() {
        return Err(stopped());
    }
    Python::attach(|py| {
        let result = || {
            let arguments =
                arguments.iter().map(|argument| values::to_python(py, argument, Fractions::Float));
            let result =
                function.bind(py).call1(PyTuple::new(py, arguments.collect::<PyResult<Vec<_>>>()?)?)?;
            values::from_python(&result, &Projection::Whole, limits).map(value_from)
        };
        result().map_err(|exception| {
            if !exception.is_instance_of::<PyException>(py) {
                interrupt::stop_with(exception);
                return stopped();
            }
            let failure = error!(Host, "`{name}` failed: {exception}");
            error::note_cause(exception);
            failure
        })
    })
}
