//! Where each value of the stack is, and how to move it to where an op wants it.

use super::Lowering;
use crate::bytecode::{BinaryOp, Instr};
use crate::datum::{Datum, Text};
use crate::primitive::{Numbers, Scalar};
use crate::tuned::frame::Slot;
use crate::tuned::handlers::{boxed, float, inputs, word};
use crate::tuned::op::{Detail, Op, Operands, Register};
use crate::tuned::signature::Kind;

/// A value on the stack. The first three kinds have cost no op so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    Constant(u32),
    /// A borrowed string.
    TextInput(u32),
    /// A double that can only be compared as one: see [`Numbers::Exact`].
    DecimalInput(u32),
    Unboxed(Scalar, Place),
    Boxed(Register),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Accumulator,
    Frame(Slot),
}

impl Place {
    /// The slot, for an operand that an op reads either from there or from the accumulator.
    pub fn slot(self) -> Slot {
        if let Self::Frame(slot) = self { slot } else { Slot::NOWHERE }
    }
}

impl<'p> Lowering<'p> {
    #[inline]
    pub(super) fn push_constant(&mut self, index: u32) {
        let is_index = self.program.code.get(self.position + 1) == Some(&Instr::Binary(BinaryOp::Index));
        if is_index && self.register_path() {
            return;
        }
        self.stack.push(Entry::Constant(index));
    }

    #[inline]
    pub(super) fn push_input(&mut self, input: u32) {
        match self.inputs.get(input as usize) {
            Some(&Some(entry)) => self.stack.push(entry),
            _ => self.push_new_input(input),
        }
    }

    #[inline(never)]
    fn push_new_input(&mut self, input: u32) {
        let index = input as usize;
        let double = Entry::Unboxed(Scalar::Float, Place::Frame(Slot::input_double(index)));
        let word = |scalar| Entry::Unboxed(scalar, Place::Frame(Slot::input_word(index)));
        let (entry, sample) = match (self.signature.kind(index), self.tuning.numbers) {
            (Kind::Bool, _) => (word(Scalar::Bool), Some(Datum::Bool(true))),
            (Kind::Float, Numbers::Exact) => (Entry::DecimalInput(input), Some(Datum::Int(0))),
            (Kind::Float, _) | (Kind::Int, Numbers::Doubles) => (double, Some(Datum::Float(0.0))),
            (Kind::Int, _) => (word(Scalar::Int), Some(Datum::Int(0))),
            (Kind::Text, _) => (Entry::TextInput(input), Some(Datum::Text(Text::new()))),
            (Kind::Null, _) => (Entry::Boxed(Register::NULL), Some(Datum::Null)),
            (Kind::Missing, _) => (Entry::Boxed(Register::NULL), None),
            (Kind::Unknown, _) => return self.push_boxed_input(input),
        };
        if !self.accepts_input(input, sample) {
            return self.push_boxed_input(input);
        }
        self.inputs[index] = Some(entry);
        self.stack.push(entry);
    }

    #[inline]
    pub(super) fn accepts_input(&self, input: u32, sample: Option<Datum>) -> bool {
        self.program.rules().input(&self.program.inputs[input as usize], sample).is_ok()
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Entry {
        let entry = self.stack.pop().expect("verified: the stack does not underflow");
        self.accumulator_holder = self.accumulator_holder.filter(|&depth| depth < self.stack.len());
        entry
    }

    /// Replaces the top `count` entries by what the last op left in the accumulator.
    #[inline]
    pub(super) fn leave_in_accumulator(&mut self, count: usize, scalar: Scalar) {
        self.stack.truncate(self.stack.len() - count);
        self.accumulator_holder = Some(self.stack.len());
        self.stack.push(Entry::Unboxed(scalar, Place::Accumulator));
    }

    pub(super) fn constant_at(&self, depth: usize) -> Option<&'p Datum> {
        if let Entry::Constant(index) = self.stack[depth] {
            self.program.constants.get(index as usize)
        } else {
            None
        }
    }

    /// The type of an entry that is unboxed, or is a constant that can be.
    #[inline]
    pub(super) fn scalar_at(&self, depth: usize) -> Option<Scalar> {
        match self.stack[depth] {
            Entry::Unboxed(scalar, _) => Some(scalar),
            _ => self.tuning.scalar_of(self.constant_at(depth)?),
        }
    }

    /// Where an entry for which [`scalar_at`](Self::scalar_at) holds can be read.
    #[inline(always)]
    pub(super) fn unboxed(&mut self, depth: usize, scratch: Slot) -> Place {
        if let Entry::Unboxed(_, place) = self.stack[depth] {
            place
        } else {
            self.unboxed_constant(depth, scratch)
        }
    }

    fn unboxed_constant(&mut self, depth: usize, scratch: Slot) -> Place {
        let bits = match self.constant_at(depth) {
            Some(&Datum::Bool(truth)) => truth.into(),
            Some(&Datum::Int(int)) => int as u64,
            Some(Datum::Float(float)) => float.to_bits(),
            _ => unreachable!("the caller asked `scalar_at`"),
        };
        Place::Frame(self.constant_slot(bits, scratch))
    }

