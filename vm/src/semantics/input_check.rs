//! The checks on a program's inputs that come before any of it runs.

use super::Rules;
use crate::base::{Result, Type, error};
use crate::bytecode::Unit;
use crate::value::{Input, RawValue};

/// How often [`check_inputs`] must run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum InputCheck {
    /// Never: it accepts all inputs.
    Open,
    /// Once for each combination of scalar kinds, and every time for a collection.
    ByKind,
    /// Every time.
    ByValue,
}

impl InputCheck {
    pub(crate) fn of(unit: &Unit, rules: &dyn Rules) -> Self {
        let declared = unit.declarations.iter().map(|declaration| match declaration.fields.is_empty() {
            true => Self::ByKind,
            false => Self::ByValue,
        });
        declared.fold(rules.input_check(unit), Self::max)
    }
}

/// Holds the inputs to their declared types, and to the dialect's static checks.
pub fn check_inputs(unit: &Unit, rules: &dyn Rules, inputs: &[Input<'_>]) -> Result<()> {
    for declaration in &unit.declarations {
        let Some(root) = inputs[declaration.input as usize].to_raw() else { continue };
        let found = declaration.fields.iter().try_fold(&root, |value, field| value.as_map()?.get(field));
        if let Some(found) = found.filter(|value| !is_admitted(declaration.declared, value)) {
            let (name, declared) = (unit.declared_name(declaration), declaration.declared);
            return Err(error!(Type, "`{name}` is declared as {declared}, but holds {}", found.type_of()));
        }
    }
    rules.check_inputs(unit, inputs)
}

/// Whether an input of a declared type may hold a value. Null is left to the dialect.
fn is_admitted(declared: Type, value: &RawValue) -> bool {
    let found = value.type_of();
    found == declared || found == Type::Null || (declared, found) == (Type::Number, Type::Integer)
}
