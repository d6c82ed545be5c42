//! Tables in and out, through the Arrow C interface.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{ArrowPrimitiveType, BooleanArray, RecordBatch};
use polyexpr::unstable::{Map, RawValue, Stretches, Types, block_result_type, code_of, error, input_from};
use polyexpr::{Batch, Column, Dialect, Evaluator, Program, Result, RowError, Type, Value};
use pyo3::prelude::*;
use pyo3_arrow::PyChunkedArray;
use pyo3_arrow::input::AnyRecordBatch;

use crate::error::raise;
use crate::interrupt::{self, detached, watching};
use crate::results::{Asked, Gatherer, Outcomes, ResultType, pack};
use crate::supplied::Supplied;

/// The rows of the first stretch. Later ones grow while they are quick, and signals are heard between them.
const FIRST_STRETCH: usize = 4 << 10;
const QUICK: Duration = Duration::from_millis(2);

/// A stretch's results stay in the cache.
const STRETCH_BYTES: usize = 512 << 10;

/// The columns that a program reads, in at least one chunk, and the constants beside them.
pub struct Table {
    chunks: Vec<RecordBatch>,
    nested_under: Option<String>,
    variables: Map,
}

impl Table {
    /// `read` is `None` if all columns are.
    pub fn new(
        table: &Bound<'_, PyAny>,
        read: Option<Vec<&str>>,
        nested_under: Option<&str>,
        variables: RawValue,
    ) -> PyResult<Self> {
        let narrowed = table.py().import("polyexpr._tables")?.call_method1("narrowed", (table, &read))?;
        let (mut chunks, schema) = narrowed.extract::<AnyRecordBatch>()?.into_table()?.into_inner();
        let (read, mut seen) = (read.map(HashSet::<_>::from_iter), HashSet::new());
        let mut names = schema.fields().iter().map(|field| field.name().as_str());
        if let Some(name) =
            names.find(|name| read.as_ref().is_none_or(|read| read.contains(name)) && !seen.insert(*name))
        {
            return Err(raise(
                error!(Data, "the table has duplicate columns `{name}`").with_hint("rename or drop one"),
            ));
        }
        if chunks.is_empty() {
            chunks.push(RecordBatch::new_empty(schema));
        }
        let variables = variables.as_map().cloned().unwrap_or_default();
        Ok(Self { chunks, nested_under: nested_under.map(str::to_owned), variables })
    }

    /// The constants that stand among the columns, and those around the variable that holds them.
    fn constants(&self) -> [Vec<(&str, &RawValue)>; 2] {
        let (among, around) = match &self.nested_under {
            Some(name) => (self.variables.get(name).and_then(RawValue::as_map), Some(&self.variables)),
            None => (Some(&self.variables), None),
        };
        let [mut among, mut around] = [among, around].map(|map| {
            Vec::from_iter(map.into_iter().flat_map(Map::iter).map(|(key, it)| (key.as_str(), it)))
        });
        among.retain(|(name, _)| self.chunks[0].column_by_name(name).is_none());
        around.retain(|(name, _)| Some(*name) != self.nested_under.as_deref());
        [among, around]
    }

