//! What a host lends to its programs: limits, and functions of its own.

use std::fmt;
use std::ops::RangeInclusive;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::{HostFn, Value};
use crate::datum::Datum;
use crate::dialect::Dialect;
use crate::error::{Error, Result, error, excerpt};
use crate::exec::Context;
use crate::limits::Limits;
use crate::rules::Function;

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
    /// A program that calls such a function runs on the general interpreter, without tuning.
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
        let body = Box::new(move |arguments: &[Value]| function.call(&own_name, arguments));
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

    pub(crate) fn function(&self, name: &str) -> Option<&Arc<HostFunction>> {
        self.functions.iter().rfind(|function| function.name == name)
    }
}

type Body = dyn Fn(&[Value]) -> Result<Value> + Send + Sync;

/// A function that a host registered, with its types erased.
pub struct HostFunction {
    pub(crate) name: String,
    pub(crate) arity: RangeInclusive<usize>,
    pub(crate) is_pure: bool,
    body: Box<Body>,
}

impl HostFunction {
    /// Stands in for a function that is not registered, in a file that is only being inspected.
    pub(crate) fn absent(name: &str) -> Self {
        let error = Self::not_registered(name);
        let body = Box::new(move |_: &[Value]| Err(error.clone()));
        Self { name: name.to_owned(), arity: 0..=Function::MANY, is_pure: false, body }
    }

    pub(crate) fn not_registered(name: &str) -> Error {
        error!(Name, "the program calls the host function `{}`, which is not registered", excerpt(name))
            .with_hint("register it on the `Host` that loads the file")
    }

    pub(crate) fn call(&self, dialect: Dialect, arguments: &[Datum], cx: &mut Context) -> Result<Datum> {
        let exported =
            arguments.iter().map(|argument| dialect.rules().export(argument.clone(), cx).map(Value));
        let arguments: smallvec::SmallVec<[Value; 4]> = exported.collect::<Result<_>>()?;
        // The body sees only its own arguments, so a panic in it leaves the evaluator whole.
        match catch_unwind(AssertUnwindSafe(|| (self.body)(&arguments))) {
            Ok(result) => result.map(|value| value.0),
            Err(_) => Err(error!(Host, "the host function `{}` panicked", self.name)),
        }
    }
}

impl fmt::Debug for HostFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HostFunction").field("name", &self.name).finish_non_exhaustive()
    }
}
