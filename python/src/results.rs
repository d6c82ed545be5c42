//! The columns that results and errors are gathered in.

use std::sync::Arc;

use arrow_array::builder::{
    BooleanBuilder, Float64Builder, Int64Builder, StringBuilder, TimestampMicrosecondBuilder,
};
use arrow_array::{ArrayRef, ArrowPrimitiveType, BooleanArray, PrimitiveArray, StringArray};
use polyexpr::unstable::{RawValue, Text, error, raw_value_of};
use polyexpr::{Error, ErrorKind, RowError, Type, Value};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// What `result_type` asks for.
#[derive(Clone, Copy)]
pub enum Asked {
    Named(ResultType),
    /// Whatever the program and the schema settle.
    Inferred,
    /// The first type that holds every result without loss.
    Narrowest,
}

impl Asked {
    pub fn named(name: Option<&str>) -> PyResult<Self> {
        let Some(name) = name else { return Ok(Self::Narrowest) };
        let named = ResultType::ALL.into_iter().find(|known| known.name() == name).map(Self::Named);
        named.or((name == "inferred").then_some(Self::Inferred)).ok_or_else(|| {
            let names = ResultType::ALL.map(ResultType::name).join(", ");
            PyValueError::new_err(format!("unknown result_type {name:?}; expected one of inferred, {names}"))
        })
    }
}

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
    DateTime,
}

impl ResultType {
    const ALL: [Self; 6] =
        [Self::Boolean, Self::Integer, Self::Number, Self::Text, Self::Json, Self::DateTime];

    pub fn name(self) -> &'static str {
        ["boolean", "integer", "number", "text", "json", "datetime"][self as usize]
    }

    pub fn holding(of: Type) -> Self {
        match of {
            Type::Boolean => Self::Boolean,
            Type::Integer => Self::Integer,
            Type::Number => Self::Number,
            Type::Text => Self::Text,
            Type::DateTime => Self::DateTime,
            _ => Self::Json,
        }
    }

    /// The first type that holds all of these values without loss.
    pub fn narrowest<'v>(values: impl Iterator<Item = &'v Value> + Clone) -> Self {
        let holds_all = |of: &Self| values.clone().all(|value| value.is_null() || of.holds(value));
        Self::ALL.into_iter().find(holds_all).unwrap_or(Self::Json)
    }

    fn holds(self, value: &Value) -> bool {
        match self {
            Self::Boolean => value.as_bool().is_some(),
            Self::Integer => value.as_i64().is_some(),
            Self::Number => value.as_f64().is_some_and(|double| match value.as_i64() {
                Some(int) => int.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS,
                None => Value::from(double) == *value || double.to_string() == value.to_json(),
            }),
            Self::Text => value.as_str().is_some(),
            Self::Json | Self::DateTime => true,
        }
    }
}

/// What the rows of one chunk came to.
pub struct Outcomes {
    pub results: ArrayRef,
    pub errors: Vec<ArrayRef>,
    /// Whether a row failed only as the column could not hold its result.
    pub has_misfit: bool,
}

impl Outcomes {
    /// `bits` has eight rows a byte.
    pub fn of_booleans(bits: Vec<u8>, rows: usize, failures: &[RowError]) -> Self {
        let ((errors, is_valid), bits) =
            (messages_of(failures, rows), BooleanArray::new_from_packed(bits, 0, rows).into_parts().0);
        let results = Arc::new(BooleanArray::new(bits, is_valid.map(|it| it.into_parts().0.into())));
        Self { results, errors, has_misfit: false }
    }

    pub fn of_numbers<P: ArrowPrimitiveType>(numbers: Vec<P::Native>, failures: &[RowError]) -> Self {
        let (errors, is_valid) = messages_of(failures, numbers.len());
        let results =
            Arc::new(PrimitiveArray::<P>::new(numbers.into(), is_valid.map(|it| it.into_parts().0.into())));
        Self { results, errors, has_misfit: failures.iter().any(|it| it.error().kind() == ErrorKind::Data) }
    }
}

/// Arrow's own packing branches on each value, which random results mispredict.
pub fn pack(truths: &[bool], bits: &mut Vec<u8>) {
    /// Multiplying by this gathers the lowest bit of each byte in the highest byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let pack = |eight: &[bool; 8]| {
        let word = eight.iter().rev().fold(0, |word, &truth| word << 8 | u64::from(truth));
        (word.wrapping_mul(GATHER) >> 56) as u8
    };
    let ((whole, rest), mut last) = (truths.as_chunks(), [false; 8]);
    last[..rest.len()].copy_from_slice(rest);
    bits.extend(whole.iter().map(pack).chain((!rest.is_empty()).then(|| pack(&last))));
}

/// The column of errors, and which rows have a result if not all do.
fn messages_of(failures: &[RowError], rows: usize) -> (Vec<ArrayRef>, Option<BooleanArray>) {
    let is_valid = (!failures.is_empty()).then(|| {
        let mut is_valid = vec![true; rows];
        failures.iter().for_each(|failure| is_valid[failure.row()] = false);
        is_valid.into()
    });
    (messages(failures.iter().map(|failure| (failure.row(), failure.error().message())), rows), is_valid)
}

