//! `polyexpr test`.

use std::collections::HashSet;
use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use polyexpr::unstable::{Limit, error, excerpt};
use polyexpr::{Case, Value};

use crate::failure::{Failure, Outcome, warn};
use crate::files;
use crate::files::Setup;

const EXAMPLES: &str = r#"Each line is a JSON object with `dialect`, `expr`, and either `value` or `error`. It may also have
`id`, `vars`, `edition`, `mode` and a relative `tolerance`. The text of `error` is only a note.

  {"dialect": "puppet", "expr": "$port > 1023", "vars": {"port": 80}, "value": false}
  {"dialect": "jayvee", "expr": "1 / 0", "error": "division by zero"}

Examples:
  polyexpr test cases.jsonl
  polyexpr test tests/*.jsonl"#;

const KEYS: [&str; 11] =
    ["dialect", "expr", "value", "error", "id", "vars", "edition", "mode", "tolerance", "by", "note"];

/// Run files of expressions with their expected results
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Test {
    /// Files with one case a line, or standard input with -
    #[arg(value_name = "FILE.jsonl", required = true)]
    files: Vec<PathBuf>,
}

impl Test {
    pub fn run(self, setup: &Setup, out: &mut dyn Write) -> Outcome {
        let (mut passed, mut failed) = (0, 0);
        for path in &self.files {
            let text = setup.read_text(path, Limit::Memory)?;
            let mut unknown_keys = HashSet::new();
            for (line, case) in (1..).zip(text.lines()).filter(|(_, case)| !case.trim().is_empty()) {
                for key in keys_of(case)
                    .filter(|key| !KEYS.contains(&key.as_str()) && unknown_keys.insert(key.clone()))
                {
                    warn(&format!(
                        "{}:{line}: the key `{}` is ignored; a case has {}",
                        files::name_of(path),
                        excerpt(&key),
                        KEYS.join(", ")
                    ));
                }
                match fault(case, setup) {
                    Some(fault) => {
                        failed += 1;
                        writeln!(out, "{}:{line}: {fault}", files::name_of(path))?;
                    }
                    None => passed += 1,
                }
            }
        }
        writeln!(out, "{passed} passed, {failed} failed")?;
        match (passed, failed) {
            (0, 0) => Err(error!(Data, "there are no cases to run").into()),
            (_, 0) => Ok(()),
            _ => Err(Failure::Reported),
        }
    }
}

fn keys_of(line: &str) -> impl Iterator<Item = String> {
    let case = Value::from_json(line).unwrap_or_default();
    Vec::from_iter(case.entries().into_iter().flatten().map(|(key, _)| key.to_owned())).into_iter()
}

fn fault(line: &str, setup: &Setup) -> Option<String> {
    let case = match Case::from_json(line) {
        Ok(case) => case,
        Err(error) => return Some(format!("not a case: {error}")),
    };
    let mismatch = case.run(&setup.host).err()?;
    let name = case.id().map_or_else(|| format!("`{}`", excerpt(case.source())), str::to_owned);
    Some(format!("{name}: {mismatch}"))
}