    /// A slot that holds these bits when the next op runs.
    #[inline]
    pub(super) fn constant_slot(&mut self, bits: u64, scratch: Slot) -> Slot {
        let index = self.constants.iter().position(|&known| known == bits).unwrap_or(self.constants.len());
        let Some(slot) = Slot::constant(index) else {
            let operands = Operands { spill: scratch, ..Operands::default() };
            self.code.emit(Op { detail: Detail::Word(bits), ..Op::on(word::place_constant, operands) });
            return scratch;
        };
        if index == self.constants.len() {
            self.constants.push(bits);
        }
        slot
    }

    /// Makes way for an op that overwrites the accumulator, whose operands start at `depth`. Gives
    /// the slot where that op must spill, which it can do only for the accumulator `spills`.
    #[inline]
    pub(super) fn make_way(&mut self, depth: usize, spills: Option<Scalar>) -> Slot {
        let Some(holder) = self.accumulator_holder.filter(|&holder| holder < depth) else {
            return Slot::NOWHERE;
        };
        let Entry::Unboxed(scalar, _) = self.stack[holder] else { unreachable!("the holder is unboxed") };
        let Some(slot) = Slot::stack(holder) else {
            self.box_in_place(holder);
            return Slot::NOWHERE;
        };
        (self.stack[holder], self.accumulator_holder) = (Entry::Unboxed(scalar, Place::Frame(slot)), None);
        if spills.is_some_and(|spills| (spills == Scalar::Float) == (scalar == Scalar::Float)) {
            return slot;
        }
        self.emit_load(scalar, Slot::NOWHERE, slot);
        Slot::NOWHERE
    }

    pub(super) fn free_accumulator(&mut self) {
        self.make_way(self.stack.len(), None);
    }

    /// Brings the top entry, which is of this type, into the accumulator.
    pub(super) fn load_accumulator(&mut self, top: usize, scalar: Scalar) {
        if let Place::Frame(left) = self.unboxed(top, Slot::LEFT_SCRATCH) {
            let spill = self.make_way(top, Some(scalar));
            self.emit_load(scalar, left, spill);
            self.leave_in_accumulator(1, scalar);
        }
    }

    fn emit_load(&mut self, scalar: Scalar, left: Slot, spill: Slot) {
        let handler = if scalar == Scalar::Float { float::load } else { word::load };
        self.code.emit(Op::on(handler, Operands { left, spill, ..Operands::default() }));
    }

    /// The register that belongs to a depth of the stack.
    pub(super) fn own_register(&self, depth: usize) -> Register {
        Register::stack(self.program, depth)
    }

    /// A register that holds an entry, and that the caller may only read.
    pub(super) fn boxed(&mut self, depth: usize) -> Register {
        self.is_general = true;
        match self.stack[depth] {
            Entry::Constant(index) => Register::constant(index),
            Entry::Boxed(register) => register,
            _ => self.box_in_place(depth),
        }
    }

    /// Brings an entry into its own register.
    pub(super) fn box_in_place(&mut self, depth: usize) -> Register {
        let out = self.own_register(depth);
        match self.stack[depth] {
            Entry::Boxed(register) if register == out => {}
            Entry::Boxed(left) => self.emit_boxed(Op { left, out, ..Op::new(boxed::copy) }),
            Entry::Constant(index) => {
                self.emit_boxed(Op { left: Register::constant(index), out, ..Op::new(boxed::copy) })
            }
            Entry::TextInput(input) | Entry::DecimalInput(input) => {
                self.emit_general(Op { input, out, ..Op::new(inputs::input) });
            }
            Entry::Unboxed(scalar, place) => {
                let operands = Operands { left: place.slot(), ..Operands::default() };
                self.emit_boxed(Op {
                    out,
                    ..Op::on(boxed::boxing(scalar, place == Place::Accumulator), operands)
                });
                self.accumulator_holder = self.accumulator_holder.filter(|&holder| holder != depth);
            }
        }
        self.stack[depth] = Entry::Boxed(out);
        out
    }

    /// Emits an op on boxed registers that keeps the accumulators and cannot fail.
    pub(super) fn emit_boxed(&mut self, op: Op) {
        (self.is_general, self.has_temporaries) = (true, true);
        self.code.emit(op);
    }

    /// Emits an op that may call the rules: it loses the accumulators, and can fail.
    pub(super) fn emit_general(&mut self, op: Op) -> u32 {
        self.has_temporaries = true;
        self.emit_fallible(op)
    }

    /// The same, for an op that writes no register.
    pub(super) fn emit_fallible(&mut self, op: Op) -> u32 {
        self.free_accumulator();
        self.is_general = true;
        let index = self.code.emit(Op { position: self.position as u32, ..op });
        if let Some(guarded) = self.open_tries.last_mut() {
            guarded.push(index);
        }
        index
    }
}
