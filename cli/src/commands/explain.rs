//! `polyexpr explain`.

use std::io::{BufWriter, Write};

use clap::Args;
use polyexpr::unstable::json::Json;
use polyexpr::unstable::{raw_value_of, value_from};
use polyexpr::{Compiler, RuleSet, Value};

use crate::evaluation::check_files;
use crate::failure::{Failure, Outcome, show};
use crate::files::Setup;
use crate::module::{Console, ConsoleOptions, waiting};
use crate::options::SourceOptions;
use crate::rows::RowOptions;
use crate::rule_file;
use crate::variables::{VariableOptions, Variables, declarations};

const EXAMPLES: &str = "\
Examples:
  polyexpr explain -d jayvee 'age >= 18 and country in [\"DE\", \"FR\"]' --var age=16 --var country=DE
  polyexpr explain -d opentofu -f condition.hcl --vars inputs.json --json";

/// Evaluate an expression, and show the value of each of its parts
#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("expression", |arg| arg.help("The expression, or without -d a .toml or .pxb file")))]
pub struct Explain {
    #[command(flatten)]
    source: SourceOptions,

    /// Explain only this rule of a rule set
    #[arg(long)]
    name: Option<String>,

    /// Print the parts as one line of JSON, each before its own parts
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    variables: VariableOptions,

    #[command(flatten)]
    console: ConsoleOptions,
}

impl Explain {
    pub fn run(self, setup: &Setup, out: &mut dyn Write) -> Outcome {
        let (setup, mut out) = (&self.variables.setup(setup), BufWriter::new(out));
        check_files(self.source.file.as_deref(), &self.variables, &RowOptions::default())?;
        let console = self.console.open(self.source.dialect, self.source.edition, &self.variables, setup)?;
        let outcome = match self.source.rule_set_path().filter(|_| console.is_none()) {
            Some(path) => {
                self.explain_rules(self.source.rule_file(&path, setup)?.rules(&path, setup)?, setup, &mut out)
            }
            None => self.explain_one(console, setup, &mut out).map_err(|failure| self.source.locate(failure)),
        };
        out.flush()?;
        outcome
    }

    fn explain_one(&self, console: Option<Console>, setup: &Setup, out: &mut dyn Write) -> Outcome {
        let source = self.source.text(setup)?;
        let (compiler, (variables, awaited)) = match console {
            Some(console) => (console.compiler(), console.inputs_for(&console.compiler().compile(&source)?)?),
            None => (
                self.source.compiler(&setup.host)?,
                (self.variables.read(&self.source.types, setup)?, Vec::new()),
            ),
        };
        let result = self.print(&compiler, &source, &variables, awaited, out)?;
        write!(out, "{}", if self.json { "\n" } else { "" })?;
        Ok(result?)
    }

    /// In JSON, a rule set is an object with each rule's parts under its name.
    fn explain_rules(&self, rules: RuleSet, setup: &Setup, out: &mut dyn Write) -> Outcome {
        let rules = rule_file::chosen(rules, self.name.as_deref())?;
        if rules.iter().any(|(_, program)| program.source().is_none()) {
            return Err(Failure::usage(
                "the file was compiled with `--strip`, so it has no source to explain",
            ));
        }
        let (variables, is_lone) = (
            self.variables.read(&declarations(&rules, &[]), setup)?,
            rules.len() == 1 && rules.get("").is_some(),
        );
        let mut outcome = Ok(());
        write!(out, "{}", if self.json && !is_lone { "{" } else { "" })?;
        for (position, (name, program)) in rules.iter().enumerate() {
            match (is_lone, self.json) {
                (true, _) => {}
                (_, true) => write!(out, "{}{}:", if position > 0 { "," } else { "" }, Json(&name.into()))?,
                _ => writeln!(out, "{}rule {name}", if position > 0 { "\n" } else { "" })?,
            }
            let (compiler, source) =
                (Compiler::like(program, &setup.host), program.source().unwrap_or_default());
            if let Err(error) = self.print(&compiler, source, &variables, Vec::new(), out)? {
                show(&if is_lone { error } else { error.within(format_args!("rule `{name}`")) });
                outcome = Err(Failure::Reported);
            }
        }
        write!(out, "{}{}", if self.json && !is_lone { "}" } else { "" }, if self.json { "\n" } else { "" })?;
        outcome
    }

    /// Prints the parts of an expression, and gives whether it had a value.
    fn print(
        &self,
        compiler: &Compiler,
        source: &str,
        variables: &Variables,
        mut awaited: Vec<String>,
        out: &mut dyn Write,
    ) -> Outcome<polyexpr::Result<()>> {
        let explanation = compiler.explain(source, &value_from(variables.0.clone().into()))?;
        awaited.retain(|_| explanation.result().is_ok_and(|value| !value.is_known()));
        let explanation = if self.variables.show_sensitive { explanation.revealed() } else { explanation };
        if self.json {
            // Step by step, since many may hold the same large value.
            for (position, step) in explanation.steps_as_data().enumerate() {
                let awaited = std::mem::take(&mut awaited);
                let waits_for = (!awaited.is_empty()).then(|| ("waits_for", awaited.into()));
                let step = Value::map(step.entries().into_iter().flatten().chain(waits_for));
                write!(out, "{}{}", if position == 0 { '[' } else { ',' }, Json(raw_value_of(&step)))?;
            }
            write!(out, "]")?;
        } else {
            write!(out, "{explanation}{}", waiting(&awaited))?;
        }
        Ok(explanation.result().map(drop).map_err(Clone::clone))
    }
}
