//! How one column is read. That comes from its declared type, its use and its own first cells, and no other column.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering};

use polyexpr::unstable::{RawValue, Text, excerpt};
use polyexpr::{Limits, Result, Type};

use super::uses::Use;
use crate::failure::{note, warn, within};
use crate::notation::{Kind, Notation, is_surely_text, small_integer};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    Declared(Type),
    /// Every cell that is not empty is text.
    Text,
    /// A cell is a number or a boolean if it looks like one.
    ByCell,
}

pub struct Column {
    pub position: usize,
    name: Text,
    reading: Reading,
    pub notation: Notation,
    /// Whether it has shown numbers, and nobody has yet been told of a code among them.
    awaits_code: AtomicBool,
}

/// What is known of a column before its cells are looked at.
pub struct Expectation<'e> {
    pub name: &'e Text,
    pub declared: Option<Type>,
    /// `None` if the program does not read it.
    pub used: Option<Use>,
}

impl Column {
    pub fn new(
        position: usize,
        expected: &Expectation<'_>,
        notation: Notation,
        sample: &[Cow<'_, str>],
    ) -> Self {
        let Expectation { name, declared, used } = *expected;
        let cells = || sample.iter().map(|cell| cell.trim_ascii());
        let (notation, mut has_number) = (notation.settled_by(cells(), declared), false);
        let reading = match (declared, used) {
            (Some(declared), _) => Reading::Declared(declared),
            (_, Some(Use::Text | Use::Printed)) => Reading::Text,
            _ => {
                has_number = cells().any(|cell| notation.kind(cell) == Kind::Number);
                match cells().find(|cell| notation.kind(cell) == Kind::Code) {
                    Some(code) if used != Some(Use::Typed) => {
                        if has_number && used.is_some() {
                            let (name, code) = (excerpt(name), excerpt(code));
                            note(&format!(
                                "column `{name}` is read as text, since `{code}` is no number; `--type` overrides that"
                            ));
                        }
                        Reading::Text
                    }
                    _ => Reading::ByCell,
                }
            }
        };
        let awaits_code = (reading == Reading::ByCell && has_number && used.is_some()).into();
        Self { position, name: name.clone(), reading, notation, awaits_code }
    }

    /// Whether it has any numbers to be written in its notation.
    pub fn may_hold_numbers(&self) -> bool {
        matches!(self.reading, Reading::ByCell | Reading::Declared(Type::Number | Type::Integer))
    }

    /// The commonest cells go straight into their slots.
    #[inline(always)]
    pub fn read_into(&self, cell: &str, limits: &Limits, slot: &mut Option<RawValue>) -> Result<()> {
        match (self.reading, small_integer(cell.as_bytes())) {
            (Reading::ByCell, Some(int)) => *slot = Some(RawValue::Int(int)),
            (Reading::Text, _) if !cell.is_empty() => *slot = Some(RawValue::text(cell)),
            (Reading::ByCell, _) if is_surely_text(cell) && !self.awaits_code.load(Ordering::Relaxed) => {
                *slot = Some(RawValue::text(cell));
            }
            _ => *slot = Some(self.value(cell, limits)?),
        }
        Ok(())
    }

    pub fn value(&self, cell: &str, limits: &Limits) -> Result<RawValue> {
        let declared = match self.reading {
            Reading::Declared(declared) => Some(declared),
            Reading::Text if !cell.is_empty() => Some(Type::Text),
            _ => None,
        };
        let value = self.notation.value(cell, declared, limits);
        if matches!(value, Ok(RawValue::Text(_))) && self.awaits_code.load(Ordering::Relaxed) {
            self.warn_of_code(cell.trim_ascii());
        }
        value.map_err(|error| within(format_args!("column `{}`", excerpt(&self.name)), &error))
    }

    fn warn_of_code(&self, cell: &str) {
        if self.notation.kind(cell) == Kind::Code && self.awaits_code.swap(false, Ordering::Relaxed) {
            let (name, code) = (excerpt(&self.name), excerpt(cell));
            warn(&format!(
                "column `{name}` holds numbers, but `{code}` is read as text; read all alike with `--type {name}=text` or `--type {name}=number`"
            ));
        }
    }
}
