//! Python objects to values and back, without losing a digit.

use dashu_int::IBig;
use polyexpr::unstable::{
    Limit, List, Map, Projection, RawValue, error, json, raw_value_of, value_from, with_stack,
};
use polyexpr::{Dialect, Limits, Type, Value};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{
    IntoPyDict, PyBool, PyBytes, PyDict, PyFloat, PyInt, PyList, PyMapping, PyString, PyTuple,
};

use crate::error::raise;
use crate::sensitive::Sensitive;

/// Converts the wanted parts of a map of variables.
pub fn from_python(object: &Bound<'_, PyAny>, wanted: &Projection, limits: &Limits) -> PyResult<RawValue> {
    Converter { limits, bytes_left: limits.memory(), data: json::DataBudget::new(limits), path: Vec::new() }
        .convert(object, wanted, 0)
}

struct Converter<'l, 'py> {
    limits: &'l Limits,
    /// Python's lists may share their members, so a small object can stand for a vast value.
    bytes_left: usize,
    data: json::DataBudget,
    /// The keys that lead to what is being converted.
    path: Vec<Bound<'py, PyAny>>,
}

impl<'py> Converter<'_, 'py> {
    fn convert(
        &mut self,
        object: &Bound<'py, PyAny>,
        wanted: &Projection,
        depth: usize,
    ) -> PyResult<RawValue> {
        let is_sequence = object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>();
        let value = match scalar(object)? {
            Some(scalar) => scalar,
            None if depth > self.limits.nesting() => return Err(raise(Limit::Nesting.exceeded(self.limits))),
            None if object.is_instance_of::<Sensitive>() => {
                let inner = object.getattr("value")?;
                return with_stack(|| self.convert(&inner, wanted, depth + 1)).map(|it| it.marked_if(true));
            }
            None if is_sequence => {
                let item =
                    |item: PyResult<Bound<'py, PyAny>>| self.convert(&item?, &Projection::Whole, depth + 1);
                RawValue::list(with_stack(|| object.try_iter()?.map(item).collect::<PyResult<_>>())?)
            }
            None => match object.cast::<PyMapping>() {
                Ok(mapping) => with_stack(|| self.map(mapping, wanted, depth))?,
                Err(_) => match uncommon(object)? {
                    Some(value) => value,
                    None => {
                        return with_stack(|| self.convert(&self.plain(object, depth)?, wanted, depth + 1));
                    }
                },
            },
        };
        let own_bytes = size_of::<RawValue>()
            + if value.as_map().is_some() {
                size_of::<Map>()
            } else if is_sequence {
                size_of::<List>()
            } else {
                0
            };
        let left = self.bytes_left.checked_sub(own_bytes + value.scalar_heap_size());
        self.bytes_left = left.ok_or_else(|| raise(Limit::Memory.exceeded(self.limits)))?;
        Ok(value)
    }

    /// What an object of another library stands for, in Python's own types.
    fn plain(&self, object: &Bound<'py, PyAny>, depth: usize) -> PyResult<Bound<'py, PyAny>> {
        let py = object.py();
        let plain = py.import("polyexpr._values")?.call_method1("plain", (object, depth == 0))?;
        if !plain.is(py.NotImplemented()) {
            return Ok(plain);
        }
        let error = error!(Data, "no dialect has a value for a Python {}", object.get_type());
        let name = self.path.iter().map(ToString::to_string).collect::<Vec<_>>().join(".");
        Err(raise(if name.is_empty() { error } else { error.within(format_args!("`{name}`")) }))
    }

    fn map(
        &mut self,
        mapping: &Bound<'py, PyMapping>,
        wanted: &Projection,
        depth: usize,
    ) -> PyResult<RawValue> {
        let mut map = Map::default();
        for key in mapping.try_iter()? {
            let key = key?;
            let Ok(name) = key.cast::<PyString>() else {
                return Err(raise(error!(Data, "a key must be a string, but is {key:?}")));
            };
            let name = name.to_cow()?;
            if let Some(wanted) = wanted.field(&name) {
                self.path.push(key.clone());
                map.insert(name.as_ref().into(), self.convert(&mapping.get_item(&key)?, wanted, depth + 1)?);
                self.path.pop();
            }
        }
        if mapping.len()? == 1 {
            json::from_tagged(map, &mut self.data).map_err(raise)
        } else {
            Ok(map.into())
        }
    }
}

