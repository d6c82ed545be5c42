//! Runs the rows of a batch: in blocks where that pays, and otherwise one lane after another.

use std::ops::Range;
use std::sync::Arc;

use super::RowError;
use super::binding::Binding;
use super::flatten::Flattened;
use crate::api::{Evaluator, Program, Value};
use crate::base::{Error, Result, Type};
use crate::block::{self, BLOCK, Block, BlockCode, Lanes, Typed, Workspace};
use crate::bytecode::Declaration;
use crate::ir::{self, Ir};
use crate::link::Linked;
use crate::semantics::scalar::Ty;
use crate::semantics::{InputCheck, check_inputs};
use crate::threaded::{Answer, Executable, Runner, Unexported};
use crate::value::{Input, RawValue, Text, Types, ValueRef};

/// How many rows are run for the types that they show, before any block code is made.
const TRIAL_ROWS: usize = 16;

/// An answer in a column of them.
pub trait Cell: Answer + Send {
    const FAILED: Self;

    /// The block, if its cells are doubles.
    fn as_doubles(_block: &mut Block<Self>) -> Option<&mut Block<f64>> {
        None
    }

    /// The block, if its cells are integers.
    fn as_ints(_block: &mut Block<Self>) -> Option<&mut Block<i64>> {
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

impl Cell for i64 {
    const FAILED: Self = 0;

    fn as_ints(block: &mut Block<Self>) -> Option<&mut Block<Self>> {
        Some(block)
    }
}

impl Cell for bool {
    const FAILED: Self = false;

    fn as_bools(block: &mut Block<Self>) -> Option<&mut Block<Self>> {
        Some(block)
    }
}

/// What an evaluator keeps from one batch for the next with columns of the same types.
pub struct Prepared {
    inputs: Vec<((u32, Vec<Text>), Types)>,
    /// Runs the flattened program, with a profile of these columns alone.
    runner: Runner,
    /// The IR, with the version of the profile that it was built from.
    ir: Option<(u32, Option<Ir>)>,
    /// The parts of the program that run lane by lane, and among how many the limits are shared.
    parts: Vec<((Range<usize>, usize), Runner)>,
}

/// A program bound to the columns of a batch.
pub struct Job<'c> {
    program: &'c Linked,
    columns: &'c Binding<'c>,
    flat: Flattened<'c>,
}

impl<'c> Job<'c> {
    pub fn new(program: &'c Program, columns: &'c Binding<'c>) -> Self {
        Self { program: program.code(), columns, flat: Flattened::new(program.code(), columns) }
    }

    pub fn block_result_type(&self) -> Option<Type> {
        let code = self.block_code(&mut self.prepared(None)).filter(|code| code.lanes.is_empty())?;
        code.result_ty.types().public_type()
    }

    /// Fills `out` with the rows from `start`.
    pub fn run<T: Cell>(&self, evaluator: &mut Evaluator, start: usize, out: &mut [T]) -> Vec<RowError> {
        let mut prepared = self.prepared(evaluator.batch.take());
        prepared.runner.watch_as(&evaluator.runner);
        let mut rows = Rows {
            job: self,
            original: &mut evaluator.runner,
            prepared: &mut prepared,
            built: Vec::new(),
            failures: Vec::new(),
        };
        let may_use_blocks = out.len() >= BLOCK
            && self.program.is_pure()
            && !self.columns.may_be_partial(start..start + out.len());
        if may_use_blocks && rows.prepared.ir.is_none() {
            rows.run_lanes(start, &mut out[..TRIAL_ROWS]);
            rows.failures.clear();
        }
        match may_use_blocks.then(|| self.block_code(rows.prepared)).flatten() {
            Some(code) => rows.run_blocks(&code, start, out),
            None => (start..)
                .step_by(BLOCK)
                .zip(out.chunks_mut(BLOCK))
                .for_each(|(start, out)| rows.run_lanes(start, out)),
        }
        let failures = rows.failures;
        evaluator.batch = Some(prepared);
        failures
    }

