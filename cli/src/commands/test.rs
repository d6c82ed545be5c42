//! `polyexpr test`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use polyexpr::unstable::{Limit, error};
use polyexpr::{Case, Host};

use crate::failure::{Failure, Outcome};
use crate::files;

const EXAMPLES: &str = r#"Each line is a JSON object with `dialect`, `expr`, and either `value` or `error`. It may also have
`id`, `vars`, `edition`, `mode` and a relative `tolerance`. The text of `error` is only a note.

  {"dialect": "puppet", "expr": "$port > 1023", "vars": {"port": 80}, "value": false}
  {"dialect": "jayvee", "expr": "1 / 0", "error": "division by zero"}

Examples:
  polyexpr test cases.jsonl
  polyexpr test tests/*.jsonl"#;

/// Run files of expressions with their expected results
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Test {
    /// Files with one case a line, or standard input with -
    #[arg(value_name = "FILE.jsonl", required = true)]
    files: Vec<PathBuf>,
}

impl Test {
    pub fn run(self, host: &Host, out: &mut dyn Write) -> Outcome {
        let (mut passed, mut failed) = (0, 0);
        for path in &self.files {
            let text = files::read_text(path, Limit::Memory, host.limits())?;
            for (line, case) in (1..).zip(text.lines()).filter(|(_, case)| !case.trim().is_empty()) {
                match fault(case, host) {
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

fn fault(line: &str, host: &Host) -> Option<String> {
    let case = match Case::from_json(line) {
        Ok(case) => case,
        Err(error) => return Some(format!("not a case: {error}")),
    };
    let mismatch = case.run(host).err()?;
    let name =
        case.id().map_or_else(|| format!("`{}`", polyexpr::unstable::excerpt(case.source())), str::to_owned);
    Some(format!("{name}: {mismatch}"))
}
