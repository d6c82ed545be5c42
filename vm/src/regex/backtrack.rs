//! The backtracking matcher. Each step spends fuel, and its stack and table count as memory.

use smallvec::{SmallVec, smallvec};

use super::char_set::CharSet;
use super::program::{ENTRY, Memo, Op, Program};
use super::subject::Subject;
use super::tree::Count;
use super::{Captures, Flavor, Groups};
use crate::base::{Budget, Result};

const UNSET: usize = usize::MAX;

const SEARCH_FUEL: u64 = 4;
const FOLDING_FUEL: u64 = 32;

/// This many bytes of text can be scanned for one unit of fuel.
const SCANNED_BYTES_PER_FUEL: usize = 4;

pub fn is_match(program: &Program, text: &str, budget: &mut Budget) -> Result<bool> {
    Matcher::new(program, text, 0, budget).search()
}

pub fn captures_at(
    program: &Program,
    text: &str,
    start: usize,
    budget: &mut Budget,
) -> Result<Option<Captures>> {
    let mut matcher = Matcher::new(program, text, start, budget);
    let is_found = matcher.search()?;
    let group =
        |number| matcher.group(number).map(|(start, end)| matcher.subject.whole_characters(start..end));
    Ok(is_found.then(|| Captures(Groups::Listed((0..program.groups as u32).map(group).collect()))))
}

/// What to do on the way back from a failure.
#[derive(Clone, Copy)]
enum Frame {
    Resume {
        op: u32,
        at: usize,
    },
    /// Resumes one unit before `at`, and so on back to `floor`.
    GiveBack {
        op: u32,
        at: usize,
        floor: usize,
    },
    Restore {
        register: u32,
        value: usize,
    },
}

struct Matcher<'a> {
    program: &'a Program,
    subject: Subject<'a>,
    search_start: usize,
    budget: &'a mut Budget,
    registers: SmallVec<[usize; 16]>,
    stack: SmallVec<[Frame; 16]>,
    /// A bit for each choice at each position from `tried_from` on.
    tried: SmallVec<[u64; 8]>,
    tried_from: usize,
}

impl<'a> Matcher<'a> {
    #[inline]
    fn new(program: &'a Program, text: &'a str, start: usize, budget: &'a mut Budget) -> Self {
        Self {
            program,
            subject: Subject::new(text, program.flavor),
            search_start: start,
            budget,
            registers: smallvec![UNSET; program.registers],
            stack: SmallVec::new(),
            tried: SmallVec::new(),
            tried_from: start,
        }
    }

    fn search(&mut self) -> Result<bool> {
        self.budget.spend(SEARCH_FUEL + self.registers.len() as u64 / 2)?;
        let (openers, bytes) = (self.program.openers, self.subject.text.as_bytes());
        let mut start = self.search_start;
        while !self.attempt(start)? {
            let Some((_, next)) = self.subject.next(start).filter(|_| !openers.is_empty()) else {
                return Ok(false);
            };
            let skipped = bytes[next..].iter().take_while(|&&byte| !openers.contains(byte)).count();
            self.budget.spend((1 + skipped / SCANNED_BYTES_PER_FUEL) as u64)?;
            start = next + skipped;
        }
        Ok(true)
    }

    /// Tries for a match that starts at `start`. A failure leaves every register as it was.
    fn attempt(&mut self, start: usize) -> Result<bool> {
        if (start - self.tried_from) * self.program.memo_columns >= self.tried.len() * 64 {
            self.tried.clear();
            self.tried_from = start;
        }
        self.registers[0] = start;
        let (mut op, mut at) = (ENTRY, start);
        loop {
            self.budget.spend(1)?;
            let current = self.program.ops[op as usize];
            if let Op::Match = current {
                // A `\K` in a look-behind must not move the match back before the search.
                self.registers[0] = self.registers[0].max(self.search_start);
                self.registers[1] = at;
                return Ok(true);
            }
            match self.step(current, op + 1, at)?.or_else(|| self.backtrack()) {
                Some(next) => (op, at) = next,
                None => return Ok(false),
            }
        }
    }

    /// Gives the instruction and the position to go on from, or `None` on a failure.
    #[inline(always)]
    fn step(&mut self, op: Op, next: u32, at: usize) -> Result<Option<(u32, usize)>> {
        let proceed_if = |holds: bool| holds.then_some((next, at));
        Ok(match op {
            Op::Take { set, is_backward } => {
                let set = &self.program.sets[set as usize];
                self.subject
                    .step(at, is_backward)
                    .filter(|&(unit, _)| set.contains(unit))
                    .map(|(_, at)| (next, at))
            }
            Op::Run { set, most, memo } => self.run(set, most, memo, next, at)?.map(|at| (next, at)),
            Op::Assert(assertion) => proceed_if(self.subject.satisfies(assertion, at)),
            Op::Split { first, second, memo } => match self.is_first_try(memo, at)? {
                true => self.push(Frame::Resume { op: second, at }).map(|()| Some((first, at)))?,
                false => None,
            },
            Op::Jump(target) => Some((target, at)),
            Op::Save(register) => self.set(register, at).map(|()| Some((next, at)))?,
            Op::Rewind(register) => Some((next, self.registers[register as usize])),
            Op::JumpIfStuck { register, target } => {
                Some((if self.registers[register as usize] == at { target } else { next }, at))
            }
            Op::Clear { first, end } => {
                self.budget.spend((end - first).into())?;
                (2 * first..2 * end).try_for_each(|register| self.set(register, UNSET))?;
                Some((next, at))
            }
            Op::Mark(register) => self.set(register, self.stack.len()).map(|()| Some((next, at)))?,
            Op::Cut(register) => self.cut(self.registers[register as usize]).map(|()| Some((next, at)))?,
            Op::Reference { group, ignores_case, is_backward } => {
                self.reference(group, ignores_case, is_backward, at)?.map(|at| (next, at))
            }
            Op::HasMatched(group) => proceed_if(self.group(group).is_some()),
            Op::SearchStart => proceed_if(at == self.search_start),
            Op::Fail | Op::Match => None,
        })
    }

