//! Compiles a folder of `.tf` files, with the modules that it calls.

mod constraints;
mod declare;
mod folders;
mod merge;
mod scopes;
mod session;
mod tfvars;

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use polyexpr_vm::unstable::module_from;
use polyexpr_vm::{Edition, Error, Host, Module};
pub use tfvars::Tfvars;

use self::folders::Folders;
use self::session::Session;
use crate::builder::Reading;
use crate::diagnostic::Diagnostic;
use crate::severity::Severity;
use crate::templates::with_parser;

/// Compiles the module in a folder with the default options.
pub fn compile_module(folder: impl AsRef<Path>) -> Result<Module, ModuleError> {
    ModuleCompiler::new().compile(folder)
}

/// Compiles OpenTofu modules, with options. It reads files, and downloads and runs nothing.
#[derive(Clone, Debug)]
pub struct ModuleCompiler {
    edition: Edition,
    host: Host,
    reading: Reading,
}

impl Default for ModuleCompiler {
    fn default() -> Self {
        Self { edition: Edition::V1_12, host: Host::new(), reading: Reading::Addresses }
    }
}

impl ModuleCompiler {
    /// A compiler for edition 1.12, with the default limits and no host functions.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the release of OpenTofu to follow, in child modules too.
    #[must_use]
    pub fn with_edition(self, edition: Edition) -> Self {
        Self { edition, ..self }
    }

    /// Sets the limits and the host functions.
    #[must_use]
    pub fn with_host(self, host: Host) -> Self {
        Self { host, ..self }
    }

    /// Makes a call of a function that is left out, such as `file`, an unknown value and no error.
    #[must_use]
    pub fn with_omitted_as_unknown(self, is_unknown: bool) -> Self {
        Self { reading: if is_unknown { Reading::AddressesAndOmitted } else { Reading::Addresses }, ..self }
    }

    /// Compiles the module in a folder. If it is faulty, the error lists every fault.
    pub fn compile(&self, folder: impl AsRef<Path>) -> Result<Module, ModuleError> {
        let (module, diagnostics) = self.run(&Folders::OnDisk(folder.as_ref()), false);
        module.ok_or(ModuleError(diagnostics))
    }

    /// Compiles a module from the text of its files, by their paths, and reads nothing else.
    ///
    /// ```
    /// let files = [("main.tf", "variable \"n\" {}\noutput \"twice\" { value = var.n * 2 }")];
    /// let module = polyexpr::ModuleCompiler::new().compile_texts(files)?;
    /// assert_eq!(module.evaluator().output("twice", &polyexpr::Value::map([("n", 4)]))?, 8.into());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn compile_texts<'t>(
        &self,
        files: impl IntoIterator<Item = (&'t str, &'t str)>,
    ) -> Result<Module, ModuleError> {
        let (module, diagnostics) = self.run(&Folders::InMemory(BTreeMap::from_iter(files)), false);
        module.ok_or(ModuleError(diagnostics))
    }

    /// Every fault of the module in a folder, the operations that must fail, and its traps.
    pub fn check(&self, folder: impl AsRef<Path>) -> Vec<Diagnostic> {
        self.run(&Folders::OnDisk(folder.as_ref()), true).1
    }

    fn run(&self, folders: &Folders<'_>, checks: bool) -> (Option<Module>, Vec<Diagnostic>) {
        let host = with_parser(&self.host);
        let mut session = Session::new(&host, self.edition, self.reading, checks);
        let is_whole = scopes::load(&mut session, folders).map_err(|error| session.report(error)).is_ok();
        // What a file that does not parse declares is unknown, so references to that prove nothing.
        let linked = (is_whole && !session.has_lost_file).then(|| {
            let files = session.tree.files.clone();
            let tree = std::mem::take(&mut session.tree);
            session.tree.files = files;
            module_from(tree, std::mem::take(&mut session.units), &host)
        });
        let module = linked
            .and_then(|it| it.map_err(|faults| faults.into_iter().for_each(|it| session.report(it))).ok());
        let diagnostics = session.into_diagnostics();
        (module.filter(|_| diagnostics.iter().all(|it| it.severity() != Severity::Error)), diagnostics)
    }
}

/// Why a module does not compile. It displays as one line for each fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ModuleError(Vec<Diagnostic>);

impl ModuleError {
    /// The faults, by file and in the order of each. There is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl fmt::Display for ModuleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for ModuleError {}

/// The first fault.
impl From<ModuleError> for Error {
    fn from(mut faults: ModuleError) -> Self {
        faults.0.swap_remove(0).details
    }
}
