//! Compiles the expression languages of Puppet, OpenTofu, Jayvee, RightScale RCL and CFEngine to
//! one bytecode, and runs it.
//!
//! ```
//! use polyexpr::{Dialect, Value};
//!
//! let program = polyexpr::compile(Dialect::OpenTofu, "price * qty > 100")?;
//! assert_eq!(program.eval(&Value::map([("price", 20), ("qty", 6)]))?, Value::from(true));
//! # Ok::<(), polyexpr::Error>(())
//! ```
//!
//! [`Compiler`] has the options, [`Evaluator`] is the fast way to evaluate a program many times, and
//! [`Host`] adds functions and sets [`Limits`].

mod analysis;
mod as_data;
mod builder;
mod calls;
mod case;
mod cfengine;
mod cfengine_class;
mod compile;
mod computed_names;
mod diagnostic;
mod dialects;
mod emit;
mod explain;
mod fold;
mod front_end;
mod hoist;
mod jayvee;
mod module;
mod opentofu;
mod options;
mod puppet;
mod puppet8;
mod puppet_common;
mod rcl;
mod render;
mod rule_set;
mod severity;
mod syntax;
mod templates;
mod tree;

pub use analysis::Report;
pub use case::Case;
pub use compile::{Compiler, compile};
pub use diagnostic::Diagnostic;
pub use explain::{Explanation, Outcome, Step};
pub use module::{ModuleCompiler, ModuleError, Tfvars, compile_module};
#[doc(hidden)]
pub use options::{Options, load_rule};
pub use polyexpr_vm::*;
pub use render::{Style, render};
pub use rule_set::{RuleSetError, check_rules, compile_rules};
pub use severity::Severity;
pub use templates::with_parser;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/embedding.md")]
#[doc = include_str!("../docs/modules.md")]
struct CodeInTheManual;
