//! `polyexpr completions`.

use std::io::Write;

use clap::Args;
use clap_complete::Shell;

use crate::failure::Outcome;

const EXAMPLES: &str = "\
Examples:
  source <(polyexpr completions bash)
  polyexpr completions fish > ~/.config/fish/completions/polyexpr.fish";

/// Print a script that completes this command in a shell
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(self, mut grammar: clap::Command, out: &mut dyn Write) -> Outcome {
        // The generator panics on a closed pipe, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut grammar, "polyexpr", &mut script);
        Ok(out.write_all(&script)?)
    }
}
