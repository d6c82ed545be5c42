//! The `polyexpr` command. It is a library only so that its readers can be fuzzed: nothing here is
//! a public interface.

#![doc(hidden)]
#![allow(missing_docs)]

mod assignments;
mod commands;
pub mod comparison;
mod failure;
mod files;
mod module;
mod options;
pub mod rows;
mod text;
pub mod variables;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::commands::Command;
use crate::options::LimitOptions;

const EXAMPLES: &str = "\
Examples:
  polyexpr eval -d puppet8 '$os in [\"debian\", \"ubuntu\"]' --var os=debian
  polyexpr compile -d opentofu 'var.price * var.qty > 100' -o rule.pxb
  polyexpr run rule.pxb --vars order.json

Exit status: 0 done; 1 the expression, bytecode file or data is at fault;
2 wrong usage or an unreadable path.";

/// Evaluates, compiles and debugs Puppet, OpenTofu, Jayvee, RCL and CFEngine expressions
#[derive(Parser)]
#[command(name = "polyexpr", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    #[command(flatten)]
    limits: LimitOptions,
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let mut out = io::stdout().lock();
    let outcome = cli.command.run(Cli::command, &cli.limits.host(), &mut out).and_then(|()| Ok(out.flush()?));
    outcome.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
