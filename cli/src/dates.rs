//! Dates and times, as tables write them.

use std::collections::HashSet;

use clap::ValueEnum;
use polyexpr::unstable::dialects::rcl::parse_datetime;
use polyexpr::unstable::{
    RawValue, Types, check_date_comparisons, code_of, error, excerpt, infer_supplied_types,
};
use polyexpr::{Result, RuleSet, Type};

use crate::failure::warn;

/// What comes first in a date such as `01/02/2024`.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// The three numbers that a date starts with, and the rest.
fn split(text: &str) -> Option<([u32; 3], &str)> {
    let end = text.find([' ', 'T', 't']).unwrap_or(text.len());
    let mut parts = text[..end].split(text[..end].chars().find(|it| ['/', '-', '.'].contains(it))?);
    let mut number = || parts.next()?.parse().ok();
    let numbers = [number()?, number()?, number()?];
    parts.next().is_none().then_some((numbers, &text[end..]))
}

/// The order that a date can only be read in.
pub fn order_shown_by(text: &str) -> Option<DateOrder> {
    match split(text)?.0 {
        [13..=31, ..=12, (1000..)] => Some(DateOrder::DayFirst),
        [..=12, 13..=31, (1000..)] => Some(DateOrder::MonthFirst),
        _ => None,
    }
}

/// Reads a date/time to the second.
pub fn read(text: &str, order: Option<DateOrder>) -> Result<RawValue> {
    let invalid = || {
        error!(Data, "`{}` is no date/time", excerpt(text)).with_hint("write one as `2014-03-01T12:00:00Z`")
    };
    let (numbers, time) = split(text).ok_or_else(invalid)?;
    let [year, month, day] = match (numbers, order.or(order_shown_by(text))) {
        (in_order @ [(1000..), ..], _) => in_order,
        ([.., ..1000], _) => return Err(invalid()),
        ([month, day, year], Some(DateOrder::MonthFirst)) => [year, month, day],
        ([day, month, year], order) if order.is_some() || day == month => [year, month, day],
        _ => {
            return Err(error!(
                Data,
                "`{}` is ambiguous: the day or the month may come first",
                excerpt(text)
            )
            .with_hint("settle it with `--date-order day-first` or `--date-order month-first`"));
        }
    };
    let parse = |month: u32, day, time: &str| match parse_datetime(&format!("{year}-{month}-{day}{time}")) {
        Ok(RawValue::DateTime(seconds)) => Ok(seconds),
        _ => Err(invalid()),
    };
    // RCL would take 31 February for a day in March.
    if month < 12 && parse(month, day, "")? >= parse(month + 1, 1, "")? {
        return Err(invalid());
    }
    parse(month, day, &without_fraction(time)).map(RawValue::DateTime)
}

/// Only seconds have a fraction. A zone of hours alone, as PostgreSQL writes it, gets its minutes.
fn without_fraction(time: &str) -> String {
    let time = match time.split_once(['.', ',']) {
        Some((whole, rest)) if whole.matches(':').count() == 2 => {
            [whole, rest.trim_start_matches(|it: char| it.is_ascii_digit())].concat()
        }
        _ => time.to_owned(),
    };
    if matches!(time.as_bytes(), [.., b'+' | b'-', _, _]) { time + ":00" } else { time }
}

/// Warns where a declared date is compared with text, since nothing else would show why that is false.
/// With `--as`, a declared name may lack that `root`.
pub fn warn_of_comparisons(rules: &RuleSet, declared: &[(String, Type)], root: Option<&str>) {
    let names = declared.iter().filter(|(_, declared)| *declared == Type::DateTime).map(|(name, _)| name);
    let dates: HashSet<_> = names
        .flat_map(|name| [Some(name.clone()), root.map(|it| format!("{it}.{name}"))])
        .flatten()
        .collect();
    let Some(depth) = dates.iter().map(|name| name.matches('.').count()).max() else { return };
    for code in rules.iter().map(|(_, program)| code_of(program)) {
        let types = infer_supplied_types(code, depth, &|input, keys| {
            let name = code.inputs[input as usize].to_string();
            dates.contains(&keys.iter().fold(name, |name, key| name + "." + key)).then_some(Types::DATE_TIME)
        });
        if let Err(error) = check_date_comparisons(code, &types) {
            warn(&format!("{}; declare it as `text` to compare it with one", error.message()));
        }
    }
}
