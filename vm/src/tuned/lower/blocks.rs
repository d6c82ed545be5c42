//! Lowers conditionals, short circuits, `try` and loops.

use super::Lowering;
use super::assembler::{Assembler, Label};
use super::stack::{Entry, Place};
use crate::primitive::Scalar;
use crate::tuned::handlers::boxed;
use crate::tuned::handlers::control;
use crate::tuned::op::{Op, Register};

/// An open block.
pub enum Block {
    /// The first arm of an `If`, and the jumps to the second.
    Then(Label),
    /// The guarded arm of the `Try` at this position.
    Guarded(usize),
    /// A last arm, the jumps from the arm before it, and the type that those leave in the
    /// accumulator; with none, their value is boxed in its own register.
    Last(Label, Option<Scalar>),
    Loop {
        body: u32,
        to_repeat: Label,
        key: Register,
        value: Register,
    },
}

impl Lowering<'_> {
    pub(super) fn open_if(&mut self) {
        let to_else = self.jump_unless_top();
        self.blocks.push(Block::Then(to_else));
    }

    fn jump_unless_top(&mut self) -> Label {
        self.condition();
        self.pop();
        self.code.jump_on(false)
    }

    pub(super) fn open_short_circuit(&mut self, deciding_outcome: bool) {
        let top = self.stack.len() - 1;
        let kept = self.scalar_at(top).filter(|&scalar| scalar == Scalar::Bool);
        if kept.is_none() {
            self.box_in_place(top);
        }
        self.condition();
        self.pop();
        let to_end = self.code.jump_on(deciding_outcome);
        self.blocks.push(Block::Last(to_end, kept));
    }

    pub(super) fn open_try(&mut self) {
        self.free_accumulator();
        self.open_tries.push(Vec::new());
        self.blocks.push(Block::Guarded(self.position));
    }

    /// `Else` or `Catch`.
    pub(super) fn second_arm(&mut self) {
        let scalar = self.settle_top(self.scalar_at(self.stack.len() - 1));
        self.pop();
        let to_end = self.code.jump();
        match self.blocks.pop() {
            Some(Block::Then(to_else)) => self.code.place(to_else),
            Some(Block::Guarded(start)) => {
                self.code.place_catch(&self.open_tries.pop().unwrap_or_default());
                if self.last_loop_start > start {
                    self.code.emit(Op { input: self.open_loops, ..Op::new(control::unwind) });
                }
            }
            _ => unreachable!("verified: a first arm is open"),
        }
        self.blocks.push(Block::Last(to_end, scalar));
    }

    pub(super) fn close_block(&mut self) {
        let Some(Block::Last(mut to_end, earlier)) = self.blocks.pop() else {
            unreachable!("verified: a last arm is open")
        };
        let top = self.stack.len() - 1;
        let shared = self.settle_top(self.scalar_at(top).filter(|&scalar| Some(scalar) == earlier));
        // The arms disagree, so the earlier one takes a detour to box its value too.
        if let (Some(scalar), None) = (earlier, shared) {
            let to_detour = std::mem::replace(&mut to_end, self.code.jump());
            self.code.place(to_detour);
            self.emit_boxed(Op { out: self.own_register(top), ..Op::new(boxed::boxing(scalar, true)) });
        }
        self.code.place(to_end);
    }

    /// Puts an arm's value where the code after the block expects it.
    fn settle_top(&mut self, unboxed_as: Option<Scalar>) -> Option<Scalar> {
        let top = self.stack.len() - 1;
        match unboxed_as {
            Some(scalar) => self.load_accumulator(top, scalar),
            None => drop(self.box_in_place(top)),
        }
        debug_assert_eq!(
            unboxed_as.is_some(),
            matches!(self.stack[top], Entry::Unboxed(_, Place::Accumulator))
        );
        unboxed_as
    }

    pub(super) fn open_loop(&mut self, key: u32, value: u32) {
        let left = self.boxed(self.stack.len() - 1);
        self.pop();
        let body_length = (self.program.partner(self.position) + 1 - self.position) as u32;
        let start = self.emit_general(Op { left, input: body_length, ..Op::new(control::start_loop) });
        self.open_loops += 1;
        self.last_loop_start = self.position;
        let is_key_read = self.local_uses[key as usize].is_read;
        let key = if is_key_read { Register::local(self.program, key) } else { Register::NULL };
        let (body, value) = (self.code.here(), Register::local(self.program, value));
        self.blocks.push(Block::Loop { body, to_repeat: Assembler::label_for(start), key, value });
    }

    pub(super) fn filter(&mut self) {
        let rejected = self.jump_unless_top();
        let Some(Block::Loop { to_repeat, .. }) = self.blocks.last_mut() else {
            unreachable!("verified: a loop is open")
        };
        to_repeat.join(rejected);
    }

    pub(super) fn yield_top(&mut self) {
        let top = self.stack.len() - 1;
        let (left, out) = (self.boxed(top), self.own_register(top));
        self.emit_general(Op { left, out, ..Op::new(control::gather) });
        self.pop();
    }

    pub(super) fn close_loop(&mut self) {
        let Some(Block::Loop { body, to_repeat, key, value }) = self.blocks.pop() else {
            unreachable!("verified: a loop is open")
        };
        self.open_loops -= 1;
        self.code.place(to_repeat);
        let (distance, out) = (self.code.here() - body, self.own_register(self.stack.len()));
        self.emit_general(Op { distance, left: key, right: value, out, ..Op::new(control::repeat) });
        self.stack.push(Entry::Boxed(out));
    }
}
