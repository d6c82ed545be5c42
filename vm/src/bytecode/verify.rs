//! Proves that a unit is safe to run, whoever made it.

use std::ops::Deref;

use super::{Instr, Unit};
use crate::base::{Error, Result, Span, error};
use crate::value::{RawValue, Text};

/// A unit whose indexes are in range, whose blocks nest, and whose stack never underflows.
#[derive(Clone, Debug)]
pub struct Verified {
    unit: Unit,
    /// Empty for code without blocks.
    partners: Vec<u32>,
    /// The position of each `Try` whose fallback may raise the error again, in order.
    rethrown: Vec<u32>,
    max_depth: usize,
}

/// A block that has been opened and not yet closed.
struct Block {
    /// The instruction that opened it, or the `Else` or `Catch` that continued it.
    start: usize,
    /// The depth of the stack beneath the block, which the block may not touch.
    floor: usize,
    /// The innermost `Try` in whose fallback it lies.
    handled: Option<u32>,
}

impl Verified {
    /// Checks a unit.
    pub fn new(unit: Unit) -> Result<Self> {
        check_tables(&unit)?;
        Self::walk(unit)
    }

    /// Takes a unit that was cut from a verified one, which may so have more locals than it uses.
    pub(crate) fn part(unit: Unit) -> Self {
        Self::walk(unit).expect("a subexpression of verified code leaves one value")
    }

    #[inline(always)]
    fn walk(unit: Unit) -> Result<Self> {
        let mut walk =
            Walk { unit: &unit, blocks: Vec::new(), partners: Vec::new(), rethrown: Vec::new(), depth: 0 };
        let mut max_depth = 0;
        for (position, &instr) in unit.code.iter().enumerate() {
            // The commonest instructions each get a copy of the check, which then has no more dispatch.
            let check = match instr {
                Instr::Constant(index) => walk.check(position, Instr::Constant(index)),
                Instr::Input(index) => walk.check(position, Instr::Input(index)),
                Instr::Binary(op) => walk.check(position, Instr::Binary(op)),
                other => walk.check(position, other),
            };
            if let Err(defect) = check {
                return Err(unit.invalid_at(position, defect));
            }
            max_depth = max_depth.max(walk.depth);
        }
        if !walk.blocks.is_empty() {
            return Err(invalid("a block is never closed"));
        }
        if walk.depth != 1 {
            return Err(invalid("the code does not leave exactly one value"));
        }
        let Walk { partners, mut rethrown, .. } = walk;
        rethrown.sort_unstable();
        Ok(Self { unit, partners, rethrown, max_depth })
    }

    /// Where the block instruction at `position` leads: an opener or an `Else` or `Catch` to the
    /// next instruction of its block, and every other back to the previous one.
    #[inline]
    pub fn partner(&self, position: usize) -> usize {
        self.partners.get(position).map_or(position, |&partner| partner as usize)
    }

    /// Whether the fallback of the `Try` at `position` may read its error or raise it again. Any other drops it.
    #[inline]
    pub fn is_rethrown(&self, position: usize) -> bool {
        self.rethrown.binary_search(&(position as u32)).is_ok()
    }

    /// The most values that are ever on the stack.
    pub fn max_depth(&self) -> usize {
        self.max_depth
    }

    /// The name that a `Field` instruction reads.
    pub fn text_constant(&self, index: u32) -> &Text {
        self.constants[index as usize].as_text().expect("verified: a field's name is text")
    }
}

impl Deref for Verified {
    type Target = Unit;

    #[inline]
    fn deref(&self) -> &Unit {
        &self.unit
    }
}

fn invalid(what: &str) -> Error {
    error!(Bytecode, "invalid code: {what}")
}

impl Unit {
    /// The error for a defect of the instruction at `position`.
    #[cold]
    pub(crate) fn invalid_at(&self, position: usize, defect: &str) -> Error {
        invalid(&format!("`{}` at {position} {defect}", self.code[position]))
    }
}

fn check_tables(unit: &Unit) -> Result<()> {
    // `For` names two locals, so no honest unit has more than two for each instruction.
    if unit.local_count as usize > 2 * unit.code.len() {
        return Err(invalid("there are more locals than the code can use"));
    }
    if unit.declarations.iter().any(|declaration| declaration.input as usize >= unit.inputs.len()) {
        return Err(invalid("a declaration names no input"));
    }
    if unit.constants.iter().any(RawValue::may_be_partial) {
        return Err(invalid("a constant is unknown or sensitive"));
    }
    let Some(source) = &unit.source else { return Ok(()) };
    // The many expressions of a module share one long text.
    let is_ascii = source.text.len() <= 16 * unit.code.len() && source.text.is_ascii();
    let is_in_source = |&span: &Span| match is_ascii {
        true => span.start <= span.end && span.end as usize <= source.text.len(),
        false => source.text.get(std::ops::Range::from(span)).is_some(),
    };
    if source.spans.len() != unit.code.len() || !source.spans.iter().all(is_in_source) {
        return Err(invalid("the spans do not fit the source"));
    }
    Ok(())
}

