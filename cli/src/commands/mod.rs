//! The commands, one a file.

mod bench;
mod check;
mod compare;
mod compile;
mod completions;
mod disasm;
mod eval;
mod explain;
mod module;
mod repl;
mod run;
mod test;

use std::io::Write;

use clap::Subcommand;

use crate::failure::Outcome;
use crate::files::Setup;

#[derive(Subcommand)]
pub enum Command {
    Eval(eval::Eval),
    Compile(compile::Compile),
    Run(run::Run),
    Module(module::Module),
    Check(check::Check),
    Explain(explain::Explain),
    Compare(compare::Compare),
    Test(test::Test),
    Repl(repl::Repl),
    Disasm(disasm::Disasm),
    Bench(bench::Bench),
    Completions(completions::Completions),
}

impl Command {
    /// `grammar` describes the whole command line, for the command that completes it.
    pub fn run(self, grammar: fn() -> clap::Command, setup: &Setup, out: &mut dyn Write) -> Outcome {
        match self {
            Self::Eval(command) => command.run(setup, out),
            Self::Compile(command) => command.run(setup, out),
            Self::Run(command) => command.run(setup, out),
            Self::Module(command) => command.run(setup, out),
            Self::Check(command) => command.run(setup, out),
            Self::Explain(command) => command.run(setup, out),
            Self::Compare(command) => command.run(setup, out),
            Self::Test(command) => command.run(setup, out),
            Self::Repl(command) => command.run(setup, out),
            Self::Completions(command) => command.run(grammar(), out),
            Self::Disasm(command) => command.run(setup, out),
            Self::Bench(command) => command.run(setup, out),
        }
    }
}
