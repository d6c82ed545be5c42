//! Tables in and out, through the Arrow C interface.

use std::sync::Arc;

use arrow_array::builder::{BooleanBuilder, StringBuilder};
use arrow_array::{ArrayRef, BooleanArray, Float64Array, Int64Array, RecordBatch, StringArray};
use polyexpr::unstable::{block_result_type, error};
use polyexpr::{Batch, Dialect, Error, Evaluator, Program, RowError, Type, Value};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use pyo3_arrow::PyChunkedArray;
use pyo3_arrow::input::AnyRecordBatch;

use crate::error::raise;

/// The type of a column of results.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ResultType {
    /// Whether the result is true in its dialect.
    Boolean,
    Integer,
    /// The nearest double.
    Number,
    Text,
    /// Any result, as JSON text.
    Json,
}

impl ResultType {
    const ALL: [Self; 5] = [Self::Boolean, Self::Integer, Self::Number, Self::Text, Self::Json];

    pub fn name(self) -> &'static str {
        ["boolean", "integer", "number", "text", "json"][self as usize]
    }

    pub fn named(name: &str) -> PyResult<Self> {
        Self::ALL.into_iter().find(|known| known.name() == name).ok_or_else(|| {
            let names = Self::ALL.map(Self::name).join(", ");
            PyValueError::new_err(format!("unknown result_type {name:?}; expected one of {names}"))
        })
    }

    pub fn holding(of: Type) -> Self {
        match of {
            Type::Boolean => Self::Boolean,
            Type::Integer => Self::Integer,
            Type::Number => Self::Number,
            Type::Text => Self::Text,
            _ => Self::Json,
        }
    }

    /// Whether a column of this type holds the value without loss.
    fn holds(self, value: &Value) -> bool {
        match self {
            Self::Boolean => value.as_bool().is_some(),
            Self::Integer => value.as_i64().is_some(),
            Self::Number => value.as_f64().is_some_and(|double| match value.as_i64() {
                Some(int) => int.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS,
                None => Value::from(double) == *value || double.to_string() == value.to_json(),
            }),
            Self::Text => value.as_str().is_some(),
            Self::Json => true,
        }
    }
}

/// Evaluates each row into a pyarrow table with the columns `result` and `error`.
pub fn evaluate<'py>(
    program: &Program,
    table: &Bound<'py, PyAny>,
    result_type: Option<ResultType>,
    nested_under: Option<&str>,
) -> PyResult<Bound<'py, PyAny>> {
    let (mut chunks, schema) = table.extract::<AnyRecordBatch>()?.into_table()?.into_inner();
    if chunks.is_empty() {
        chunks.push(RecordBatch::new_empty(schema));
    }
    let outcomes = table.py().detach(|| {
        let batches =
            chunks.iter().map(|chunk| nested_under.into_iter().fold(Batch::from(chunk), Batch::nested_under));
        evaluate_chunks(program, &batches.collect::<Vec<_>>(), result_type)
    });
    let outcomes = outcomes.map_err(raise)?;
    let (results, errors): (Vec<_>, Vec<_>) = outcomes.into_iter().map(|it| (it.results, it.errors)).unzip();
    let (py, columns) = (table.py(), PyDict::new(table.py()));
    columns.set_item("result", PyChunkedArray::from_array_refs(results)?.into_pyarrow(py)?)?;
    columns.set_item("error", PyChunkedArray::from_array_refs(errors.concat())?.into_pyarrow(py)?)?;
    py.import("pyarrow")?.call_method1("table", (columns,))
}

/// What the rows of one chunk came to.
struct Outcomes {
    results: ArrayRef,
    errors: Vec<ArrayRef>,
}

