//! Lowers bytecode to block code: inputs, and branches as masks. `None` anywhere means that the
//! program, with these columns, is for the scalar VM alone.

use super::column::{Cells, Column};
use super::lane::{Lane, TextLane};
use super::step::{
    Active, BlockCode, BoolStep, Bools, Constants, DoubleStep, Doubles, IntStep, STACK_REGISTERS, Source,
    Step, Typed,
};
use crate::api::{Input, Program};
use crate::bytecode::{Instr, Verified};
use crate::datum::Datum;
use crate::exec::{Admission, Context, admit, operations};
use crate::primitive::{IntOp, Numbers, Tuning};
use crate::rules::import;

/// A value on the stack.
#[derive(Clone)]
pub enum Entry<'c> {
    Typed(Typed<'c>),
    Constant(Datum),
    Texts(&'c TextLane<'c>),
    /// Doubles that can only be compared as such: see [`Numbers::Exact`].
    Decimals(Doubles<'c>),
    /// Integers of a dialect that has only doubles, which are converted if they must be.
    WholeDoubles(&'c [i64]),
    Record(&'c [(String, Column<'c>)]),
}

pub struct Lowering<'c> {
    pub program: &'c Verified,
    pub tuning: &'static Tuning,
    pub cx: Context,
    /// Inside a branch it also holds the branch's condition and a place for its mask, beneath its values.
    pub stack: Vec<Entry<'c>>,
    pub steps: Vec<Step<'c>>,
    pub constants: Constants,
    branches: Vec<Branch<'c>>,
}

/// An open branch.
#[derive(Clone, Copy)]
struct Branch<'c> {
    condition: Bools<'c>,
    outcome: bool,
    /// The register that is kept for its mask.
    register: usize,
    mask: Option<Bools<'c>>,
}

/// The block code of a program, given a column for each of its inputs.
pub fn lower<'c>(program: &'c Program, columns: &[Option<&'c Column<'c>>]) -> Option<BlockCode<'c>> {
    let columns: Vec<_> = columns.iter().copied().collect::<Option<_>>()?;
    let mut lowering = Lowering {
        program: &program.0.code,
        tuning: program.dialect().tuning(),
        cx: Context::new(program.0.limits),
        stack: Vec::new(),
        steps: Vec::new(),
        constants: Constants::default(),
        branches: Vec::new(),
    };
    lowering.admit(program, &columns)?;
    let mut position = 0;
    while position < lowering.program.code.len() {
        position = lowering.instruction(position, &columns)?;
        // The next instruction may need one more register.
        if lowering.stack.len() >= STACK_REGISTERS {
            return None;
        }
    }
    let result = lowering.typed(0)?;
    if let (Typed::Doubles(doubles), true) = (result, lowering.tuning.requires_finite_result) {
        lowering.require_finite(doubles);
    }
    let leading_column = columns.iter().find_map(|column| match column.cells {
        Cells::Doubles(Lane::Slice(doubles)) => Some(doubles),
        _ => None,
    });
    Some(BlockCode { steps: lowering.steps, constants: lowering.constants, result, leading_column })
}

impl<'c> Lowering<'c> {
    /// Makes the checks on inputs once, for all rows without a null.
    fn admit(&mut self, program: &Program, columns: &[&'c Column<'c>]) -> Option<()> {
        let code = self.program;
        let mut samples = Vec::new();
        for (name, column) in code.inputs.iter().zip(columns) {
            let sample = column.sample(program.wanted().field(name)?);
            operations::input(code.dialect, name, Some(sample.clone()), &mut self.cx).ok()?;
            self.steps.extend(column.validity.iter().map(Step::RequireValid));
            samples.push(sample);
        }
        admit(code, &samples.iter().map(Input::from_datum).collect::<Vec<_>>()).ok()?;
        (code.rules().admission(code) != Admission::ByValue).then_some(())
    }

    /// Lowers the code at `position`, and gives the position of what follows.
    fn instruction(&mut self, position: usize, columns: &[&'c Column<'c>]) -> Option<usize> {
        let program = self.program;
        if let (Some(&Entry::Record(fields)), Some((key, length))) =
            (self.stack.last(), program.key_read_at(position))
        {
            if length == 1 { self.tuning.field } else { self.tuning.index }?;
            let (_, column) = fields.iter().rfind(|(name, _)| key == name)?;
            self.tuning.is_proof_against_import(key).then(|| self.stack.pop())?;
            self.steps.extend(column.validity.iter().map(Step::RequireValid));
            return self.push_column(column).map(|()| position + length);
        }
        match program.code[position] {
            Instr::Constant(index) => {
                self.stack.push(Entry::Constant(program.constants[index as usize].clone()))
            }
            Instr::Input(index) => self.push_column(columns[index as usize])?,
            Instr::Unary(op) => self.unary(op)?,
            Instr::Binary(op) => self.binary(op)?,
            Instr::Call(function, 1) => self.float_function(function)?,
            Instr::If | Instr::And => self.open_branch(self.stack.len() - 1, true)?,
            Instr::Or => self.open_branch(self.stack.len() - 1, false)?,
            Instr::Else => {
                self.branches.pop();
                self.open_branch(self.stack.len() - 3, false)?;
            }
            Instr::End => self.close_branch(program.code[program.partner(position)])?,
            // A row that fails is declined, so the fallback never runs here.
            Instr::Try => {}
            Instr::Catch => return Some(program.partner(position) + 1),
            _ => return None,
        }
        Some(position + 1)
    }

