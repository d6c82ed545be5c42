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
use polyexpr::Host;

use crate::failure::Outcome;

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
    pub fn run(self, grammar: fn() -> clap::Command, host: &Host, out: &mut dyn Write) -> Outcome {
        match self {
            Self::Eval(command) => command.run(host, out),
            Self::Compile(command) => command.run(host, out),
            Self::Run(command) => command.run(host, out),
            Self::Module(command) => command.run(host, out),
            Self::Check(command) => command.run(host, out),
            Self::Explain(command) => command.run(host, out),
            Self::Compare(command) => command.run(host, out),
            Self::Test(command) => command.run(host, out),
            Self::Repl(command) => command.run(host, out),
            Self::Completions(command) => command.run(grammar(), out),
            Self::Disasm(command) => command.run(host, out),
            Self::Bench(command) => command.run(host, out),
        }
    }
}
