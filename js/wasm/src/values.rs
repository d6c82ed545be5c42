//! JavaScript's values to ours and back.

use js_sys::{Array, BigInt, Date, Object};
use polyexpr::unstable::json::{self, DataBudget, Tags};
use polyexpr::unstable::{
    Limit, List, Map, Projection, RawValue, error, raw_value_of, value_from, with_stack,
};
use polyexpr::{Limits, Type, Value};
use wasm_bindgen::prelude::*;

use crate::error::throw;

/// A double holds every integer up to this.
const MAX_SAFE_INTEGER: i64 = (1 << 53) - 1;

// A getter or a proxy may throw, which must not unwind through the module.
#[wasm_bindgen(raw_module = "../values.js")]
extern "C" {
    #[wasm_bindgen(catch, js_name = shapeOf)]
    fn shape_of(value: &JsValue) -> Result<String, JsValue>;
    #[wasm_bindgen(catch, js_name = keysOf)]
    fn keys_of(map: &JsValue) -> Result<Vec<String>, JsValue>;
    #[wasm_bindgen(catch, js_name = memberOf)]
    fn member_of(map: &JsValue, key: &str) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch, js_name = memberOf)]
    fn item_of(list: &JsValue, index: u32) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch, js_name = numberOf)]
    fn number_of(value: &JsValue) -> Result<f64, JsValue>;

    type Sensitive;
    #[wasm_bindgen(constructor)]
    fn new(value: JsValue) -> Sensitive;
}

/// Converts the wanted parts of a value. A `Date` is refused unless the dialect `has_dates`.
pub fn from_js(
    value: &JsValue,
    wanted: &Projection,
    limits: &Limits,
    has_dates: bool,
) -> Result<RawValue, JsValue> {
    let (bytes_left, data) = (limits.memory().max(Limits::default().memory()), DataBudget::new(limits));
    Converter { limits, has_dates, bytes_left, data, path: Vec::new() }.convert(value, wanted, 0)
}

/// Variables, as an object or as the JSON text of one.
pub fn variables(
    given: &JsValue,
    wanted: &Projection,
    limits: &Limits,
    has_dates: bool,
) -> Result<RawValue, JsValue> {
    let converted = match given.as_string() {
        Some(text) => json::read(&text, Tags::Read, limits).map_err(throw)?,
        None => from_js(given, wanted, limits, has_dates)?,
    };
    match converted {
        RawValue::Map(_) | RawValue::Null => Ok(converted),
        other => Err(throw(error!(Data, "expected an object of variables, found {}", other.type_of()))),
    }
}

struct Converter<'l> {
    limits: &'l Limits,
    has_dates: bool,
    /// Arrays may share their members, so a small object can stand for a vast value.
    bytes_left: usize,
    data: DataBudget,
    /// The keys that lead to what is being converted.
    path: Vec<String>,
}