    fn push_column(&mut self, column: &'c Column<'c>) -> Option<()> {
        let (register, numbers) = (self.stack.len(), self.tuning.numbers);
        let entry = match &column.cells {
            Cells::Doubles(lane) => {
                let doubles = self.read(lane, Step::Doubles(register, DoubleStep::Read(lane)));
                if numbers == Numbers::Exact {
                    Entry::Decimals(doubles)
                } else {
                    Entry::Typed(Typed::Doubles(doubles))
                }
            }
            Cells::Ints(Lane::Slice(ints)) if numbers == Numbers::Doubles => Entry::WholeDoubles(ints),
            Cells::Ints(lane) => match self.read(lane, Step::Ints(register, IntStep::Read(lane))) {
                ints if numbers == Numbers::Doubles => Entry::Typed(Typed::Doubles(
                    self.doubles(register, DoubleStep::FromInts { ints, exact: None }),
                )),
                ints => Entry::Typed(Typed::Ints(ints)),
            },
            Cells::Bools(lane) => {
                Entry::Typed(Typed::Bools(self.read(lane, Step::Bools(register, BoolStep::Read(lane)))))
            }
            Cells::Texts(lane) => Entry::Texts(lane),
            Cells::Repeated(input) => Entry::Constant(import(self.program.dialect, &input.to_datum()?)),
            Cells::Record(fields) => Entry::Record(fields),
            _ => return None,
        };
        self.stack.push(entry);
        Some(())
    }

    /// A slice is read in place, and anything else by `conversion`, into the next register.
    fn read<T>(&mut self, lane: &'c Lane<'c, T>, conversion: Step<'c>) -> Source<'c, T> {
        if let Lane::Slice(slice) = lane {
            return Source::Column(slice);
        }
        self.steps.push(conversion);
        Source::Register(self.stack.len())
    }

    /// The mask of the innermost branch. Masks are calculated only once a step asks for one.
    pub fn active(&mut self) -> Active<'c> {
        let mut outer = None;
        for index in 0..self.branches.len() {
            let Branch { condition, outcome, register, mask } = self.branches[index];
            let mask = mask.unwrap_or_else(|| {
                let own = if outcome { condition } else { self.bools(register, BoolStep::Not(condition)) };
                outer.map_or(own, |outer| self.bools(register, BoolStep::Logic(IntOp::And, [outer, own])))
            });
            (self.branches[index].mask, outer) = (Some(mask), Some(mask));
        }
        outer
    }

    /// Opens a branch for the active rows whose condition, at that depth, is `outcome`.
    fn open_branch(&mut self, condition: usize, outcome: bool) -> Option<()> {
        let Typed::Bools(condition) = self.typed(condition)? else { return None };
        self.branches.push(Branch { condition, outcome, register: self.stack.len(), mask: None });
        self.stack.push(Entry::Typed(Typed::Bools(condition)));
        Some(())
    }

    fn close_branch(&mut self, opener: Instr) -> Option<()> {
        self.branches.pop();
        let top = self.stack.len() - 1;
        let base = top - if opener == Instr::Else { 4 } else { 2 };
        let Typed::Bools(condition) = self.typed(base)? else { return None };
        let result = match (opener, self.typed(top - 2)?, self.typed(top)?) {
            (Instr::And, _, Typed::Bools(b)) => {
                Typed::Bools(self.bools(base, BoolStep::Logic(IntOp::And, [condition, b])))
            }
            (Instr::Or, _, Typed::Bools(b)) => {
                Typed::Bools(self.bools(base, BoolStep::Logic(IntOp::Or, [condition, b])))
            }
            (_, Typed::Bools(a), Typed::Bools(b)) => {
                Typed::Bools(self.bools(base, BoolStep::Select(condition, [a, b])))
            }
            (_, Typed::Ints(a), Typed::Ints(b)) => {
                Typed::Ints(self.ints(base, IntStep::Select(condition, [a, b])))
            }
            (_, Typed::Doubles(a), Typed::Doubles(b)) => {
                Typed::Doubles(self.doubles(base, DoubleStep::Select(condition, [a, b])))
            }
            _ => return None,
        };
        self.leave(base, result);
        Some(())
    }

    /// Replaces the entries from `base` up by a result.
    pub fn leave(&mut self, base: usize, result: Typed<'c>) {
        self.stack.truncate(base);
        self.stack.push(Entry::Typed(result));
    }

    pub fn doubles(&mut self, register: usize, step: DoubleStep<'c>) -> Doubles<'c> {
        self.steps.push(Step::Doubles(register, step));
        Source::Register(register)
    }

    pub fn ints(&mut self, register: usize, step: IntStep<'c>) -> Source<'c, i64> {
        self.steps.push(Step::Ints(register, step));
        Source::Register(register)
    }

    pub fn bools(&mut self, register: usize, step: BoolStep<'c>) -> Bools<'c> {
        self.steps.push(Step::Bools(register, step));
        Source::Register(register)
    }
}
