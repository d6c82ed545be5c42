//! The interpreter's loops.

use super::Interpreter;
use crate::base::Result;
use crate::bytecode::Instr;
use crate::link::Linked;
use crate::semantics::{Context, LoopKey, LoopOutput, price};
use crate::value::RawValue;

/// A running loop.
#[derive(Debug)]
pub(super) struct Loop {
    source: RawValue,
    key: LoopKey,
    position: usize,
    pub output: LoopOutput,
    /// The fuel for each round after the first, unless that is paid already.
    unpaid: u64,
    /// Where a reduction reads its value so far for the last time, from last to first.
    last_reads: Vec<usize>,
}

impl Interpreter {
    /// Takes the collection of the loop that opens at `start`. A reduction's value so far stays on the stack.
    pub(super) fn start_loop(&mut self, program: &Linked, start: usize, cx: &mut Context) -> Result<()> {
        let source = self.stack.swap_remove(self.stack.len() - program.code[start].stack_effect().0);
        let (rounds, key) = program.rules.rounds(&source)?;
        let round = price::round(&program.code[start..=program.partner(start)]);
        let output = LoopOutput::start(rounds, round, &mut cx.budget)?;
        let last_reads = match program.code[start] {
            Instr::Reduce(so_far, _) if rounds > 0 => program.last_reads(so_far, start),
            _ => Vec::new(),
        };
        let unpaid = if round.may_stop { round.fuel } else { 0 };
        self.loops.push(Loop { source, key, position: 0, output, unpaid, last_reads });
        Ok(())
    }

    /// Enters the body of the loop that opens at `start`, or leaves the loop with its result.
    pub(super) fn next_round(&mut self, program: &Linked, start: usize, cx: &mut Context) -> Result<usize> {
        let running = self.innermost_loop();
        let position = running.position;
        let Some(member) = running.source.member_at(position).cloned() else {
            return self.finish_loop(program, start, cx);
        };
        running.output.start_round(&mut cx.budget);
        cx.budget.spend(if position > 0 { running.unpaid } else { 0 })?;
        running.position += 1;
        let (first, value, given) = match program.code[start] {
            Instr::For(key, value) => (key, value, running.key.at(&running.source, position).to_raw()),
            Instr::Reduce(so_far, value) => (so_far, value, self.pop()),
            _ => unreachable!("verified: a loop opens here"),
        };
        self.locals[first as usize] = given;
        self.locals[value as usize] = member;
        Ok(start + 1)
    }

    pub(super) fn finish_loop(&mut self, program: &Linked, start: usize, cx: &mut Context) -> Result<usize> {
        let finished = self.loops.pop().expect("verified: a loop is open");
        match program.code[start] {
            Instr::For(..) => self.stack.push(finished.output.finish(cx)?),
            _ => finished.output.start_round(&mut cx.budget),
        }
        Ok(program.partner(start) + 1)
    }

    /// Whether the read of a local at this position may take the value, rather than share it.
    #[inline]
    pub(super) fn is_last_read(&self, at: usize) -> bool {
        self.loops.last().is_some_and(|it| it.last_reads.binary_search_by(|read| at.cmp(read)).is_ok())
    }

    pub(super) fn innermost_loop(&mut self) -> &mut Loop {
        self.loops.last_mut().expect("verified: a loop is open")
    }
}
