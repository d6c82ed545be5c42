//! The WebAssembly module of the JavaScript package. `js/src` gives it its types and its documentation.

mod error;
mod module;
mod options;
mod program;
mod values;
