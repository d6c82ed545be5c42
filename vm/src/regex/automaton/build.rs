//! Builds the table. A state lists the paths that the backtracker could be on, best first.
//!
//! These threads share one set of registers. Where two need different values in one, the better
//! thread has its way, and the other can still say that there is a match, but not where.

use super::classes::{self, Class};
use super::moves::{Move, Thread, moves_of};
use super::{Edge, Table, Verdict};
use crate::regex::Flavor;
use crate::regex::char_set::CharSet;
use crate::regex::program::{Op, Program};
use crate::regex::tree::Assertion;

/// Keeps a table within the memory that the footprint charges.
const MAX_EDGES: usize = 1920;

const GIVE_UP: Edge = Edge::new(Verdict::GiveUp, 0);

#[derive(Clone, PartialEq)]
struct State {
    /// The [context](Builder::context) of the character before.
    before: Option<char>,
    threads: Vec<Thread>,
}

struct Builder<'p> {
    program: &'p Program,
    /// The word characters, if the pattern looks for their boundaries.
    word: CharSet,
    classes: &'p [Class],
    states: Vec<State>,
    steps_left: usize,
}

/// The edges that `fuel` does not pay for, or that lead out of a full table, give up.
pub fn table(program: &Program, fuel: usize) -> Table {
    let has_boundaries =
        program.ops.iter().any(|op| matches!(op, Op::Assert(Assertion::WordBoundary { .. })));
    let word = CharSet::between(if has_boundaries { "09AZ__az\u{80}\u{10ffff}" } else { "" });
    let (classes, columns) = classes::of(program, &word);
    let mut builder = Builder { program, word, classes: &classes, states: Vec::new(), steps_left: fuel };
    let start = |&class| builder.row_of(builder.context(class), &[]).expect("the first five states fit");
    let (starts, mut edges) = (classes.iter().map(start).collect(), Vec::new());
    while let Some(state) = builder.states.get(edges.len() / classes.len()).cloned() {
        let row = edges.len();
        builder.add_row(&state, &mut edges);
        add_skips(&mut edges[row..], &classes);
    }
    edges.shrink_to_fit();
    Table { columns, edges, starts }
}

/// Lets a row search for the byte that leaves it, if at most one does besides the newline.
fn add_skips(row: &mut [Edge], classes: &[Class]) {
    // The first two columns are for the end and the newline.
    let within_line = &mut row[2..];
    let mut exits = within_line.iter().zip(&classes[2..]).filter(|(edge, _)| edge.verdict != Verdict::Stay);
    let exit = match (exits.next(), exits.next()) {
        (None, _) => b'\n',
        (Some((_, Class::Ascii(members))), None) if members.is_power_of_two() => members.ilog2() as u8,
        _ => return,
    };
    for edge in within_line.iter_mut().filter(|edge| edge.verdict == Verdict::Stay) {
        edge.verdict = Verdict::SkipTo(exit);
    }
}

impl Builder<'_> {
    fn add_row(&mut self, state: &State, edges: &mut Vec<Edge>) {
        let (row, mut threads) = (edges.len() as u16, Vec::new());
        let (mut after, mut moves) = (None, None);
        for &class in self.classes {
            let context = self.context(class);
            if after.replace(context) != Some(context) {
                moves = moves_of(self.program, &state.threads, (state.before, context), &mut self.steps_left);
            }
            let edge = match class {
                Class::Continuation => Some(Edge::new(Verdict::Open, row)),
                _ => moves.as_ref().and_then(|moves| self.edge(moves, class, &mut threads)),
            };
            let stays = edge == Some(Edge::new(Verdict::Open, row));
            edges.push(if stays { Edge::new(Verdict::Stay, row) } else { edge.unwrap_or(GIVE_UP) });
        }
    }

    /// Makes the moves that take a character of this class. `threads` is room to work in.
    fn edge(&mut self, moves: &[Move], class: Class, threads: &mut Vec<Thread>) -> Option<Edge> {
        self.steps_left = self.steps_left.checked_sub(2 + moves.len() / 3)?;
        // UTF-16 has two units for such a character, and an edge takes only one.
        if self.program.flavor == Flavor::EcmaScript && class.sample() > Some('\u{ffff}') {
            return None;
        }
        let (mut needed, mut stores, mut has_matched) = (0, 0, false);
        threads.clear();
        for &Move { set, thread, saved } in moves {
            let is_known = |better: &Thread| (better.op, better.taken) == (thread.op, thread.taken);
            if !set.map_or(Some(true), |set| class.is_in(set))? || threads.iter().any(is_known) {
                continue;
            }
            let kept = thread
                .kept
                .map(|kept| kept & !saved)
                .filter(|kept| kept & stores == 0 && saved & needed == 0);
            if let Some(kept) = kept {
                (needed, stores) = (needed | kept, stores | saved);
            }
            self.steps_left = self.steps_left.saturating_sub(1 + threads.len() / 8);
            threads.push(Thread { kept: kept.map(|kept| kept | saved), ..thread });
            has_matched = set.is_none();
        }
        Some(match threads[..] {
            [] if class == Class::End || self.program.openers.is_empty() => Edge::new(Verdict::NoMatch, 0),
            [best] if has_matched => {
                Edge { verdict: Verdict::Match, row: 0, stores, kept: best.kept.unwrap_or(0) }
            }
            _ => {
                let verdict = if has_matched { Verdict::MatchSoFar } else { Verdict::Open };
                Edge { verdict, row: self.row_of(self.context(class), threads)?, stores, kept: 0 }
            }
        })
    }

    /// One character for all those that the pattern's assertions treat alike.
    fn context(&self, class: Class) -> Option<char> {
        class.sample().map(|sample| match sample {
            '\n' => '\n',
            _ if !self.word.contains(sample.into()) => ' ',
            _ if sample.is_ascii() => 'a',
            _ => '\u{80}',
        })
    }

    /// Where a state's row starts. `None` if the state is new, and the table is full.
    fn row_of(&mut self, before: Option<char>, threads: &[Thread]) -> Option<u16> {
        let known = self.states.iter().position(|state| state.before == before && state.threads == threads);
        let (index, width) = (known.unwrap_or(self.states.len()), self.classes.len());
        self.steps_left = self.steps_left.saturating_sub(index / 3);
        if known.is_none() {
            self.states.push(
                ((index + 1) * width <= MAX_EDGES).then(|| State { before, threads: threads.to_vec() })?,
            );
        }
        Some((index * width) as u16)
    }
}
