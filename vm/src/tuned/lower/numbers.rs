//! Lowers operators on unboxed numbers and booleans.

use super::Lowering;
use super::stack::{Entry, Place};
use crate::bytecode::{BinaryOp, Callee};
use crate::primitive::{Comparison, FloatFunction, FloatOp, FloatRule, IntRule, Numbers, Scalar};
use crate::tuned::frame::Slot;
use crate::tuned::handlers::float::Step;
use crate::tuned::handlers::{boxed, float, word};
use crate::tuned::op::{Detail, Handler, Op, Operands};

impl Lowering<'_> {
    /// The short way for the commonest operators: plain arithmetic on operands that are doubles already.
    #[inline(always)]
    pub(super) fn float_arithmetic(&mut self, op: BinaryOp) -> bool {
        let base = self.stack.len() - 2;
        let is_double = |depth| self.scalar_at(depth) == Some(Scalar::Float);
        if !(is_double(base) && is_double(base + 1)) {
            return false;
        }
        let Some(FloatRule::Calculate(op)) = (self.tuning.float_rule)(op) else { return false };
        let places = [self.unboxed(base, Slot::LEFT_SCRATCH), self.unboxed(base + 1, Slot::RIGHT_SCRATCH)];
        self.calculate(op, base, places);
        self.leave_in_accumulator(2, Scalar::Float);
        true
    }

    /// Lowers an operator on the top two entries, if a primitive on unboxed operands does it.
    #[inline]
    pub(super) fn unboxed_binary(&mut self, op: BinaryOp) -> bool {
        let (left, right) = (self.stack.len() - 2, self.stack.len() - 1);
        match (self.scalar_at(left), self.scalar_at(right)) {
            (Some(scalar @ (Scalar::Int | Scalar::Bool)), Some(other)) if scalar == other => {
                self.tuning.word_rule(op, scalar).map(|rule| self.on_words(rule, scalar)).is_some()
            }
            (left_scalar, right_scalar) => {
                // Only equality takes anything but numbers, where all numbers are doubles.
                let expects_numbers = !matches!(op, BinaryOp::Equal | BinaryOp::NotEqual)
                    || [left_scalar, right_scalar].contains(&Some(Scalar::Float));
                let fits =
                    self.can_be_double(left, expects_numbers) && self.can_be_double(right, expects_numbers);
                fits && (self.tuning.float_rule)(op).map(|rule| self.on_doubles(rule)).is_some()
            }
        }
    }

    /// `-x` is `x * -1` in every dialect, signed zeros included.
    pub(super) fn unboxed_negation(&mut self) -> bool {
        let (minus_one, scalar) = match self.scalar_at(self.stack.len() - 1) {
            Some(Scalar::Int) => (-1_i64 as u64, Scalar::Int),
            Some(Scalar::Float) => ((-1.0_f64).to_bits(), Scalar::Float),
            _ => return false,
        };
        let slot = self.constant_slot(minus_one, Slot::RIGHT_SCRATCH);
        self.stack.push(Entry::Unboxed(scalar, Place::Frame(slot)));
        self.unboxed_binary(BinaryOp::Multiply) || {
            self.pop();
            false
        }
    }

    /// Lowers a call on the top entry, if it is of a function from a double to a double.
    pub(super) fn float_function(&mut self, function: u32) -> bool {
        let top = self.stack.len() - 1;
        let Callee::BuiltIn(function) = &self.program.functions[function as usize] else { return false };
        let Some(function) = (self.tuning.float_function)(function.name) else { return false };
        if !self.can_be_double(top, true) {
            return false;
        }
        let place = self.double(top, Slot::LEFT_SCRATCH);
        if let FloatFunction::Call(function) = function {
            self.call(float::call_unary, Detail::UnaryFunction(function), top, [place, place]);
            self.leave_in_accumulator(1, Scalar::Float);
            return true;
        }
        self.stack[top] = Entry::Unboxed(Scalar::Float, place);
        self.load_accumulator(top, Scalar::Float);
        self.code.step(Step::SquareRoot, Operands::default());
        if matches!(function, FloatFunction::SquareRootFinite) {
            self.code.step(Step::RequireFinite, Operands::default());
        }
        true
    }

    fn on_words(&mut self, rule: IntRule, scalar: Scalar) {
        let base = self.stack.len() - 2;
        let (left, right) =
            (self.unboxed(base, Slot::LEFT_SCRATCH), self.unboxed(base + 1, Slot::RIGHT_SCRATCH));
        let mut operands =
            Operands { left: left.slot(), right: right.slot(), spill: self.make_way(base, Some(scalar)) };
        if right == Place::Accumulator {
            (operands.right, operands.spill) = (Slot::RIGHT_SCRATCH, Slot::RIGHT_SCRATCH);
        }
        match rule {
            IntRule::Calculate(op) => {
                self.code.emit(Op::on(word::calculation(op, left == Place::Accumulator), operands));
                self.leave_in_accumulator(2, scalar);
            }
            IntRule::Compare(comparison) => {
                self.code.emit(Op::on(word::comparison(comparison, left == Place::Accumulator), operands));
                self.leave_outcome(2);
            }
        }
    }

    #[inline]
    fn on_doubles(&mut self, rule: FloatRule) {
        let base = self.stack.len() - 2;
        let places = [self.double(base, Slot::LEFT_SCRATCH), self.double(base + 1, Slot::RIGHT_SCRATCH)];
        match rule {
            FloatRule::Calculate(op) | FloatRule::CalculateFinite(op) => self.calculate(op, base, places),
            FloatRule::Call(function) | FloatRule::CallFinite(function) => {
                self.call(float::call_binary, Detail::BinaryFunction(function), base, places);
            }
            FloatRule::Compare(comparison) => {
                self.compare(comparison, base, places);
                return self.leave_outcome(2);
            }
            FloatRule::Indicate(comparison) => {
                self.compare(comparison, base, places);
                self.code.emit(Op::new(float::indicate));
            }
        }
        if matches!(rule, FloatRule::CalculateFinite(_) | FloatRule::CallFinite(_)) {
            self.code.step(Step::RequireFinite, Operands::default());
        }
        self.leave_in_accumulator(2, Scalar::Float);
    }

    #[inline(always)]
    fn calculate(&mut self, op: FloatOp, base: usize, [left, right]: [Place; 2]) {
        let mut operands = Operands { left: left.slot(), right: right.slot(), spill: Slot::NOWHERE };
        let step = match (left, right, op) {
            (Place::Accumulator, ..) => Step::Continue(op),
            (Place::Frame(_), Place::Frame(_), _) => {
                operands.spill = self.make_way(base, Some(Scalar::Float));
                Step::Start(op)
            }
            (Place::Frame(spilled), ..) if self.code.fuse_product(op, spilled) => return,
            (.., FloatOp::Subtract) => Step::SubtractFrom,
            (.., FloatOp::Divide) => Step::DivideInto,
            (.., FloatOp::Add | FloatOp::Multiply) => {
                operands.right = operands.left;
                Step::Continue(op)
            }
        };
        self.code.step(step, operands);
    }

    /// An operand in the accumulator reaches the function through the spill.
    fn call(&mut self, handler: Handler, detail: Detail, base: usize, places: [Place; 2]) {
        let [left, right] = places.map(Place::slot);
        let spill = self.make_way(base, Some(Scalar::Float));
        self.code.emit(Op { detail, ..Op::on(handler, Operands { left, right, spill }) });
    }

    fn compare(&mut self, comparison: Comparison, base: usize, [left, right]: [Place; 2]) {
        let (comparison, left, right) = match right {
            Place::Accumulator => (comparison.mirrored(), right, left),
            Place::Frame(_) => (comparison, left, right),
        };
        let spill = self.make_way(base, Some(Scalar::Bool));
        let operands = Operands { left: left.slot(), right: right.slot(), spill };
        self.code.emit(Op::on(float::comparison(comparison, left == Place::Accumulator), operands));
    }

    /// Replaces the top `count` entries by the outcome of the test that was just emitted.
    pub(super) fn leave_outcome(&mut self, count: usize) {
        self.code.mark_as_test();
        self.leave_in_accumulator(count, Scalar::Bool);
    }

    #[inline]
    fn can_be_double(&self, depth: usize, expects_number: bool) -> bool {
        match self.stack[depth] {
            Entry::Unboxed(scalar, _) => scalar != Scalar::Bool,
            Entry::DecimalInput(_) => true,
            Entry::Constant(_) => self.constant_double(depth).is_some(),
            Entry::Boxed(_) => expects_number && self.tuning.numbers == Numbers::Doubles,
            Entry::TextInput(_) => false,
        }
    }

    #[inline]
    fn constant_double(&self, depth: usize) -> Option<f64> {
        self.tuning.as_double(self.constant_at(depth)?)
    }

    /// Where an entry for which [`can_be_double`](Self::can_be_double) holds can be read as one.
    #[inline]
    fn double(&mut self, depth: usize, scratch: Slot) -> Place {
        let into_scratch = |left| Operands { left, spill: scratch, ..Operands::default() };
        let conversion = match self.stack[depth] {
            Entry::Unboxed(Scalar::Float, place) => return place,
            Entry::Unboxed(_, Place::Accumulator) => {
                Op::on(float::convert_word::<true>, into_scratch(Slot::NOWHERE))
            }
            Entry::Unboxed(_, Place::Frame(slot)) => Op::on(float::convert_word::<false>, into_scratch(slot)),
            Entry::Boxed(_) => {
                Op { left: self.boxed(depth), ..Op::on(boxed::unbox_double, into_scratch(Slot::NOWHERE)) }
            }
            Entry::DecimalInput(input) => {
                let slot = Slot::input_double(input as usize);
                self.code.emit(Op::on(float::require_finite, into_scratch(slot)));
                return Place::Frame(slot);
            }
            Entry::Constant(_) | Entry::TextInput(_) => {
                let double = self.constant_double(depth).expect("the caller asked `can_be_double`");
                return Place::Frame(self.constant_slot(double.to_bits(), scratch));
            }
        };
        self.code.emit(conversion);
        Place::Frame(scratch)
    }
}
