//! One compiled expression, as the compiler makes it and a file stores it.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::Instr;
use crate::api::{HostFunction, Type};
use crate::datum::{Datum, Text};
use crate::dialect::{Dialect, Mode};
use crate::error::{Error, Result, Span, error};
use crate::rules::{Function, Rules};

/// One compiled expression.
#[derive(Clone, Debug)]
pub struct Unit {
    /// Whose rules the instructions follow.
    pub dialect: Dialect,
    /// How the result is presented.
    pub mode: Mode,
    /// The names of the variables that it reads.
    pub inputs: Vec<Text>,
    /// The types that inputs must have.
    pub declarations: Vec<Declaration>,
    /// The constants.
    pub constants: Vec<Datum>,
    /// The functions that it calls.
    pub functions: Vec<Callee>,
    /// How many locals it uses.
    pub local_count: u32,
    /// The instructions.
    pub code: Vec<Instr>,
    /// Where the instructions came from, unless that was stripped.
    pub source: Option<Source>,
}

/// The declared type of an input, or of a field inside one.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// The index of the input.
    pub input: u32,
    /// The keys that lead from the input to the value.
    pub fields: Vec<Text>,
    /// The type.
    pub declared: Type,
}

/// The source text of a unit.
#[derive(Clone, Debug)]
pub struct Source {
    /// The whole expression.
    pub text: Arc<str>,
    /// For each instruction, the subexpression that it belongs to.
    pub spans: Vec<Span>,
}

impl Unit {
    /// The rules of the unit's dialect.
    pub fn rules(&self) -> &'static dyn Rules {
        self.dialect.rules()
    }

    /// Points an error at the source of the instruction at `position`, unless it has a span already.
    pub fn locate(&self, error: Error, position: usize) -> Error {
        match &self.source {
            Some(source) if error.span().is_none() => {
                error.with_span(source.spans[position]).with_source_text(source.text.clone())
            }
            _ => error,
        }
    }

    /// The dotted name of what a declaration is about.
    pub fn declared_name(&self, declaration: &Declaration) -> String {
        let root = self.inputs[declaration.input as usize].to_string();
        declaration.fields.iter().fold(root, |name, field| name + "." + field)
    }
}

/// A function that a unit calls.
#[derive(Clone, Debug)]
pub enum Callee {
    /// One of the dialect's own.
    BuiltIn(&'static Function),
    /// One that the host registered.
    Host(Arc<HostFunction>),
}

impl Callee {
    /// The dialect's function of this name.
    pub fn built_in(dialect: Dialect, name: &str) -> Option<Self> {
        dialect.rules().functions().iter().find(|function| function.name == name).map(Self::BuiltIn)
    }

    /// The name in source and in bytecode files.
    pub fn name(&self) -> &str {
        match self {
            Self::BuiltIn(function) => function.name,
            Self::Host(function) => &function.name,
        }
    }

    /// Whether a call may be folded, skipped or repeated.
    pub fn is_pure(&self) -> bool {
        match self {
            Self::BuiltIn(_) => true,
            Self::Host(function) => function.is_pure,
        }
    }

    /// Fails unless the function takes this many arguments.
    pub fn check_arity(&self, count: usize) -> Result<()> {
        let arity: &RangeInclusive<usize> = match self {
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
