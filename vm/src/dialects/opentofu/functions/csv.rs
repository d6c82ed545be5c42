//! `csvdecode`. Its quoting is strict, and a byte-order mark is text, which rules out the `csv` crate.

use crate::base::{Result, error, excerpt};
use crate::dialects::opentofu::paid_normalised;
use crate::semantics::{Context, price};
use crate::value::{List, ListKind, Map, RawValue, Text, ValueType};

pub fn csvdecode(text: &str, cx: &mut Context) -> Result<List> {
    cx.budget.spend(text.len() as u64)?;
    let text = text.strip_suffix('\r').unwrap_or(text).replace("\r\n", "\n");
    let mut rest = text.as_str();
    let header = record(&mut rest, cx)?.ok_or_else(|| error!(Value, "the CSV has no header"))?;
    price::sorting(&header.iter().cloned().map(RawValue::Text).collect::<Vec<_>>(), &mut cx.budget)?;
    let mut columns: Vec<_> = header.into_iter().zip(0..).collect();
    columns.sort_unstable();
    if let Some(pair) = columns.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(error!(Value, "the CSV has two columns named {:?}", excerpt(&pair[0].0)));
    }
    let (mut rows, mut bytes) = (Vec::new(), 0);
    while let Some(fields) = record(&mut rest, cx)? {
        if fields.len() != columns.len() {
            let (number, count) = (rows.len() + 2, fields.len());
            return Err(error!(
                Value,
                "record {number} of the CSV has {count} fields, not {}",
                columns.len()
            ));
        }
        let entry =
            |(name, position): &(Text, usize)| (name.clone(), RawValue::Text(fields[*position].clone()));
        let row = RawValue::from(columns.iter().map(entry).collect::<Map>());
        bytes += row.heap_size();
        cx.budget.reserve(bytes).and_then(|()| cx.budget.spend(4 * columns.len() as u64))?;
        rows.push(row);
    }
    let element = ValueType::Object(columns.into_iter().map(|(name, _)| (name, ValueType::String)).collect());
    Ok(List::of_kind(rows, ListKind::List(element)))
}

/// Takes the next line that is not empty.
fn record(rest: &mut &str, cx: &mut Context) -> Result<Option<Vec<Text>>> {
    *rest = rest.trim_start_matches('\n');
    let mut fields = Vec::new();
    if rest.is_empty() {
        return Ok(None);
    }
    loop {
        cx.budget.reserve(4 * size_of_val(&fields[..]))?;
        fields.push(paid_normalised(&field(rest)?, cx)?.as_ref().into());
        match rest.as_bytes().first() {
            Some(b',') => *rest = &rest[1..],
            Some(b'\n') | None => return Ok(Some(fields)),
            Some(_) => return Err(error!(Value, "the CSV has a stray quote before {:?}", excerpt(rest))),
        }
    }
}

fn field(rest: &mut &str) -> Result<Text> {
    let mut text = Text::new();
    if !rest.starts_with('"') {
        let plain;
        (plain, *rest) = rest.split_at(rest.find([',', '\n', '"']).unwrap_or(rest.len()));
        return Ok(plain.into());
    }
    loop {
        let quoted;
        (quoted, *rest) =
            rest[1..].split_once('"').ok_or_else(|| error!(Value, "a quote in the CSV is never closed"))?;
        text.push_str(quoted);
        if !rest.starts_with('"') {
            return Ok(text);
        }
        text.push('"');
    }
}
