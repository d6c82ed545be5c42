//! What a host lends to its programs: limits, and functions of its own.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{HostFn, Value};
use crate::base::{Error, Limits, Result};
use crate::bytecode::Verified;
use crate::bytecode::module::ModuleTree;
use crate::link::{Linked, Linking, migrated};
use crate::module::LinkedModule;
use crate::semantics::{Context, HostFunction, HostKind};
use crate::value::RawValue;

/// The limits and the host functions that programs are compiled or loaded with.
#[derive(Clone, Debug, Default)]
pub struct Host {
    limits: Limits,
    functions: Vec<Arc<HostFunction>>,
    is_missing_unknown: bool,
}

impl Host {
    /// The default limits, and no functions.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces the limits.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Makes an OpenTofu variable that is not supplied an unknown value, and no error. That holds for
    /// a root name, and for a member of `var`, `local`, `module` or `data`. Every evaluation is then
    /// partial, which is slower. In a module it holds for a variable with no default, and costs nothing.
    #[must_use]
    pub fn with_missing_as_unknown(self, is_missing_unknown: bool) -> Self {
        Self { is_missing_unknown, ..self }
    }

    /// Adds a function that expressions can call, in every dialect but Jayvee, which has no calls.
    /// It runs each time that evaluation reaches a call, and it hides a built-in of the same name.
    ///
    /// ```
    /// let host = polyexpr_vm::Host::new()
    ///     .with_function("env", |name: String| std::env::var(name))
    ///     .with_pure_function("hypot", |a: f64, b: f64| a.hypot(b));
    /// ```
    #[must_use]
    pub fn with_function<Signature>(self, name: impl Into<String>, function: impl HostFn<Signature>) -> Self {
        self.with(name.into(), HostKind::Impure, function)
    }

    /// Adds a function whose result depends on its arguments alone. A call on constants is made
    /// once, when compiling, and any other call may be repeated.
    #[must_use]
    pub fn with_pure_function<Signature>(
        self,
        name: impl Into<String>,
        function: impl HostFn<Signature>,
    ) -> Self {
        self.with(name.into(), HostKind::Pure, function)
    }

    /// Adds a function that may give an unknown or a sensitive value, as no other may. Each evaluation
    /// of a program that calls it is partial, which is slower.
    #[must_use]
    pub fn with_partial_function<Signature>(
        self,
        name: impl Into<String>,
        function: impl HostFn<Signature>,
    ) -> Self {
        self.with(name.into(), HostKind::Partial, function)
    }

    fn with<Signature, F: HostFn<Signature>>(self, name: String, kind: HostKind, function: F) -> Self {
        let own_name = name.clone();
        self.with_dynamic(name, F::ARITY..=F::ARITY, kind, move |arguments| {
            function.call(&own_name, arguments)
        })
    }

    pub(crate) fn with_dynamic(
        self,
        name: String,
        arity: RangeInclusive<usize>,
        kind: HostKind,
        function: impl Fn(&[Value]) -> Result<Value> + Send + Sync + 'static,
    ) -> Self {
        let body = Box::new(move |arguments: &[RawValue], _: &mut Context| {
            let arguments: smallvec::SmallVec<[_; 4]> = arguments.iter().cloned().map(Value).collect();
            function(&arguments).map(|result| result.0)
        });
        self.with_erased(HostFunction { name, arity, kind, body })
    }

    pub(crate) fn with_erased(mut self, function: HostFunction) -> Self {
        self.functions.push(Arc::new(function));
        self
    }

    /// The limits.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    pub(crate) fn functions(&self) -> &[Arc<HostFunction>] {
        &self.functions
    }

    #[inline]
    pub(crate) fn link(&self, code: Verified, linking: Linking) -> Result<Linked> {
        let linked = Linked::new(code, &self.functions, linking, self.limits)?;
        Ok(Linked { is_missing_unknown: self.is_missing_unknown, ..linked })
    }

    /// Links a tree of modules, or gives all that stands in the way.
    pub(crate) fn link_module(
        &self,
        tree: ModuleTree,
        code: Vec<Verified>,
    ) -> Result<LinkedModule, Vec<Error>> {
        let programs =
            code.into_iter().map(|code| Linked::new(code, &self.functions, Linking::Strict, self.limits));
        let programs = programs.collect::<Result<_>>().map_err(|error| vec![error])?;
        let mut module = LinkedModule::new(tree, programs, self.limits)?;
        module.is_missing_unknown = self.is_missing_unknown;
        Ok(module)
    }

    /// Links code that comes from a file.
    pub(crate) fn load(&self, code: Verified, linking: Linking) -> Result<Linked> {
        self.link(migrated(code, self.limits)?, linking)
    }
}
