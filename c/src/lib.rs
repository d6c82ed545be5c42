//! The C library. `include/polyexpr.h` is generated from these files, and states the rules for pointers
//! on which every `unsafe` here rests.

mod arguments;
mod buffer;
mod error;
mod evaluator;
mod module;
mod program;
mod value;

use std::ffi::c_char;

pub use buffer::*;
pub use error::*;
pub use evaluator::*;
pub use module::*;
pub use program::*;
pub use value::*;

/// The library's version, such as "0.2.0". It is never freed, and any thread may ask.
#[unsafe(no_mangle)]
pub extern "C" fn polyexpr_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
