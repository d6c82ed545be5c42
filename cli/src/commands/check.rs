//! `polyexpr check`.

use std::io::Write;

use clap::Args;
use polyexpr::unstable::load_for_inspection;
use polyexpr::{Diagnostic, ErrorKind, Module, Report, RuleSet, Severity, Value};

use crate::failure::{Failure, Outcome, show_diagnostic, within};
use crate::files;
use crate::files::Setup;
use crate::module::{CompileOptions, path_of};
use crate::options::SourceOptions;
use crate::rule_file::RuleFile;

const EXAMPLES: &str = "\
The status is 1 if there is an error, and 0 if there are only warnings.

Examples:
  polyexpr check -d opentofu 'var.port + 1' --type var.port=boolean
  polyexpr check -d cfengine '2 * 3 ^ 2'
  polyexpr check rules.toml --json
  polyexpr check network";

/// Compile without running: list the inputs and the result's type, and report faults and traps
#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("expression", |arg| arg.help("The expression, or without -d a rule set in TOML, a .pxb file or a module's folder")))]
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
    pub fn run(self, setup: &Setup, out: &mut dyn Write) -> Outcome {
        let Findings { reports, general } = self.findings(setup)?;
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
                [(None, lone)] => fields.extend(lone.summary()),
                rules => {
                    let rule = |(name, report): &(Option<String>, Report)| {
                        (name.clone().unwrap_or_default(), Value::map(report.summary()))
                    };
                    fields.push(("rules", Value::map(rules.iter().map(rule))));
                }
            }
            fields.push((
                "diagnostics",
                Value::list(diagnostics.iter().map(|it| it.to_data(path(it).as_deref()))),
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

    fn findings(&self, setup: &Setup) -> Outcome<Findings> {
        if let Some(folder) = self.source.module_folder()? {
            let general = self.module.compiler(self.source.edition, &setup.host).check(&folder);
            return match general.iter().map(Diagnostic::details).find(|it| it.kind() == ErrorKind::Io) {
                Some(unreadable) => Err(within(folder.display(), unreadable).into()),
                None => Ok(Findings { reports: Vec::new(), general }),
            };
        }
        let Some(path) = self.source.path() else {
            let report = self.source.compiler(&setup.host)?.check(&self.source.text(setup)?);
            return Ok(Findings { reports: vec![(None, report)], general: Vec::new() });
        };
        let toml = match self.source.rule_file(&path, setup)? {
            RuleFile::Toml(text) => text,
            RuleFile::Bytecode(bytes) => {
                return Ok(of_bytecode(&bytes, setup).map_err(|error| within(files::name_of(&path), &error))?);
            }
        };
        Ok(match polyexpr::check_rules(&toml, &setup.host) {
            Ok(rules) => Findings {
                reports: rules.into_iter().map(|(name, it)| (Some(name), it)).collect(),
                general: Vec::new(),
            },
            Err(faults) => Findings { reports: Vec::new(), general: faults.diagnostics().to_vec() },
        })
    }
}

/// A module that loads has nothing left to report.
fn of_bytecode(bytes: &[u8], setup: &Setup) -> polyexpr::Result<Findings> {
    let rules = load_for_inspection(bytes, &setup.host).or_else(|error| {
        Module::from_bytes_with(bytes, &setup.host).map(|_| RuleSet::new()).map_err(|_| error)
    })?;
    let report = |(name, program): (&str, _)| {
        let name = Some(name).filter(|name| !name.is_empty());
        (name.map(str::to_owned), Report::of_compiled(program, name, &setup.host))
    };
    Ok(Findings { reports: rules.iter().map(report).collect(), general: Vec::new() })
}

fn describe(name: Option<&str>, report: &Report, out: &mut dyn Write) -> Outcome {
    let Some(inputs) = report.input_names() else { return Ok(()) };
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
