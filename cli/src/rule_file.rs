//! A file of rules, as source or as bytecode.

use std::path::Path;

use polyexpr::unstable::{Limit, is_bytecode};
use polyexpr::{Program, RuleSet};

use crate::failure::{Failure, Outcome, show_diagnostic, within};
use crate::files::{self, Setup};

pub enum RuleFile {
    Toml(String),
    Bytecode(Vec<u8>),
}

impl RuleFile {
    pub fn read(path: &Path, setup: &Setup) -> Outcome<Self> {
        let bytes = files::read_bytes(path, Limit::Memory, setup.limits())?;
        let is_compiled = is_bytecode(&bytes) || path.extension().is_some_and(|it| it == "pxb");
        Ok(if is_compiled { Self::Bytecode(bytes) } else { Self::Toml(setup.decode(&bytes, path)?) })
    }

    /// Compiles or loads the rules.
    pub fn rules(&self, path: &Path, setup: &Setup) -> Outcome<RuleSet> {
        let name = files::name_of(path);
        match self {
            Self::Bytecode(bytes) => {
                Ok(RuleSet::from_bytes_with(bytes, &setup.host).map_err(|error| within(name, &error))?)
            }
            Self::Toml(text) => polyexpr::compile_rules(text, &setup.host).map_err(|faults| {
                faults.diagnostics().iter().for_each(|fault| show_diagnostic(fault, Some(&name)));
                Failure::Reported
            }),
        }
    }
}

/// A set of one rule, whose name is empty.
pub fn lone(program: Program) -> RuleSet {
    let mut rules = RuleSet::new();
    rules.insert("", program);
    rules
}

/// The rule that `--name` picks, as a lone program, or else all.
pub fn chosen(rules: RuleSet, name: Option<&str>) -> Outcome<RuleSet> {
    let Some(name) = name else { return Ok(rules) };
    rules.get(name).cloned().map(lone).ok_or_else(|| {
        let names: Vec<_> = rules.iter().map(|(name, _)| name).collect();
        Failure::usage(match names[..] {
            [""] => format!("there is no rule `{name}`: the file holds one expression, which has no name"),
            _ => format!("there is no rule `{name}`; the file has: {}", names.join(", ")),
        })
    })
}