    fn prepared(&self, kept: Option<Box<Prepared>>) -> Box<Prepared> {
        let types = self.flat.binding.0.iter().map(|bound| match bound {
            Some((column, _)) => column.sample().map_or(Types::empty(), |sample| sample.0.types()),
            None => Types::MISSING,
        });
        let inputs: Vec<_> = self.flat.paths.iter().cloned().zip(types).collect();
        kept.filter(|kept| kept.inputs == inputs).unwrap_or_else(|| {
            let executable = Executable::new(self.flat.program(self.program));
            inputs
                .iter()
                .enumerate()
                .for_each(|(index, input)| executable.profile.note_supplied(index, input.1));
            Box::new(Prepared {
                inputs,
                runner: Runner::new(Arc::new(executable)),
                ir: None,
                parts: Vec::new(),
            })
        })
    }

    fn block_code(&self, prepared: &mut Prepared) -> Option<BlockCode<'c>> {
        let Executable { program, profile, .. } = &*prepared.runner.machine.executable;
        if prepared.ir.as_ref().is_none_or(|(version, _)| *version != profile.version()) {
            prepared.ir = Some((profile.version(), ir::build(program, profile)));
        }
        // The checks on inputs are made once, for all rows without a null.
        let binding = &self.flat.binding;
        let is_typed = |it: &Declaration| {
            binding.0[it.input as usize].is_none_or(|(column, _)| column.sample().is_some())
        };
        let is_checked = program.declarations.iter().all(is_typed)
            && check_inputs(program, program.rules, &binding.samples())
                .is_ok_and(|it| it != InputCheck::ByValue);
        let ir = prepared.ir.as_ref()?.1.as_ref().filter(|_| is_checked)?;
        let validity: Vec<_> = binding.validity().chain(self.flat.validity.iter().copied()).collect();
        block::lower(program, ir, &binding.feeds(program), &validity)
    }
}

/// One thread's progress through a job.
struct Rows<'j, 'c> {
    job: &'j Job<'c>,
    /// Runs the program as it was before flattening.
    original: &'j mut Runner,
    prepared: &'j mut Prepared,
    built: Vec<RawValue>,
    failures: Vec<RowError>,
}

impl Rows<'_, '_> {
    /// Runs the whole of each row.
    fn run_lanes<T: Cell>(&mut self, start: usize, out: &mut [T]) {
        let (flat, mut built, mut inputs) = (&self.job.flat, std::mem::take(&mut self.built), Vec::new());
        flat.binding.gather(start, out.len(), &mut built, &mut inputs);
        let (width, has_null_records) = (flat.binding.0.len(), !flat.validity.is_empty());
        for (offset, cell) in out.iter_mut().enumerate() {
            let outcome = match has_null_records && !flat.validity.iter().all(|it| it.get(start + offset)) {
                false => self.prepared.runner.run(&inputs[offset * width..][..width]),
                true => Err(Error::UNWORDED),
            };
            *cell = outcome.unwrap_or_else(|error| self.fail(start + offset, error));
        }
        self.built = built;
    }

    #[cold]
    fn fail<T: Cell>(&mut self, row: usize, error: Error) -> T {
        let (mut built, mut inputs) = (Vec::new(), Vec::new());
        let outcome: Result<T> = if self.job.flat.has_fields() {
            self.job.columns.gather(row, 1, &mut built, &mut inputs);
            self.original.run(&inputs)
        } else {
            Err(error)
        };
        outcome.unwrap_or_else(|error| {
            self.failures.push(RowError { row, error });
            T::FAILED
        })
    }

    /// The rows before and after the aligned blocks come from two more blocks, which overlap those.
    fn run_blocks<T: Cell>(&mut self, code: &BlockCode<'_>, first_row: usize, out: &mut [T]) {
        self.prepare_parts(&code.lanes);
        let mut workspace = Workspace::new(
            code,
            self.prepared.runner.machine.executable.program.shared_limits(code.lanes.len() + 1),
        );
        let last_block = first_row + out.len() - BLOCK;
        let (head, rest) = out.split_at_mut(code.rows_until_aligned(first_row));
        let head_length = head.len();
        let (blocks, tail) = rest.as_chunks_mut();
        if !head.is_empty() {
            self.run_block(code, &mut workspace, first_row, None);
            self.complete_block(code, &workspace, true, first_row, 0, head);
        }
        for (start, out) in (first_row + head_length..).step_by(BLOCK).zip(blocks) {
            let direct = T::as_doubles(out).filter(|_| code.ends_in_result());
            let is_written = direct.is_some();
            self.run_block(code, &mut workspace, start, direct);
            let is_copied = is_written || copy_result(&workspace, code.result, start, out);
            if !is_copied || workspace.declined.iter().fold(false, |any, is_declined| any | is_declined) {
                self.complete_block(code, &workspace, !is_copied, start, 0, out);
            }
        }
        if !tail.is_empty() {
            self.run_block(code, &mut workspace, last_block, None);
            self.complete_block(code, &workspace, true, last_block, BLOCK - tail.len(), tail);
        }
    }

