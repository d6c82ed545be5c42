//! The functions that a program calls: a dialect's own, or the host's.

use std::fmt;
use std::ops::RangeInclusive;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::{Context, Function, Rules};
use crate::base::{Error, Result, error, excerpt};
use crate::bytecode::FunctionName;
use crate::value::{RawValue, Types};

/// A function that a program calls.
#[derive(Clone, Debug)]
pub enum Callee {
    /// One of the dialect's own.
    BuiltIn(&'static Function),
    /// One that the host registered.
    Host(Arc<HostFunction>),
}

impl Callee {
    /// The dialect's function of this name.
    pub fn built_in(rules: &dyn Rules, name: &str) -> Option<Self> {
        rules.functions().iter().find(|function| function.name == name).map(Self::BuiltIn)
    }

    /// The name in source and in bytecode files.
    pub fn name(&self) -> &str {
        match self {
            Self::BuiltIn(function) => function.name,
            Self::Host(function) => &function.name,
        }
    }

    /// How bytecode refers to it.
    pub fn stored_name(&self) -> FunctionName {
        FunctionName { name: self.name().into(), is_host: matches!(self, Self::Host(_)) }
    }

    /// Whether a call may be folded, skipped or repeated.
    pub fn is_pure(&self) -> bool {
        match self {
            Self::BuiltIn(_) => true,
            Self::Host(function) => function.kind == HostKind::Pure,
        }
    }

    /// Whether it may give a partial value for plain arguments.
    pub fn is_partial(&self) -> bool {
        match self {
            Self::BuiltIn(function) => function.is_partial,
            Self::Host(function) => function.kind == HostKind::Partial,
        }
    }

    /// Whether failing is what it is for, so that a call is no mistake.
    pub fn is_refusal(&self) -> bool {
        matches!(self, Self::BuiltIn(function) if function.is_refusal)
    }

    /// Fails unless the function takes this many arguments.
    pub fn check_arity(&self, count: usize) -> Result<()> {
        let arity = match self {
            Self::BuiltIn(function) => &function.arity,
            Self::Host(function) => &function.arity,
        };
        if arity.contains(&count) {
            return Ok(());
        }
        let arguments =
            |count| if count == 1 { "1 argument".to_owned() } else { format!("{count} arguments") };
        let expected = match (*arity.start(), *arity.end()) {
            (least, most) if least == most => arguments(least),
            (least, Function::MANY) => format!("at least {}", arguments(least)),
            (least, most) => format!("{least} to {most} arguments"),
        };
        Err(error!(Name, "`{}` takes {expected}, but got {count}", self.name()))
    }
}

type Body = dyn Fn(&[RawValue], &mut Context) -> Result<RawValue> + Send + Sync;

/// What a host promises of its function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum HostKind {
    /// Its result is plain, and depends on its arguments alone.
    Pure,
    /// Its result is plain.
    Impure,
    /// Nothing.
    Partial,
}

/// A function that a host registered, with its types erased.
pub struct HostFunction {
    pub(crate) name: String,
    pub(crate) arity: RangeInclusive<usize>,
    pub(crate) kind: HostKind,
    pub(crate) body: Box<Body>,
}

impl HostFunction {
    /// The name of the function that compiles and runs a template, which only a parser can supply.
    pub const TEMPLATE: &str = "%templatestring";

    /// Stands in for a function that is not registered, in a file that is only being inspected.
    pub(crate) fn absent(name: &str) -> Self {
        let error = Self::not_registered(name);
        let body = Box::new(move |_: &[RawValue], _: &mut Context| Err(error.clone()));
        Self { name: name.to_owned(), arity: 0..=Function::MANY, kind: HostKind::Impure, body }
    }

    pub(crate) fn not_registered(name: &str) -> Error {
        if name == Self::TEMPLATE {
            return error!(
                Name,
                "the program calls `templatestring` on text that is not constant, which needs a parser"
            )
            .with_hint("load it with the `polyexpr` command, or with a host from `polyexpr::with_parser`");
        }
        error!(Name, "the program calls the host function `{}`, which is not registered", excerpt(name))
            .with_hint("register it on the `Host` that loads the file")
    }

    pub(crate) fn call(
        &self,
        rules: &dyn Rules,
        arguments: &[RawValue],
        cx: &mut Context,
    ) -> Result<RawValue> {
        let exported = arguments.iter().map(|argument| rules.export(argument.clone(), cx));
        let arguments: smallvec::SmallVec<[_; 4]> = exported.collect::<Result<_>>()?;
        // The body sees only its own arguments, so a panic in it leaves the evaluator whole.
        let result =
            Error::with_wording(true, || catch_unwind(AssertUnwindSafe(|| (self.body)(&arguments, cx))))
                .unwrap_or_else(|_| Err(error!(Host, "the host function `{}` panicked", self.name)))?;
        if result.holds(Types::PARTIAL) && (self.kind != HostKind::Partial || rules.partial().is_none()) {
            return Err(error!(Host, "the host function `{}` gave an unknown or sensitive value", self.name)
                .with_hint(
                    "only opentofu takes one, from a function that `Host::with_partial_function` added",
                ));
        }
        Ok(result)
    }
}

impl fmt::Debug for HostFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HostFunction").field("name", &self.name).finish_non_exhaustive()
    }
}
