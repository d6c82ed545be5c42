//! The cells of a sheet's row, rows as results, and the two error values.
//!
//! An error value is an error that is raised: *missing* is of the kind `Lookup`, and *invalid* of any
//! other but `Type`.

use super::number::spell;
use super::{expected, text};
use crate::base::{Error, Result, error, excerpt};
use crate::bytecode::{Instr, Verified};
use crate::dialects::ruby::from_start;
use crate::value::{Map, RawValue, Text, ValueRef};

/// `row . key`, before [`cell`] has looked at it.
pub fn member(row: &RawValue, key: &RawValue) -> Result<RawValue> {
    let row = row.as_map().ok_or_else(|| expected("a row", row))?;
    let found = match *key {
        RawValue::Float(position) if position.fract() == 0.0 => {
            let index = usize::try_from(from_start(position as i64, row.len())).ok();
            let found = index.and_then(|index| row.entry_at(index)).map(|(_, cell)| cell);
            found.ok_or_else(|| error!(Value, "a row of {} cells has none at {}", row.len(), spell(position)))
        }
        _ => {
            let name = text(key)?;
            row.get(name).ok_or_else(|| missing(format_args!("the column {:?}", excerpt(name))))
        }
    };
    found.cloned()
}

pub fn cell(member: ValueRef<'_>) -> Result<ValueRef<'_>> {
    match member.as_str() {
        Some(_) => Ok(member),
        None if member.is_null() => Err(missing("the cell")),
        None => {
            Err(expected("text in the cell", &member.to_raw())
                .with_hint("a sheet's row is an object of texts"))
        }
    }
}

/// A row from alternating names and cells.
pub fn row(pairs: &[RawValue]) -> Result<Map> {
    pairs.as_chunks().0.iter().map(|[name, cell]| Ok((text(name)?.clone(), cell.clone()))).collect()
}

pub fn missing(what: impl std::fmt::Display) -> Error {
    error!(Lookup, "{what} is missing")
}

/// `%error(word)`: the literal `missing` or `invalid`.
pub fn error_value(word: &str) -> Result<bool> {
    Err(if word == "missing" { missing("the value") } else { error!(Value, "the value is invalid") })
}

/// The names of the cells, in order, if the result of some code is a row.
pub fn columns_of(code: &Verified) -> Option<Vec<Text>> {
    let (starts, mut ends, mut names) = (code.value_starts(), vec![code.code.len() - 1], Map::default());
    let constant = |position: usize| {
        if let Instr::Constant(it) = code.code[position] { code.constants.get(it as usize) } else { None }
    };
    let mut is_row = false;
    while let Some(end) = ends.pop() {
        let own: Vec<_> = match (code.code[end], constant(end).and_then(RawValue::as_map)) {
            (_, Some(row)) => row.keys().collect(),
            (Instr::Map(count), _) => {
                let key_before = |next: &usize| (starts[next.checked_sub(1)?] as usize).checked_sub(1);
                let keys: Vec<_> =
                    std::iter::successors(Some(end), key_before).skip(1).take(count as usize).collect();
                keys.into_iter().rev().filter_map(|key| constant(key)?.as_text()).collect()
            }
            (Instr::End, _) if code.code[code.partner(end)] == Instr::Else => {
                ends.extend([end - 1, code.partner(end) - 1]);
                continue;
            }
            _ => continue,
        };
        is_row = true;
        own.into_iter().for_each(|name| names.insert(name.clone(), RawValue::Null));
    }
    is_row.then(|| names.keys().cloned().collect())
}
