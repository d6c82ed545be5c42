//! Compiles the tree to instructions for the backtracker.

use super::char_set::CharSet;
use super::tree::{Assertion, Count, Node, NodeId, Repeat, Tree};
use super::{Flavor, Footprint};
use crate::base::{Limits, Result, with_stack};

/// A choice's column in the table of positions where it has been tried. A choice has none if a
/// second try at one position could end differently from the first.
pub type Memo = Option<u16>;

/// Group `n` has registers `2n` and `2n + 1`. Those after the groups' are scratch.
#[derive(Clone, Copy, Debug)]
pub enum Op {
    /// Takes one unit from a set.
    Take {
        set: u32,
        is_backward: bool,
    },
    /// Takes up to `most` units from a set, and gives them back one by one.
    Run {
        set: u32,
        most: u32,
        memo: Memo,
    },
    Assert(Assertion),
    /// Goes to `first`, and to `second` if that fails.
    Split {
        first: u32,
        second: u32,
        memo: Memo,
    },
    Jump(u32),
    /// Stores the position in a register.
    Save(u32),
    /// Returns to the position in a register.
    Rewind(u32),
    /// Goes to `target` if the position is still the one in a register.
    JumpIfStuck {
        register: u32,
        target: u32,
    },
    /// Unsets the groups from `first` up to `end`.
    Clear {
        first: u32,
        end: u32,
    },
    /// Stores the height of the stack in a register.
    Mark(u32),
    /// Drops the choices made since a `Mark`.
    Cut(u32),
    Reference {
        group: u32,
        ignores_case: bool,
        is_backward: bool,
    },
    HasMatched(u32),
    SearchStart,
    Fail,
    Match,
}

/// Every program starts with a `Fail` for others to jump to.
const FAIL: u32 = 0;
pub const ENTRY: u32 = 1;

pub struct Program {
    pub flavor: Flavor,
    pub ops: Vec<Op>,
    pub sets: Vec<CharSet>,
    /// Counts the whole match as a group.
    pub groups: usize,
    pub registers: usize,
    pub memo_columns: usize,
    /// The bytes that a match can start with, other than at the start of the text.
    pub openers: Openers,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Openers {
    ascii: u128,
    beyond_ascii: bool,
}

impl Openers {
    const ALL: Self = Self { ascii: u128::MAX, beyond_ascii: true };

    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    #[inline]
    pub fn contains(self, byte: u8) -> bool {
        if byte.is_ascii() { self.ascii >> byte & 1 == 1 } else { self.beyond_ascii }
    }

    /// Follows every path from the entry to the first unit that it takes.
    fn of(ops: &[Op], sets: &[CharSet]) -> Self {
        let (mut openers, mut seen, mut pending) = (Self::default(), vec![false; ops.len()], vec![ENTRY]);
        while let Some(at) = pending.pop() {
            if std::mem::replace(&mut seen[at as usize], true) {
                continue;
            }
            let op = ops[at as usize];
            match op {
                Op::Take { set, is_backward: false } | Op::Run { set, .. } => {
                    openers.ascii |= sets[set as usize].ascii_bits();
                    openers.beyond_ascii |= !sets[set as usize].is_ascii();
                    pending.extend(matches!(op, Op::Run { .. }).then_some(at + 1));
                }
                Op::Assert(Assertion::TextStart) | Op::Fail => {}
                Op::Split { first, second, .. } => pending.extend([first, second]),
                Op::Jump(target) => pending.push(target),
                Op::Assert(_) | Op::Save(_) | Op::Clear { .. } | Op::Mark(_) => pending.push(at + 1),
                _ => return Self::ALL,
            }
        }
        openers
    }
}

impl Program {
    pub fn new(
        tree: &Tree,
        root: NodeId,
        flavor: Flavor,
        limits: &Limits,
        footprint: &mut Footprint,
    ) -> Result<Self> {
        let (groups, has_references) = (tree.names.len() + 1, tree.has_references());
        let mut compiler = Compiler {
            tree,
            flavor,
            limits,
            footprint,
            has_references,
            ops: vec![Op::Fail],
            registers: 2 * groups as u32,
            memo_columns: 0,
        };
        compiler.node(root, Place { is_backward: false, has_memo: !has_references })?;
        let Compiler { mut ops, registers, memo_columns, .. } = compiler;
        ops.push(Op::Match);
        let (openers, sets) = (Openers::of(&ops, &tree.sets), tree.sets.clone());
        let (registers, memo_columns) = (registers as usize, memo_columns.into());
        Ok(Self { flavor, ops, sets, groups, registers, memo_columns, openers })
    }
}

/// What a node inherits from those around it.
#[derive(Clone, Copy)]
struct Place {
    /// Look-behind matches from right to left.
    is_backward: bool,
    /// Whether the position alone decides how matching goes on from here.
    has_memo: bool,
}

struct Compiler<'a> {
    tree: &'a Tree,
    flavor: Flavor,
    limits: &'a Limits,
    footprint: &'a mut Footprint,
    has_references: bool,
    ops: Vec<Op>,
    registers: u32,
    memo_columns: u16,
}

