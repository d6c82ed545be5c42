//! Drives a batch: blocks where they apply, the scalar VM for the other rows, and threads.

use smallvec::SmallVec;

use super::{BLOCK, Batch, Column, RowError};
use crate::api::{Answer, Evaluator, Program, Value};
use crate::base::{Result, Type, error};
use crate::value::{Input, Projection, RawValue};

impl Evaluator {
    /// Evaluates every row, as [`eval`](Self::eval) would. A row that fails leaves the others alone.
    ///
    /// The call itself fails only if a column that the program reads has the wrong length or type.
    pub fn eval_batch(&mut self, batch: &Batch<'_>) -> Result<Vec<Result<Value>>> {
        let mut values = vec![Value::NULL; batch.rows];
        let failures = self.fill(batch, &mut values)?;
        let mut results: Vec<_> = values.into_iter().map(Ok).collect();
        for RowError { row, error } in failures {
            results[row] = Err(error);
        }
        Ok(results)
    }

    /// Evaluates every row into `out`, as [`eval_f64`](Self::eval_f64) would, and gives the rows that
    /// failed, in order. Those hold NaN.
    pub fn eval_batch_f64(&mut self, batch: &Batch<'_>, out: &mut [f64]) -> Result<Vec<RowError>> {
        self.fill(batch, out)
    }

    /// Evaluates every row into `out`, as [`eval_bool`](Self::eval_bool) would, and gives the rows
    /// that failed, in order. Those hold false.
    pub fn eval_batch_bool(&mut self, batch: &Batch<'_>, out: &mut [bool]) -> Result<Vec<RowError>> {
        self.fill(batch, out)
    }

    fn fill<T: Cell>(&mut self, batch: &Batch<'_>, out: &mut [T]) -> Result<Vec<RowError>> {
        if out.len() != batch.rows {
            return Err(error!(Data, "the output has {} rows, but the batch has {}", out.len(), batch.rows));
        }
        let program = self.program().clone();
        let job = Job::new(&program, batch)?;
        #[cfg(feature = "rayon")]
        if batch.is_parallel {
            use rayon::prelude::*;
            /// Enough rows to pay for a task, and few enough to balance uneven ones.
            const TASK: usize = 128 * BLOCK;
            let tasks = out.par_chunks_mut(TASK).enumerate();
            let failures =
                tasks.map_init(self.forker(), |evaluator, (task, out)| job.run(evaluator, task * TASK, out));
            return Ok(failures.flatten_iter().collect());
        }
        Ok(job.run(self, 0, out))
    }
}

/// The type of the rows' results that run in blocks, before a dialect presents them. `None` if the
/// program cannot run in blocks over these columns.
pub fn block_result_type(program: &Program, batch: &Batch<'_>) -> Option<Type> {
    let _ = (program, batch);
    None
}

/// An answer in a column of them.
trait Cell: Answer + Send {
    const FAILED: Self;
}

impl Cell for Value {
    const FAILED: Self = Self::NULL;
}

impl Cell for f64 {
    const FAILED: Self = Self::NAN;
}

impl Cell for bool {
    const FAILED: Self = false;
}

/// A program bound to the columns of a batch.
struct Job<'c> {
    /// For each input, its column and the parts of it that are read.
    columns: Vec<Option<(&'c Column<'c>, &'c Projection)>>,
}

impl<'c> Job<'c> {
    fn new(program: &'c Program, batch: &'c Batch<'_>) -> Result<Self> {
        let mut columns = Vec::new();
        for name in program.inputs() {
            let bound = batch.column(name).zip(program.projection().field(name));
            bound.map_or(Ok(()), |(column, wanted)| column.check(name, wanted, batch.rows))?;
            columns.push(bound);
        }
        Ok(Self { columns })
    }

    /// Fills `out` with the rows from `start`.
    fn run<T: Cell>(&self, evaluator: &mut Evaluator, start: usize, out: &mut [T]) -> Vec<RowError> {
        let mut rows = Rows {
            job: self,
            evaluator,
            built: vec![RawValue::Null; self.columns.len()],
            failures: Vec::new(),
        };
        (start..).zip(out).for_each(|(row, cell)| *cell = rows.run_scalar(row));
        rows.failures
    }
}

/// One thread's progress through a job.
struct Rows<'j, 'c> {
    job: &'j Job<'c>,
    evaluator: &'j mut Evaluator,
    /// For each input that cannot be borrowed, its value in the current row.
    built: Vec<RawValue>,
    failures: Vec<RowError>,
}

impl Rows<'_, '_> {
    fn run_scalar<T: Cell>(&mut self, row: usize) -> T {
        let mut inputs = SmallVec::<[Input<'_>; 16]>::new();
        for (bound, built) in self.job.columns.iter().zip(&mut self.built) {
            inputs.push(match bound {
                Some((column, wanted)) => column.borrow(row).unwrap_or_else(|| {
                    *built = column.build(row, wanted);
                    Input::from_raw(built)
                }),
                None => Input::MISSING,
            });
        }
        record(&mut self.failures, row, self.evaluator.eval_as(&inputs))
    }
}

#[inline(always)]
fn record<T: Cell>(failures: &mut Vec<RowError>, row: usize, outcome: Result<T>) -> T {
    outcome.unwrap_or_else(|error| {
        failures.push(RowError { row, error });
        T::FAILED
    })
}
