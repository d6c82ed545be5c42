//! Follows threads through the instructions that take nothing, in the backtracker's order.

use smallvec::SmallVec;

use super::{MAX_OPS, Registers};
use crate::regex::Flavor;
use crate::regex::char_set::CharSet;
use crate::regex::program::{ENTRY, Op, Program};
use crate::regex::subject::Subject;
use crate::regex::tree::{Assertion, Count};

/// A step stands for a unit of fuel. Setting up takes this many.
const STEPS_TO_START: usize = 10;

/// A path that the backtracker could be on.
#[derive(Clone, Copy, PartialEq)]
pub struct Thread {
    pub op: u32,
    /// The units that a bounded `Run` has taken. At `Match`, 1 once the end is stored.
    pub taken: u32,
    /// The registers that hold its values, or `None` if it has lost one.
    pub kept: Option<Registers>,
}

/// A way to take the next character.
pub struct Move<'p> {
    /// What the character must be in. `None` if the thread has matched, and only waits.
    pub set: Option<&'p CharSet>,
    /// The thread once it has moved.
    pub thread: Thread,
    /// The registers that it stores the character's position in.
    pub saved: Registers,
}

/// The characters before and after a position.
type Neighbours = (Option<char>, Option<char>);

/// The moves of each thread, and then of a new one, up to the first that matches. `None` if the
/// steps run out, or an assertion cannot be settled.
pub fn moves_of<'p>(
    program: &'p Program,
    threads: &[Thread],
    neighbours: Neighbours,
    steps_left: &mut usize,
) -> Option<Vec<Move<'p>>> {
    *steps_left = steps_left.checked_sub(STEPS_TO_START)?;
    // Each thread goes with the registers that it has saved this position in, scratch ones included.
    let mut pending = SmallVec::<[(Thread, u64); 16]>::new();
    pending.push((Thread { op: ENTRY, taken: 0, kept: Some(0) }, 1));
    pending.extend(threads.iter().rev().map(|&thread| (thread, 0)));
    let (mut moves, mut tried) = (Vec::new(), [false; MAX_OPS]);
    while let Some((thread, saved)) = pending.pop() {
        *steps_left = steps_left.checked_sub(1)?;
        let (next, to) = (thread.op + 1, |op| Thread { op, taken: 0, ..thread });
        let mut add_move = |set: Option<u32>, thread, saved: u64| {
            let saved = (saved & bits(0..2 * program.groups as u32)) as Registers;
            moves.push(Move { set: set.map(|set| &program.sets[set as usize]), thread, saved });
        };
        match program.ops[thread.op as usize] {
            Op::Split { memo: Some(column), .. } | Op::Run { memo: Some(column), .. }
                if thread.taken == 0 && std::mem::replace(&mut tried[usize::from(column)], true) => {}
            Op::Take { set, .. } => add_move(Some(set), to(next), saved),
            Op::Run { set, most, .. } => {
                if thread.taken < most {
                    let taken = thread.taken + u32::from(most != Count::UNBOUNDED);
                    add_move(Some(set), Thread { taken, ..thread }, saved);
                }
                pending.push((to(next), saved));
            }
            Op::Assert(assertion) if holds(assertion, neighbours)? => pending.push((to(next), saved)),
            Op::Split { first, second, .. } => pending.extend([(to(second), saved), (to(first), saved)]),
            Op::Jump(target) => pending.push((to(target), saved)),
            Op::Save(register) => pending.push((to(next), saved | 1 << register)),
            Op::JumpIfStuck { register, target } => {
                pending.push((to(if saved >> register & 1 == 1 { target } else { next }), saved));
            }
            Op::Clear { first, end } => {
                let others = !bits(2 * first..2 * end);
                let kept = thread.kept.map(|kept| kept & others as Registers);
                pending.push((Thread { kept, ..to(next) }, saved & others));
            }
            Op::Match => {
                add_move(None, Thread { taken: 1, ..thread }, saved | u64::from(thread.taken == 0) << 1);
                break;
            }
            _ => {}
        }
    }
    Some(moves)
}

fn bits(registers: std::ops::Range<u32>) -> u64 {
    ((1_u128 << registers.end) - (1 << registers.start)) as u64
}

/// `None` if it takes more than the classes of the two characters to tell.
fn holds(assertion: Assertion, (before, after): Neighbours) -> Option<bool> {
    match assertion {
        Assertion::LastLineEnd if after == Some('\n') => None,
        Assertion::WordBoundary { is_unicode: true, .. } if before.max(after) > Some('\x7f') => None,
        _ => {
            let text: ecow::EcoString = before.into_iter().chain(after).collect();
            Some(Subject::new(&text, Flavor::Re2).satisfies(assertion, before.map_or(0, char::len_utf8)))
        }
    }
}
