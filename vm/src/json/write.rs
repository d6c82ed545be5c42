//! Writes values as JSON.

use std::fmt::{self, Display, Write};

use dashu_int::ops::BitTest;

use super::to_tagged;
use crate::base::with_stack;
use crate::value::{Contents, Map, RawValue, Text};

/// Displays a value as one line of JSON.
pub struct Json<'d>(pub &'d RawValue);

impl Display for Json<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_value(f, self.0)
    }
}

/// Writes a value as one line of JSON. Into a string, this is quicker than [`Json`].
pub fn write_value(out: &mut impl Write, value: &RawValue) -> fmt::Result {
    match value {
        RawValue::Text(text) | RawValue::Numeral(text) => write_string(out, text),
        RawValue::Bool(truth) => out.write_str(if *truth { "true" } else { "false" }),
        RawValue::Int(int) | RawValue::Count(int) => out.write_str(itoa::Buffer::new().format(*int)),
        RawValue::List(_) | RawValue::Map(_) if value.depth() > Contents::SHALLOW => {
            with_stack(|| write_members(out, value))
        }
        RawValue::List(_) | RawValue::Map(_) => write_members(out, value),
        _ => match (value, to_tagged(value)) {
            (_, Some((tag, content))) => write!(out, r#"{{"{tag}":{}}}"#, Json(&content)),
            (RawValue::Float(float), _) => write!(out, "{float:?}"),
            (RawValue::Digits(digits), _) => out.write_str(digits),
            (RawValue::BigInt(int), _) => write!(out, "{int}"),
            // Up to here, a whole number of a double's precision has no shorter spelling.
            (RawValue::BigFloat(float), _) => {
                match float.to_i64().filter(|int| (1..1 << 53).contains(&int.unsigned_abs())) {
                    Some(int) if float.parts().precision >= f64::MANTISSA_DIGITS => write!(out, "{int}"),
                    _ => write!(out, "{float}"),
                }
            }
            (RawValue::Sensitive(_), _) => write_string(out, RawValue::HIDDEN),
            _ => out.write_str("null"),
        },
    }
}

fn write_members(out: &mut impl Write, collection: &RawValue) -> fmt::Result {
    let map = collection.as_map();
    out.write_char(if map.is_some() { '{' } else { '[' })?;
    for (position, member) in (0..).map_while(|position| collection.member_at(position)).enumerate() {
        if position > 0 {
            out.write_char(',')?;
        }
        if let Some((key, _)) = map.and_then(|map| map.entry_at(position)) {
            write_string(out, key)?;
            out.write_char(':')?;
        }
        write_value(out, member)?;
    }
    out.write_char(if map.is_some() { '}' } else { ']' })
}

/// Writes a JSON string, escaping only quotes, backslashes and control characters.
pub fn write_string(out: &mut impl Write, text: &str) -> fmt::Result {
    out.write_char('"')?;
    let mut rest = text;
    while let Some(at) = rest.bytes().position(|byte| matches!(byte, b'"' | b'\\' | ..0x20)) {
        out.write_str(&rest[..at])?;
        match rest.as_bytes()[at] {
            b'\n' => out.write_str("\\n"),
            b'\r' => out.write_str("\\r"),
            b'\t' => out.write_str("\\t"),
            0x08 => out.write_str("\\b"),
            0x0c => out.write_str("\\f"),
            byte @ (b'"' | b'\\') => write!(out, "\\{}", byte as char),
            control => out.write_str(if control < 0x10 { "\\u000" } else { "\\u001" }).and_then(|()| {
                out.write_char(char::from_digit((control % 0x10).into(), 0x10).unwrap_or_default())
            }),
        }?;
        rest = &rest[at + 1..];
    }
    out.write_str(rest)?;
    out.write_char('"')
}

const MAX_PREVIEW: usize = 80;

/// The start of a value's JSON, for a message. It costs little however large the value is.
pub fn preview(value: &RawValue) -> String {
    let text = Json(&start_of(value, &mut (MAX_PREVIEW + 2))).to_string();
    match text.char_indices().nth(MAX_PREVIEW) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

/// A small value whose JSON starts as another's does, for `room` characters. A vast number is rounded.
fn start_of(value: &RawValue, room: &mut usize) -> RawValue {
    const MAX_BITS: u64 = 1024;
    let cut = |text: &str, room: &mut usize| {
        let start = &text[..text.char_indices().nth(*room).map_or(text.len(), |(end, _)| end)];
        *room -= start.chars().count().min(*room);
        Text::from(start)
    };
    *room = room.saturating_sub(1);
    match value {
        RawValue::Text(text) | RawValue::Numeral(text) => RawValue::Text(cut(text, room)),
        RawValue::Digits(digits) => RawValue::Digits(cut(digits, &mut (*room + 2))),
        RawValue::Tagged(tagged) => RawValue::Digits(tagged.to_string().into()),
        RawValue::BigInt(int) if int.bit_len() as u64 > MAX_BITS => {
            let shift = int.bit_len() - 64;
            rounded((&**int >> shift).to_f64().value(), shift as i64)
        }
        RawValue::BigFloat(float)
            if !float.is_infinite()
                && !float.is_zero()
                && (float.top().unsigned_abs() > MAX_BITS
                    || u64::from(float.parts().precision) > MAX_BITS) =>
        {
            let (parts, shift) = (float.parts(), float.parts().mantissa.bit_len().saturating_sub(64));
            let leading = (&parts.mantissa >> shift).to_f64().value();
            rounded(if parts.negative { -leading } else { leading }, parts.exponent + shift as i64)
        }
        RawValue::List(list) => {
            RawValue::list(list.iter().map_while(|item| (*room > 0).then(|| start_of(item, room))).collect())
        }
        RawValue::Map(map) => {
            let entry = |(key, value): (&Text, _)| {
                (*room > 0).then(|| (cut(key, &mut (*room + MAX_PREVIEW)), start_of(value, room)))
            };
            map.iter().map_while(entry).collect::<Map>().into()
        }
        RawValue::Resources(it) => {
            let fields = [
                ("namespace", RawValue::Text(it.namespace.clone())),
                ("type", RawValue::Text(it.type_name.clone())),
            ];
            let lists = [("hrefs", &it.hrefs), ("details", &it.details)]
                .map(|(key, list)| (key, RawValue::list(list.iter().take(MAX_PREVIEW).cloned().collect())));
            let content: Map =
                fields.into_iter().chain(lists).map(|(key, value)| (key.into(), value)).collect();
            start_of(&Map::from_iter([("$collection".into(), content.into())]).into(), room)
        }
        other => other.clone(),
    }
}

/// `leading * 2^exponent`, to as many digits as a double can find.
fn rounded(leading: f64, exponent: i64) -> RawValue {
    let magnitude = leading.abs().log10() + exponent as f64 * std::f64::consts::LOG10_2;
    let decimals = 12_usize.saturating_sub(exponent.unsigned_abs().max(1).ilog10() as usize).min(6);
    // A power of ten may come out a little low.
    let power = (magnitude + 0.1_f64.powi(decimals as i32 + 1)).floor();
    RawValue::Digits(ecow::eco_format!(
        "≈{:.decimals$}e{power}",
        10_f64.powf(magnitude - power).copysign(leading)
    ))
}
