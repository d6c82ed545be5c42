//! Our errors as Python exceptions.

use polyexpr::Style;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

pyo3::create_exception!(polyexpr, Error, PyException, "Why compiling, loading or evaluating failed.");

pub fn raise(error: polyexpr::Error) -> PyErr {
    let rendered = polyexpr::render(&error, Style::Plain);
    let exception = Error::new_err(rendered.strip_prefix("error: ").unwrap_or(&rendered).to_owned());
    // Python indexes a string by character.
    let characters = |offset| Some(error.source_text()?.get(..offset)?.chars().count());
    let span = error.span().and_then(|span| characters(span.start).zip(characters(span.end)));
    let described = Python::attach(|py| {
        let object = exception.value(py);
        object.setattr("kind", error.kind().as_str())?;
        object.setattr("message", error.message())?;
        object.setattr("file", error.file())?;
        object.setattr("hint", error.hint())?;
        object.setattr("span", span)
    });
    described.err().unwrap_or(exception)
}