    /// Each frame was paid for when it was pushed, so unwinding is free.
    #[inline]
    fn backtrack(&mut self) -> Option<(u32, usize)> {
        loop {
            match self.stack.pop()? {
                Frame::Resume { op, at } => return Some((op, at)),
                Frame::GiveBack { op, at, floor } => {
                    let (_, at) = self.subject.previous(at)?;
                    if at > floor {
                        self.stack.push(Frame::GiveBack { op, at, floor });
                    }
                    return Some((op, at));
                }
                Frame::Restore { register, value } => self.registers[register as usize] = value,
            }
        }
    }

    #[inline]
    fn run(&mut self, set: u32, most: u32, memo: Memo, next: u32, floor: usize) -> Result<Option<usize>> {
        if !self.is_first_try(memo, floor)? {
            return Ok(None);
        }
        // Without a bound, being part of the way through a run is the same as starting it there.
        let memo = memo.filter(|_| most == Count::UNBOUNDED);
        let (set, mut at) = (&self.program.sets[set as usize], floor);
        for _ in 0..most {
            match self.subject.next(at) {
                Some((unit, after)) if set.contains(unit) && self.is_first_try(memo, after)? => at = after,
                _ => break,
            }
        }
        if at > floor {
            self.budget.spend((at - floor) as u64 / 2)?;
            self.push(Frame::GiveBack { op: next, at, floor })?;
        }
        Ok(Some(at))
    }

    fn reference(
        &mut self,
        group: u32,
        ignores_case: bool,
        is_backward: bool,
        mut at: usize,
    ) -> Result<Option<usize>> {
        let Some((start, end)) = self.group(group) else {
            return Ok((self.program.flavor == Flavor::EcmaScript).then_some(at));
        };
        let (mut source, source_end) = if is_backward { (end, start) } else { (start, end) };
        while source != source_end {
            let pair = self.subject.step(source, is_backward).zip(self.subject.step(at, is_backward));
            let Some(((wanted, next_source), (found, next_at))) = pair else { return Ok(None) };
            let must_fold = wanted != found && ignores_case;
            self.budget.spend(if must_fold { FOLDING_FUEL } else { 1 })?;
            let is_variant = must_fold && CharSet::new([(wanted, wanted)]).case_folded().0.contains(found);
            if wanted != found && !is_variant {
                return Ok(None);
            }
            (source, at) = (next_source, next_at);
        }
        Ok(Some(at))
    }

    fn group(&self, number: u32) -> Option<(usize, usize)> {
        let (start, end) = (self.registers[2 * number as usize], self.registers[2 * number as usize + 1]);
        (start != UNSET && end != UNSET).then_some((start, end))
    }

    /// Drops the choices above `height`, and keeps what restores the registers.
    fn cut(&mut self, height: usize) -> Result<()> {
        self.budget.spend((self.stack.len() - height) as u64 / 2)?;
        let mut kept = height;
        for index in height..self.stack.len() {
            if let frame @ Frame::Restore { .. } = self.stack[index] {
                self.stack[kept] = frame;
                kept += 1;
            }
        }
        self.stack.truncate(kept);
        Ok(())
    }

    /// Notes that a choice is being tried at `at`. A second try could only fail as the first did.
    #[inline]
    fn is_first_try(&mut self, memo: Memo, at: usize) -> Result<bool> {
        let Some(column) = memo else { return Ok(true) };
        let index =
            (at - self.tried_from).saturating_mul(self.program.memo_columns).saturating_add(column.into());
        let (word, bit) = (index / 64, 1 << (index % 64));
        if word >= self.tried.len() {
            let added = (word + 1 - self.tried.len()) * size_of::<u64>();
            self.budget.spend_on_bytes(added)?;
            self.reserve(added)?;
            self.tried.resize(word + 1, 0);
        }
        let was_tried = self.tried[word] & bit != 0;
        self.tried[word] |= bit;
        Ok(!was_tried)
    }

    #[inline]
    fn set(&mut self, register: u32, value: usize) -> Result<()> {
        let value = std::mem::replace(&mut self.registers[register as usize], value);
        self.push(Frame::Restore { register, value })
    }

    #[inline]
    fn push(&mut self, frame: Frame) -> Result<()> {
        if self.stack.len() == self.stack.capacity() {
            let added = size_of_val(self.stack.as_slice());
            self.budget.spend_on_bytes(added)?;
            self.reserve(added)?;
        }
        self.stack.push(frame);
        Ok(())
    }

    fn reserve(&self, added: usize) -> Result<()> {
        let held = self.stack.capacity() * size_of::<Frame>() + self.tried.capacity() * size_of::<u64>();
        self.budget.reserve(held.saturating_add(added))
    }
}
