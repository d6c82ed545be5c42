//! The public interface. Its types are opaque, so that none pins how values or code are kept.

mod batch;
mod evaluator;
mod host;
mod host_fn;
mod module;
mod module_result;
mod program;
mod rule_set;
pub(crate) mod unstable;
mod value;

pub use batch::{Batch, Column, RowError};
pub use evaluator::Evaluator;
pub use host::Host;
pub use host_fn::HostFn;
pub use module::{Module, ModuleEvaluator};
pub use module_result::{ModuleResult, Position, ResourceArgument, ResourceInstance, ValidationFailure};
pub use program::{InputPath, Program};
pub use rule_set::RuleSet;
pub use value::Value;
