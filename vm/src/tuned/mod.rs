//! Tuned execution: bytecode prepared for one combination of input kinds, as threaded code.
//!
//! - The top of the stack lives in an accumulator, a double or a word, which handlers pass to each
//!   other in machine registers. Other unboxed values live in a frame that a `u8` addresses, so
//!   they need no bounds check.
//! - What has no primitive stays boxed, in a register of its own, and goes to the dialect's rules.
//! - A field or a loop's member is guessed to keep the type that it has in the first evaluation. An
//!   evaluator that sees a guess fail goes over to code that makes none.
//! - Tuned code builds no errors of its own. On an overflow, a surprise or an uncaught error it
//!   declines, and the interpreter runs the whole evaluation again. Programs are pure, so only
//!   time is lost; one that calls an impure host function is never tuned.

mod cache;
mod frame;
mod handlers;
mod lower;
mod machine;
mod op;
mod registers;
mod runner;
mod signature;

pub use cache::PlanCache;
pub use machine::{Exit, Machine};
pub use runner::Runner;
pub use signature::Signature;
