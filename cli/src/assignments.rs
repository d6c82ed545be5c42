//! `--var` and `--var-file`, whose order among each other matters.

use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};

pub enum Assignment {
    Value { name: String, text: String },
    File(PathBuf),
}

/// In the order of the command line.
pub struct Assignments(pub Vec<Assignment>);

fn name_and_text(text: &str) -> Result<(String, String), &'static str> {
    let split = text.split_once('=').filter(|(name, _)| !name.is_empty());
    split
        .map(|(name, value)| (name.to_owned(), value.to_owned()))
        .ok_or("expected NAME=VALUE, such as `port=80`")
}

impl Args for Assignments {
    fn augment_args(command: Command) -> Command {
        let repeated = |name: &'static str| {
            Arg::new(name).long(name).action(ArgAction::Append).help_heading("Variables")
        };
        let value = repeated("var").value_name("NAME=VALUE").value_parser(name_and_text).help(
            "Set a variable, or a field such as var.port. The value is JSON if it parses, and else text. \
             For a module, the variable's type decides",
        );
        let file = repeated("var-file").value_name("FILE").value_parser(value_parser!(PathBuf));
        command.arg(value).arg(file.help("Read OpenTofu's variables from a .tfvars or .tfvars.json file"))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Assignments {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let places = |name| matches.indices_of(name).into_iter().flatten();
        let values = matches.get_many::<(String, String)>("var").into_iter().flatten().cloned();
        let files = matches.get_many::<PathBuf>("var-file").into_iter().flatten().cloned();
        let mut all: Vec<_> = places("var")
            .zip(values.map(|(name, text)| Assignment::Value { name, text }))
            .chain(places("var-file").zip(files.map(Assignment::File)))
            .collect();
        all.sort_by_key(|(place, _)| *place);
        Ok(Self(all.into_iter().map(|(_, assignment)| assignment).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|all| *self = all)
    }
}
