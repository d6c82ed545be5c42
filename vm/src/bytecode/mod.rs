//! Stored code: the instruction set, a compiled unit, and its verifier.

mod disassemble;
mod instr;
mod last_reads;
pub mod module;
mod paths;
mod starts;
mod unit;
mod verify;

pub(crate) use disassemble::Listing;
pub use instr::{BinaryOp, Instr, Side, UnaryOp};
pub(crate) use paths::input_paths;
pub use unit::{ALL_VARIABLES, Declaration, FunctionName, Source, Unit};
pub use verify::Verified;