fn evaluate_chunks(
    program: &Program,
    batches: &[Batch<'_>],
    asked: Option<ResultType>,
) -> Result<Vec<Outcomes>, Error> {
    let mut evaluator = program.evaluator();
    match asked.or_else(|| unboxed_type(program, &batches[0])) {
        Some(ResultType::Boolean) => batches.iter().map(|batch| booleans(&mut evaluator, batch)).collect(),
        Some(ResultType::Number) => batches.iter().map(|batch| doubles(&mut evaluator, batch)).collect(),
        _ => {
            let results =
                batches.iter().map(|batch| evaluator.eval_batch(batch)).collect::<Result<Vec<_>, _>>()?;
            let values = || results.iter().flatten().flatten().filter(|value| !value.is_null());
            let narrowest = || ResultType::ALL.into_iter().find(|it| values().all(|value| it.holds(value)));
            let chosen = asked.or_else(narrowest).unwrap_or(ResultType::Json);
            results.iter().map(|results| boxed(results, chosen)).collect()
        }
    }
}

/// The type of every result, where the columns settle it. In Jayvee a row with a null fails, and in
/// the other dialects it may give a result of any type.
fn unboxed_type(program: &Program, batch: &Batch<'_>) -> Option<ResultType> {
    block_result_type(program, batch)
        .filter(|_| program.dialect() == Dialect::Jayvee)
        .map(ResultType::holding)
}

fn booleans(evaluator: &mut Evaluator, batch: &Batch<'_>) -> Result<Outcomes, Error> {
    let mut out = vec![false; batch.rows()];
    let failures = evaluator.eval_batch_bool(batch, &mut out)?;
    let (errors, is_valid) = messages(&failures, out.len());
    let bits = BooleanArray::new_from_packed(packed(&out), 0, out.len()).into_parts().0;
    Ok(Outcomes {
        results: Arc::new(BooleanArray::new(bits, is_valid.map(|it| it.into_parts().0.into()))),
        errors,
    })
}

/// Arrow's own packing branches on each value, which random results mispredict.
fn packed(truths: &[bool]) -> Vec<u8> {
    /// Multiplying by this gathers the lowest bit of each byte in the highest byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let pack = |eight: &[bool; 8]| {
        let word = eight.iter().rev().fold(0, |word, &truth| word << 8 | u64::from(truth));
        (word.wrapping_mul(GATHER) >> 56) as u8
    };
    let ((whole, rest), mut last) = (truths.as_chunks(), [false; 8]);
    last[..rest.len()].copy_from_slice(rest);
    whole.iter().map(pack).chain([pack(&last)]).collect()
}

fn doubles(evaluator: &mut Evaluator, batch: &Batch<'_>) -> Result<Outcomes, Error> {
    let mut out = vec![0.0; batch.rows()];
    let failures = evaluator.eval_batch_f64(batch, &mut out)?;
    let (errors, is_valid) = messages(&failures, out.len());
    Ok(Outcomes {
        results: Arc::new(Float64Array::new(out.into(), is_valid.map(|it| it.into_parts().0.into()))),
        errors,
    })
}

/// The column of errors, and which rows have a result if not all do.
fn messages(failures: &[RowError], rows: usize) -> (Vec<ArrayRef>, Option<BooleanArray>) {
    if failures.is_empty() {
        return (no_messages(rows), None);
    }
    let (mut errors, mut is_valid) = (StringBuilder::new(), BooleanBuilder::with_capacity(rows));
    let mut failures = failures.iter().peekable();
    for row in 0..rows {
        let failure = failures.next_if(|failure| failure.row() == row);
        errors.append_option(failure.map(|failure| failure.error().message()));
        is_valid.append_value(failure.is_none());
    }
    (vec![Arc::new(errors.finish())], Some(is_valid.finish()))
}

/// Even a null takes four bytes of offset, so a long run of them repeats one short array.
fn no_messages(rows: usize) -> Vec<ArrayRef> {
    const RUN: usize = 1 << 16;
    let nulls: ArrayRef = Arc::new(StringArray::new_null(rows.min(RUN)));
    (0..rows.max(1)).step_by(RUN).map(|start| nulls.slice(0, (rows - start).min(RUN))).collect()
}

fn boxed(results: &[Result<Value, Error>], of: ResultType) -> Result<Outcomes, Error> {
    let mut errors = StringBuilder::new();
    let values = results.iter().map(|result| {
        let misfit = result.as_ref().ok().filter(|value| !value.is_null() && !of.holds(value));
        match (result, misfit) {
            (Err(error), _) => errors.append_value(error.message()),
            (_, Some(value)) => errors.append_value(format!(
                "the result is {}, which no {} column holds",
                value.type_of(),
                of.name()
            )),
            _ => errors.append_null(),
        }
        result.as_ref().ok().filter(|value| !value.is_null() && misfit.is_none())
    });
    let results: ArrayRef = match of {
        ResultType::Boolean => Arc::new(values.map(|it| it?.as_bool()).collect::<BooleanArray>()),
        ResultType::Integer => Arc::new(values.map(|it| it?.as_i64()).collect::<Int64Array>()),
        ResultType::Number => Arc::new(values.map(|it| it?.as_f64()).collect::<Float64Array>()),
        ResultType::Text => texts(values.map(|it| it?.as_str()))?,
        ResultType::Json => texts(values.map(|it| it.map(Value::to_json)))?,
    };
    Ok(Outcomes { results, errors: vec![Arc::new(errors.finish())] })
}

/// Arrow's builder panics past 2 GiB, so that is refused here.
fn texts(cells: impl Iterator<Item = Option<impl AsRef<str>>>) -> Result<ArrayRef, Error> {
    let mut column = StringBuilder::new();
    for cell in cells {
        if column.values_slice().len() + cell.as_ref().map_or(0, |text| text.as_ref().len())
            > i32::MAX as usize
        {
            return Err(error!(Data, "the results of one chunk exceed 2 GiB of text")
                .with_hint("pass smaller chunks"));
        }
        column.append_option(cell);
    }
    Ok(Arc::new(column.finish()))
}
