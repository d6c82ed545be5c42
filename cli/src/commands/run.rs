//! `polyexpr run`, and the evaluation that `eval` shares with it.

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use clap::Args;
use polyexpr::unstable::json::Json;
use polyexpr::unstable::{Limit, raw_value_of};
use polyexpr::{Host, RuleSet, Type, Value};

use crate::failure::{Failure, Outcome, show, within};
use crate::files;
use crate::options::declaration;
use crate::rows::{RowOptions, Rows};
use crate::variables::{VariableOptions, shown};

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

    /// Run only this rule of a rule set
    #[arg(long)]
    name: Option<String>,

    /// Read a column as boolean, integer, number, text, datetime, list or map
    #[arg(long = "type", value_name = "COLUMN=TYPE", value_parser = declaration, requires = "rows")]
    types: Vec<(String, Type)>,

    #[command(flatten)]
    evaluation: EvaluationOptions,
}

impl Run {
    pub fn run(self, host: &Host, out: &mut dyn Write) -> Outcome {
        let host = &self.evaluation.variables.host(host);
        let bytes = files::read_bytes(&self.file, Limit::Memory, host.limits())?;
        let rules = RuleSet::from_bytes_with(&bytes, host)
            .map_err(|error| within(files::name_of(&self.file), &error))?;
        match &self.name {
            Some(name) => self.evaluation.evaluate(&only(&rules, name)?, &self.types, host, out),
            None => self.evaluation.evaluate(&rules, &self.types, host, out),
        }
    }
}

/// One rule, as a lone program.
fn only(rules: &RuleSet, name: &str) -> Outcome<RuleSet> {
    let program = rules.get(name).ok_or_else(|| {
        let names: Vec<_> = rules.iter().map(|(name, _)| name).collect();
        Failure::usage(match names[..] {
            [""] => format!("there is no rule `{name}`: the file holds one expression, which has no name"),
            _ => format!("there is no rule `{name}`; the file has: {}", names.join(", ")),
        })
    })?;
    let mut lone = RuleSet::new();
    lone.insert("", program.clone());
    Ok(lone)
}

/// What to evaluate against, and how to show the result.
#[derive(Args)]
pub struct EvaluationOptions {
    /// Print the result as one line of JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    pub variables: VariableOptions,

    #[command(flatten)]
    pub rows: RowOptions,
}

impl EvaluationOptions {
    /// A lone program is a set of one rule whose name is empty.
    pub fn evaluate(
        &self,
        rules: &RuleSet,
        types: &[(String, Type)],
        host: &Host,
        out: &mut dyn Write,
    ) -> Outcome {
        files::check_one_reads_standard_input([&None, &self.variables.vars, &self.rows.rows])?;
        let (variables, shows_sensitive) =
            (self.variables.read(host.limits())?, self.variables.show_sensitive);
        let evaluate = |program| variables.evaluate(program).map(|result| shown(result, shows_sensitive));
        if let Some(path) = &self.rows.rows {
            return Rows {
                rules,
                comparison: None,
                variables: &variables,
                types,
                options: &self.rows,
                limits: *host.limits(),
                shows_sensitive,
            }
            .run_on_file(path, out);
        }
        if let Some(program) = rules.get("").filter(|_| rules.len() == 1) {
            return self.print(&evaluate(program)?, out);
        }
        // Each result is printed at once, since all of them together may not fit in memory.
        let (mut out, mut printed) = (BufWriter::with_capacity(1 << 16, out), 0);
        write!(out, "{}", if self.json { "{" } else { "" })?;
        for (name, program) in rules.iter() {
            match evaluate(program) {
                Ok(value) if self.json => {
                    let comma = if printed > 0 { "," } else { "" };
                    write!(out, "{comma}{}:{}", Json(&name.into()), Json(raw_value_of(&value)))?;
                }
                Ok(value) => writeln!(out, "{name}: {value}")?,
                Err(error) => {
                    show(&within(format_args!("rule `{name}`"), &error));
                    continue;
                }
            }
            printed += 1;
        }
        write!(out, "{}", if self.json { "}\n" } else { "" })?;
        out.flush()?;
        let all_ran = printed == rules.len();
        if all_ran { Ok(()) } else { Err(Failure::Reported) }
    }

    pub fn print(&self, value: &Value, out: &mut dyn Write) -> Outcome {
        // The text may be many times as large as the value, so it is never held whole.
        let mut out = BufWriter::with_capacity(1 << 16, out);
        if self.json { writeln!(out, "{}", Json(raw_value_of(value))) } else { writeln!(out, "{value}") }?;
        Ok(out.flush()?)
    }
}
