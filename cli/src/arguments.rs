//! Parses the command line, where clap alone would refuse it or blame the wrong word.

use std::ffi::OsString;
use std::path::Path;

use clap::error::{ContextKind, ErrorKind};
use clap::{ArgMatches, Command};

pub fn parse(grammar: fn() -> Command) -> Result<ArgMatches, clap::Error> {
    let words: Vec<_> = std::env::args_os().collect();
    grammar().try_get_matches_from(&words).or_else(|error| {
        let second_try = grammar().try_get_matches_from(with_rows_repeated(&words));
        second_try.map_err(|_| misspelt_flag(grammar(), &words).unwrap_or(error))
    })
}

/// Lets `--rows` take all the files that follow it. An expression may follow it too, so clap cannot.
fn with_rows_repeated(words: &[OsString]) -> Vec<OsString> {
    let is_table =
        |path: &Path| path.exists() && path.extension().is_none_or(|it| it != "pxb" && it != "toml");
    let mut repeated: Vec<OsString> = Vec::new();
    for word in words {
        if matches!(&repeated[..], [.., flag, _] if flag == "--rows") && is_table(word.as_ref()) {
            repeated.push("--rows".into());
        }
        repeated.push(word.clone());
    }
    repeated
}

/// An expression may start with `-`, so a misspelt flag is taken for one, and the real one is blamed.
fn misspelt_flag(grammar: Command, words: &[OsString]) -> Option<clap::Error> {
    let strict = grammar.mut_subcommands(|command| command.mut_args(|arg| arg.allow_hyphen_values(false)));
    let is_long_flag = |error: &clap::Error| {
        error.get(ContextKind::InvalidArg).is_some_and(|it| it.to_string().starts_with("--"))
    };
    strict
        .try_get_matches_from(words)
        .err()
        .filter(|error| error.kind() == ErrorKind::UnknownArgument && is_long_flag(error))
}
