//! Compiles the expression languages of Puppet 3, OpenTofu, Jayvee, RightScale RCL and CFEngine to
//! one bytecode, and runs it.

mod builder;
mod calls;
mod cfengine;
mod compile;
mod emit;
mod fold;
mod front_end;
mod jayvee;
mod opentofu;
mod puppet;
mod rcl;
mod render;
mod syntax;
mod tree;

pub use compile::{Compiler, compile};
pub use polyexpr_vm::*;
pub use render::{Style, render};
