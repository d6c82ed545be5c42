//! `polyexpr compile`.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;
use polyexpr::unstable::Limit;
use polyexpr::{Host, Module, Program, RuleSet};

use crate::failure::{Failure, Outcome, show_diagnostic, within};
use crate::files;
use crate::module::CompileOptions;
use crate::options::SourceOptions;

const EXAMPLES: &str = "\
Examples:
  polyexpr compile -d opentofu 'var.price * var.qty > 100' -o rule.pxb
  polyexpr compile -d jayvee -f constraint.jv --type value=text --strip -o constraint.pxb
  polyexpr compile rules.toml -o rules.pxb
  polyexpr compile network -o network.pxb";

/// Compile an expression, a rule set or a module to a bytecode file
#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("expression", |arg| arg.help("The expression, or without -d a rule set in TOML or a module's folder")))]
pub struct Compile {
    #[command(flatten)]
    source: SourceOptions,

    /// The file to write, or standard output with -
    #[arg(short, long, value_name = "OUT.pxb")]
    output: PathBuf,

    /// Leave out the source text, so that errors at run time have no spans
    #[arg(long)]
    strip: bool,

    #[command(flatten)]
    module: CompileOptions,
}

impl Compile {
    pub fn run(self, host: &Host, out: &mut dyn Write) -> Outcome {
        let finish = |program: &Program| if self.strip { program.stripped() } else { program.clone() };
        let folder = self.source.module_folder()?;
        let bytes = match (&folder, self.source.path()) {
            (Some(folder), _) => {
                let module = self.module.open(folder, self.source.edition, host)?;
                if self.strip { module.to_stripped_bytes() } else { module.to_bytes() }
            }
            (_, Some(path)) => {
                let mut finished = RuleSet::new();
                for (name, program) in self.compile_rules(&path, host)?.iter() {
                    finished.insert(name, finish(program));
                }
                finished.to_bytes()
            }
            _ => finish(&self.source.compile(host)?).to_bytes(),
        };
        let is_too_large = bytes.len() > host.limits().memory();
        let loaded = if is_too_large {
            Err(Limit::Memory.exceeded(host.limits()))
        } else if folder.is_some() {
            Module::from_bytes_with(&bytes, host).map(drop)
        } else {
            RuleSet::from_bytes_with(&bytes, host).map(drop)
        };
        loaded.map_err(|error| within("the file would not load", &error))?;
        if files::is_standard_stream(&self.output) {
            return Ok(out.write_all(&bytes)?);
        }
        files::write_atomically(&self.output, &bytes)
    }

    fn compile_rules(&self, path: &Path, host: &Host) -> Outcome<RuleSet> {
        polyexpr::compile_rules(&self.source.rule_set_text(path, host)?, host).map_err(|faults| {
            faults.diagnostics().iter().for_each(|fault| show_diagnostic(fault, Some(&files::name_of(path))));
            Failure::Reported
        })
    }
}
