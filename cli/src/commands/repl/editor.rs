//! What the line editor asks of a session: completions, and whether an entry is finished.

use polyexpr::unstable::{Map, RawValue, rules_of};
use polyexpr::{Dialect, Edition};
use rustyline::completion::{Completer, FilenameCompleter};
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Helper};

use super::session::{COMMANDS, Session};

impl Helper for Session {}

impl Highlighter for Session {}

impl Hinter for Session {
    type Hint = String;
}

impl Validator for Session {
    fn validate(&self, context: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        Ok(if self.is_unfinished(context.input()) {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

impl Completer for Session {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        if line.starts_with(":load ") {
            let (start, paths) = FilenameCompleter::new().complete_path(line, cursor)?;
            return Ok((start, paths.into_iter().map(|path| path.replacement).collect()));
        }
        Ok(self.completions(&line[..cursor]))
    }
}

impl Session {
    /// Where the last word of `typed` starts, and what it may become.
    fn completions(&self, typed: &str) -> (usize, Vec<String>) {
        let before = typed.trim_end_matches(|c: char| c.is_alphanumeric() || "_.:@?".contains(c));
        let word = &typed[before.len()..];
        let mut candidates: Vec<String> = if before.is_empty() && word.starts_with(':') {
            COMMANDS.iter().map(|(name, ..)| name.to_string()).collect()
        } else if before == ":dialect " {
            Dialect::ALL.iter().map(ToString::to_string).collect()
        } else {
            self.names(word, ["$", "$(", "${"].iter().any(|sigil| before.ends_with(sigil)))
        };
        candidates.retain(|candidate| candidate.starts_with(word));
        candidates.sort();
        candidates.dedup();
        (before.len(), candidates)
    }

    /// The variables and the fields that `word` may go on to name, and unless it follows a sigil, the
    /// functions.
    fn names(&self, word: &str, follows_sigil: bool) -> Vec<String> {
        let has_bare_variables =
            matches!(self.dialect, Dialect::OpenTofu | Dialect::Jayvee | Dialect::CfEngineClass);
        let variables = self
            .variables
            .0
            .keys()
            .filter(|name| follows_sigil || has_bare_variables || name.starts_with('@'));
        let mut names: Vec<_> = variables.map(ToString::to_string).collect();
        if let Some((path, _)) = word.rsplit_once('.') {
            let fields = path
                .split('.')
                .try_fold(&self.variables.0, |map, key| map.get(key).and_then(RawValue::as_map));
            names.extend(fields.into_iter().flat_map(Map::keys).map(|key| format!("{path}.{key}")));
        } else {
            names.retain(|name| !has_bare_variables || !name.contains('.'));
        }
        let opener = if self.dialect == Dialect::Jayvee { " " } else { "(" };
        let functions =
            rules_of(self.dialect).functions().iter().filter(|it| it.since <= self.edition).map(|it| it.name);
        // OpenTofu's lazy functions are syntax, so its table lacks them.
        let lazy = ["try", "can"]
            .into_iter()
            .chain((self.edition >= Edition::V1_12).then_some("templatestring"))
            .filter(|_| self.dialect == Dialect::OpenTofu);
        let callable = functions.chain(lazy).filter(|name| !follows_sigil && !name.starts_with('%'));
        names.extend(callable.map(|name| format!("{name}{opener}")));
        names
    }
}

#[cfg(test)]
mod tests {
    use polyexpr::{Limits, Mode};

    use super::*;
    use crate::files::Setup;
    use crate::variables::Variables;

    #[test]
    fn completes_commands_functions_variables_and_fields() {
        let completions = |dialect, typed| {
            let mut variables = Variables::default();
            variables.assign("up", r#"{"port": 80, "host": "a"}"#, None, &Limits::default()).unwrap();
            Session {
                dialect,
                edition: Edition::default(),
                mode: Mode::default(),
                setup: Setup::default(),
                variables,
                console: None,
                shows_sensitive: false,
            }
            .completions(typed)
        };
        assert_eq!(completions(Dialect::OpenTofu, ":d"), (0, vec![":dialect".into()]));
        assert_eq!(completions(Dialect::OpenTofu, ":dialect j"), (9, vec!["jayvee".into()]));
        assert_eq!(completions(Dialect::OpenTofu, "1 + up"), (4, vec!["up".into(), "upper(".into()]));
        assert_eq!(completions(Dialect::OpenTofu, "up.p"), (0, vec!["up.port".into()]));
        assert_eq!(completions(Dialect::Puppet, "$up"), (1, vec!["up".into()]));
        assert_eq!(completions(Dialect::Puppet, "up"), (0, vec!["upcase(".into()]));
    }
}
