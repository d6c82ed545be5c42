//! The typed IR.

mod locals;
mod types;

pub use types::{infer_declared_types, infer_types};
