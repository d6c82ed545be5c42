//! The options, as JavaScript spells them.

use polyexpr::unstable::{Projection, error, value_from};
use polyexpr::{Limits, Options, Value};
use wasm_bindgen::JsValue;

use crate::error::throw;
use crate::values::from_js;

/// A module cannot grow the engine's stack, and traps when that or its 4 GiB of memory runs out.
const MAX_NESTING: usize = 256;
const MAX_MODULE_DEPTH: usize = 256;
const MAX_BYTES: usize = 512 << 20;

pub fn camel_case(name: &str) -> String {
    let capital = |word: &str| word[..1].to_ascii_uppercase() + &word[1..];
    name.split('_')
        .enumerate()
        .map(|(at, word)| if at == 0 { word.to_owned() } else { capital(word) })
        .collect()
}

fn in_snake_case(map: Value) -> Value {
    let Some(entries) = map.entries() else { return map.clone() };
    let letters =
        |it: char| it.is_ascii_uppercase().then_some('_').into_iter().chain([it.to_ascii_lowercase()]);
    Value::map(entries.map(|(key, value)| {
        (
            key.chars().flat_map(letters).collect::<String>(),
            if key == "limits" { in_snake_case(value) } else { value },
        )
    }))
}

pub fn read(options: &JsValue) -> Result<Options, JsValue> {
    let map = value_from(from_js(options, &Projection::Whole, &Limits::default(), false)?);
    let options = Options::read(&in_snake_case(map)).map_err(throw)?;
    let limits = &options.limits;
    let ceilings = [
        ("nesting", limits.nesting(), MAX_NESTING),
        ("moduleDepth", limits.module_depth(), MAX_MODULE_DEPTH),
        ("memory", limits.memory(), MAX_BYTES),
        ("regexSize", limits.regex_size(), MAX_BYTES),
    ];
    match ceilings.into_iter().find(|(_, asked, most)| asked > most) {
        Some((name, _, most)) => {
            Err(throw(error!(Value, "in WebAssembly the limit `{name}` is at most {most}")))
        }
        None => Ok(options),
    }
}
