//! `polyexpr eval`.

use std::io::Write;

use clap::Args;
use polyexpr::{Host, RuleSet};

use super::run::EvaluationOptions;
use crate::failure::Outcome;
use crate::options::SourceOptions;

const EXAMPLES: &str = "\
Examples:
  polyexpr eval -d cfengine '2.5k * 4'
  polyexpr eval -d opentofu 'upper(var.name)' --var var.name=web
  polyexpr eval -d rcl -f workflow.rcl --vars inputs.json --json
  polyexpr eval -d jayvee 'price * qty' --rows orders.csv -o orders.csv";

/// Evaluate an expression
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Eval {
    #[command(flatten)]
    source: SourceOptions,

    #[command(flatten)]
    evaluation: EvaluationOptions,
}

impl Eval {
    pub fn run(self, host: &Host, out: &mut dyn Write) -> Outcome {
        let host = &self.evaluation.variables.host(host);
        let mut rules = RuleSet::new();
        rules.insert("", self.source.compile(host)?);
        self.evaluation.evaluate(&rules, &self.source.types, host, out)
    }
}
