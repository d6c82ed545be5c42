//! RCL's values as text.

use super::strftime::strftime;
use super::{expected, finite};
use crate::base::{Result, with_stack};
use crate::dialects::ruby::number;
use crate::json::write_string;
use crate::semantics::Context;
use crate::value::{RawValue, Text};

pub fn to_s(value: &RawValue, cx: &mut Context) -> Result<Text> {
    match value {
        RawValue::Text(text) => Ok(text.clone()),
        RawValue::DateTime(at) => {
            let format = if at % 60 == 0 { r#"d"%Y/%m/%d %H:%M""# } else { r#"d"%Y/%m/%d %T""# };
            strftime(*at, format, cx).map(Text::from)
        }
        other => number::text(other, cx)?.map_or_else(|| to_json(other, cx), Ok),
    }
}

pub fn to_json(value: &RawValue, cx: &mut Context) -> Result<Text> {
    let mut json = String::new();
    write_json(&mut json, value, cx).map(|()| json.into())
}

fn write_json(out: &mut String, value: &RawValue, cx: &mut Context) -> Result<()> {
    let (members, [open, close]): (&mut dyn Iterator<Item = (Option<&Text>, &RawValue)>, _) = match value {
        RawValue::List(array) => (&mut array.iter().map(|item| (None, item)), ['[', ']']),
        RawValue::Map(hash) => (&mut hash.iter().map(|(key, value)| (Some(key), value)), ['{', '}']),
        RawValue::Resources(resources) => return write_json(out, &resources.to_map().into(), cx),
        RawValue::Text(text) => return quote(out, text, cx),
        RawValue::DateTime(at) => {
            return strftime(*at, "%F %T UTC", cx).and_then(|text| quote(out, &text, cx));
        }
        RawValue::Null => return cx.budget.append(out, "null"),
        RawValue::Bool(truth) => return cx.budget.append(out, if *truth { "true" } else { "false" }),
        other => {
            let text = number::text(&finite(other.clone())?, cx)?
                .ok_or_else(|| expected("a value that RCL has", other))?;
            return cx.budget.append(out, &text);
        }
    };
    out.push(open);
    for (position, (key, value)) in members.enumerate() {
        cx.budget.append(out, if position > 0 { "," } else { "" })?;
        if let Some(key) = key {
            quote(out, key, cx).map(|()| out.push(':'))?;
        }
        with_stack(|| write_json(out, value, cx))?;
    }
    out.push(close);
    Ok(())
}

fn quote(out: &mut String, text: &str, cx: &mut Context) -> Result<()> {
    let escapes = text.bytes().filter(|byte| matches!(byte, ..b' ' | b'"' | b'\\')).count();
    cx.budget.reserve(out.len() + text.len() + 5 * escapes)?;
    cx.budget.spend((text.len() / 8 + 3 * escapes) as u64)?;
    write_string(out, text).expect("a string takes any text");
    Ok(())
}
