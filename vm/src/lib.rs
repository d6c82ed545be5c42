//! Runs polyexpr programs. This crate has no parser: it loads `.pxb` files, which the `polyexpr`
//! crate or command compiles.

mod api;
mod base;
mod block;
mod bytecode;
mod dialects;
mod edition;
mod file;
mod interpreter;
mod ir;
mod json;
mod link;
mod module;
mod number;
mod partial;
mod profile;
mod regex;
mod semantics;
mod serde_bridge;
mod threaded;
mod value;

pub use api::{
    Batch, Column, Evaluator, Host, HostFn, InputPath, Module, ModuleEvaluator, ModuleResult, Position,
    Program, ResourceArgument, ResourceInstance, RowError, RuleSet, ValidationFailure, Value,
};
pub use base::{Cancellation, Dialect, Edition, Error, ErrorKind, Limits, Mode, Result, Type};
pub use value::Input;

/// What the compiler, the command line and the Python package need of the VM. It is not part of
/// the public interface, and may change in any release.
#[doc(hidden)]
pub mod unstable {
    pub use crate::api::unstable::*;
    pub use crate::base::{Budget, Limit, Span, check_stack, error, excerpt, raise, with_stack};
    pub use crate::bytecode::{
        ALL_VARIABLES, BinaryOp, Declaration, FunctionName, Instr, Side, Source, UnaryOp, Unit, Verified,
    };
    pub use crate::ir::{check_date_comparisons, infer_declared_types, infer_supplied_types, infer_types};
    pub use crate::link::{Linked, rules_of};
    pub use crate::number::BigFloat;
    pub use crate::semantics::{Callee, Context, Function, Operation, Rules, import, operations};
    pub use crate::threaded::Fallbacks;
    pub use crate::value::{
        Constraint, Contents, List, Map, Member, Projection, RawValue, Resources, Shape, Text, Types,
        ValueType, is_ascii,
    };

    /// JSON in and out.
    pub mod json {
        pub use crate::json::*;
    }

    /// A tree of modules, as it is stored.
    pub mod module {
        pub use crate::bytecode::module::*;
    }

    /// Regular expressions.
    pub mod regex {
        pub use crate::regex::*;
    }

    /// The dialects' rules.
    pub mod dialects {
        pub use crate::dialects::*;
    }
}
