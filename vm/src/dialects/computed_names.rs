//! CFEngine's names that hold variables, as in `$(quota[$(user)])`. They are looked up in the map of
//! all variables.

use crate::base::{Error, Result, error, excerpt};
use crate::semantics::{Function, Unconverted, function};
use crate::value::{Arena, RawValue, Text, ValueRef};

type Dialect = Unconverted;

/// `%text(variables, name)`: what a variable puts in a name.
pub const TEXT: Function = function!("%text", text, Shallow);

fn text<'a>(variables: ValueRef<'a>, name: &str, arena: &'a Arena) -> Result<&'a str> {
    let int = match lookup(variables, name).ok_or_else(|| undefined(name))? {
        RawValue::Text(text) => return Ok(text),
        RawValue::Int(int) => *int,
        // A larger double may have been another integer.
        &RawValue::Float(double) if double.abs() < 2_f64.powi(53) && double.fract() == 0.0 => double as i64,
        other => {
            let (name, found) = (excerpt(name), crate::json::preview(other));
            return Err(error!(
                Value,
                "`{name}` is part of a name, and so must be a string or an integer, not {found}"
            ));
        }
    };
    Ok(arena.text(itoa::Buffer::new().format(int)))
}

pub fn lookup<'a>(variables: ValueRef<'a>, name: &str) -> Option<&'a RawValue> {
    variables.as_map()?.get(name)
}

pub fn joined(pieces: &[RawValue]) -> RawValue {
    RawValue::Text(pieces.iter().filter_map(RawValue::as_text).map(Text::as_str).collect())
}

pub fn undefined(name: &str) -> Error {
    error!(Name, "the variable `{}` is not defined", excerpt(name))
}
