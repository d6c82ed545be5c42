//! Chooses the cheapest op that gives an operator's answer.

use super::Lowering;
use super::stack::{Entry, Place};
use crate::bytecode::{BinaryOp, Instr, UnaryOp};
use crate::datum::Datum;
use crate::exec::Context;
use crate::primitive::{IntOp, IntRule, Scalar, TextTest};
use crate::tuned::frame::Slot;
use crate::tuned::handlers::{boxed, text, word};
use crate::tuned::op::{Detail, Handler, Op, Operands};

impl Lowering<'_> {
    #[inline]
    pub(super) fn unary(&mut self, op: UnaryOp) {
        match op {
            UnaryOp::Plus
                if matches!(self.scalar_at(self.stack.len() - 1), Some(Scalar::Int | Scalar::Float)) => {}
            UnaryOp::Negate if self.unboxed_negation() => {}
            UnaryOp::Plus | UnaryOp::Negate => self.by_rules(boxed::operate_by_rules, Instr::Unary(op)),
            UnaryOp::Truth => self.condition(),
            UnaryOp::Not => {
                self.condition();
                self.code.negate();
            }
        }
    }

    #[inline]
    pub(super) fn binary(&mut self, op: BinaryOp) {
        if self.unboxed_binary(op) || self.text_test(op) || self.null_test(op) {
            return;
        }
        let instr = Instr::Binary(op);
        match (op, (self.tuning.int_rule)(op)) {
            (BinaryOp::Unify, _) => self.unify(),
            (_, Some(IntRule::Calculate(calculation))) => {
                self.by_rules(boxed::calculation(calculation), instr)
            }
            (_, Some(IntRule::Compare(comparison))) => self.test_by_rules(boxed::comparison(comparison), op),
            (BinaryOp::In | BinaryOp::Match | BinaryOp::Equal | BinaryOp::NotEqual, None)
                if self.tuning.has_booleans =>
            {
                self.test_by_rules(boxed::test_by_rules, op);
            }
            _ if self.tuning.logic_takes_conditions && IntOp::logic(op).is_some() => {
                self.convert_to_boolean(self.stack.len() - 2);
                self.convert_to_boolean(self.stack.len() - 1);
                if !self.unboxed_binary(op) {
                    self.by_rules(boxed::operate_by_rules, instr);
                }
            }
            _ => self.by_rules(boxed::operate_by_rules, instr),
        }
    }

    pub(super) fn field(&mut self) {
        if !self.register_path() {
            self.by_rules(boxed::operate_by_rules, self.program.code[self.position]);
        }
    }

    /// A call or a constructor, which wants its operands in a row.
    pub(super) fn gather(&mut self, instr: Instr) {
        let base = self.stack.len() - instr.stack_effect().0;
        for depth in base..self.stack.len() {
            self.box_in_place(depth);
        }
        let out = self.own_register(base);
        self.emit_general(Op { out, instr, ..Op::new(boxed::gather) });
        self.stack.truncate(base);
        self.stack.push(Entry::Boxed(out));
    }

    /// Turns the top entry into a boolean in the accumulator.
    pub(super) fn condition(&mut self) {
        let top = self.stack.len() - 1;
        self.convert_to_boolean(top);
        if let Place::Frame(left) = self.unboxed(top, Slot::LEFT_SCRATCH) {
            self.make_way(top, None);
            self.code.emit(Op::on(word::test::<false>, Operands { left, ..Operands::default() }));
            self.leave_outcome(1);
        }
    }

    fn convert_to_boolean(&mut self, depth: usize) {
        if self.scalar_at(depth) != Some(Scalar::Bool) {
            let left = self.boxed(depth);
            self.emit_fallible(Op { left, ..Op::new(boxed::truth) });
            self.code.mark_as_test();
            (self.stack[depth], self.accumulator_holder) =
                (Entry::Unboxed(Scalar::Bool, Place::Accumulator), Some(depth));
        }
    }

    fn unify(&mut self) {
        let base = self.stack.len() - 2;
        if self.scalar_at(base).is_some() && self.scalar_at(base) == self.scalar_at(base + 1) {
            self.pop();
            return;
        }
        self.box_in_place(base);
        self.by_rules(boxed::unify, Instr::Binary(BinaryOp::Unify));
    }

    /// An operator with one or two boxed operands and a boxed result.
    fn by_rules(&mut self, handler: Handler, instr: Instr) {
        let base = self.stack.len() - instr.stack_effect().0;
        let (left, right, out) =
            (self.boxed(base), self.boxed(self.stack.len() - 1), self.own_register(base));
        self.emit_general(Op { left, right, out, instr, ..Op::new(handler) });
        self.stack.truncate(base);
        self.stack.push(Entry::Boxed(out));
    }

    fn test_by_rules(&mut self, handler: Handler, op: BinaryOp) {
        let base = self.stack.len() - 2;
        let (left, right) = (self.boxed(base), self.boxed(base + 1));
        self.emit_fallible(Op { left, right, instr: Instr::Binary(op), ..Op::new(handler) });
        self.leave_outcome(2);
    }

    /// Lowers an operator between a string and a constant, if the dialect has a test for it.
    fn text_test(&mut self, op: BinaryOp) -> bool {
        let (base, (op, negates)) = (self.stack.len() - 2, op.without_negation());
        let is_mirrored = op == BinaryOp::Equal && self.constant_at(base).is_some();
        let (subject, constant) = if is_mirrored { (base + 1, base) } else { (base, base + 1) };
        if !matches!(self.stack[subject], Entry::TextInput(_) | Entry::Boxed(_)) {
            return false;
        }
        let Some(test) = self.constant_at(constant).and_then(|it| self.test_against(op, it)) else {
            return false;
        };
        let spends_fuel = matches!(test, TextTest::Matches(_));
        let (handler, detail) = text::test(test, matches!(self.stack[subject], Entry::TextInput(_)));
        let spills = matches!(detail, Detail::ShortText { .. }).then_some(Scalar::Bool);
        let test = Op { negates, detail, instr: Instr::Binary(op), ..Op::new(handler) };
        match self.stack[subject] {
            Entry::TextInput(input) if spends_fuel => self.emit_fallible(Op { input, ..test }),
            Entry::TextInput(input) => {
                let operands = Operands { spill: self.make_way(base, spills), ..Operands::default() };
                self.code.emit(Op { input, operands: [operands; 2], ..test })
            }
            _ => {
                let (left, right) = (self.boxed(subject), self.boxed(constant));
                self.emit_fallible(Op { left, right, ..test })
            }
        };
        self.leave_outcome(2);
        true
    }

    fn null_test(&mut self, op: BinaryOp) -> bool {
        let (base, (op, negates)) = (self.stack.len() - 2, op.without_negation());
        let applies = self.tuning.has_plain_null
            && op == BinaryOp::Equal
            && matches!(self.constant_at(base + 1), Some(Datum::Null));
        if applies {
            let left = self.boxed(base);
            self.free_accumulator();
            self.code.emit(Op { left, negates, ..Op::new(boxed::is_null) });
            self.leave_outcome(2);
        }
        applies
    }

    pub(super) fn test_against(&mut self, op: BinaryOp, constant: &Datum) -> Option<TextTest> {
        let cx = self.cx.get_or_insert_with(|| Box::new(Context::new(*self.limits)));
        self.tuning.test_of_text(op, constant, cx)
    }
}
