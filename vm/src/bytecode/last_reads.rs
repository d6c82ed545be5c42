//! Finds where a round of a reduction is done with its value so far, which can then grow in place.

use super::{Instr, Verified};

impl Verified {
    /// The reads of a local, in the loop that opens at `start`, which no other follows in that round.
    /// They come from last to first.
    pub(crate) fn last_reads(&self, local: u32, start: usize) -> Vec<usize> {
        let (mut last, mut is_needed, mut inner_loops) = (Vec::new(), false, 0);
        // For each open `If`, whether the local is needed after the arm that is being read.
        let mut branches = Vec::new();
        for position in (start + 1..self.partner(start)).rev() {
            match self.code[position] {
                Instr::Local(read) | Instr::TakeLocal(read) if read == local => {
                    last.extend((!is_needed && inner_loops == 0).then_some(position));
                    is_needed = true;
                }
                instr if instr.closes_loop() => inner_loops += 1,
                instr if instr.opens_loop() => inner_loops -= 1,
                Instr::End if self.code[self.partner(position)] == Instr::Else => branches.push(is_needed),
                Instr::Else => {
                    branches.last_mut().into_iter().for_each(|it| std::mem::swap(it, &mut is_needed))
                }
                Instr::If => is_needed |= branches.pop().unwrap_or(true),
                _ => {}
            }
        }
        last
    }
}
