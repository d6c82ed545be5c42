//! Finds where each subexpression starts.

use super::{Instr, Verified};

impl Verified {
    /// For each instruction that gives a value, where the code of that value starts, with any
    /// statements that come just before it.
    pub(crate) fn value_starts(&self) -> Vec<u32> {
        let (mut starts, mut stack, mut blocks) =
            (Vec::with_capacity(self.code.len()), Vec::new(), Vec::new());
        let mut statements = None;
        for (position, &instr) in (0..).zip(&self.code) {
            let ((pops, pushes), earlier) = (instr.stack_effect(), statements.take());
            let first_operand = stack.drain(stack.len() - pops..).next();
            let mut start = first_operand.or(earlier).unwrap_or(position);
            match instr {
                Instr::Pop => statements = Some(start),
                Instr::End | Instr::Next | Instr::Carry => start = blocks.pop().unwrap_or(start),
                _ if instr.opens_block() && !instr.closes_block() => blocks.push(start),
                _ => {}
            }
            stack.extend(std::iter::repeat_n(start, pushes));
            starts.push(start);
        }
        starts
    }
}