    fn batches(&self) -> Vec<Batch<'_>> {
        fn with<'b>(batch: Batch<'b>, constants: &[(&str, &'b RawValue)]) -> Batch<'b> {
            constants.iter().fold(batch, |batch, &(name, value)| {
                batch.with_column(name, Column::repeat(input_from(value)))
            })
        }
        let [among, around] = self.constants();
        let batch = |chunk| {
            with(
                self.nested_under.iter().fold(with(Batch::from(chunk), &among), Batch::nested_under),
                &around,
            )
        };
        self.chunks.iter().map(batch).collect()
    }

    /// With `is_nullable`, it depends on the schema alone.
    pub fn supplied(&self, is_nullable: bool) -> Supplied {
        let column = |(index, field): (usize, &Arc<arrow_schema::Field>)| {
            let chunks: Vec<_> = self.chunks.iter().map(|chunk| chunk.column(index).as_ref()).collect();
            (field.name().clone(), Supplied::of_column(&chunks, is_nullable, 0))
        };
        let [among, around] = self
            .constants()
            .map(|it| it.into_iter().map(|(name, value)| (name.to_owned(), Supplied::of_value(value, 0))));
        let columns = Supplied::record(
            self.chunks[0].schema_ref().fields().iter().enumerate().map(column).chain(among),
        );
        match &self.nested_under {
            Some(name) => Supplied::record(around.chain([(name.clone(), columns)])),
            None => columns,
        }
    }
}

/// Evaluates each row into a pyarrow table with the columns `result` and `error`.
pub fn evaluate<'py>(
    py: Python<'py>,
    program: &Program,
    table: &Table,
    asked: Asked,
) -> PyResult<Bound<'py, PyAny>> {
    let (supplied, code) = (table.supplied(matches!(asked, Asked::Inferred)), code_of(program));
    supplied.check_dates(code).map_err(raise)?;
    if let absent @ [_, ..] = &supplied.absent(code)[..] {
        py.import("polyexpr._tables")?.call_method1("warn_of", (absent,))?;
    }
    let outcomes = detached(py, || {
        let mut run = Run { evaluator: watching(program), batches: table.batches(), stretch: FIRST_STRETCH };
        let types = supplied.result_types(code);
        match asked {
            Asked::Named(of) => run.named(of, types),
            Asked::Inferred => run.inferred(types),
            Asked::Narrowest => run.narrowest(types),
        }
    });
    let (results, errors): (Vec<_>, Vec<_>) =
        outcomes?.map_err(raise)?.into_iter().map(|it| (it.results, it.errors)).unzip();
    let columns =
        [results, errors.concat()].map(|chunks| PyChunkedArray::from_array_refs(chunks)?.into_pyarrow(py));
    let [results, errors] = columns;
    py.import("pyarrow")?
        .getattr("Table")?
        .call_method1("from_arrays", ([results?, errors?], ["result", "error"]))
}

struct Run<'b> {
    evaluator: Evaluator,
    batches: Vec<Batch<'b>>,
    /// The rows of the next stretch.
    stretch: usize,
}

