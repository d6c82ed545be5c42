//! Lowers boxed inputs and runs of keys, and guesses from samples what a run ends in.

use std::sync::LazyLock;

use super::Lowering;
use super::stack::{Entry, Place};
use crate::api::{Binding, Input};
use crate::bytecode::{BinaryOp, Instr};
use crate::datum::{Datum, Key, Map};
use crate::primitive::{MissingKey, TextTest};
use crate::tuned::frame::Slot;
use crate::tuned::handlers::{inputs, paths};
use crate::tuned::op::{Detail, Op, Operands, PathStep, PathTest, Register};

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
        let sample = match self.samples.get(input as usize) {
            Some(&Input(Binding::Other(collection))) => Some(collection),
            _ => None,
        };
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

    pub(super) fn sample_of_top(&self) -> Option<&'p Datum> {
        self.last_sample.filter(|&(position, _)| position == self.position).map(|(_, sample)| sample)
    }

    fn push_path(&mut self, root: Root, steps: Box<[PathStep]>, sample: Option<&'p Datum>) {
        let leaf = sample.and_then(|sample| paths::walk(sample, &steps).ok());
        let scalar = leaf.and_then(|leaf| self.tuning.scalar_of(leaf));
        if let Some((scalar, spill)) = scalar.zip(Slot::stack(self.stack.len())) {
            let guess =
                Op::on(paths::guessing(scalar, root.is_input()), Operands { spill, ..Operands::default() });
            self.code.emit(root.feed(Op { detail: Detail::Path(steps), ..guess }));
            self.stack.push(Entry::Unboxed(scalar, Place::Frame(spill)));
            self.has_guesses = true;
        } else if let Some(Datum::Text(_)) = leaf
            && let Some((test, negates)) = self.take_following_test()
        {
            let handler = if root.is_input() { paths::test_text::<true> } else { paths::test_text::<false> };
            let detail = Detail::PathTest(Box::new(PathTest { steps, short: test.as_short(), test }));
            self.free_accumulator();
            self.code.emit(root.feed(Op { detail, negates, ..Op::new(handler) }));
            self.leave_outcome(0);
            self.has_guesses = true;
        } else {
            let handler = if root.is_input() { paths::input_path } else { paths::register_path };
            let out = self.own_register(self.stack.len());
            self.emit_general(root.feed(Op { out, detail: Detail::Path(steps), ..Op::new(handler) }));
            self.push_sampled(out, leaf);
        }
    }

    /// Takes the next two instructions if they test a string against a constant at no cost in fuel.
    /// Gives the test, and whether it is negated.
    fn take_following_test(&mut self) -> Option<(TextTest, bool)> {
        let program = self.program;
        let &[Instr::Constant(constant), Instr::Binary(op), ..] = &program.code[self.position + 1..] else {
            return None;
        };
        let (op, negates) = match op {
            BinaryOp::NotEqual => (BinaryOp::Equal, true),
            BinaryOp::Equal | BinaryOp::In => (op, false),
            _ => return None,
        };
        let test = self.test_against(op, &program.constants[constant as usize])?;
        self.position += 2;
        Some((test, negates))
    }

    /// Takes the run of key reads that starts at `start`. In a map that is not imported yet, a
    /// key may have another spelling, so the run stops before any key that could.
    fn path_from(&mut self, start: usize, is_imported: bool) -> Option<Box<[PathStep]>> {
        let (mut steps, mut next) = (Vec::<PathStep>::new(), start);
        while let Some((key, length)) = self.program.key_read_at(next) {
            let is_field = matches!(self.program.code[next], Instr::Field(_));
            let Some(missing) = (if is_field { self.tuning.field } else { self.tuning.index }) else { break };
            if !is_imported && !self.tuning.is_proof_against_import(key) {
                break;
            }
            // What follows a null is for the rules to say.
            if let Some(previous) =
                steps.last_mut().filter(|step| step.when_missing == Some(MissingKey::IsNull))
            {
                previous.when_missing = None;
            }
            steps.push(PathStep { key: Key::new(key.clone()), is_field, when_missing: Some(missing) });
            next += length;
        }
        (!steps.is_empty()).then(|| {
            self.position = next - 1;
            steps.into()
        })
    }
}
