//! Threaded code: the IR as a list of handlers, each of which jumps to the next.
//!
//! - Unboxed values lie in words that a `u8` addresses, so they need no bounds check. A run of
//!   arithmetic on doubles also keeps its latest result in a register.
//! - All other values are borrowed, from the inputs, the constants or an arena, and lie in a frame
//!   on the call stack.
//! - An op whose guess fails, or that declines, *misses*. The interpreter then runs the nearest
//!   subexpression around it whose result can be held whatever it is, and the code goes on from there.
//!   What the interpreter saw goes into the profile, from which the next code is prepared.

mod answer;
mod code;
mod driver;
mod emit;
mod entry;
mod executable;
mod handlers;
mod machine;
mod op;
mod runner;

pub use answer::{Answer, Unexported};
pub use executable::Executable;
pub use machine::{Fallbacks, Machine};
pub use runner::Runner;
