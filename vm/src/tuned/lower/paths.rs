//! Lowers boxed inputs and runs of keys, and guesses from samples what a run ends in.

use std::sync::LazyLock;

use super::Lowering;
use super::stack::{Entry, Place};
use crate::api::{Binding, Input};
use crate::bytecode::{BinaryOp, Instr};
use crate::datum::{Datum, Key, Map, Text};
use crate::primitive::{Comparison, FloatRule, MissingKey, Numbers, TextTest};
use crate::tuned::cache::Temper;
use crate::tuned::frame::Slot;
use crate::tuned::handlers::{inputs, paths};
use crate::tuned::op::{Access, Detail, Op, Operands, PathComparison, PathStep, PathTest, Register};

/// What a path starts from.
#[derive(Clone, Copy)]
enum Root {
    Input(u32),
    Register(Register),
}

impl Root {
    fn is_input(self) -> bool {
        matches!(self, Self::Input(_))
    }

    fn feed(self, op: Op) -> Op {
        match self {
            Self::Input(input) => Op { input, ..op },
            Self::Register(left) => Op { left, ..op },
        }
    }
}

impl<'p> Lowering<'p> {
    pub(super) fn push_boxed_input(&mut self, input: u32) {
        static ANY_MAP: LazyLock<Datum> = LazyLock::new(|| Map::default().into());
        let sample = self.sample_of_input(input);
        if self.accepts_input(input, Some(ANY_MAP.clone()))
            && let Some(steps) = self.path_from(self.position + 1, false)
        {
            return self.push_path(Root::Input(input), steps, sample);
        }
        let out = self.own_register(self.stack.len());
        self.emit_general(Op { input, out, ..Op::new(inputs::input) });
        self.push_sampled(out, sample);
    }

    /// Lowers the keys that the code reads from the top value, starting here, if it reads any.
    pub(super) fn register_path(&mut self) -> bool {
        let sample = self.sample_of_top();
        let Some(steps) = self.path_from(self.position, true) else { return false };
        let root = Root::Register(self.boxed(self.stack.len() - 1));
        self.pop();
        self.push_path(root, steps, sample);
        true
    }

    /// Pushes a boxed value, of which the next instruction may ask for the sample.
    pub(super) fn push_sampled(&mut self, register: Register, sample: Option<&'p Datum>) {
        self.stack.push(Entry::Boxed(register));
        self.last_sample = sample.map(|sample| (self.position + 1, sample));
    }