fn messages<'m>(failures: impl ExactSizeIterator<Item = (usize, &'m str)>, rows: usize) -> Vec<ArrayRef> {
    /// Even a null takes four bytes of offset, so a long run of them repeats one short array.
    const RUN: usize = 1 << 16;
    let (nulls, mut failures): (ArrayRef, _) =
        (Arc::new(StringArray::new_null(rows.min(RUN))), failures.peekable());
    let run = |start: usize| -> ArrayRef {
        let end = rows.min(start + RUN);
        if failures.peek().is_none_or(|failure| failure.0 >= end) {
            return nulls.slice(0, end - start);
        }
        Arc::new(
            (start..end)
                .map(|row| Some(failures.next_if(|failure| failure.0 == row)?.1))
                .collect::<StringArray>(),
        )
    };
    (0..rows.max(1)).step_by(RUN).map(run).collect()
}

enum Cells {
    Booleans(BooleanBuilder),
    Integers(Int64Builder),
    Numbers(Float64Builder),
    Texts(StringBuilder),
    DateTimes(TimestampMicrosecondBuilder),
}

/// Gathers values, a stretch of rows at a time.
pub struct Gatherer {
    of: ResultType,
    cells: Cells,
    rows: usize,
    failures: Vec<(usize, Text)>,
    has_misfit: bool,
}

impl Gatherer {
    pub fn new(of: ResultType, rows: usize) -> Self {
        let cells = match of {
            ResultType::Boolean => Cells::Booleans(BooleanBuilder::with_capacity(rows)),
            ResultType::Integer => Cells::Integers(Int64Builder::with_capacity(rows)),
            ResultType::Number => Cells::Numbers(Float64Builder::with_capacity(rows)),
            ResultType::Text | ResultType::Json => Cells::Texts(StringBuilder::with_capacity(rows, 0)),
            ResultType::DateTime => {
                Cells::DateTimes(TimestampMicrosecondBuilder::with_capacity(rows).with_timezone("UTC"))
            }
        };
        Self { of, cells, rows: 0, failures: Vec::new(), has_misfit: false }
    }

    /// The value of a row that failed is null.
    pub fn add(&mut self, values: &[Value], failures: &[RowError]) -> Result<(), Error> {
        let (of, first_failure) = (self.of, self.failures.len());
        self.failures
            .extend(failures.iter().map(|failure| (failure.row(), failure.error().message().into())));
        for (row, value) in (self.rows..).zip(values) {
            if !self.cells.push(of, value)? && !value.is_null() {
                let message =
                    format!("the result is {}, which no {} column holds", value.type_of(), of.name());
                self.failures.push((row, message.into()));
                self.has_misfit = true;
            }
        }
        self.failures[first_failure..].sort_by_key(|failure| failure.0);
        self.rows += values.len();
        Ok(())
    }

    pub fn finish(self) -> Outcomes {
        let results: ArrayRef = match self.cells {
            Cells::Booleans(mut cells) => Arc::new(cells.finish()),
            Cells::Integers(mut cells) => Arc::new(cells.finish()),
            Cells::Numbers(mut cells) => Arc::new(cells.finish()),
            Cells::Texts(mut cells) => Arc::new(cells.finish()),
            Cells::DateTimes(mut cells) => Arc::new(cells.finish()),
        };
        let errors = messages(self.failures.iter().map(|(row, message)| (*row, message.as_str())), self.rows);
        Outcomes { results, errors, has_misfit: self.has_misfit }
    }
}

impl Cells {
    /// Gives whether it held the value. If not, it has gained a null.
    #[inline]
    fn push(&mut self, of: ResultType, value: &Value) -> Result<bool, Error> {
        fn put<T>(cell: Option<T>, append: impl FnOnce(Option<T>)) -> Result<bool, Error> {
            let is_held = cell.is_some();
            append(cell);
            Ok(is_held)
        }
        match self {
            Self::Booleans(cells) => put(value.as_bool(), |it| cells.append_option(it)),
            Self::Integers(cells) => put(value.as_i64(), |it| cells.append_option(it)),
            Self::Numbers(cells) => put(value.as_f64(), |it| cells.append_option(it)),
            Self::DateTimes(cells) => {
                let ticks = if let RawValue::DateTime(seconds) = raw_value_of(value) {
                    seconds.checked_mul(1_000_000)
                } else {
                    None
                };
                put(ticks, |it| cells.append_option(it))
            }
            Self::Texts(cells) => {
                let json = (of == ResultType::Json && !value.is_null()).then(|| value.to_json());
                let text = json.as_deref().or(value.as_str());
                // Arrow's builder would panic.
                if cells.values_slice().len() + text.map_or(0, str::len) > i32::MAX as usize {
                    return Err(error!(Data, "the results of one chunk exceed 2 GiB of text")
                        .with_hint("pass smaller chunks"));
                }
                put(text, |it| cells.append_option(it))
            }
        }
    }
}
