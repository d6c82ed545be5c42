//! Our errors as Python exceptions.

use std::cell::RefCell;

use polyexpr::unstable::Limit;
use polyexpr::{Diagnostic, ErrorKind, Style};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

pyo3::create_exception!(polyexpr, Error, PyException, "Why compiling, loading or evaluating failed.");

thread_local! {
    static CAUSE: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

/// Keeps what a host function has raised, for the error that it leads to.
pub fn note_cause(exception: PyErr) {
    drop(CAUSE.replace(Some(exception)));
}

pub fn raise(error: polyexpr::Error) -> PyErr {
    let hint =
        Limit::named_by(&error).map(|limit| format!("raise it with `limits=polyexpr.Limits({limit}=…)`"));
    let error = hint.into_iter().fold(error, polyexpr::Error::with_hint);
    let rendered = polyexpr::render(&error, Style::Plain);
    let exception = Error::new_err(rendered.strip_prefix("error: ").unwrap_or(&rendered).to_owned());
    // Python indexes a string by character.
    let characters = |offset| Some(error.source_text()?.get(..offset)?.chars().count());
    let span = error.span().and_then(|span| characters(span.start).zip(characters(span.end)));
    let described = Python::attach(|py| {
        exception.set_cause(py, CAUSE.take().filter(|_| error.kind() == ErrorKind::Host));
        let object = exception.value(py);
        object.setattr("kind", error.kind().as_str())?;
        object.setattr("message", error.message())?;
        object.setattr("file", error.file())?;
        object.setattr("hint", error.hint())?;
        object.setattr("span", span)
    });
    described.err().unwrap_or(exception)
}

/// The attributes are those of the first fault, and the text shows them all.
pub fn raise_all(faults: &[Diagnostic]) -> PyErr {
    let exception = raise(faults[0].details().clone());
    let text = faults.iter().map(|fault| fault.render(None, Style::Plain)).collect::<Vec<_>>().join("\n\n");
    let shown = (text.strip_prefix("error: ").unwrap_or(&text),);
    Python::attach(|py| exception.value(py).setattr("args", shown)).err().unwrap_or(exception)
}