    pub(super) fn sample_of_input(&self, input: u32) -> Option<&'p Datum> {
        let &Input(Binding::Other(collection)) = self.samples.get(input as usize)? else { return None };
        Some(collection)
    }

    pub(super) fn sample_of_top(&self) -> Option<&'p Datum> {
        self.last_sample.filter(|&(position, _)| position == self.position).map(|(_, sample)| sample)
    }

    fn push_path(&mut self, root: Root, mut steps: Box<[PathStep]>, sample: Option<&'p Datum>) {
        let end = sample.and_then(|sample| take_hints(&mut steps, sample));
        let guess = end.filter(|_| self.temper == Temper::Guessing);
        let out = self.own_register(self.stack.len());
        let scalar = guess.and_then(|guess| self.tuning.scalar_of(guess));
        if let Some((scalar, spill)) = scalar.zip(Slot::stack(self.stack.len())) {
            let op =
                Op::on(paths::guessing(scalar, root.is_input()), Operands { spill, ..Operands::default() });
            self.code.emit(root.feed(Op { detail: Detail::Path(steps), ..op }));
            self.stack.push(Entry::Unboxed(scalar, Place::Frame(spill)));
            self.has_guesses = true;
        } else if let Some(Datum::Text(_)) = guess
            && let Some((test, negates)) = self.take_following_test()
        {
            let handler = if root.is_input() { paths::test_text::<true> } else { paths::test_text::<false> };
            let detail = Detail::PathTest(Box::new(PathTest { steps, short: test.as_short(), test }));
            self.free_accumulator();
            self.code.emit(root.feed(Op { detail, negates, ..Op::new(handler) }));
            self.leave_outcome(0);
            self.has_guesses = true;
        } else if let Some((constant, op, comparison, bound)) = self.take_following_comparison() {
            let handler = if root.is_input() { paths::compare::<true> } else { paths::compare::<false> };
            let detail = Detail::PathComparison(Box::new(PathComparison { steps, comparison, bound }));
            let (right, instr) = (Register::constant(constant), Instr::Binary(op));
            self.emit_general(root.feed(Op { right, out, instr, detail, ..Op::new(handler) }));
            self.leave_outcome(0);
        } else {
            let handler = if root.is_input() { paths::read::<true> } else { paths::read::<false> };
            self.emit_general(root.feed(Op { out, detail: Detail::Path(steps), ..Op::new(handler) }));
            self.push_sampled(out, end);
        }
    }

    /// The next two instructions, if they apply an operator with a constant on its right.
    fn following_operator(&self) -> Option<(u32, BinaryOp)> {
        let &[Instr::Constant(constant), Instr::Binary(op), ..] = &self.program.code[self.position + 1..]
        else {
            return None;
        };
        Some((constant, op))
    }

    /// Takes them if they compare with a number, where numbers are exact.
    fn take_following_comparison(&mut self) -> Option<(u32, BinaryOp, Comparison, f64)> {
        let (constant, op) = self.following_operator().filter(|_| self.tuning.numbers == Numbers::Exact)?;
        let FloatRule::Compare(comparison) = (self.tuning.float_rule)(op)? else { return None };
        let bound = self.tuning.as_double(&self.program.constants[constant as usize])?;
        self.position += 2;
        Some((constant, op, comparison, bound))
    }

    /// Takes them if they test a string against a constant at no cost in fuel.
    /// Gives the test, and whether it is negated.
    fn take_following_test(&mut self) -> Option<(TextTest, bool)> {
        let (program, (constant, op)) = (self.program, self.following_operator()?);
        let (op, negates) = op.without_negation();
        if !matches!(op, BinaryOp::Equal | BinaryOp::In) {
            return None;
        }
        let test = self.test_against(op, &program.constants[constant as usize])?;
        self.position += 2;
        Some((test, negates))
    }

    /// Takes the run of steps that starts at `start`.
    fn path_from(&mut self, start: usize, is_imported: bool) -> Option<Box<[PathStep]>> {
        let (steps, next) = self.steps_from(start, is_imported);
        (!steps.is_empty()).then(|| {
            self.position = next - 1;
            steps
        })
    }

    /// The run of steps that starts at `start`, and the position after it.
    pub(super) fn steps_from(&self, start: usize, is_imported: bool) -> (Box<[PathStep]>, usize) {
        let (mut steps, mut next) = (Vec::<PathStep>::new(), start);
        while let Some(step) = self.step_at(next, is_imported) {
            // What follows a null is for the rules to say.
            if let Some(previous) =
                steps.last_mut().filter(|step| step.when_missing == Some(MissingKey::IsNull))
            {
                previous.when_missing = None;
            }
            next += if step.access == Access::Field { 1 } else { 2 };
            steps.push(step);
        }
        (steps.into(), next)
    }

    /// In a map that is not imported yet, a key may have another spelling, and is then no step.
    fn step_at(&self, start: usize, is_imported: bool) -> Option<PathStep> {
        if let [Instr::Constant(index), Instr::Binary(BinaryOp::Index), ..] = self.program.code[start..]
            && let Datum::Int(index) = self.program.constants[index as usize]
        {
            let position = self.tuning.index.and(usize::try_from(index).ok())?;
            return Some(PathStep {
                access: Access::Position,
                key: Key::new(Text::new()),
                position,
                when_missing: None,
            });
        }
        let (key, length) = self.program.key_read_at(start)?;
        let (access, missing) = match length {
            1 => (Access::Field, self.tuning.field?),
            _ => (Access::Key, self.tuning.index?),
        };
        (is_imported || self.tuning.is_proof_against_import(key)).then(|| PathStep {
            access,
            key: Key::new(key.clone()),
            position: 0,
            when_missing: Some(missing),
        })
    }
}

/// Notes where a sample has each key, since later inputs are mostly laid out alike. Gives the
/// sample's value at the end of the path.
pub fn take_hints<'d>(steps: &mut [PathStep], sample: &'d Datum) -> Option<&'d Datum> {
    steps.iter_mut().try_fold(sample, |datum, step| {
        if step.access != Access::Position {
            step.position = datum.as_map()?.position_of(&step.key)?;
        }
        paths::walk(datum, std::slice::from_ref(step)).ok()
    })
}
