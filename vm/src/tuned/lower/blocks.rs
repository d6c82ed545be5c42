//! Lowers conditionals, short circuits and `try`.

use super::Lowering;
use super::assembler::Label;
use super::stack::{Entry, Place};
use crate::primitive::Scalar;
use crate::tuned::handlers::boxed;
use crate::tuned::op::Op;

/// An open block.
pub enum Block {
    /// The first arm of an `If`, and the jumps to the second.
    Then(Label),
    /// The guarded arm of a `Try`.
    Guarded,
    /// A last arm, the jumps from the arm before it, and the type that those leave in the
    /// accumulator; with none, their value is boxed in its own register.
    Last(Label, Option<Scalar>),
}

impl Lowering<'_> {
    pub(super) fn open_if(&mut self) {
        let to_else = self.jump_unless_top();
        self.blocks.push(Block::Then(to_else));
    }

    pub(super) fn jump_unless_top(&mut self) -> Label {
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
        self.open_tries.push(Vec::new());
        self.blocks.push(Block::Guarded);
    }

    /// `Else` or `Catch`.
    pub(super) fn second_arm(&mut self) {
        // What can only decline leaves nothing to catch, and keeps its type.
        if matches!(self.blocks.last(), Some(Block::Guarded))
            && self.open_tries.pop_if(|it| it.is_empty()).is_some()
        {
            self.blocks.pop();
            self.position = self.program.partner(self.position);
            return;
        }
        let scalar = self.settle_top(self.scalar_at(self.stack.len() - 1));
        self.pop();
        let to_end = self.code.jump();
        match self.blocks.pop() {
            Some(Block::Then(to_else)) => self.code.place(to_else),
            Some(Block::Guarded) => self.code.place_catch(&self.open_tries.pop().unwrap_or_default()),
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
}
