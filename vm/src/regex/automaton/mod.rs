//! The fast way to search with a plain pattern: one look-up in a table for each byte.
//!
//! An edge of the table may also store the position in some registers, which finds the groups in
//! the same pass. Where one pass cannot settle the answer, it gives up, and the backtracker decides.

mod build;
mod classes;
mod moves;

use std::ops::Range;
use std::sync::OnceLock;

use super::program::{Op, Program};
use crate::base::{Budget, Result};

const MAX_OPS: usize = 256;

const BUILD_FUEL_PER_OP: usize = 300;
const MIN_BUILD_FUEL: usize = 5_000;
const MAX_BUILD_FUEL: usize = 20_000;

/// A scan is paid for when it ends, so it must not run long. This also keeps the registers narrow.
const MAX_SCANNED_BYTES: usize = u16::MAX as usize;
const SCANNED_BYTES_PER_FUEL: usize = 4;
const SEARCH_FUEL: u64 = 2;

/// In less text, a byte that is likely to be near is found sooner by the table.
const MIN_SEARCHED_BYTES: usize = 32;

/// The registers that hold the ends of groups, a bit each.
type Registers = u16;
const REGISTERS: usize = Registers::BITS as usize;

/// Its table is built by the first search.
pub struct Automaton(OnceLock<Box<Table>>);

struct Table {
    /// The column of each byte. Column 0 is for the end of the text.
    columns: [u8; 256],
    /// A row for each state. The first is the state at the start of the text.
    edges: Vec<Edge>,
    /// For each column, the row that a search starts in after such a byte.
    starts: Vec<u16>,
}

#[derive(Clone, Copy, PartialEq)]
struct Edge {
    verdict: Verdict,
    /// Where the next state's row starts.
    row: u16,
    /// The registers that take the position of this byte.
    stores: Registers,
    /// Those that are part of the match, or none if another thread has overwritten one.
    kept: Registers,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Open,
    /// The edge leads back to its own row, and stores nothing.
    Stay,
    /// There is a match, but a better one may follow.
    MatchSoFar,
    /// Nothing changes before the next newline, or this byte.
    SkipTo(u8),
    Match,
    NoMatch,
    GiveUp,
}

impl Edge {
    const fn new(verdict: Verdict, row: u16) -> Self {
        Self { verdict, row, stores: 0, kept: 0 }
    }
}

/// The groups of a match.
#[derive(Clone, Debug)]
pub struct Found {
    start: usize,
    /// Positions, counted from `start`. Group `n` has registers `2n` and `2n + 1`.
    registers: [u16; REGISTERS],
    kept: Registers,
}

impl Found {
    #[inline]
    pub fn group(&self, number: usize) -> Option<Range<usize>> {
        let ends = self.registers.as_chunks().0.get(number).filter(|_| self.kept >> (2 * number) & 3 == 3)?;
        let [start, end] = ends.map(|offset| self.start + usize::from(offset));
        Some(start..end)
    }
}

impl Automaton {
    /// `None` if the pattern is large, or needs backtracking.
    pub fn new(program: &Program) -> Option<Self> {
        let backtracks =
            |op: &Op| matches!(op, Op::Mark(_) | Op::Reference { .. } | Op::HasMatched(_) | Op::SearchStart);
        let is_small = program.ops.len() <= MAX_OPS && program.registers <= u64::BITS as usize;
        (is_small && !program.ops.iter().any(backtracks)).then(|| Self(OnceLock::new()))
    }

    /// What building the table may take.
    pub fn fuel(program: &Program) -> usize {
        (program.ops.len() * BUILD_FUEL_PER_OP).clamp(MIN_BUILD_FUEL, MAX_BUILD_FUEL)
    }

    /// `None` if the backtracker must decide.
    #[inline]
    pub fn is_match(&self, program: &Program, text: &str, budget: &mut Budget) -> Result<Option<bool>> {
        let (edge, end) = self.table(program).scan(text, 0, None);
        budget.spend(SEARCH_FUEL + (end / SCANNED_BYTES_PER_FUEL) as u64)?;
        Ok((edge.verdict != Verdict::GiveUp).then_some(edge.verdict != Verdict::NoMatch))
    }

    /// The first match from a character boundary, if any. `None` if the backtracker must decide.
    #[inline]
    pub fn find(
        &self,
        program: &Program,
        text: &str,
        start: usize,
        budget: &mut Budget,
    ) -> Result<Option<Option<Found>>> {
        let mut registers = [0; REGISTERS];
        let (Edge { verdict, kept, .. }, end) = self.table(program).scan(text, start, Some(&mut registers));
        budget.spend(SEARCH_FUEL + ((end - start) * program.groups / SCANNED_BYTES_PER_FUEL) as u64)?;
        Ok(match verdict {
            Verdict::Match if kept != 0 && 2 * program.groups <= REGISTERS => {
                Some(Some(Found { start, registers, kept }))
            }
            _ => (verdict == Verdict::NoMatch).then_some(None),
        })
    }

    #[inline]
    fn table(&self, program: &Program) -> &Table {
        self.0.get_or_init(|| Box::new(build::table(program, Self::fuel(program))))
    }
}

impl Table {
    /// The edge that settles the search, and its position. Without registers, any match settles it.
    #[inline(always)]
    fn scan(&self, text: &str, start: usize, mut registers: Option<&mut [u16; REGISTERS]>) -> (Edge, usize) {
        let bytes = &text.as_bytes()[..text.len().min(start + MAX_SCANNED_BYTES)];
        let column = |byte: u8| usize::from(self.columns[usize::from(byte)]);
        let (mut row, mut at) =
            (bytes[..start].last().map_or(0, |&before| self.starts[column(before)]), start);
        loop {
            let edge_for = |byte| &self.edges[usize::from(row) + column(byte)];
            let edge = match bytes.get(at) {
                Some(&byte) => edge_for(byte),
                None if at == text.len() => &self.edges[usize::from(row)],
                None => return (Edge::new(Verdict::GiveUp, 0), at),
            };
            let mut stores = edge.stores;
            while let Some(registers) = registers.as_mut().filter(|_| stores != 0) {
                registers[stores.trailing_zeros() as usize] = (at - start) as u16;
                stores &= stores - 1;
            }
            at += match edge.verdict {
                Verdict::Open => 1,
                Verdict::MatchSoFar if registers.is_some() => 1,
                Verdict::SkipTo(byte) if byte == b'\n' || bytes.len() - at >= MIN_SEARCHED_BYTES => {
                    memchr::memchr2(b'\n', byte, &bytes[at..]).unwrap_or(bytes.len() - at)
                }
                // With the row fixed, no look-up has to wait for the one before.
                Verdict::Stay | Verdict::SkipTo(_) => {
                    let stays =
                        |&&byte: &&u8| matches!(edge_for(byte).verdict, Verdict::Stay | Verdict::SkipTo(_));
                    1 + bytes[at + 1..].iter().take_while(stays).count()
                }
                _ => return (*edge, at),
            };
            row = edge.row;
        }
    }
}
