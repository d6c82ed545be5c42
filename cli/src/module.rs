//! Opens a module and gathers its variables, for every command that takes one.

use std::path::{Path, PathBuf};

use clap::Args;
use polyexpr::unstable::json::{self, Tags};
use polyexpr::unstable::{Limit, inputs_from_module, raw_value_of, value_from};
use polyexpr::{
    Compiler, Diagnostic, Dialect, Edition, Error, ErrorKind, Host, Module, ModuleCompiler, Program, Tfvars,
    Value,
};

use crate::assignments::{Assignment, Assignments};
use crate::failure::{Failure, Outcome, show_diagnostic, warn, within};
use crate::files::{self, Setup};
use crate::variables::{VariableOptions, Variables};

/// How to compile a module.
#[derive(Args, Default)]
#[command(next_help_heading = "Modules")]
pub struct CompileOptions {
    /// In a module, take the result of a function that is left out, such as file(), as unknown
    #[arg(long)]
    omitted_as_unknown: bool,
}

impl CompileOptions {
    pub fn compiler(&self, edition: Option<Edition>, host: &Host) -> ModuleCompiler {
        let compiler =
            ModuleCompiler::new().with_host(host.clone()).with_omitted_as_unknown(self.omitted_as_unknown);
        edition.into_iter().fold(compiler, ModuleCompiler::with_edition)
    }

    /// Compiles a folder, or loads a file.
    pub fn open(&self, path: &Path, edition: Option<Edition>, host: &Host) -> Outcome<Module> {
        let module = match path.is_dir() {
            true => self
                .compiler(edition, host)
                .compile(path)
                .map_err(|faults| report(faults.diagnostics(), path))?,
            false => load(path, edition, host)?,
        };
        module
            .unloaded_calls()
            .for_each(|call| warn(&format!("{call} is not on disk, so its outputs are unknown")));
        Ok(module)
    }
}

fn load(path: &Path, edition: Option<Edition>, host: &Host) -> Outcome<Module> {
    if path.extension().is_some_and(|extension| extension == "tf" || extension == "tofu") {
        return Err(Failure::usage(format!("{} is one file; name the folder of its module", path.display())));
    }
    let bytes = files::read_bytes(path, Limit::Memory, host.limits())?;
    let module =
        Module::from_bytes_with(&bytes, host).map_err(|error| within(files::name_of(path), &error))?;
    match edition.filter(|&edition| edition != module.edition()) {
        Some(_) => Err(Failure::usage(format!("the file was compiled for edition {}", module.edition()))),
        None => Ok(module),
    }
}

/// The path of a module's file as the user would type it.
pub fn path_of(error: &Error, folder: &Path) -> Option<String> {
    let path = if folder.is_dir() { folder.join(error.file()?) } else { error.file()?.into() };
    Some(path.strip_prefix(".").unwrap_or(&path).display().to_string())
}

pub fn in_folder(error: Error, folder: &Path) -> Error {
    path_of(&error, folder).into_iter().fold(error, Error::with_file)
}

/// Shows the faults of a module, and gives the failure that they stand for.
fn report(faults: &[Diagnostic], folder: &Path) -> Failure {
    if let Some(unreadable) = faults.iter().map(Diagnostic::details).find(|it| it.kind() == ErrorKind::Io) {
        return within(folder.display(), unreadable).into();
    }
    faults.iter().for_each(|fault| show_diagnostic(fault, path_of(fault.details(), folder).as_deref()));
    Failure::Reported
}

/// How to compile a module, and what to assume when it runs.
#[derive(Args)]
#[command(next_help_heading = "Modules")]
pub struct ModuleOptions {
    /// Read what providers would give from a JSON object, from addresses to their attributes
    #[arg(long, value_name = "FILE")]
    assume: Option<PathBuf>,

    #[command(flatten)]
    compile: CompileOptions,
}

impl ModuleOptions {
    pub fn open(&self, path: &Path, edition: Option<Edition>, setup: &Setup) -> Outcome<Module> {
        let mut module = self.compile.open(path, edition, &setup.host)?;
        if let Ok(directory) = std::env::current_dir() {
            module = module.with_working_directory(&directory.to_string_lossy());
        }
        let Some(file) = &self.assume else { return Ok(module) };
        let attributes =
            json::read_strictly(&setup.read_text(file, Limit::Memory)?, Tags::Read, setup.limits());
        Ok(attributes
            .and_then(|it| module.assuming(&value_from(it)))
            .map_err(|error| within(files::name_of(file), &error))?)
    }
}

