//! What a dialect must supply, and what all dialects share: calls, metering and importing.

mod callee;
mod context;
mod failure;
mod frame;
mod function;
mod import;
mod input_check;
mod loop_output;
pub mod operations;
mod overload;
mod partial_rules;
pub mod price;
mod rules;
pub mod scalar;
pub mod select;
mod signature;

pub use callee::{Callee, HostFunction, HostKind};
pub use context::Context;
pub use failure::{about_members, hidden, in_context, unsupported};
pub use frame::{ArgumentSite, Frame, Place, Prepared, RefSlot};
pub(crate) use function::function;
pub use function::{Entry, Function, InPlace, Price, Shortcut, enter};
pub use import::{
    FOREIGN_TO_DOUBLES, TYPED_CONTENTS, check_import, converted, import, import_as_double, import_collection,
    types_as_doubles, untyped_types,
};
pub use input_check::{InputCheck, check_inputs};
pub use loop_output::{LoopKey, LoopOutput};
pub use overload::{Calculation, InputRule, MemberRule, Operand, Overload, Site, Unconverted};
pub use partial_rules::PartialRules;
pub use rules::{Operation, Rules};
pub use signature::{Argument, Candidate, Count, First, Ignored, Parameter, Prepare, blame};
