//! The methods that evaluate a batch, on one thread or on many.

use super::binding::Binding;
use super::job::{Cell, Job};
use super::{Batch, RowError};
use crate::api::{Evaluator, Program, Value};
use crate::base::{Result, Type, error};

impl Evaluator {
    /// Evaluates every row, as [`eval`](Self::eval) would. A row that fails leaves the others alone.
    ///
    /// The call itself fails only if a column that the program reads has the wrong length or type.
    pub fn eval_batch(&mut self, batch: &Batch<'_>) -> Result<Vec<Result<Value>>> {
        let mut values: Vec<_> = std::iter::repeat_with(|| Value::NULL).take(batch.rows).collect();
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
        let (program, mut all) = (self.program().clone(), None);
        let columns = Binding::new(&program, batch, &mut all)?;
        let job = Job::new(&program, &columns);
        #[cfg(feature = "rayon")]
        if batch.is_parallel {
            use rayon::prelude::*;
            /// Enough rows to pay for a task, and few enough to balance uneven ones.
            const TASK: usize = 128 * crate::block::BLOCK;
            let tasks = out.par_chunks_mut(TASK).enumerate();
            let failures =
                tasks.map_init(self.forker(), |evaluator, (task, out)| job.run(evaluator, task * TASK, out));
            return Ok(failures.flatten_iter().collect());
        }
        Ok(job.run(self, 0, out))
    }
}

/// The type of the rows' results, before a dialect presents them, if all of the program runs in
/// loops over blocks of these columns.
pub fn block_result_type(program: &Program, batch: &Batch<'_>) -> Option<Type> {
    Job::new(program, &Binding::new(program, batch, &mut None).ok()?).block_result_type()
}

/// Evaluates the rows of a batch a stretch at a time, each from its `start`.
pub struct Stretches<'s, 'c> {
    job: &'s Job<'c>,
    evaluator: &'s mut Evaluator,
}

impl Stretches<'_, '_> {
    /// Binds a batch, for the length of `work`.
    pub fn of<T>(
        evaluator: &mut Evaluator,
        batch: &Batch<'_>,
        work: impl FnOnce(&mut Stretches<'_, '_>) -> T,
    ) -> Result<T> {
        let (program, mut all) = (evaluator.program().clone(), None);
        let columns = Binding::new(&program, batch, &mut all)?;
        Ok(work(&mut Stretches { job: &Job::new(&program, &columns), evaluator }))
    }

    /// As [`Evaluator::eval_batch`].
    pub fn values(&mut self, start: usize, out: &mut [Value]) -> Vec<RowError> {
        self.job.run(self.evaluator, start, out)
    }

    /// As [`Evaluator::eval_batch_f64`].
    pub fn doubles(&mut self, start: usize, out: &mut [f64]) -> Vec<RowError> {
        self.job.run(self.evaluator, start, out)
    }

    /// A result that is no 64-bit integer fails its row, with an error of the kind `Data`.
    pub fn integers(&mut self, start: usize, out: &mut [i64]) -> Vec<RowError> {
        self.job.run(self.evaluator, start, out)
    }

    /// As [`Evaluator::eval_batch_bool`].
    pub fn bools(&mut self, start: usize, out: &mut [bool]) -> Vec<RowError> {
        self.job.run(self.evaluator, start, out)
    }
}
