//! One compiled expression, as the compiler makes it and a file stores it.

use std::sync::Arc;

use super::{BinaryOp, Instr};
use crate::base::{Dialect, Edition, Error, Mode, Span, Type};
use crate::value::{RawValue, Text};

/// The name of the input that is the map of all variables, in which a program looks up computed names.
pub const ALL_VARIABLES: &str = "*";

/// One compiled expression.
#[derive(Clone, Debug)]
pub struct Unit {
    /// Whose rules the instructions follow.
    pub dialect: Dialect,
    /// Which release of those rules.
    pub edition: Edition,
    /// How the result is presented.
    pub mode: Mode,
    /// The names of the variables that it reads.
    pub inputs: Vec<Text>,
    /// The types that inputs must have.
    pub declarations: Vec<Declaration>,
    /// The constants.
    pub constants: Vec<RawValue>,
    /// The functions that it calls.
    pub functions: Vec<FunctionName>,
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
    /// Points an error at the source of the instruction at `position`, unless it has a span already.
    pub fn locate(&self, error: Error, position: usize) -> Error {
        match &self.source {
            Some(source) if error.span().is_none() => {
                error.with_span(source.spans[position]).with_source_text(source.text.clone())
            }
            _ => error,
        }
    }

    /// Whether it has nothing that release 0.1 lacks, apart from functions.
    pub(crate) fn fits_format_1(&self) -> bool {
        let is_new = |instr: &Instr| match self.dialect {
            Dialect::Jayvee => matches!(instr, Instr::Try | Instr::Map(_) | Instr::Binary(BinaryOp::Index)),
            _ => instr.opcode() > Instr::Next.opcode(),
        };
        let has_row =
            || self.dialect == Dialect::Jayvee && self.constants.iter().any(|it| it.as_map().is_some());
        self.edition == Edition::default()
            && self.dialect as u8 <= Dialect::CfEngine as u8
            && !self.code.iter().any(is_new)
            && !has_row()
    }

    /// The dotted name of what a declaration is about.
    pub fn declared_name(&self, declaration: &Declaration) -> String {
        let root = self.inputs[declaration.input as usize].to_string();
        declaration.fields.iter().fold(root, |name, field| name + "." + field)
    }
}

/// A function that a unit calls.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FunctionName {
    /// The name in source.
    pub name: Text,
    /// Whether it is the host's, and not one of the dialect's own.
    pub is_host: bool,
}
