//! The options that several commands share.

use std::path::{Path, PathBuf};

use clap::Args;
use polyexpr::unstable::Limit;
use polyexpr::{Compiler, Dialect, Edition, Host, Limits, Mode, Program, Type};

use crate::failure::{Failure, Outcome};
use crate::files::{self, Setup};
use crate::names::{DIALECTS, EDITIONS, MODES};
use crate::rule_file::RuleFile;

/// An expression, and how to compile it.
#[derive(Args, Clone)]
pub struct SourceOptions {
    /// The language: puppet8 (today's Puppet), puppet (Puppet 3), opentofu (or tofu, terraform), jayvee,
    /// rcl, cfengine (its eval()) or cfengine-class (its guards)
    #[arg(short, long, value_parser = DIALECTS, hide_possible_values = true)]
    pub dialect: Option<Dialect>,

    /// The expression
    #[arg(value_name = "EXPR", allow_hyphen_values = true, required_unless_present = "file")]
    pub expression: Option<String>,

    /// Read the expression from a file, or from standard input with -
    #[arg(short, long, conflicts_with = "expression")]
    pub file: Option<PathBuf>,

    /// The release of OpenTofu to follow: 1.6, or 1.12, which is the default for a module
    #[arg(long, value_parser = EDITIONS, hide_possible_values = true)]
    pub edition: Option<Edition>,

    /// How CFEngine reports its result: math or class
    #[arg(long, default_value = "math", value_parser = MODES, hide_possible_values = true)]
    pub mode: Mode,

    /// Declare the type of a variable, field or column: boolean, integer, number, text, datetime, list or map
    #[arg(long = "type", value_name = "NAME=TYPE", value_parser = declaration)]
    pub types: Vec<(String, Type)>,
}

impl SourceOptions {
    /// Without a dialect, the argument is no expression but the path of a file that names its own.
    pub fn path(&self) -> Option<PathBuf> {
        let path = self.file.clone().or_else(|| self.expression.clone().map(PathBuf::from));
        path.filter(|_| self.dialect.is_none()).filter(|path| {
            path.exists()
                || files::is_standard_stream(path)
                || path.extension().is_some_and(|it| it == "toml" || it == "pxb")
        })
    }

    /// The folder of a module, if that is what the argument names.
    pub fn module_folder(&self) -> Outcome<Option<PathBuf>> {
        let is_hcl = self.dialect.is_none_or(|dialect| dialect == Dialect::OpenTofu);
        let path = self.expression.as_ref().map(PathBuf::from).filter(|path| is_hcl && path.is_dir());
        // With a dialect, a word is an expression even where a folder has that name.
        let path =
            path.filter(|path| self.dialect.is_none() || path.to_string_lossy().starts_with(['.', '/']));
        if path.is_some() && (self.mode != Mode::default() || !self.types.is_empty()) {
            return Err(Failure::usage("a module takes no `--mode` and no `--type`"));
        }
        Ok(path)
    }

    pub fn compiler(&self, host: &Host) -> Outcome<Compiler> {
        let dialect = self.dialect.ok_or_else(|| {
            let names: Vec<_> = Dialect::ALL.iter().map(|dialect| dialect.as_str()).collect();
            Failure::usage(format!("name the expression's language with `-d`: one of {}", names.join(", ")))
        })?;
        if self.mode != Mode::default() && dialect != Dialect::CfEngine {
            return Err(Failure::usage(format!("`--mode {}` is for cfengine only", self.mode)));
        }
        if self.edition.is_some() && dialect != Dialect::OpenTofu {
            return Err(Failure::usage("`--edition` is for opentofu only"));
        }
        let compiler = Compiler::new(dialect)
            .with_edition(self.edition.unwrap_or_default())
            .with_mode(self.mode)
            .with_host(host.clone());
        Ok(self.types.iter().fold(compiler, |compiler, (name, declared)| compiler.with_type(name, *declared)))
    }

    pub fn text(&self, setup: &Setup) -> Outcome<String> {
        match &self.file {
            Some(path) => setup.read_text(path, Limit::SourceSize),
            None => Ok(self.expression.clone().unwrap_or_default()),
        }
    }

    /// What the file at [`path`](Self::path) holds.
    pub fn rule_file(&self, path: &Path, setup: &Setup) -> Outcome<RuleFile> {
        if self.edition.is_some() || self.mode != Mode::default() || !self.types.is_empty() {
            return Err(Failure::usage(
                "a rule set gives `edition`, `mode` and `types` in each rule, not on the command line",
            ));
        }
        RuleFile::read(path, setup)
    }

    /// The path of a rule set, where a file of any other name is an expression that lacks its dialect.
    pub fn rule_set_path(&self) -> Option<PathBuf> {
        self.path().filter(|path| path.extension().is_some_and(|it| it == "toml" || it == "pxb"))
    }

    pub fn compile(&self, setup: &Setup) -> Outcome<Program> {
        Ok(self.compiler(&setup.host)?.compile(&self.text(setup)?)?)
    }

    /// Names the file of `-f` in a failure that is about its text.
    pub fn locate(&self, failure: Failure) -> Failure {
        failure.map(|error| files::locate(error, self.file.as_deref().filter(|_| self.path().is_none())))
    }
}

pub fn declaration(text: &str) -> Result<(String, Type), String> {
    let (name, declared) = text.rsplit_once('=').ok_or("expected NAME=TYPE, such as `port=integer`")?;
    Ok((name.to_owned(), declared.parse().map_err(|error: polyexpr::Error| error.to_string())?))
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitOptions {
    /// The most bytes of source in one expression
    #[arg(long, global = true, value_name = "BYTES", default_value_t = Limits::default().source_size())]
    max_source_size: usize,

    /// The most levels of brackets in source, and of collections in data
    #[arg(long, global = true, value_name = "LEVELS", default_value_t = Limits::default().nesting())]
    max_nesting: usize,

    /// The most work in one evaluation
    #[arg(long, global = true, value_name = "UNITS", default_value_t = Limits::default().fuel())]
    max_fuel: u64,

    /// The most bytes of new values in one evaluation
    #[arg(long, global = true, value_name = "BYTES", default_value_t = Limits::default().memory())]
    max_memory: usize,

    /// The most bytes in the pattern of a regex
    #[arg(long, global = true, value_name = "BYTES", default_value_t = Limits::default().regex_length())]
    max_regex_length: usize,

    /// The most bytes in one compiled regex
    #[arg(long, global = true, value_name = "BYTES", default_value_t = Limits::default().regex_size())]
    max_regex_size: usize,

    /// The most files in a module and its children
    #[arg(long, global = true, value_name = "COUNT", default_value_t = Limits::default().files())]
    max_files: usize,

    /// The most levels of modules below the root
    #[arg(long, global = true, value_name = "LEVELS", default_value_t = Limits::default().module_depth())]
    max_module_depth: usize,

    /// The most instances of modules and resources
    #[arg(long, global = true, value_name = "COUNT", default_value_t = Limits::default().instances())]
    max_instances: usize,
}

impl LimitOptions {
    pub fn host(&self) -> Host {
        let limits = Limits::default()
            .with_source_size(self.max_source_size)
            .with_nesting(self.max_nesting)
            .with_fuel(self.max_fuel)
            .with_memory(self.max_memory)
            .with_regex_length(self.max_regex_length)
            .with_regex_size(self.max_regex_size)
            .with_files(self.max_files)
            .with_module_depth(self.max_module_depth)
            .with_instances(self.max_instances);
        polyexpr::with_parser(&Host::new().with_limits(limits))
    }
}
