//! The typed IR, from which both threaded code and block code are made.
//!
//! It is built from verified bytecode and the types seen so far. Nodes lie in a vector, operands
//! before their users, and nest as the bytecode's blocks do, so there is no control-flow graph.
//!
//! ```text
//! var.price * var.qty > 100
//!   0 input var               3 scalar multiply.exact 1 2
//!   1 path 0 "price"          4 constant 100
//!   2 path (input) "qty"      5 scalar greater.exact 3 4
//! ```
//!
//! A node names the form in which it wants each operand, and a back end checks that guess. Each
//! node also knows its bytecode, which the interpreter can run in its place when a guess fails.

mod build;
mod dates;
mod locals;
mod logic;
mod node;
mod select;
mod types;

pub use build::build;
pub use dates::check_date_comparisons;
pub use node::{Fold, Ir, Kind, Loop, Node, NodeId, PathStep};
pub use select::reads_members;
pub use types::{infer_declared_types, infer_supplied_types, infer_types};
