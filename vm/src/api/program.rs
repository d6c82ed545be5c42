//! A compiled expression.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;
use smallvec::SmallVec;

use super::{Evaluator, Host, RuleSet, Value};
use crate::base::{Dialect, Edition, Limits, Mode, Result, error};
use crate::bytecode::{ALL_VARIABLES, Listing, input_paths};
use crate::link::{Linked, Linking};
use crate::threaded::Executable;
use crate::value::{Input, Projection, RawValue, Text};
use crate::{file, serde_bridge};

/// A compiled expression. It is immutable, cheap to clone, and can be shared between threads.
#[derive(Clone)]
pub struct Program {
    pub(super) executable: Arc<Executable>,
}

impl Program {
    #[inline]
    pub(crate) fn new(code: Linked) -> Self {
        Self { executable: Arc::new(Executable::new(code)) }
    }

    #[inline]
    pub(crate) fn code(&self) -> &Linked {
        &self.executable.program
    }

    /// Loads and verifies a `.pxb` file of one program, with the default limits and no host functions.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::from_bytes_with(bytes, &Host::new())
    }

    /// Loads and verifies a `.pxb` file of one program, with a host's limits and functions.
    pub fn from_bytes_with(bytes: &[u8], host: &Host) -> Result<Self> {
        match <[_; 1]>::try_from(file::read(bytes, *host.limits())?) {
            Ok([(_, code)]) => host.load(code, Linking::Strict).map(Self::new),
            Err(units) => Err(error!(Bytecode, "the bytecode file holds {} programs, not one", units.len())
                .with_hint("load it as a `RuleSet`")),
        }
    }

    /// The program as a `.pxb` file. The same program always gives the same bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        file::write(std::iter::once((RuleSet::LONE_NAME, &***self.code())))
    }

    /// The same program without its source text. Its errors have no spans.
    #[must_use]
    pub fn stripped(&self) -> Self {
        Self::new(self.code().stripped())
    }

    /// The language that it was written in.
    #[inline]
    pub fn dialect(&self) -> Dialect {
        self.code().dialect
    }

    /// The release of OpenTofu that it follows.
    pub fn edition(&self) -> Edition {
        self.code().edition
    }

    /// How its result is presented.
    pub fn mode(&self) -> Mode {
        self.code().mode
    }

    /// The source text, unless it was stripped.
    pub fn source(&self) -> Option<&str> {
        self.code().source.as_ref().map(|source| &*source.text)
    }

    /// The names of the variables that it reads, in order of first use. A name's position here is
    /// its slot in the inputs of an [`Evaluator`].
    ///
    /// A CFEngine program that computes a name, as in `$(quota[$(user)])`, has the input `*`. That
    /// takes the map of all variables.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = &str> {
        self.code().inputs.iter().map(Text::as_str)
    }

    /// The slot of a variable, or `None` if the program does not read it.
    pub fn slot(&self, name: &str) -> Option<usize> {
        self.inputs().position(|input| input == name)
    }

    /// The parts of its inputs that it reads, such as `var.cfg.port`. A host need fetch no others.
    pub fn input_paths(&self) -> Vec<InputPath> {
        let code = self.code();
        let path = |(input, fields)| InputPath { name: code.inputs[input as usize].clone(), fields };
        input_paths(code).into_iter().map(path).collect()
    }

    /// Evaluates against a struct, a map or a [`Value`] whose fields are the variables, or `&()`
    /// for none. Only the parts in [`input_paths`](Self::input_paths) are converted.
    ///
    /// For many evaluations, an [`Evaluator`] is much faster.
    pub fn eval(&self, variables: &(impl Serialize + ?Sized)) -> Result<Value> {
        self.eval_converted(&convert_variables(variables, self.projection(), &self.code().limits)?)
    }

    pub(crate) fn projection(&self) -> &Projection {
        self.executable.projection.get_or_init(|| projection_of([self]))
    }

    pub(crate) fn eval_converted(&self, variables: &RawValue) -> Result<Value> {
        let input = |name| input_named(variables, name);
        self.evaluator().eval(&self.inputs().map(input).collect::<SmallVec<[_; 8]>>())
    }

    /// An evaluator, for running the program many times on one thread.
    pub fn evaluator(&self) -> Evaluator {
        Evaluator::new(self.clone())
    }

    /// The bytecode as text, for people to read. Its layout may change.
    pub fn disassemble(&self) -> String {
        Listing(self.code()).to_string()
    }
}

/// The input of this name, from a map of variables.
#[inline]
pub fn input_named<'v>(variables: &'v RawValue, name: &str) -> Input<'v> {
    let found = if name == ALL_VARIABLES {
        Some(variables)
    } else {
        variables.as_map().and_then(|map| map.get(name))
    };
    found.map_or(Input::MISSING, Input::from_raw)
}

/// What these programs read of a map of variables.
pub fn projection_of<'p>(programs: impl IntoIterator<Item = &'p Program>) -> Projection {
    let paths: Vec<_> = programs.into_iter().flat_map(Program::input_paths).collect();
    if paths.iter().any(|path| path.name() == ALL_VARIABLES) {
        return Projection::Whole;
    }
    Projection::of_paths(paths.iter().map(|path| std::iter::once(path.name()).chain(path.fields())))
}

/// The wanted parts of a host's variables, as a map or null.
pub(super) fn convert_variables(
    variables: &(impl Serialize + ?Sized),
    wanted: &Projection,
    limits: &Limits,
) -> Result<RawValue> {
    match serde_bridge::serialize(variables, wanted, limits)? {
        converted @ (RawValue::Map(_) | RawValue::Null) => Ok(converted),
        other => Err(error!(Data, "expected the variables as a struct or a map, found {}", other.type_of())),
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Program");
        fields.field("dialect", &self.dialect()).field("source", &self.source()).finish_non_exhaustive()
    }
}

/// A part of an input that a program reads. It displays with dots, as `var.cfg.port`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct InputPath {
    name: Text,
    fields: Vec<Text>,
}

impl InputPath {
    /// The variable.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The keys that lead from the variable to the part. There are none if all of it is read.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = &str> {
        self.fields.iter().map(Text::as_str)
    }
}

impl fmt::Display for InputPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        let is_plain = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-');
        self.fields().try_for_each(|field| match !field.is_empty() && field.chars().all(is_plain) {
            true => write!(f, ".{field}"),
            false => write!(f, "[{field:?}]"),
        })
    }
}