impl Converter<'_> {
    fn convert(&mut self, value: &JsValue, wanted: &Projection, depth: usize) -> Result<RawValue, JsValue> {
        let converted = match scalar(value) {
            Some(scalar) => scalar,
            None if depth > self.limits.nesting() => return Err(throw(Limit::Nesting.exceeded(self.limits))),
            None => with_stack(|| self.object(value, wanted, depth + 1))?,
        };
        // A growing list has up to twice the room that it needs.
        self.hold(2 * size_of::<RawValue>() + converted.scalar_heap_size()).map(|()| converted)
    }

    fn hold(&mut self, bytes: usize) -> Result<(), JsValue> {
        self.bytes_left =
            self.bytes_left.checked_sub(bytes).ok_or_else(|| throw(Limit::Memory.exceeded(self.limits)))?;
        Ok(())
    }

    fn object(&mut self, object: &JsValue, wanted: &Projection, depth: usize) -> Result<RawValue, JsValue> {
        match shape_of(object)?.as_str() {
            "list" => {
                self.hold(size_of::<List>())?;
                let length = number_of(&member_of(object, "length")?)? as u32;
                let items = (0..length)
                    .map(|index| self.convert(&item_of(object, index)?, &Projection::Whole, depth));
                items.collect::<Result<_, _>>().map(RawValue::list)
            }
            "map" => self.map(object, wanted, depth),
            "sensitive" => Ok(self.convert(&member_of(object, "value")?, wanted, depth)?.marked_if(true)),
            "Date" if self.has_dates => Ok(RawValue::DateTime((number_of(object)? / 1000.0).floor() as i64)),
            shape => {
                let error = error!(Data, "the dialect has no value for a JavaScript {shape}");
                Err(throw(if self.path.is_empty() {
                    error
                } else {
                    error.within(format_args!("`{}`", self.path.join(".")))
                }))
            }
        }
    }

    fn map(&mut self, object: &JsValue, wanted: &Projection, depth: usize) -> Result<RawValue, JsValue> {
        self.hold(size_of::<Map>())?;
        let (keys, mut map) = (keys_of(object)?, Map::default());
        for (key, wanted) in keys.iter().filter_map(|key| Some((key, wanted.field(key)?))) {
            let member = member_of(object, key)?;
            if !member.is_undefined() {
                self.hold(size_of::<RawValue>() + key.len())?;
                self.path.push(key.clone());
                map.insert(key.into(), self.convert(&member, wanted, depth)?);
                self.path.pop();
            }
        }
        if keys.len() == 1 { json::from_tagged(map, &mut self.data).map_err(throw) } else { Ok(map.into()) }
    }
}

/// JavaScript has one type of number, so a whole one is an integer.
fn scalar(value: &JsValue) -> Option<RawValue> {
    if let Some(double) = value.as_f64() {
        let int = (double as i64).clamp(-MAX_SAFE_INTEGER, MAX_SAFE_INTEGER);
        return Some(if (int as f64).to_bits() == double.to_bits() {
            RawValue::Int(int)
        } else {
            RawValue::Float(double)
        });
    }
    let digits = || value.dyn_ref::<BigInt>()?.to_string(10).ok().map(String::from);
    (value.as_string().map(RawValue::text))
        .or_else(|| value.as_bool().map(RawValue::Bool))
        .or_else(|| (value.is_null() || value.is_undefined()).then_some(RawValue::Null))
        .or_else(|| digits().map(|digits| RawValue::from_json_number(&digits)))
}

pub fn to_js(value: &Value) -> Result<JsValue, JsValue> {
    if let RawValue::Sensitive(inner) = raw_value_of(value) {
        return Ok(Sensitive::new(to_js(&value_from(RawValue::clone(inner)))?).into());
    }
    if let Some(items) = value.items() {
        return Ok(with_stack(|| items.map(|item| to_js(&item)).collect::<Result<Array, _>>())?.into());
    }
    if let Some(entries) = value.entries() {
        // Unlike assignment, this makes `__proto__` a key like any other.
        let entries = entries.map(|(key, member)| Ok(Array::of2(&key.into(), &to_js(&member)?)));
        return Ok(Object::from_entries(
            &with_stack(|| entries.collect::<Result<Array, JsValue>>())?.into(),
        )?
        .into());
    }
    Ok(match (value.type_of(), value.as_i64()) {
        (Type::Boolean, _) => value.as_bool().into(),
        (Type::Text, _) => value.as_str().into(),
        (Type::Integer, Some(int)) if int.unsigned_abs() <= MAX_SAFE_INTEGER as u64 => (int as f64).into(),
        (Type::Integer, _) => BigInt::new(&value.to_json().into())?.into(),
        (Type::Number, _) => value.as_f64().into(),
        (Type::DateTime, _) => {
            Date::new(&value.as_timestamp().map(|seconds| seconds as f64 * 1000.0).into()).into()
        }
        _ => match json::to_tagged(raw_value_of(value)) {
            Some((tag, content)) => to_js(&Value::map([(tag, value_from(content))]))?,
            None => JsValue::NULL,
        },
    })
}

/// A result as a value, or as its exact JSON text.
pub fn result_to_js(result: &Value, as_json: bool) -> Result<JsValue, JsValue> {
    if as_json { Ok(result.to_json().into()) } else { to_js(result) }
}
