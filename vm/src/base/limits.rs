//! The bounds on untrusted source, bytecode and data.

use crate::base::{Error, error};

/// Bounds on what compiling, loading and evaluating may cost. All are on by default.
///
/// ```
/// let limits = polyexpr_vm::Limits::default().with_fuel(10_000).with_memory(1 << 20);
/// assert_eq!(limits.fuel(), 10_000);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    source_size: usize,
    nesting: usize,
    fuel: u64,
    memory: usize,
    regex_length: usize,
    regex_size: usize,
    files: usize,
    module_depth: usize,
    instances: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            source_size: 2 << 20,
            nesting: 256,
            fuel: 100_000_000,
            memory: 256 << 20,
            regex_length: 64 << 10,
            regex_size: 4 << 20,
            files: 10_000,
            module_depth: 64,
            instances: 200_000,
        }
    }
}

macro_rules! accessors {
    ($($(#[$doc:meta])* $name:ident, $setter:ident: $type:ty;)*) => {
        impl Limits {$(
            $(#[$doc])*
            #[inline]
            pub fn $name(&self) -> $type {
                self.$name
            }

            #[doc = concat!("Sets [`", stringify!($name), "`](Self::", stringify!($name), ").")]
            #[must_use]
            pub fn $setter(self, $name: $type) -> Self {
                Self { $name, ..self }
            }
        )*}
    };
}

accessors! {
    /// The most bytes of source in one expression.
    source_size, with_source_size: usize;
    /// The most levels of brackets in source, and of collections in a value.
    nesting, with_nesting: usize;
    /// The most work in one evaluation. A unit is about one instruction of a loop.
    fuel, with_fuel: u64;
    /// The most bytes of new values in one evaluation.
    memory, with_memory: usize;
    /// The most bytes in the pattern of a regex.
    regex_length, with_regex_length: usize;
    /// The most bytes in one compiled regex.
    regex_size, with_regex_size: usize;
    /// The most files in a module and its children.
    files, with_files: usize;
    /// The most levels of modules below the root.
    module_depth, with_module_depth: usize;
    /// The most calls in a tree of modules, and instances of modules and resources in one evaluation.
    instances, with_instances: usize;
}

/// One of the [`Limits`], for reporting that it was passed.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Limit {
    SourceSize,
    Nesting,
    Fuel,
    Memory,
    RegexLength,
    RegexSize,
    Files,
    ModuleDepth,
    Instances,
}

impl Limit {
    /// The name of the limit that a refusal is about, such as `source_size`.
    pub fn named_by(error: &Error) -> Option<&str> {
        let setter =
            error.hint().filter(|_| error.kind() == super::ErrorKind::Limit)?.split_once("`Limits::with_")?.1;
        setter.split('`').next()
    }

    /// The refusal, which names the limit and how to raise it.
    #[cold]
    pub fn exceeded(self, limits: &Limits) -> Error {
        let (name, amount, unit) = match self {
            Self::SourceSize => ("source size", limits.source_size as u64, "bytes"),
            Self::Nesting => ("nesting", limits.nesting as u64, "levels"),
            Self::Fuel => ("fuel", limits.fuel, "units of work"),
            Self::Memory => ("memory", limits.memory as u64, "bytes"),
            Self::RegexLength => ("regex length", limits.regex_length as u64, "bytes"),
            Self::RegexSize => ("regex size", limits.regex_size as u64, "bytes"),
            Self::Files => ("files", limits.files as u64, "files"),
            Self::ModuleDepth => ("module depth", limits.module_depth as u64, "levels"),
            Self::Instances => ("instances", limits.instances as u64, "instances"),
        };
        let (flag, setter) = (name.replace(' ', "-"), name.replace(' ', "_"));
        error!(Limit, "the {name} limit of {amount} {unit} is exceeded")
            .with_hint(format!("raise it with `--max-{flag}`, or `Limits::with_{setter}` in the library"))
    }
}
