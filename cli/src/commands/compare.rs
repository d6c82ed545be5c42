//! `polyexpr compare`.

use std::io::Write;

use clap::Args;
use polyexpr::{Dialect, Edition, Mode};

use crate::comparison::{Comparison, Side, are_alike};
use crate::evaluation::check_files;
use crate::failure::{Failure, Outcome, counted, note};
use crate::files::Setup;
use crate::names::{DIALECTS, EDITIONS};
use crate::options::SourceOptions;
use crate::rows::{RowOptions, Rows, Tally};
use crate::variables::{VariableOptions, shown};

const EXAMPLES: &str = "\
The status is 0 if the two agree on every input, and 1 if not. Two errors agree.
With --rows, the output is the rows that differ, each with both results.

Examples:
  polyexpr compare -d puppet --with puppet8 '!$prefix' --var prefix=
  polyexpr compare -d puppet --with puppet8 -f rule.pp --rows facts.jsonl
  polyexpr compare -d opentofu --with-edition 1.12 'x == null || x > 0' --var x=null";

/// Evaluate one text in two dialects or editions, and show where they differ
#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("filter", |arg| arg.hide(true)), mut_arg("result_name", |arg| arg.hide(true)))]
pub struct Compare {
    #[command(flatten)]
    source: SourceOptions,

    /// The other language, if it is not the same
    #[arg(long, value_name = "DIALECT", required_unless_present = "with_edition", value_parser = DIALECTS, hide_possible_values = true)]
    with: Option<Dialect>,

    /// The other release of OpenTofu
    #[arg(long, value_name = "EDITION", value_parser = EDITIONS, hide_possible_values = true)]
    with_edition: Option<Edition>,

    /// Print the outcome as one line of JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    variables: VariableOptions,

    #[command(flatten)]
    rows: RowOptions,
}

impl Compare {
    pub fn run(self, setup: &Setup, out: &mut dyn Write) -> Outcome {
        check_files(self.source.file.as_deref(), &self.variables, &self.rows)?;
        if self.rows.filter || self.rows.result_name.is_some() {
            return Err(Failure::usage("`compare` keeps the rows that differ, and names its own columns"));
        }
        let (setup, types) = (&self.variables.setup(setup), &self.source.types[..]);
        let (comparison, shows_sensitive) = (self.comparison(setup)?, self.variables.show_sensitive);
        if !self.rows.rows.is_empty() {
            let rows = Rows {
                rules: &comparison.compiled(),
                source_file: self.source.file.as_deref(),
                comparison: Some(&comparison),
                variables: &self.variables.read_constants(types, setup)?,
                types,
                row_name: self.variables.root.as_deref(),
                options: &self.rows,
                setup,
                writes_json: self.json,
                shows_sensitive,
            };
            let Tally { rows, flagged, .. } = rows.run_on_files(out)?;
            note(&format!("they differ on {flagged} of {}", counted(rows, "row")));
            return if flagged == 0 { Ok(()) } else { Err(Failure::Reported) };
        }
        let variables = self.variables.read(types, setup)?;
        let outcomes = comparison
            .outcomes(|_, program| variables.evaluate(program).map(|it| shown(it, shows_sensitive)));
        comparison.print(&outcomes, self.json, out)?;
        if are_alike(&outcomes) { Ok(()) } else { Err(Failure::Reported) }
    }

    fn comparison(&self, setup: &Setup) -> Outcome<Comparison> {
        let first = &self.source;
        let dialect = self.with.or(first.dialect);
        if self.with_edition.is_some() && dialect.is_some_and(|it| it != Dialect::OpenTofu) {
            return Err(Failure::usage("`--with-edition` is for opentofu only"));
        }
        let second = SourceOptions {
            dialect,
            edition: self.with_edition.or(first.edition.filter(|_| dialect == first.dialect)),
            mode: if dialect == first.dialect { first.mode } else { Mode::default() },
            ..first.clone()
        };
        let (compilers, text) =
            ([first.compiler(&setup.host)?, second.compiler(&setup.host)?], first.text(setup)?);
        let name = |side: &SourceOptions| match side.dialect.filter(|_| dialect != first.dialect) {
            Some(own) => own.to_string(),
            None => format!("{} {}", Dialect::OpenTofu, side.edition.unwrap_or_default()),
        };
        let names = [name(first), name(&second)];
        if names[0] == names[1] {
            return Err(Failure::usage(
                "both sides are the same; name another with `--with` or `--with-edition`",
            ));
        }
        Ok(Comparison(
            [0, 1].map(|side| Side { name: names[side].clone(), program: compilers[side].compile(&text) }),
        ))
    }
}
