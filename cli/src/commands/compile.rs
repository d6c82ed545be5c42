//! `polyexpr compile`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use polyexpr::unstable::Limit;
use polyexpr::{Module, Program, RuleSet};

use crate::failure::{Failure, Outcome, within};
use crate::files;
use crate::files::Setup;
use crate::module::CompileOptions;
use crate::options::SourceOptions;
use crate::replacement::Replacement;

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
    pub fn run(self, setup: &Setup, out: &mut dyn Write) -> Outcome {
        let finish = |program: &Program| if self.strip { program.stripped() } else { program.clone() };
        let folder = self.source.module_folder()?;
        files::check_is_no_input(&self.output, &self.source.path().or(self.source.file.clone()))?;
        if folder.is_some()
            && self.output.extension().is_some_and(|it| ["tf", "tofu", "tfvars"].iter().any(|own| it == *own))
        {
            return Err(Failure::usage("`-o` names a source file of a module; name a .pxb file"));
        }
        let bytes = match (&folder, self.source.path()) {
            (Some(folder), _) => {
                let module = self.module.open(folder, self.source.edition, &setup.host)?;
                if self.strip { module.stripped().to_bytes() } else { module.to_bytes() }
            }
            (_, Some(path)) => {
                let mut finished = RuleSet::new();
                for (name, program) in self.source.rule_file(&path, setup)?.rules(&path, setup)?.iter() {
                    finished.insert(name, finish(program));
                }
                finished.to_bytes()
            }
            _ => {
                finish(&self.source.compile(setup).map_err(|failure| self.source.locate(failure))?).to_bytes()
            }
        };
        let is_too_large = bytes.len() > setup.limits().memory();
        let loaded = if is_too_large {
            Err(Limit::Memory.exceeded(setup.limits()))
        } else if folder.is_some() {
            Module::from_bytes_with(&bytes, &setup.host).map(drop)
        } else {
            RuleSet::from_bytes_with(&bytes, &setup.host).map(drop)
        };
        loaded.map_err(|error| within("the file would not load", &error))?;
        if files::is_standard_stream(&self.output) {
            return Ok(out.write_all(&bytes)?);
        }
        let mut file = Replacement::create(&self.output)?;
        file.write_all(&bytes)?;
        file.commit()
    }
}
