//! The checks on a program's inputs that come before any of it runs.

use smallvec::SmallVec;

use crate::api::{Input, Type};
use crate::bytecode::Unit;
use crate::error::{Result, error};
use crate::rules::import;

/// How often [`admit`] must run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Admission {
    /// Never: it accepts all inputs.
    Open,
    /// Once for each combination of scalar kinds, and every time for a collection.
    ByKind,
    /// Every time.
    ByValue,
}

impl Admission {
    pub(crate) fn of(unit: &Unit) -> Self {
        let declared = unit.declarations.iter().map(|declaration| match declaration.fields.is_empty() {
            true => Self::ByKind,
            false => Self::ByValue,
        });
        declared.fold(unit.rules().admission(unit), Self::max)
    }
}

/// Holds the inputs to their declared types, and to the dialect's static checks.
pub fn admit(unit: &Unit, inputs: &[Input<'_>]) -> Result<()> {
    for declaration in &unit.declarations {
        let Some(root) = inputs[declaration.input as usize].to_datum() else { continue };
        let found = declaration.fields.iter().try_fold(&root, |datum, field| datum.as_map()?.get(field));
        if let Some(found) = found.filter(|datum| !declaration.declared.admits(datum)) {
            let (name, declared) = (unit.declared_name(declaration), declaration.declared);
            return Err(error!(Type, "`{name}` is declared as {declared}, but holds {}", Type::of(found)));
        }
    }
    let rules = unit.rules();
    if rules.admission(unit) == Admission::Open {
        return Ok(());
    }
    let imported: SmallVec<[_; 8]> =
        inputs.iter().map(|input| input.to_datum().map(|datum| import(unit.dialect, &datum))).collect();
    rules.check_inputs(unit, &imported)
}
