//! `polyexpr check`.

use std::io::Write;

use clap::Args;
use polyexpr::{Diagnostic, ErrorKind, Host, Report, Severity, Value};

use crate::failure::{Failure, Outcome, show_diagnostic, within};
use crate::files;
use crate::module::{CompileOptions, path_of};
use crate::options::SourceOptions;

const EXAMPLES: &str = "\
The status is 1 if there is an error, and 0 if there are only warnings.

Examples:
  polyexpr check -d opentofu 'var.port + 1' --type var.port=boolean
  polyexpr check -d cfengine '2 * 3 ^ 2'
  polyexpr check rules.toml --json
  polyexpr check network";

/// Compile without running: list the inputs and the result's type, and report faults and traps
#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("expression", |arg| arg.help("The expression, or without -d a rule set in TOML or a module's folder")))]
pub struct Check {
    #[command(flatten)]
    source: SourceOptions,

    /// Print the findings as one line of JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    module: CompileOptions,
}

/// The reports, each with its rule's name in a rule set, and the faults that belong to no rule.
struct Findings {
    reports: Vec<(Option<String>, Report)>,
    general: Vec<Diagnostic>,
}

impl Check {
    pub fn run(self, host: &Host, out: &mut dyn Write) -> Outcome {
        let Findings { reports, general } = self.findings(host)?;
        let diagnostics: Vec<_> =
            general.iter().chain(reports.iter().flat_map(|(_, it)| it.diagnostics())).collect();
        let is_ok = diagnostics.iter().all(|diagnostic| diagnostic.severity() != Severity::Error);
        let (folder, file) = (self.source.module_folder()?, self.source.path().or(self.source.file));
        let path = |it: &Diagnostic| match &folder {
            Some(folder) => path_of(it.details(), folder),
            None => file.as_deref().map(files::name_of),
        };
        if self.json {
            let mut fields = vec![("ok", Value::from(is_ok))];
            match &reports[..] {
                _ if folder.is_some() => {}
                [(None, lone)] => fields.extend(summary(lone)),
                rules => {
                    let rule = |(name, report): &(Option<String>, _)| {
                        (name.clone().unwrap_or_default(), Value::map(summary(report)))
                    };
                    fields.push(("rules", Value::map(rules.iter().map(rule))));
                }
            }
            fields.push((
                "diagnostics",
                Value::list(diagnostics.iter().map(|it| as_data(it, path(it).as_deref()))),
            ));
            writeln!(out, "{}", Value::map(fields).to_json())?;
        } else {
            diagnostics
                .iter()
                .for_each(|diagnostic| show_diagnostic(diagnostic, path(diagnostic).as_deref()));
            reports.iter().try_for_each(|(name, report)| describe(name.as_deref(), report, out))?;
        }
        if is_ok { Ok(()) } else { Err(Failure::Reported) }
    }

    fn findings(&self, host: &Host) -> Outcome<Findings> {
        if let Some(folder) = self.source.module_folder()? {
            let general = self.module.compiler(self.source.edition, host).check(&folder);
            return match general.iter().map(Diagnostic::details).find(|it| it.kind() == ErrorKind::Io) {
                Some(unreadable) => Err(within(folder.display(), unreadable).into()),
                None => Ok(Findings { reports: Vec::new(), general }),
            };
        }
        let Some(path) = self.source.path() else {
            let report = self.source.compiler(host)?.check(&self.source.text(host)?);
            return Ok(Findings { reports: vec![(None, report)], general: Vec::new() });
        };
        Ok(match polyexpr::check_rules(&self.source.rule_set_text(&path, host)?, host) {
            Ok(rules) => Findings {
                reports: rules.into_iter().map(|(name, it)| (Some(name), it)).collect(),
                general: Vec::new(),
            },
            Err(faults) => Findings { reports: Vec::new(), general: faults.diagnostics().to_vec() },
        })
    }
}

fn inputs(report: &Report) -> Option<Vec<String>> {
    Some(report.program()?.input_paths().iter().map(ToString::to_string).collect())
}

fn summary(report: &Report) -> [(&'static str, Value); 2] {
    [("inputs", inputs(report).into()), ("result_type", report.result_type().map(|it| it.as_str()).into())]
}

fn as_data(diagnostic: &Diagnostic, path: Option<&str>) -> Value {
    let (details, (line, column)) = (diagnostic.details(), diagnostic.line_and_column().unzip());
    Value::map([
        ("severity", Value::from(diagnostic.severity().to_string())),
        ("kind", details.kind().as_str().into()),
        ("message", details.message().into()),
        ("hint", details.hint().into()),
        ("file", path.into()),
        ("rule", diagnostic.rule().into()),
        ("line", line.into()),
        ("column", column.into()),
        ("span", details.span().map(|span| Value::map([("start", span.start), ("end", span.end)])).into()),
    ])
}

fn describe(name: Option<&str>, report: &Report, out: &mut dyn Write) -> Outcome {
    let Some(inputs) = inputs(report) else { return Ok(()) };
    let indent = if name.is_some() { "  " } else { "" };
    if let Some(name) = name {
        writeln!(out, "rule {name}")?;
    }
    writeln!(
        out,
        "{indent}inputs: {}",
        if inputs.is_empty() { "none".to_owned() } else { inputs.join(", ") }
    )?;
    Ok(writeln!(out, "{indent}result: {}", report.result_type().map_or("unknown", |it| it.as_str()))?)
}
