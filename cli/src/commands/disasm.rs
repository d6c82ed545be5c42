//! `polyexpr disasm`.

use std::io::Write;

use clap::Args;
use polyexpr::unstable::{Limit, load_for_inspection};

use crate::failure::{Outcome, within};
use crate::files;
use crate::files::Setup;
use crate::options::SourceOptions;

const EXAMPLES: &str = "\
Examples:
  polyexpr disasm rule.pxb
  polyexpr disasm -d rcl '$count > 2 && $name =~ /^web/'";

/// Show the bytecode of a file or of an expression
#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("expression", |arg| arg.help("The expression, or without -d a .pxb file")))]
pub struct Disasm {
    #[command(flatten)]
    source: SourceOptions,
}

impl Disasm {
    pub fn run(self, setup: &Setup, out: &mut dyn Write) -> Outcome {
        let Some(path) = self.source.path() else {
            return Ok(write!(
                out,
                "{}",
                self.source.compile(setup).map_err(|failure| self.source.locate(failure))?.disassemble()
            )?);
        };
        let bytes = files::read_bytes(&path, Limit::Memory, setup.limits())?;
        let rules = load_for_inspection(&bytes, &setup.host)
            .map_err(|error| within(files::name_of(&path), &error))?;
        for (position, (name, program)) in rules.iter().enumerate() {
            if position > 0 {
                writeln!(out)?;
            }
            if !name.is_empty() {
                writeln!(out, "rule {}", name.escape_debug())?;
            }
            write!(out, "{}", program.disassemble())?;
        }
        Ok(())
    }
}
