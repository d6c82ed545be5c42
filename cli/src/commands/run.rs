//! `polyexpr run`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use polyexpr::Type;
use polyexpr::unstable::Limit;

use crate::evaluation::{EvaluationOptions, check_files};
use crate::failure::Outcome;
use crate::files::{self, Setup};
use crate::options::declaration;
use crate::rule_file::RuleFile;

const EXAMPLES: &str = "\
Examples:
  polyexpr run rule.pxb --vars order.json
  polyexpr run rules.pxb --name is_large --var var.qty=12 --json
  polyexpr run rule.pxb --rows orders.csv --as var --filter";

/// Run a bytecode file
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    /// The file that `polyexpr compile` wrote, or standard input with -
    #[arg(value_name = "FILE.pxb")]
    file: PathBuf,

    /// Read a column as boolean, integer, number, text, datetime, list or map
    #[arg(long = "type", value_name = "COLUMN=TYPE", value_parser = declaration, requires = "rows")]
    types: Vec<(String, Type)>,

    #[command(flatten)]
    evaluation: EvaluationOptions,
}

impl Run {
    pub fn run(self, setup: &Setup, out: &mut dyn Write) -> Outcome {
        let (setup, options) = (&self.evaluation.variables.setup(setup), &self.evaluation);
        check_files(Some(&self.file), &options.variables, &options.rows)?;
        let file = RuleFile::Bytecode(files::read_bytes(&self.file, Limit::Memory, setup.limits())?);
        options.evaluate(file.rules(&self.file, setup)?, None, &self.types, setup, out)
    }
}
