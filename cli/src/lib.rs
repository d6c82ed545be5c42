//! The `polyexpr` command. It is a library only so that its readers can be fuzzed: nothing here is
//! a public interface.

#![doc(hidden)]
#![allow(missing_docs)]

mod arguments;
mod assignments;
mod commands;
pub mod comparison;
mod dates;
mod evaluation;
mod failure;
pub mod files;
mod indented;
mod module;
mod names;
mod notation;
mod options;
mod replacement;
pub mod rows;
mod rule_file;
mod text;
pub mod variables;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};
use encoding_rs::Encoding;

use crate::commands::Command;
use crate::files::Setup;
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

    /// The encoding of the files, such as windows-1251, if it is none of UTF-8, UTF-16 and Windows-1252
    #[arg(long, global = true, value_parser = encoding, display_order = 100)]
    encoding: Option<&'static Encoding>,

    #[command(flatten)]
    limits: LimitOptions,
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("expected a name such as utf-8, utf-16le or windows-1251")
}

pub fn main() -> ExitCode {
    let cli = arguments::parse(Cli::command)
        .and_then(|it| Cli::from_arg_matches(&it))
        .unwrap_or_else(|error| error.exit());
    let (setup, mut out) = (Setup { host: cli.limits.host(), encoding: cli.encoding }, io::stdout().lock());
    let outcome = cli.command.run(Cli::command, &setup, &mut out).and_then(|()| Ok(out.flush()?));
    outcome.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
