//! The public interface. Its types are opaque, so that none pins how values or code are kept.

mod answer;
mod cancellation;
mod evaluator;
mod host;
mod host_fn;
mod input;
mod program;
mod rule_set;
mod types;
pub(crate) mod unstable;
mod value;

pub(crate) use answer::Answer;
pub use cancellation::Cancellation;
pub use evaluator::Evaluator;
pub use host::{Host, HostFunction};
pub use host_fn::HostFn;
pub(crate) use input::Binding;
pub use input::Input;
pub use program::{InputPath, Program};
pub use rule_set::RuleSet;
pub use types::Type;
pub use value::Value;
