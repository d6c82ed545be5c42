//! `polyexpr module`.

use std::io::{BufWriter, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;
use polyexpr::Edition;
use polyexpr::unstable::json::Json;
use polyexpr::unstable::raw_value_of;

use crate::assignments::Assignments;
use crate::failure::{Failure, Outcome, show};
use crate::files::Setup;
use crate::module::{ModuleOptions, gather, in_folder};
use crate::names::EDITIONS;
use crate::rows::ModuleRows;
use crate::variables::shown;

const EXAMPLES: &str = "\
Variables come from TF_VAR_ names in the environment, then the folder's terraform.tfvars and
*.auto.tfvars, then --var-file and --var in order. The status is 1 if a validation fails.

Examples:
  polyexpr module . --var-file prod.tfvars
  polyexpr module network --var 'zones=[\"a\"]' --resources --assume zones.json
  polyexpr module network.pxb --rows requests.jsonl --threads 4";

/// Print the values of an OpenTofu module, with no provider, credentials or state
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Module {
    /// The module's folder, or the file that `polyexpr compile` made of it
    #[arg(value_name = "DIR")]
    path: PathBuf,

    /// The release of OpenTofu to follow: 1.6 or 1.12 [default: 1.12]
    #[arg(long, value_parser = EDITIONS, hide_possible_values = true)]
    edition: Option<Edition>,

    /// Also print the arguments of each resource
    #[arg(long)]
    resources: bool,

    /// Print sensitive values, in place of "(sensitive value)"
    #[arg(long)]
    show_sensitive: bool,

    /// Take a variable with no value and no default as unknown
    #[arg(long)]
    missing_as_unknown: bool,

    /// Evaluate for each JSON object of variables in a file, one a line, or in standard input with -
    #[arg(long, value_name = "FILE")]
    rows: Option<PathBuf>,

    /// Evaluate rows on this many threads. Their order is kept
    #[arg(long, value_name = "N", requires = "rows")]
    threads: Option<NonZeroUsize>,

    #[command(flatten)]
    assignments: Assignments,

    #[command(flatten)]
    options: ModuleOptions,
}

impl Module {
    pub fn run(self, setup: &Setup, out: &mut dyn Write) -> Outcome {
        let setup =
            &Setup { host: setup.host.clone().with_missing_as_unknown(self.missing_as_unknown), ..*setup };
        let module = self.options.open(&self.path, self.edition, setup)?;
        let variables = gather(&self.path, &[], &self.assignments, &setup.host)?.values_for(&module)?;
        if let Some(rows) = &self.rows {
            let job = ModuleRows {
                module: &module,
                folder: &self.path,
                variables: &variables,
                has_resources: self.resources,
                shows_sensitive: self.show_sensitive,
                setup,
            };
            return job.run(rows, self.threads, out);
        }
        let mut evaluator = module.evaluator();
        let result = if self.resources {
            evaluator.eval_with_resources(&variables)
        } else {
            evaluator.eval(&variables)
        };
        let result = result.map_err(|error| in_folder(error, &self.path))?;
        result.failures().iter().for_each(|failure| show(&in_folder(failure.to_error(), &self.path)));
        let mut out = BufWriter::with_capacity(1 << 16, out);
        writeln!(out, "{}", Json(raw_value_of(&shown(result.to_value(), self.show_sensitive))))?;
        out.flush()?;
        if result.failures().is_empty() { Ok(()) } else { Err(Failure::Reported) }
    }
}
