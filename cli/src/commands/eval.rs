//! `polyexpr eval`.

use std::io::Write;

use clap::Args;

use crate::evaluation::{EvaluationOptions, check_files};
use crate::failure::{Failure, Outcome};
use crate::files::Setup;
use crate::module::ConsoleOptions;
use crate::options::SourceOptions;
use crate::rule_file;

const EXAMPLES: &str = "\
Examples:
  polyexpr eval -d cfengine '2.5k * 4'
  polyexpr eval -d opentofu 'upper(var.name)' --var var.name=web
  polyexpr eval -d rcl -f workflow.rcl --vars inputs.json --json
  polyexpr eval rules.toml --vars terraform.tfvars.json --as var
  polyexpr eval --module . 'local.subnets' --var-file prod.tfvars
  polyexpr eval -d jayvee 'price * qty' --rows orders.csv -o orders.csv";

/// Evaluate an expression or a rule set
#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("expression", |arg| arg.help("The expression, or without -d a .toml or .pxb file")))]
pub struct Eval {
    #[command(flatten)]
    source: SourceOptions,

    #[command(flatten)]
    evaluation: EvaluationOptions,

    #[command(flatten)]
    console: ConsoleOptions,
}

impl Eval {
    pub fn run(self, setup: &Setup, out: &mut dyn Write) -> Outcome {
        self.evaluate(&self.evaluation.variables.setup(setup), out)
            .map_err(|failure| self.source.locate(failure))
    }

    fn evaluate(&self, setup: &Setup, out: &mut dyn Write) -> Outcome {
        let (Self { source, evaluation, console }, rule_set) = (self, self.source.rule_set_path());
        check_files(rule_set.as_deref().or(source.file.as_deref()), &evaluation.variables, &evaluation.rows)?;
        if let Some(console) = console.open(source.dialect, source.edition, &evaluation.variables, setup)? {
            if !evaluation.rows.rows.is_empty() {
                return Err(Failure::usage("`polyexpr module --rows` evaluates a module for each row"));
            }
            let program = console.compiler().compile(&source.text(setup)?)?;
            return evaluation.print_one(&program, &console.inputs_for(&program)?.0, out);
        }
        let (rules, source_file) = match &rule_set {
            Some(path) => (source.rule_file(path, setup)?.rules(path, setup)?, None),
            None => (rule_file::lone(source.compile(setup)?), source.file.as_deref()),
        };
        evaluation.evaluate(rules, source_file, &source.types, setup, out)
    }
}
