//! `polyexpr eval`.

use std::io::Write;

use clap::Args;
use polyexpr::{Host, RuleSet};

use super::run::EvaluationOptions;
use crate::failure::{Failure, Outcome};
use crate::module::ConsoleOptions;
use crate::options::SourceOptions;
use crate::variables::shown;

const EXAMPLES: &str = "\
Examples:
  polyexpr eval -d cfengine '2.5k * 4'
  polyexpr eval -d opentofu 'upper(var.name)' --var var.name=web
  polyexpr eval -d rcl -f workflow.rcl --vars inputs.json --json
  polyexpr eval --module . 'local.subnets' --var-file prod.tfvars
  polyexpr eval -d jayvee 'price * qty' --rows orders.csv -o orders.csv";

/// Evaluate an expression
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Eval {
    #[command(flatten)]
    source: SourceOptions,

    #[command(flatten)]
    evaluation: EvaluationOptions,

    #[command(flatten)]
    console: ConsoleOptions,
}

impl Eval {
    pub fn run(self, host: &Host, out: &mut dyn Write) -> Outcome {
        let host = &self.evaluation.variables.host(host);
        let options = &self.evaluation.variables;
        if let Some(console) = self.console.open(self.source.dialect, self.source.edition, options, host)? {
            if self.evaluation.rows.rows.is_some() {
                return Err(Failure::usage("`polyexpr module --rows` evaluates a module for each row"));
            }
            let program = console.compiler().compile(&self.source.text(host)?)?;
            let result = console.inputs_for(&program)?.0.evaluate(&program)?;
            return self.evaluation.print(&shown(result, options.show_sensitive), out);
        }
        let mut rules = RuleSet::new();
        rules.insert("", self.source.compile(host)?);
        self.evaluation.evaluate(&rules, &self.source.types, host, out)
    }
}
