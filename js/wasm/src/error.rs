//! Our errors as JavaScript's, with spans that index its strings.

use js_sys::Array;
use polyexpr::unstable::Limit;
use polyexpr::{Diagnostic, Error, Style, Value};
use wasm_bindgen::prelude::*;

use crate::options::camel_case;
use crate::values::to_js;

#[wasm_bindgen(raw_module = "../errors.js")]
extern "C" {
    #[wasm_bindgen(js_name = errorFrom)]
    fn error_from(diagnostics: Array) -> JsValue;
}

/// Turns offsets in bytes into offsets in UTF-16 units. It is empty where they are the same.
pub struct Units(Vec<u32>);

impl Units {
    pub fn of(source: &str) -> Self {
        let mut units = Vec::new();
        if !source.is_ascii() {
            let mut count = 0;
            for character in source.chars() {
                units.resize(units.len() + character.len_utf8(), count);
                count += character.len_utf16() as u32;
            }
            units.push(count);
        }
        Self(units)
    }

    /// A map, with its `span` counted in units.
    pub fn respan(&self, data: &Value) -> Value {
        let unit =
            |offset: Value| self.0.get(offset.as_i64().unwrap_or(0) as usize).map_or(offset, |&it| it.into());
        let in_units =
            |span: &Value| Some(Value::map(span.entries()?.map(|(key, offset)| (key, unit(offset)))));
        let entries = data.entries().into_iter().flatten();
        Value::map(
            entries.map(|(key, value)| (key, if key == "span" { in_units(&value).into() } else { value })),
        )
    }
}

pub fn diagnostics_to_js(diagnostics: &[Diagnostic]) -> Array {
    // Those of one file stand together, and share its text.
    let same_file = |a: &Diagnostic, b: &Diagnostic| a.details().file() == b.details().file();
    let of_file = |diagnostics: &[Diagnostic]| {
        let units =
            Units::of(diagnostics.iter().find_map(|it| it.details().source_text()).unwrap_or_default());
        Vec::from_iter(diagnostics.iter().map(|diagnostic| {
            let details = diagnostic.details();
            let hint = Limit::named_by(details)
                .map(|it| format!("raise it with the option `limits: {{ {}: … }}`", camel_case(it)));
            let diagnostic = hint.into_iter().fold(diagnostic.clone(), Diagnostic::with_hint);
            let data = units.respan(&diagnostic.to_data(details.file()));
            let rendered = ("rendered", diagnostic.render(None, Style::Plain).into());
            let fields = data.entries().into_iter().flatten().filter(|(key, _)| *key != "rule");
            to_js(&Value::map(fields.chain([rendered]))).unwrap_or_else(|thrown| thrown)
        }))
    };
    diagnostics.chunk_by(same_file).flat_map(of_file).collect()
}

pub fn throw_all(diagnostics: &[Diagnostic]) -> JsValue {
    error_from(diagnostics_to_js(diagnostics))
}

pub fn throw(error: Error) -> JsValue {
    throw_all(&[Diagnostic::error(error)])
}
