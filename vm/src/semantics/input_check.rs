//! The checks on a program's inputs that come before any of it runs.

use super::Rules;
use crate::base::{Result, Type, error};
use crate::bytecode::Unit;
use crate::value::{Input, RawValue};

/// What a dialect's verdict on some inputs rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputCheck {
    /// Nothing: it accepts all inputs.
    None,
    /// Their types, and those of a list's members, where all numbers are of one type.
    ByType,
    /// More than that.
    ByValue,
}

/// Holds the inputs to their declared types, and to the dialect's static checks.
pub fn check_inputs(unit: &Unit, rules: &dyn Rules, inputs: &[Input<'_>]) -> Result<InputCheck> {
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
    found == declared
        || matches!(found, Type::Null | Type::Unknown)
        || (declared, found) == (Type::Number, Type::Integer)
}
