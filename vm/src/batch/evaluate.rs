//! Drives a batch: blocks where they apply, the scalar VM for the other rows, and threads.

use smallvec::SmallVec;

use super::kernels::{Blocks, Workspace};
use super::lane::Block;
use super::lower::lower;
use super::step::{BlockCode, Source, Step, Typed};
use super::{BLOCK, Batch, Column, RowError};
use crate::api::{Answer, Evaluator, Input, Program, Type, Value};
use crate::datum::Datum;
use crate::error::{Result, error};
use crate::serde_bridge::Wanted;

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
    Some(match Job::new(program, batch).ok()?.code?.result {
        Typed::Doubles(_) => Type::Number,
        Typed::Ints(_) => Type::Integer,
        Typed::Bools(_) => Type::Boolean,
    })
}

/// An answer in a column of them.
trait Cell: Answer + Send {
    const FAILED: Self;

    /// The block, if its cells are doubles.
    fn as_doubles(_block: &mut Block<Self>) -> Option<&mut Block<f64>> {
        None
    }

    /// The block, if its cells are booleans.
    fn as_bools(_block: &mut Block<Self>) -> Option<&mut Block<bool>> {
        None
    }
}

impl Cell for Value {
    const FAILED: Self = Self::NULL;
}

impl Cell for f64 {
    const FAILED: Self = Self::NAN;

    fn as_doubles(block: &mut Block<Self>) -> Option<&mut Block<Self>> {
        Some(block)
    }
}

impl Cell for bool {
    const FAILED: Self = false;

    fn as_bools(block: &mut Block<Self>) -> Option<&mut Block<Self>> {
        Some(block)
    }
}

/// A program bound to the columns of a batch.
struct Job<'c> {
    /// For each input, its column and the parts of it that are read.
    columns: Vec<Option<(&'c Column<'c>, &'c Wanted)>>,
    code: Option<BlockCode<'c>>,
}

impl<'c> Job<'c> {
    fn new(program: &'c Program, batch: &'c Batch<'_>) -> Result<Self> {
        let mut columns = Vec::new();
        for name in program.inputs() {
            let bound = batch.column(name).zip(program.wanted().field(name));
            bound.map_or(Ok(()), |(column, wanted)| column.check(name, wanted, batch.rows))?;
            columns.push(bound);
        }
        let code =
            lower(program, &columns.iter().map(|bound| bound.map(|(column, _)| column)).collect::<Vec<_>>());
        Ok(Self { columns, code })
    }

    /// Fills `out` with the rows from `start`.
    fn run<T: Cell>(&self, evaluator: &mut Evaluator, start: usize, out: &mut [T]) -> Vec<RowError> {
        let mut rows =
            Rows { job: self, evaluator, built: vec![Datum::Null; self.columns.len()], failures: Vec::new() };
        match self.code.as_ref().filter(|_| out.len() >= BLOCK) {
            Some(code) => rows.run_blocks(code, start, out),
            None => (start..).zip(out).for_each(|(row, cell)| *cell = rows.run_scalar(row)),
        }
        rows.failures
    }
}

/// One thread's progress through a job.
struct Rows<'j, 'c> {
    job: &'j Job<'c>,
    evaluator: &'j mut Evaluator,
    /// For each input that cannot be borrowed, its value in the current row.
    built: Vec<Datum>,
    failures: Vec<RowError>,
}

impl Rows<'_, '_> {
    /// The rows before and after the aligned blocks come from two more blocks, which overlap those.
    fn run_blocks<T: Cell>(&mut self, code: &BlockCode<'_>, first_row: usize, out: &mut [T]) {
        let mut workspace = Workspace::new(code, self.evaluator.program().0.limits);
        let last_block = first_row + out.len() - BLOCK;
        let (head, rest) = out.split_at_mut(code.rows_until_aligned(first_row));
        let (blocks, tail) = rest.as_chunks_mut();
        self.run_part_of_block(code, &mut workspace, first_row, 0, head);
        self.run_whole_blocks(code, &mut workspace, first_row + head.len(), blocks);
        self.run_part_of_block(code, &mut workspace, last_block, BLOCK - tail.len(), tail);
    }

    fn run_part_of_block<T: Cell>(
        &mut self,
        code: &BlockCode<'_>,
        workspace: &mut Workspace,
        start: usize,
        skipped: usize,
        out: &mut [T],
    ) {
        if !out.is_empty() {
            workspace.run(&code.steps, start, None);
            self.complete_block(workspace, Some(code.result), start, skipped, out);
        }
    }

    fn run_whole_blocks<T: Cell>(
        &mut self,
        code: &BlockCode<'_>,
        workspace: &mut Workspace,
        first_row: usize,
        out: &mut [Block<T>],
    ) {
        let ends_in_result = matches!(
            (code.steps.last(), code.result),
            (Some(Step::Doubles(written, _)), Typed::Doubles(Source::Register(result))) if *written == result
        );
        for (start, out) in (first_row..).step_by(BLOCK).zip(out) {
            let direct = T::as_doubles(out).filter(|_| ends_in_result);
            let is_written = direct.is_some();
            workspace.run(&code.steps, start, direct);
            let is_complete = is_written || copy_result(&workspace.blocks, code.result, start, out);
            if !is_complete || workspace.declined.iter().fold(false, |any, is_declined| any | is_declined) {
                self.complete_block(workspace, (!is_complete).then_some(code.result), start, 0, out);
            }
        }
    }

    /// Runs the declined rows, and converts the others' results if they are `unconverted`.
    #[inline(never)]
    fn complete_block<T: Cell>(
        &mut self,
        workspace: &Workspace,
        unconverted: Option<Typed<'_>>,
        start: usize,
        skipped: usize,
        out: &mut [T],
    ) {
        let blocks = &workspace.blocks;
        for (offset, cell) in (skipped..).zip(out) {
            let result = match unconverted {
                _ if workspace.declined[offset] => {
                    *cell = self.run_scalar(start + offset);
                    continue;
                }
                None => continue,
                Some(Typed::Doubles(doubles)) => Datum::Float(blocks.doubles.read(doubles, start)[offset]),
                Some(Typed::Ints(ints)) => Datum::Int(blocks.ints.read(ints, start)[offset]),
                Some(Typed::Bools(bools)) => Datum::Bool(blocks.bools.read(bools, start)[offset]),
            };
            let outcome = T::conclude(self.evaluator, result);
            *cell = record(&mut self.failures, start + offset, outcome);
        }
    }

    fn run_scalar<T: Cell>(&mut self, row: usize) -> T {
        let mut inputs = SmallVec::<[Input<'_>; 16]>::new();
        for (bound, built) in self.job.columns.iter().zip(&mut self.built) {
            inputs.push(match bound {
                Some((column, wanted)) => column.borrow(row).unwrap_or_else(|| {
                    *built = column.build(row, wanted);
                    Input::from_datum(built)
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

/// Copies a block's result if it has the type that was asked for, and gives whether it did.
#[inline(always)]
fn copy_result<T: Cell>(blocks: &Blocks, result: Typed<'_>, start: usize, out: &mut Block<T>) -> bool {
    match result {
        Typed::Doubles(doubles) => {
            T::as_doubles(out).map(|out| *out = *blocks.doubles.read(doubles, start)).is_some()
        }
        Typed::Bools(bools) => T::as_bools(out).map(|out| *out = *blocks.bools.read(bools, start)).is_some(),
        Typed::Ints(_) => false,
    }
}