    fn prepare_parts(&mut self, lanes: &[Lanes]) {
        let (Prepared { runner, parts, .. }, shares) = (&mut *self.prepared, lanes.len() + 1);
        if !parts.iter().map(|part| &part.0).cloned().eq(lanes.iter().map(|it| (it.code.clone(), shares))) {
            let program = &runner.machine.executable.program;
            let part =
                |it: &Lanes| Runner::new(Arc::new(Executable::new(program.part(it.code.clone(), shares))));
            *parts = lanes.iter().map(|it| ((it.code.clone(), shares), part(it))).collect();
        }
        parts.iter_mut().for_each(|part| part.1.watch_as(runner));
    }

    #[inline]
    fn run_block(
        &mut self,
        code: &BlockCode<'_>,
        workspace: &mut Workspace,
        start: usize,
        out: Option<&mut Block<f64>>,
    ) {
        let (binding, mut inputs) = (&self.job.flat.binding, Vec::<Input<'_>>::new());
        if !code.lanes.is_empty() {
            binding.gather(start, BLOCK, &mut self.built, &mut inputs);
        }
        let (parts, width) = (&mut self.prepared.parts, binding.0.len());
        workspace.run(&code.steps, start, out, &mut |part, row| {
            let Unexported(value) = parts[part].1.run(&inputs[row * width..][..width]).ok()?;
            code.lanes[part].ty.unbox(value?).map(|[bits, _]| bits)
        });
    }

    /// Runs the declined rows, and with `converts` turns the others' results into answers.
    #[inline(never)]
    fn complete_block<T: Cell>(
        &mut self,
        code: &BlockCode<'_>,
        workspace: &Workspace,
        converts: bool,
        start: usize,
        skipped: usize,
        out: &mut [T],
    ) {
        let (blocks, ty) = (&workspace.blocks, code.result_ty);
        let declined = &workspace.declined[skipped..][..out.len()];
        // Past this many, gathering each row on its own would take longer than running them all.
        if declined.iter().filter(|&&is_declined| is_declined).count() > BLOCK / 4 {
            return self.run_lanes(start + skipped, out);
        }
        for (offset, cell) in (skipped..).zip(out) {
            if workspace.declined[offset] {
                self.run_lanes(start + offset, std::slice::from_mut(cell));
            } else if converts {
                let word = match code.result {
                    Typed::Doubles(doubles) => blocks.doubles.read(doubles, start)[offset].to_bits() as i64,
                    Typed::Ints(ints) => blocks.ints.read(ints, start)[offset],
                    Typed::Bools(bools) => blocks.bools.read(bools, start)[offset].into(),
                };
                *cell = T::of_word(ty, word).unwrap_or_else(|| self.export(ty, word, start + offset));
            }
        }
    }

    fn export<T: Cell>(&mut self, ty: Ty, word: i64, row: usize) -> T {
        let result = ty.rebox([word as u64, 0]).unwrap_or(ValueRef::Null);
        T::of_value(result, &mut self.prepared.runner.machine).unwrap_or_else(|error| self.fail(row, error))
    }
}

/// Copies a block's result if it has the type that was asked for, and gives whether it did.
#[inline(always)]
fn copy_result<T: Cell>(workspace: &Workspace, result: Typed<'_>, start: usize, out: &mut Block<T>) -> bool {
    let blocks = &workspace.blocks;
    match result {
        Typed::Doubles(doubles) => {
            T::as_doubles(out).map(|out| *out = *blocks.doubles.read(doubles, start)).is_some()
        }
        Typed::Bools(bools) => T::as_bools(out).map(|out| *out = *blocks.bools.read(bools, start)).is_some(),
        Typed::Ints(ints) => T::as_ints(out).map(|out| *out = *blocks.ints.read(ints, start)).is_some(),
    }
}