fn scalar(object: &Bound<'_, PyAny>) -> PyResult<Option<RawValue>> {
    Ok(Some(if object.is_none() {
        RawValue::Null
    } else if let Ok(truth) = object.cast::<PyBool>() {
        RawValue::Bool(truth.is_true())
    } else if let Ok(text) = object.cast::<PyString>() {
        RawValue::text(text.to_cow()?.as_ref())
    } else if let Ok(float) = object.cast::<PyFloat>() {
        RawValue::Float(float.value())
    } else if object.is_instance_of::<PyInt>() {
        object.extract().map_or_else(|_| big_integer(object), |int| Ok(RawValue::Int(int)))?
    } else {
        return Ok(None);
    }))
}

/// Through bytes, since Python refuses to print a very long integer.
fn big_integer(int: &Bound<'_, PyAny>) -> PyResult<RawValue> {
    let length = int.call_method0("bit_length")?.extract::<usize>()? / 8 + 1;
    let bytes =
        int.call_method("to_bytes", (length, "little"), Some(&[("signed", true)].into_py_dict(int.py())?))?;
    Ok(IBig::from_le_bytes(bytes.extract()?).into())
}

/// A `Decimal`, or a `datetime`, which is in UTC unless it has a zone.
fn uncommon(object: &Bound<'_, PyAny>) -> PyResult<Option<RawValue>> {
    let py = object.py();
    if object.is_instance(&py.import("decimal")?.getattr("Decimal")?)? {
        return Ok(Some(match object.call_method0("is_finite")?.is_truthy()? {
            true => RawValue::from_json_number(&object.str()?.to_cow()?),
            false => RawValue::Float(object.extract()?),
        }));
    }
    if !object.is_instance(&py.import("datetime")?.getattr("datetime")?)? {
        return Ok(None);
    }
    // pandas' NaT is a `datetime` that equals nothing.
    if object.ne(object)? {
        return Ok(Some(RawValue::Null));
    }
    let seconds = py.import("calendar")?.call_method1("timegm", (object.call_method0("utctimetuple")?,))?;
    Ok(Some(RawValue::DateTime(seconds.extract()?)))
}

/// What a number that is not whole becomes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fractions {
    Float,
    Decimal,
}

impl From<Dialect> for Fractions {
    fn from(dialect: Dialect) -> Self {
        if dialect == Dialect::OpenTofu { Self::Decimal } else { Self::Float }
    }
}

pub fn to_python<'py>(py: Python<'py>, value: &Value, fractions: Fractions) -> PyResult<Bound<'py, PyAny>> {
    if let RawValue::Sensitive(inner) = raw_value_of(value) {
        let inner = to_python(py, &value_from(RawValue::clone(inner)), fractions)?;
        return Sensitive { value: inner.unbind() }.into_bound_py_any(py);
    }
    if let Some(items) = value.items() {
        return with_stack(|| {
            items.map(|item| to_python(py, &item, fractions)).collect::<PyResult<Vec<_>>>()
        })?
        .into_bound_py_any(py);
    }
    if let Some(mut entries) = value.entries() {
        let dict = PyDict::new(py);
        with_stack(|| {
            entries.try_for_each(|(key, member)| dict.set_item(key, to_python(py, &member, fractions)?))
        })?;
        return Ok(dict.into_any());
    }
    let decimal = || py.import("decimal")?.call_method1("Decimal", (value.to_json(),));
    match (value.type_of(), raw_value_of(value)) {
        (Type::Boolean, _) => value.as_bool().into_bound_py_any(py),
        (Type::Text, _) => value.as_str().into_bound_py_any(py),
        (_, RawValue::BigInt(int)) => from_big_integer(py, int),
        (Type::Integer, _) => match value.as_i64() {
            Some(int) => int.into_bound_py_any(py),
            None => from_big_integer(py, &value.to_json().parse().unwrap_or_default()),
        },
        (_, RawValue::BigFloat(exact)) if fractions == Fractions::Decimal && !exact.is_infinite() => {
            decimal()
        }
        (_, RawValue::Float(double)) if fractions == Fractions::Decimal && double.is_finite() => decimal(),
        (Type::Number, _) => value.as_f64().into_bound_py_any(py),
        (_, RawValue::DateTime(seconds)) => {
            let module = py.import("datetime")?;
            module
                .getattr("datetime")?
                .call_method1("fromtimestamp", (seconds, module.getattr("timezone")?.getattr("utc")?))
        }
        (_, other) => match json::to_tagged(other) {
            Some((tag, content)) => to_python(py, &Value::map([(tag, value_from(content))]), fractions),
            None => Ok(py.None().into_bound(py)),
        },
    }
}

fn from_big_integer<'py>(py: Python<'py>, int: &IBig) -> PyResult<Bound<'py, PyAny>> {
    let arguments = (PyBytes::new(py, &int.to_le_bytes()), "little");
    py.get_type::<PyInt>().call_method("from_bytes", arguments, Some(&[("signed", true)].into_py_dict(py)?))
}
