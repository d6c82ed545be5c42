//! Lowers templates.

use super::Lowering;
use super::paths::take_hints;
use super::stack::Entry;
use crate::bytecode::Instr;
use crate::tuned::handlers::template;
use crate::tuned::op::{Detail, Op, Piece, Register};

/// How far to look for the end of a template.
const MOST_PIECES_AHEAD: usize = 16;

impl Lowering<'_> {
    /// Joins the top `count` entries, and then the pieces in `last`.
    pub(super) fn template(&mut self, count: usize, last: Vec<Piece>) {
        let base = self.stack.len() - count;
        let pieces = (base..self.stack.len()).map(|depth| Piece::Register(self.boxed(depth))).chain(last);
        let (detail, out) = (Detail::Pieces(pieces.collect()), self.own_register(base));
        let is_result = self.position + 1 == self.program.code.len() && !self.has_temporaries;
        let handler = if is_result { template::join::<true> } else { template::join::<false> };
        self.emit_general(Op { out, detail, ..Op::new(handler) });
        self.stack.truncate(base);
        self.stack.push(Entry::Boxed(out));
    }

    /// Lowers the rest of a template, if the code from here to its end only reads inputs and constants.
    #[inline(never)]
    pub(super) fn rest_of_template(&mut self) -> bool {
        let (mut pieces, mut next) = (Vec::new(), self.position);
        while pieces.len() < MOST_PIECES_AHEAD {
            match self.program.code.get(next) {
                Some(&Instr::Constant(index)) => {
                    pieces.push(Piece::Register(Register::constant(index)));
                    next += 1;
                }
                Some(&Instr::Input(input)) => {
                    let (mut steps, after) = self.steps_from(next + 1, false);
                    self.sample_of_input(input).and_then(|sample| take_hints(&mut steps, sample));
                    pieces.push(Piece::Input(input, steps));
                    next = after;
                }
                Some(&Instr::Template(count)) if count as usize >= pieces.len() => {
                    self.position = next;
                    self.template(count as usize - pieces.len(), pieces);
                    return true;
                }
                _ => break,
            }
        }
        false
    }
}
