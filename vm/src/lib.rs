//! Runs polyexpr programs. This crate has no parser: it loads `.pxb` files, which the `polyexpr`
//! crate or command compiles.

mod api;
mod batch;
mod bytecode;
mod datum;
mod dialect;
mod error;
mod exec;
mod file;
mod json;
mod limits;
mod primitive;
mod regex;
mod rules;
mod serde_bridge;
mod tuned;

pub use api::{Cancellation, Evaluator, Host, HostFn, Input, InputPath, Program, RuleSet, Type, Value};
pub use batch::{Batch, Column, RowError};
pub use dialect::{Dialect, Mode};
pub use error::{Error, ErrorKind, Result};
pub use limits::Limits;

/// What the compiler, the command line and the Python package need of the VM. It is not part of
/// the public interface, and may change in any release.
#[doc(hidden)]
pub mod unstable {
    pub use crate::api::unstable::*;
    pub use crate::bytecode::{BinaryOp, Callee, Declaration, Instr, Source, UnaryOp, Unit, Verified};
    pub use crate::datum::{BigFloat, Datum, List, Map, Resources, Shape, Text, ValueType, deeper};
    pub use crate::error::{Span, error, excerpt};
    pub use crate::exec::{Budget, Context, operations};
    pub use crate::limits::Limit;
    pub use crate::serde_bridge::Wanted;

    /// JSON in and out.
    pub mod json {
        pub use crate::json::*;
    }

    /// Regular expressions.
    pub mod regex {
        pub use crate::regex::*;
    }

    /// The dialects' rules.
    pub mod rules {
        pub use crate::rules::*;
    }
}
