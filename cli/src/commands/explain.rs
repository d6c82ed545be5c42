//! `polyexpr explain`.

use std::io::{BufWriter, Write};

use clap::Args;
use polyexpr::unstable::json::{Json, preview};
use polyexpr::unstable::{Context, RawValue, raw_value_of, rules_of, value_from};
use polyexpr::{Dialect, Host, Step, Value};

use crate::failure::Outcome;
use crate::module::{ConsoleOptions, waiting};
use crate::options::SourceOptions;
use crate::variables::VariableOptions;

const EXAMPLES: &str = "\
Examples:
  polyexpr explain -d jayvee 'age >= 18 and country in [\"DE\", \"FR\"]' --var age=16 --var country=DE
  polyexpr explain -d opentofu -f condition.hcl --vars inputs.json --json";

/// Evaluate an expression, and show the value of each of its parts
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Explain {
    #[command(flatten)]
    source: SourceOptions,

    /// Print the parts as one line of JSON, each before its own parts
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    variables: VariableOptions,

    #[command(flatten)]
    console: ConsoleOptions,
}

impl Explain {
    pub fn run(self, host: &Host, out: &mut dyn Write) -> Outcome {
        let host = &self.variables.host(host);
        let source = self.source.text(host)?;
        let (compiler, (variables, mut awaited)) =
            match self.console.open(self.source.dialect, self.source.edition, &self.variables, host)? {
                Some(console) => {
                    (console.compiler(), console.inputs_for(&console.compiler().compile(&source)?)?)
                }
                None => (self.source.compiler(host)?, (self.variables.read(host.limits())?, Vec::new())),
            };
        let explanation = compiler.explain(&source, &value_from(variables.0.into()))?;
        awaited.retain(|_| explanation.result().is_ok_and(|value| !value.is_known()));
        let explanation = if self.variables.show_sensitive { explanation.revealed() } else { explanation };
        if self.json {
            // Step by step, since many may hold the same large value.
            let (rules, mut cx) =
                (rules_of(self.source.dialect.unwrap_or(Dialect::OpenTofu)), Context::new(*host.limits()));
            let mut is_printable = |value: &RawValue| {
                cx.budget
                    .spend(value.heap_size() as u64 / 4)
                    .and_then(|()| rules.export(value.clone(), &mut cx))
                    .is_ok()
            };
            let mut out = BufWriter::new(out);
            for (position, step) in explanation.steps().iter().enumerate() {
                write!(
                    out,
                    "{}{}",
                    if position == 0 { '[' } else { ',' },
                    Json(raw_value_of(&as_data(
                        step,
                        &source,
                        &std::mem::take(&mut awaited),
                        &mut is_printable
                    )))
                )?;
            }
            writeln!(out, "]")?;
            out.flush()?;
        } else {
            write!(out, "{explanation}{}", waiting(&awaited))?;
        }
        explanation.result().map(drop).map_err(|error| error.clone().into())
    }
}

/// Printing has a budget of its own. A value that does not fit it has a `preview` in its place.
fn as_data(
    step: &Step,
    source: &str,
    awaited: &[String],
    is_printable: &mut dyn FnMut(&RawValue) -> bool,
) -> Value {
    let (outcome, detail) = match step.outcome() {
        polyexpr::Outcome::Value(value)
            if !is_printable(raw_value_of(value)) && raw_value_of(value).heap_size() > 0 =>
        {
            ("value", Some(("preview", preview(raw_value_of(value)).into())))
        }
        polyexpr::Outcome::Value(value) => ("value", Some(("value", value.clone()))),
        polyexpr::Outcome::Failed(error) => ("failed", Some(("error", error.message().into()))),
        polyexpr::Outcome::Skipped => ("skipped", None),
        _ => ("unfinished", None),
    };
    let fields = [
        ("depth", Value::from(step.depth())),
        ("span", Value::map([("start", step.span().start), ("end", step.span().end)])),
        ("text", polyexpr::unstable::excerpt(&source[step.span()]).into()),
        ("outcome", outcome.into()),
        ("runs", step.runs().into()),
    ];
    let awaited =
        (!awaited.is_empty()).then(|| ("waits_for", Value::list(awaited.iter().map(String::as_str))));
    Value::map(fields.into_iter().chain(detail).chain(awaited))
}