/// The values from the environment, from the module's folder if it has one, and from the command line.
pub fn gather(
    path: &Path,
    first_files: &[PathBuf],
    assignments: &Assignments,
    host: &Host,
) -> Outcome<Tfvars> {
    let mut tfvars = Tfvars::new(host);
    tfvars.add_environment(
        std::env::vars_os().filter_map(|(name, text)| name.into_string().ok().zip(text.into_string().ok())),
    );
    if path.is_dir() {
        tfvars.add_folder(path)?;
    }
    first_files.iter().try_for_each(|file| tfvars.add_file(file).map(drop))?;
    for assignment in &assignments.0 {
        match assignment {
            Assignment::Value { name, text } => {
                tfvars.add_text(name.strip_prefix("var.").unwrap_or(name), text)
            }
            Assignment::File(file) => tfvars.add_file(file)?,
        };
    }
    Ok(tfvars)
}

/// `--module`, for the commands that take an expression.
#[derive(Args)]
#[command(next_help_heading = "Modules")]
pub struct ConsoleOptions {
    /// Evaluate in a module's folder or .pxb file, as `tofu console` does
    #[arg(long, value_name = "DIR")]
    module: Option<PathBuf>,

    #[command(flatten)]
    options: ModuleOptions,
}

/// A module that expressions may read.
pub struct Console {
    module: Module,
    path: PathBuf,
    host: Host,
    tfvars: Tfvars,
    sensitive: Vec<String>,
}

impl ConsoleOptions {
    pub fn open(
        &self,
        dialect: Option<Dialect>,
        edition: Option<Edition>,
        variables: &VariableOptions,
        setup: &Setup,
    ) -> Outcome<Option<Console>> {
        let Some(path) = self.module.clone() else {
            let is_unused = self.options.assume.is_none() && !self.options.compile.omitted_as_unknown;
            return if is_unused {
                Ok(None)
            } else {
                Err(Failure::usage("`--assume` and `--omitted-as-unknown` need `--module`"))
            };
        };
        if dialect.is_some_and(|dialect| dialect != Dialect::OpenTofu) {
            return Err(Failure::usage("`--module` is for opentofu only"));
        }
        let (module, host) = (self.options.open(&path, edition, setup)?, setup.host.clone());
        let tfvars = gather(&path, &variables.vars, &variables.assignments, &host)?;
        Ok(Some(Console { module, path, host, tfvars, sensitive: variables.sensitive.clone() }))
    }
}

impl Console {
    pub fn compiler(&self) -> Compiler {
        Compiler::new(Dialect::OpenTofu)
            .with_edition(self.module.edition())
            .with_host(self.host.clone())
            .in_module()
    }

    /// Sets a variable, as `--var` does.
    pub fn set(&mut self, name: &str, text: &str) -> Outcome {
        let name = name.strip_prefix("var.").unwrap_or(name);
        Tfvars::new(&self.host).add_text(name, text).values_for(&self.module)?;
        self.tfvars.add_text(name, text);
        Ok(())
    }

    fn variables(&self) -> Outcome<Value> {
        let given = self.tfvars.values_for(&self.module)?;
        let mut variables = Variables(raw_value_of(&given).as_map().cloned().unwrap_or_default());
        self.sensitive
            .iter()
            .try_for_each(|name| variables.mark(name.strip_prefix("var.").unwrap_or(name)))?;
        Ok(value_from(variables.0.into()))
    }

    /// What a program reads of the module, and the references through which unknown values reach it.
    pub fn inputs_for(&self, program: &Program) -> Outcome<(Variables, Vec<String>)> {
        let read = inputs_from_module(&mut self.module.evaluator(), program, &self.variables()?);
        let (inputs, awaited) = read.map_err(|error| in_folder(error, &self.path))?;
        Ok((Variables(inputs.as_map().cloned().unwrap_or_default()), awaited))
    }
}

/// A line that names the references which an unknown result waits for, if there are any.
pub fn waiting(awaited: &[String]) -> String {
    if awaited.is_empty() { String::new() } else { format!("waits for: {}\n", awaited.join(", ")) }
}