impl Compiler<'_> {
    fn node(&mut self, id: NodeId, place: Place) -> Result<()> {
        with_stack(|| {
            // Even a node that emits nothing counts, or repeating it would be free.
            self.footprint.grow(size_of::<Op>(), self.limits)?;
            self.emit_node(id, place)
        })
    }

    fn emit_node(&mut self, id: NodeId, place: Place) -> Result<()> {
        let is_backward = place.is_backward;
        let op = match self.tree[id] {
            Node::Unit(set) => Op::Take { set, is_backward },
            Node::Assert(assertion) => Op::Assert(assertion),
            Node::Reference { group, ignores_case } => Op::Reference { group, ignores_case, is_backward },
            Node::HasMatched(group) => Op::HasMatched(group),
            Node::SearchStart => Op::SearchStart,
            Node::Keep => Op::Save(0),
            Node::Sequence(ref parts) if is_backward => {
                return parts.iter().rev().try_for_each(|&part| self.node(part, place));
            }
            Node::Sequence(ref parts) => return parts.iter().try_for_each(|&part| self.node(part, place)),
            Node::Choice(ref branches) => return self.choice(branches, place),
            Node::Group(number, body) => return self.group(number, body, place),
            Node::Repeat(ref repeat) => return self.repeat(repeat, place),
            Node::Atomic(body) => return self.atomic(body, is_backward),
            Node::Look { body, is_behind, is_negated } => return self.look(body, is_behind, is_negated),
        };
        self.ops.push(op);
        Ok(())
    }

    fn choice(&mut self, branches: &[NodeId], place: Place) -> Result<()> {
        let Some((&last, others)) = branches.split_last() else { return Ok(()) };
        let mut exits = Vec::new();
        for &branch in others {
            let split = self.placeholder()?;
            self.node(branch, place)?;
            exits.push(self.placeholder()?);
            self.ops[split as usize] = self.split(split + 1, self.here(), true, place);
        }
        self.node(last, place)?;
        for exit in exits {
            self.ops[exit as usize] = Op::Jump(self.here());
        }
        Ok(())
    }

    fn group(&mut self, number: u32, body: NodeId, place: Place) -> Result<()> {
        if self.has_references {
            // A reference from inside the group must not see an earlier round's end.
            self.emit(Op::Clear { first: number, end: number + 1 })?;
        }
        self.emit(Op::Save(2 * number + u32::from(place.is_backward)))?;
        self.node(body, place)?;
        self.emit(Op::Save(2 * number + u32::from(!place.is_backward)))
    }

    fn atomic(&mut self, body: NodeId, is_backward: bool) -> Result<()> {
        let height = self.register();
        self.emit(Op::Mark(height))?;
        self.node(body, Place { is_backward, has_memo: false })?;
        self.emit(Op::Cut(height))
    }

    fn look(&mut self, body: NodeId, is_backward: bool, is_negated: bool) -> Result<()> {
        let register = self.register();
        if !is_negated {
            self.emit(Op::Save(register))?;
            self.atomic(body, is_backward)?;
            return self.emit(Op::Rewind(register));
        }
        let place = Place { is_backward, has_memo: false };
        self.emit(Op::Mark(register))?;
        let split = self.placeholder()?;
        self.node(body, place)?;
        self.emit(Op::Cut(register))?;
        self.emit(Op::Fail)?;
        self.ops[split as usize] = self.split(split + 1, self.here(), true, place);
        Ok(())
    }

    fn repeat(&mut self, repeat: &Repeat, place: Place) -> Result<()> {
        let Count { least, most } = repeat.count;
        let may_be_empty = self.tree.measures(repeat.body).width.least == 0;
        if may_be_empty && repeat.count.is_unbounded() && self.flavor == Flavor::Re2 {
            return self.re2_loop(repeat, place);
        }
        (0..least).try_for_each(|_| self.round(repeat, place))?;
        let optional = if repeat.count.is_unbounded() { most } else { most - least };
        match self.tree[repeat.body] {
            _ if optional == 0 => Ok(()),
            Node::Unit(set) if repeat.is_greedy && !place.is_backward => {
                let memo = self.memo(place);
                self.emit(Op::Run { set, most: optional, memo })
            }
            _ => self.optional_rounds(repeat, may_be_empty, place),
        }
    }

    /// A round that matches nothing fails in ECMAScript, and is the last of a loop in Ruby.
    fn optional_rounds(&mut self, repeat: &Repeat, may_be_empty: bool, place: Place) -> Result<()> {
        let (is_loop, empty_fails) = (repeat.count.is_unbounded(), self.flavor == Flavor::EcmaScript);
        let start_register = (may_be_empty && (is_loop || empty_fails)).then(|| self.register());
        let mut splits = Vec::new();
        for _ in 0..if is_loop { 1 } else { repeat.count.most - repeat.count.least } {
            splits.push(self.placeholder()?);
            let Some(register) = start_register else {
                self.round(repeat, place)?;
                continue;
            };
            self.emit(Op::Save(register))?;
            self.round(repeat, Place { has_memo: false, ..place })?;
            let past_loop = self.here() + 2;
            self.emit(Op::JumpIfStuck { register, target: if empty_fails { FAIL } else { past_loop } })?;
        }
        if is_loop {
            self.emit(Op::Jump(splits[0]))?;
        }
        for split in splits {
            self.ops[split as usize] = self.split(split + 1, self.here(), repeat.is_greedy, place);
        }
        Ok(())
    }

    /// RE2 has no rule for empty rounds: a path ends when it meets a choice again at one position.
    fn re2_loop(&mut self, repeat: &Repeat, place: Place) -> Result<()> {
        (1..repeat.count.least).try_for_each(|_| self.round(repeat, place))?;
        let skip = (repeat.count.least == 0).then(|| self.placeholder()).transpose()?;
        let start = self.here();
        self.round(repeat, place)?;
        let again = self.placeholder()?;
        for split in skip.into_iter().chain([again]) {
            self.ops[split as usize] = self.split(start, self.here(), repeat.is_greedy, place);
        }
        Ok(())
    }

    fn round(&mut self, repeat: &Repeat, place: Place) -> Result<()> {
        if self.flavor == Flavor::EcmaScript && !repeat.groups.is_empty() {
            self.emit(Op::Clear { first: repeat.groups.start, end: repeat.groups.end })?;
        }
        self.node(repeat.body, place)
    }

    fn split(&mut self, enter: u32, skip: u32, prefers_entering: bool, place: Place) -> Op {
        let (first, second) = if prefers_entering { (enter, skip) } else { (skip, enter) };
        Op::Split { first, second, memo: self.memo(place) }
    }

    fn memo(&mut self, place: Place) -> Memo {
        let column = self.memo_columns;
        self.memo_columns = column.checked_add(1).filter(|_| place.has_memo)?;
        Some(column)
    }

    fn register(&mut self) -> u32 {
        self.registers += 1;
        self.registers - 1
    }

    fn here(&self) -> u32 {
        self.ops.len() as u32
    }

    /// Makes room for an instruction whose target is not known yet.
    fn placeholder(&mut self) -> Result<u32> {
        self.emit(Op::Fail).map(|()| self.here() - 1)
    }

    fn emit(&mut self, op: Op) -> Result<()> {
        self.ops.push(op);
        self.footprint.grow(size_of::<Op>(), self.limits)
    }
}
