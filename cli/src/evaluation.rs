//! Evaluating rules once or for each row, which `eval` and `run` share.

use std::io::{BufWriter, Write};
use std::path::Path;

use clap::Args;
use polyexpr::unstable::json::Json;
use polyexpr::unstable::raw_value_of;
use polyexpr::{Program, RuleSet, Type, Value};

use crate::failure::{Failure, Outcome, show, within};
use crate::files::{self, Setup};
use crate::indented::Indented;
use crate::rows::{RowOptions, Rows};
use crate::variables::{VariableOptions, Variables, as_inputs, declarations, shown};
use crate::{dates, rule_file};

/// The text of a result may be many times as large as its value, so it is never held whole.
const BUFFER: usize = 1 << 16;

/// What to evaluate against, and how to show the result.
#[derive(Args)]
pub struct EvaluationOptions {
    /// Evaluate only this rule of a rule set
    #[arg(long)]
    name: Option<String>,

    /// Print the result as one line of JSON, or each row as one
    #[arg(long)]
    json: bool,

    /// Print the result as indented JSON
    #[arg(long, conflicts_with = "rows")]
    pretty: bool,

    /// Exit with status 1 if a result is false or null, or if --filter keeps no row
    #[arg(long)]
    exit_status: bool,

    #[command(flatten)]
    pub variables: VariableOptions,

    #[command(flatten)]
    pub rows: RowOptions,
}

impl EvaluationOptions {
    /// A lone program is a set of one rule whose name is empty.
    pub fn evaluate(
        &self,
        rules: RuleSet,
        source_file: Option<&Path>,
        types: &[(String, Type)],
        setup: &Setup,
        out: &mut dyn Write,
    ) -> Outcome {
        let rules = &rule_file::chosen(rules, self.name.as_deref())?;
        let declared = declarations(rules, types);
        dates::warn_of_comparisons(rules, &declared, self.variables.root.as_deref());
        if self.rows.rows.is_empty() {
            let variables = self.variables.read(&declared, setup)?;
            return match rules.get("").filter(|_| rules.len() == 1) {
                Some(program) => self.print_one(program, &variables, out),
                None => self.print_all(rules, &variables, out),
            };
        }
        if self.exit_status && !self.rows.filter {
            return Err(Failure::usage("with `--rows`, `--exit-status` needs `--filter`"));
        }
        let rows = Rows {
            rules,
            source_file,
            comparison: None,
            variables: &self.variables.read_constants(&declared, setup)?,
            types,
            row_name: self.variables.root.as_deref(),
            options: &self.rows,
            setup,
            writes_json: self.json,
            shows_sensitive: self.variables.show_sensitive,
        };
        if rows.run_on_files(out)?.written == 0 && self.exit_status { Err(Failure::Reported) } else { Ok(()) }
    }

    pub fn print_one(&self, program: &Program, variables: &Variables, out: &mut dyn Write) -> Outcome {
        let value = shown(variables.evaluate(program)?, self.variables.show_sensitive);
        let (mut out, json) = (BufWriter::with_capacity(BUFFER, out), Json(raw_value_of(&value)));
        match (self.pretty, self.json) {
            (true, _) => writeln!(out, "{}", Indented::document(json)),
            (_, true) => writeln!(out, "{json}"),
            _ => writeln!(out, "{value}"),
        }?;
        out.flush()?;
        if self.passes(program, variables, &value) { Ok(()) } else { Err(Failure::Reported) }
    }

    /// Each result is printed at once, since all of them together may not fit in memory.
    fn print_all(&self, rules: &RuleSet, variables: &Variables, out: &mut dyn Write) -> Outcome {
        let (mut out, is_json) = (BufWriter::with_capacity(BUFFER, out), self.json || self.pretty);
        let (mut separator, mut all_pass) = ("", true);
        write!(out, "{}", if is_json { "{" } else { "" })?;
        for (name, program) in rules.iter() {
            let value = match variables.evaluate(program) {
                Ok(value) => shown(value, self.variables.show_sensitive),
                Err(error) => {
                    show(&within(format_args!("rule `{name}`"), &error));
                    all_pass = false;
                    continue;
                }
            };
            let key = name.into();
            let (key, json) = (Json(&key), Json(raw_value_of(&value)));
            let entry = format_args!("{key}:{json}");
            match (self.pretty, self.json) {
                (true, _) => write!(out, "{separator}{}", Indented::member(entry)),
                (_, true) => write!(out, "{separator}{entry}"),
                _ => writeln!(out, "{name}: {value}"),
            }?;
            (separator, all_pass) = (",", all_pass && self.passes(program, variables, &value));
        }
        write!(out, "{}{}", if self.pretty { "\n" } else { "" }, if is_json { "}\n" } else { "" })?;
        out.flush()?;
        if all_pass { Ok(()) } else { Err(Failure::Reported) }
    }

    /// A result that its dialect takes as no condition passes if it is known and not null.
    fn passes(&self, program: &Program, variables: &Variables, result: &Value) -> bool {
        let holds = || program.evaluator().eval_bool(&as_inputs(&variables.values_for(program)));
        !self.exit_status || holds().unwrap_or(result.is_known() && !result.revealed().is_null())
    }
}

/// Fails if two flags read standard input, or the output would replace what is no table.
pub fn check_files(source: Option<&Path>, variables: &VariableOptions, rows: &RowOptions) -> Outcome {
    let source = Vec::from_iter(source.map(Path::to_owned));
    files::check_one_reads_standard_input(&[
        ("-f", &source),
        ("--vars", &variables.vars),
        ("--rows", &rows.rows),
    ])?;
    rows.output
        .iter()
        .try_for_each(|output| files::check_is_no_input(output, source.iter().chain(&variables.vars)))
}
