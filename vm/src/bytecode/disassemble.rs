//! Shows a unit as text.

use std::fmt;

use super::{Instr, Unit};
use crate::base::{Edition, Mode, excerpt};
use crate::json;

/// Blocks nest as deeply as a crafted file likes; the indentation does not follow.
const MAX_INDENTED: usize = 12;

/// Displays a verified unit: a header, then one instruction a line.
pub struct Listing<'u>(pub &'u Unit);

impl fmt::Display for Listing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = self.0;
        writeln!(f, "dialect {}", unit.dialect)?;
        if unit.edition != Edition::default() {
            writeln!(f, "edition {}", unit.edition)?;
        }
        if unit.mode != Mode::default() {
            writeln!(f, "mode {}", unit.mode)?;
        }
        for line in unit.source.iter().flat_map(|source| source.text.lines()) {
            writeln!(f, "source {}", printable(line))?;
        }
        for declaration in &unit.declarations {
            writeln!(f, "declare {}: {}", printable(&unit.declared_name(declaration)), declaration.declared)?;
        }
        let mut level = 0;
        for (position, &instr) in unit.code.iter().enumerate() {
            level -= usize::from(instr.closes_block());
            let line = format!("{position:4}  {}{instr}", "  ".repeat(level.min(MAX_INDENTED)));
            match comment(unit, instr) {
                Some(comment) => writeln!(f, "{line:32}; {}", printable(&excerpt(&comment)))?,
                None => writeln!(f, "{line}")?,
            }
            level += usize::from(instr.opens_block());
        }
        Ok(())
    }
}

/// What an instruction's index refers to.
fn comment(unit: &Unit, instr: Instr) -> Option<String> {
    match instr {
        Instr::Constant(index) | Instr::Field(index) => Some(json::preview(&unit.constants[index as usize])),
        Instr::Input(index) => Some(excerpt(&unit.inputs[index as usize])),
        Instr::Call(index, _) | Instr::CallSpread(index, _) => {
            let function = &unit.functions[index as usize];
            Some(excerpt(&function.name) + if function.is_host { " (host)" } else { "" })
        }
        _ => None,
    }
}

/// Keeps a file's control characters away from the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}")
}
