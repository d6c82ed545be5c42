//! The commands, one a file.

mod bench;
mod compile;
mod disasm;
mod eval;
mod run;

use std::io::Write;

use clap::Subcommand;
use polyexpr::Host;

use crate::failure::Outcome;

#[derive(Subcommand)]
pub enum Command {
    Eval(eval::Eval),
    Compile(compile::Compile),
    Run(run::Run),
    Disasm(disasm::Disasm),
    Bench(bench::Bench),
}

impl Command {
    pub fn run(self, host: &Host, out: &mut dyn Write) -> Outcome {
        match self {
            Self::Eval(command) => command.run(host, out),
            Self::Compile(command) => command.run(host, out),
            Self::Run(command) => command.run(host, out),
            Self::Disasm(command) => command.run(host, out),
            Self::Bench(command) => command.run(host, out),
        }
    }
}