/// One pass over the code, which tracks the depth of the stack and the open blocks.
struct Walk<'u> {
    unit: &'u Unit,
    blocks: Vec<Block>,
    partners: Vec<u32>,
    rethrown: Vec<u32>,
    depth: usize,
}

type Check = Result<(), &'static str>;

fn require(holds: bool, defect: &'static str) -> Check {
    if holds { Ok(()) } else { Err(defect) }
}

impl Walk<'_> {
    #[inline(always)]
    fn check(&mut self, position: usize, instr: Instr) -> Check {
        self.check_operands(instr)?;
        self.step(position, instr)
    }

    #[inline(always)]
    fn check_operands(&self, instr: Instr) -> Check {
        let unit = self.unit;
        let local = |local| require(local < unit.local_count, "names no local");
        let callee = |index: u32| unit.functions.get(index as usize).ok_or("names no function");
        match instr {
            Instr::Constant(index) => require((index as usize) < unit.constants.len(), "names no constant"),
            Instr::Input(index) => require((index as usize) < unit.inputs.len(), "names no input"),
            Instr::Local(index) | Instr::TakeLocal(index) | Instr::Store(index) => local(index),
            Instr::For(key, value) | Instr::Reduce(key, value) => {
                local(key).and(local(value)).and(require(key != value, "names one local twice"))
            }
            Instr::Field(index) => {
                let name = unit.constants.get(index as usize).and_then(|constant| constant.as_text());
                require(name.is_some(), "names no text constant")
            }
            Instr::Call(index, _) => callee(index).map(drop),
            Instr::CallSpread(index, count) => callee(index).and(require(count > 0, "has nothing to spread")),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn step(&mut self, position: usize, instr: Instr) -> Check {
        let (pops, pushes) = instr.stack_effect();
        let floor = self.blocks.last().map_or(0, |block| block.floor);
        require(self.depth - floor >= pops, "underflows the stack")?;
        self.depth -= pops;
        match instr {
            Instr::If
            | Instr::And
            | Instr::Or
            | Instr::Try
            | Instr::For(..)
            | Instr::Reduce(..)
            | Instr::Both(_) => self.open(position),
            Instr::Logic(..) => {
                self.close(position, |start| matches!(start, Instr::Both(_)))?;
                self.open(position);
            }
            Instr::Else | Instr::Catch => {
                let opener = if instr == Instr::Else { Instr::If } else { Instr::Try };
                self.close(position, |start| start == opener)?;
                self.open(position);
            }
            Instr::End => {
                self.close(position, |start| {
                    matches!(start, Instr::Else | Instr::Catch | Instr::And | Instr::Or | Instr::Logic(..))
                })?;
            }
            Instr::Filter | Instr::Yield | Instr::Last => {
                let start = self.innermost(|start| matches!(start, Instr::For(..)))?;
                self.partners[position] = start as u32;
            }
            Instr::Rethrow | Instr::Caught => {
                self.rethrown.extend(self.blocks.last().and_then(|block| block.handled))
            }
            Instr::Next => self.close(position, |start| matches!(start, Instr::For(..)))?,
            Instr::Carry => self.close(position, |start| matches!(start, Instr::Reduce(..)))?,
            _ => {}
        }
        self.depth += pushes;
        Ok(())
    }

    fn open(&mut self, position: usize) {
        self.partners.resize(self.unit.code.len(), 0);
        let handled = match self.unit.code[position] {
            Instr::Catch => Some(self.partners[position]),
            _ => self.blocks.last().and_then(|block| block.handled),
        };
        self.blocks.push(Block { start: position, floor: self.depth, handled });
    }

    fn close(&mut self, position: usize, fits: impl Fn(Instr) -> bool) -> Check {
        let start = self.innermost(fits)?;
        self.blocks.pop();
        self.partners[start] = position as u32;
        self.partners[position] = start as u32;
        Ok(())
    }

    /// The start of the innermost block, which must be of a fitting kind and have an empty stack.
    fn innermost(&self, fits: impl Fn(Instr) -> bool) -> Result<usize, &'static str> {
        let block = self.blocks.last().filter(|block| fits(self.unit.code[block.start]));
        let block = block.ok_or("is outside a block of its kind")?;
        require(self.depth == block.floor, "leaves extra values in its block")?;
        Ok(block.start)
    }
}
