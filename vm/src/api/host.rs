//! What a host lends to its programs: limits, and functions of its own.

use std::sync::Arc;

use super::{HostFn, Value};
use crate::base::{Limits, Result};
use crate::bytecode::Verified;
use crate::link::{Linked, Linking};
use crate::semantics::HostFunction;
use crate::value::RawValue;

/// The limits and the host functions that programs are compiled or loaded with.
#[derive(Clone, Debug, Default)]
pub struct Host {
    limits: Limits,
    functions: Vec<Arc<HostFunction>>,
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
        self.with(name.into(), false, function)
    }

    /// Adds a function whose result depends on its arguments alone. A call on constants is made
    /// once, when compiling, and any other call may be repeated.
    #[must_use]
    pub fn with_pure_function<Signature>(
        self,
        name: impl Into<String>,
        function: impl HostFn<Signature>,
    ) -> Self {
        self.with(name.into(), true, function)
    }

    fn with<Signature, F: HostFn<Signature>>(mut self, name: String, is_pure: bool, function: F) -> Self {
        let own_name = name.clone();
        let body = Box::new(move |arguments: &[RawValue]| {
            let arguments: smallvec::SmallVec<[_; 4]> = arguments.iter().cloned().map(Value).collect();
            function.call(&own_name, &arguments).map(|result| result.0)
        });
        self.functions.push(Arc::new(HostFunction { name, arity: F::ARITY..=F::ARITY, is_pure, body }));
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
        Linked::new(code, &self.functions, linking, self.limits)
    }
}
