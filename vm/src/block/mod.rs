//! Block code: the IR as loops over a block of rows, which the compiler vectorises.
//!
//! Both arms of a branch run, under masks. A node that has no such loop runs lane by lane, as
//! threaded code of its own. A row that a step declines, or that holds a null, is left to the
//! caller, so a row's error is always that of a single evaluation.

mod formula;
mod kernels;
mod lane;
mod lower;
mod lower_estimates;
mod lower_scalars;
mod step;

pub use kernels::Workspace;
#[cfg(feature = "arrow")]
pub use lane::whole_block;
pub use lane::{Block, Lane, TextLane};
pub use lower::{Feed, lower};
pub use step::{BlockCode, Lanes, Typed};

/// The rows in a block. A block of doubles is 1 KiB, so a program's blocks stay in the L1 cache.
pub const BLOCK: usize = 128;