impl Run<'_> {
    fn named(&mut self, of: ResultType, types: Types) -> Result<Vec<Outcomes>> {
        match of {
            ResultType::Boolean => self.booleans(),
            ResultType::Number => self.doubles(),
            ResultType::Integer if !types.intersects(Types::NULLS) => {
                self.numbers::<Int64Type>(|stretches, start, out| stretches.integers(start, out))
            }
            _ => self.gathered(of),
        }
    }

    /// A null result is null in every type of column, and no failure.
    fn inferred(&mut self, types: Types) -> Result<Vec<Outcomes>> {
        let of = (types - Types::NULLS).public_type().map_or(ResultType::Json, ResultType::holding);
        if types.intersects(Types::NULLS) { self.gathered(of) } else { self.named(of, types) }
    }

    /// Where the types leave one likely answer, the values need not be kept until all are known.
    fn narrowest(&mut self, types: Types) -> Result<Vec<Outcomes>> {
        let program = self.evaluator.program();
        // Jayvee's numbers are doubles wherever whole blocks of them are calculated.
        if program.dialect() == Dialect::Jayvee
            && types != Types::BOOL
            && block_result_type(program, &self.batches[0]) == Some(Type::Number)
        {
            return self.doubles();
        }
        let is_likely = (types == Types::FLOAT
            || (types - Types::NULLS)
                .public_type()
                .is_some_and(|it| matches!(it, Type::Boolean | Type::Integer | Type::Text)))
            && code_of(program).is_pure();
        let likely = is_likely.then(|| self.inferred(types)).transpose()?;
        let Some(mut outcomes) = likely.filter(|all| !all.iter().any(|it| it.has_misfit)) else {
            return self.kept();
        };
        if outcomes.iter().all(|it| it.results.null_count() == it.results.len()) {
            outcomes
                .iter_mut()
                .for_each(|it| it.results = Arc::new(BooleanArray::new_null(it.results.len())));
        }
        Ok(outcomes)
    }

    /// Makes a state for each chunk, and takes it through the chunk's rows.
    fn each_stretch<S>(
        &mut self,
        cell_bytes: usize,
        begin: impl Fn(usize) -> S,
        mut step: impl FnMut(&mut Stretches<'_, '_>, std::ops::Range<usize>, &mut S) -> Result<()>,
    ) -> Result<Vec<S>> {
        let Self { evaluator, batches, stretch } = self;
        let chunk = |batch: &Batch<'_>| {
            Stretches::of(evaluator, batch, |stretches| {
                let (mut state, mut start) = (begin(batch.rows()), 0);
                while start < batch.rows() {
                    let (began, end) = (Instant::now(), batch.rows().min(start + *stretch));
                    step(stretches, std::mem::replace(&mut start, end)..end, &mut state)?;
                    if interrupt::look() {
                        return Err(error!(Cancelled, "the evaluation was interrupted"));
                    }
                    let longest = (STRETCH_BYTES / cell_bytes).next_power_of_two();
                    *stretch =
                        if began.elapsed() < QUICK { longest.min(8 * *stretch) } else { FIRST_STRETCH };
                }
                Ok(state)
            })?
        };
        batches.iter().map(chunk).collect()
    }

    fn booleans(&mut self) -> Result<Vec<Outcomes>> {
        let (mut truths, begin) =
            (Vec::new(), |rows: usize| (rows, Vec::with_capacity(rows.div_ceil(8)), Vec::new()));
        let chunks =
            self.each_stretch(size_of::<bool>(), begin, |stretches, rows, (_, bits, failures)| {
                truths.resize(rows.len(), false);
                failures.extend(stretches.bools(rows.start, &mut truths));
                pack(&truths, bits);
                Ok(())
            })?;
        Ok(chunks
            .into_iter()
            .map(|(rows, bits, failures)| Outcomes::of_booleans(bits, rows, &failures))
            .collect())
    }

    fn doubles(&mut self) -> Result<Vec<Outcomes>> {
        self.numbers::<Float64Type>(|stretches, start, out| stretches.doubles(start, out))
    }

    fn numbers<P: ArrowPrimitiveType>(
        &mut self,
        fill: fn(&mut Stretches<'_, '_>, usize, &mut [P::Native]) -> Vec<RowError>,
    ) -> Result<Vec<Outcomes>> {
        let begin = |rows| (vec![P::Native::default(); rows], Vec::new());
        let chunks =
            self.each_stretch(size_of::<P::Native>(), begin, |stretches, rows, (numbers, failures)| {
                failures.extend(fill(stretches, rows.start, &mut numbers[rows]));
                Ok(())
            })?;
        Ok(chunks
            .into_iter()
            .map(|(numbers, failures)| Outcomes::of_numbers::<P>(numbers, &failures))
            .collect())
    }

    fn gathered(&mut self, of: ResultType) -> Result<Vec<Outcomes>> {
        let mut values = Vec::new();
        let chunks = self.each_stretch(
            size_of::<Value>(),
            |rows| Gatherer::new(of, rows),
            |stretches, rows, gatherer| {
                values.resize(rows.len(), Value::NULL);
                let failures = stretches.values(rows.start, &mut values);
                gatherer.add(&values, &failures)
            },
        )?;
        Ok(chunks.into_iter().map(Gatherer::finish).collect())
    }

    /// Keeps every value, to choose a type for them all.
    fn kept(&mut self) -> Result<Vec<Outcomes>> {
        let begin = |rows| (vec![Value::NULL; rows], Vec::<RowError>::new());
        let chunks =
            self.each_stretch(size_of::<Value>(), begin, |stretches, rows, (values, failures)| {
                failures.extend(stretches.values(rows.start, &mut values[rows]));
                Ok(())
            })?;
        let of = ResultType::narrowest(chunks.iter().flat_map(|(values, _)| values));
        let gather = |(values, failures): (Vec<Value>, Vec<RowError>)| {
            let mut gatherer = Gatherer::new(of, values.len());
            gatherer.add(&values, &failures).map(|()| gatherer.finish())
        };
        chunks.into_iter().map(gather).collect()
    }
}
