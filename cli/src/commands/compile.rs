//! `polyexpr compile`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use polyexpr::Host;

use crate::failure::Outcome;
use crate::files;
use crate::options::SourceOptions;

const EXAMPLES: &str = "\
Examples:
  polyexpr compile -d opentofu 'var.price * var.qty > 100' -o rule.pxb
  polyexpr compile -d jayvee -f constraint.jv --type value=text --strip -o constraint.pxb";

/// Compile an expression to a bytecode file
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Compile {
    #[command(flatten)]
    source: SourceOptions,

    /// The file to write, or standard output with -
    #[arg(short, long, value_name = "OUT.pxb")]
    output: PathBuf,

    /// Leave out the source text, so that errors at run time have no spans
    #[arg(long)]
    strip: bool,
}

impl Compile {
    pub fn run(self, host: &Host, out: &mut dyn Write) -> Outcome {
        let program = self.source.compile(host)?;
        let bytes = if self.strip { program.stripped() } else { program }.to_bytes();
        if files::is_standard_stream(&self.output) {
            return Ok(out.write_all(&bytes)?);
        }
        files::write_atomically(&self.output, &bytes)
    }
}
