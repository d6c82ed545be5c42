//! Turns stack bytecode into a tree of nodes, in one pass and without recursion.

use std::mem;

use smallvec::{SmallVec, smallvec};

use super::locals::{Access, accesses, kept_locals};
use super::{Fold, Ir, Kind, Loop, Node, NodeId, infer_types};
use crate::bytecode::Instr;
use crate::link::Linked;
use crate::profile::Profile;
use crate::semantics::Context;
use crate::semantics::scalar::Ty;
use crate::value::{Types, ValueRef};

/// A longer program stays with the interpreter, since its code would take too much memory.
const MAX_INSTRUCTIONS: usize = 1 << 17;

pub(super) type Operands = SmallVec<[NodeId; 3]>;

/// A value on the stack, with the statements that came just before it.
struct Entry {
    statements: Operands,
    value: NodeId,
}

/// An open block.
struct Block {
    opener: usize,
    /// The statements that came just before it.
    statements: Operands,
    /// Its condition or its collection, and the arms, filters and yields so far.
    parts: Operands,
}

pub(super) struct Builder<'p> {
    pub program: &'p Linked,
    pub profile: &'p Profile,
    pub ir: Ir,
    /// Pays for what is made of constants, as one evaluation would.
    pub cx: Context,
    possible: Vec<Types>,
    accesses: Vec<Access>,
    /// For each local, whether anything reads it, and what it was last expected to hold.
    locals: Vec<(bool, Types)>,
    stack: Vec<Entry>,
    blocks: Vec<Block>,
    /// The statements that have been dropped since the last value was pushed.
    statements: Operands,
}

/// The IR of a program. `None` if it is better left to the interpreter, as one that grows a
/// collection in place is.
pub fn build(program: &Linked, profile: &Profile) -> Option<Ir> {
    let takes_booleans = || program.rules.truth(ValueRef::Bool(true.into())).is_ok();
    if program.code.len() > MAX_INSTRUCTIONS
        || program.is_partial()
        || (program.code.iter().any(|it| it.opens_block()) && !takes_booleans())
    {
        return None;
    }
    let kept_locals = (0..).zip(kept_locals(program)).filter(|it| it.1).map(|it| it.0).collect();
    let mut builder = Builder {
        program,
        profile,
        ir: Ir { nodes: Vec::with_capacity(program.code.len()), root: NodeId(0), kept_locals },
        cx: program.context(),
        possible: infer_types(program),
        accesses: accesses(program)?,
        locals: vec![(false, Types::empty()); program.local_count as usize],
        stack: Vec::new(),
        blocks: Vec::new(),
        statements: Operands::new(),
    };
    for (position, &instr) in program.code.iter().enumerate() {
        builder.instruction(position, instr)?;
    }
    let root = builder.pop_whole()?;
    Some(Ir { root, ..builder.ir })
}

impl Builder<'_> {
    fn instruction(&mut self, position: usize, instr: Instr) -> Option<()> {
        match instr {
            Instr::TakeLocal(_) => return None,
            Instr::Pop => {
                let Entry { statements, value } = self.pop()?;
                self.statements = statements;
                self.statements.push(value);
            }
            Instr::If | Instr::And | Instr::Or | Instr::For(..) => {
                let Entry { statements, value } = self.pop()?;
                if let Instr::For(key, member) = instr {
                    [key, member]
                        .into_iter()
                        .for_each(|local| self.locals[local as usize] = Default::default());
                }
                self.blocks.push(Block { opener: position, statements, parts: smallvec![value] });
            }
            Instr::Reduce(so_far, member) => {
                let (start, Entry { statements, value }) = (self.pop_whole()?, self.pop()?);
                self.locals[so_far as usize] = (false, self.ir[start].likely);
                self.locals[member as usize] = Default::default();
                self.blocks.push(Block { opener: position, statements, parts: smallvec![value, start] });
            }
            Instr::Try | Instr::Both(_) => {
                let statements = mem::take(&mut self.statements);
                self.blocks.push(Block { opener: position, statements, parts: Operands::new() });
            }
            Instr::Else | Instr::Catch | Instr::Logic(..) | Instr::Filter | Instr::Yield | Instr::Last => {
                let value = self.pop_whole()?;
                let part = match instr {
                    Instr::Filter => self.add(Kind::Filter, smallvec![value], position, Types::empty()),
                    Instr::Yield | Instr::Last => {
                        self.add(Kind::Yield, smallvec![value], position, self.ir[value].likely)
                    }
                    _ => value,
                };
                self.blocks.last_mut()?.parts.push(part);
            }
            Instr::End | Instr::Next | Instr::Carry => self.close_block(position)?,
            _ => {
                let count = instr.stack_effect().0;
                let mut operands = (1..count).map(|_| self.pop_whole()).collect::<Option<Operands>>()?;
                let statements = match count {
                    0 => mem::take(&mut self.statements),
                    _ => {
                        let first = self.pop()?;
                        operands.push(first.value);
                        first.statements
                    }
                };
                operands.reverse();
                let value = self.value(position, instr, operands);
                self.stack.push(Entry { statements, value });
            }
        }
        Some(())
    }

    fn value(&mut self, position: usize, instr: Instr, operands: Operands) -> NodeId {
        match instr {
            Instr::Constant(index) => self.constant(self.program.constants[index as usize].clone(), position),
            Instr::Local(local) => {
                let (is_read, stored) = &mut self.locals[local as usize];
                *is_read = true;
                let stored = if matches!(self.accesses[position], Access::SeesAny | Access::SeesKept) {
                    Types::empty()
                } else {
                    *stored
                };
                let likely = self.given_or(position, stored);
                self.guessed(Kind::Local(local), operands, position, likely)
            }
            Instr::Store(local) => {
                let likely = self.ir[operands[0]].likely;
                self.locals[local as usize].1 = likely;
                let store = self.add(Kind::Store(local), operands, position, likely);
                self.node_mut(store).is_repeatable &= self.accesses[position] != Access::Overwrites;
                store
            }
            Instr::Rethrow | Instr::Caught => self.add(Kind::Interpreted, operands, position, Types::empty()),
            _ => self.operation(position, instr, operands),
        }
    }

    fn close_block(&mut self, position: usize) -> Option<()> {
        let Block { opener, statements, mut parts } = self.blocks.pop()?;
        let instr = self.program.code[opener];
        let value = if let Instr::For(key, member) = instr {
            // Front ends put any filter first, and always yield.
            let is_yield = |&part: &NodeId| matches!(self.ir[part].kind, Kind::Yield);
            let yields = &parts[parts.iter().position(is_yield)?..];
            (self.statements.is_empty() && yields.iter().all(is_yield)).then_some(())?;
            let key = Some(key).filter(|&key| self.locals[key as usize].0);
            let stops = yields.iter().any(|&it| self.program.code[self.ir[it].code.end - 1] == Instr::Last);
            let repeat =
                Loop { key, member, code: opener..position + 1, fold: None, may_be_loose: false, stops };
            self.add(Kind::Loop(Box::new(repeat)), parts, position, Types::LIST)
        } else if let Instr::Reduce(so_far, member) = instr {
            parts.push(self.pop_whole()?);
            let (code, fold) = (opener..position + 1, Some(Fold::Carry(so_far)));
            self.reduction(Loop { key: None, member, code, fold, may_be_loose: false, stops: false }, parts)
        } else if let Instr::Logic(op, right) = self.program.code[self.program.partner(position)] {
            parts.push(self.pop_whole()?);
            self.logic(op, right, parts, opener..position + 1)
        } else {
            parts.push(self.pop_whole()?);
            let likely =
                parts.iter().rev().take(2).fold(Types::empty(), |all, &arm| all | self.ir[arm].likely);
            let kind = match instr {
                Instr::If => Kind::If,
                Instr::And => Kind::And,
                Instr::Or => Kind::Or,
                _ => Kind::Try,
            };
            self.add(kind, parts, position, likely)
        };
        let code = &mut self.node_mut(value).code;
        code.start = code.start.min(opener);
        self.stack.push(Entry { statements, value });
        Some(())
    }

    /// Only the interpreter owns its values, and so can grow a string or a collection from round to round.
    fn reduction(&mut self, repeat: Loop, parts: Operands) -> NodeId {
        let (end, likely) = (repeat.code.end - 1, self.ir[parts[1]].likely | self.ir[parts[2]].likely);
        let id = self.add(Kind::Loop(Box::new(repeat)), parts, end, likely);
        let node = self.node_mut(id);
        if !node.is_repeatable || !Types::MACHINE_SCALARS.contains(likely) {
            (node.kind, node.operands) = (Kind::Interpreted, Operands::new());
        }
        id
    }

    /// The top value. `None` if statements follow it, which no front end emits.
    fn pop(&mut self) -> Option<Entry> {
        self.stack.pop().filter(|_| self.statements.is_empty())
    }

    /// The same, as one node with the statements before it.
    fn pop_whole(&mut self) -> Option<NodeId> {
        let Entry { mut statements, value } = self.pop()?;
        if statements.is_empty() {
            return Some(value);
        }
        statements.push(value);
        Some(self.add(Kind::Sequence, statements, self.ir[value].code.end - 1, self.ir[value].likely))
    }

    /// What the instruction has given, or `otherwise` if it has never given anything.
    pub fn given_or(&self, position: usize, otherwise: Types) -> Types {
        Some(self.profile.given(position) - Profile::FAILED)
            .filter(|given| !given.is_empty())
            .unwrap_or(otherwise)
    }

    pub fn has_run(&self, position: usize) -> bool {
        // A constant leaves no trace, and is followed by what uses it.
        let position = position + usize::from(matches!(self.program.code[position], Instr::Constant(_)));
        !self.profile.given(position).is_empty()
    }

    /// Adds a node whose types may be unknown, if it has never run.
    pub fn guessed(&mut self, kind: Kind, operands: Operands, position: usize, likely: Types) -> NodeId {
        let possible = self.possible[position];
        let is_typed = |&operand: &NodeId| !self.ir[operand].likely.is_empty();
        let is_certain = possible.bits().is_power_of_two() && operands.iter().all(is_typed);
        let likely = if is_certain { possible } else { likely };
        let id = self.add(kind, operands, position, likely);
        if likely.is_empty() && !self.has_run(position) { self.untried(id) } else { id }
    }

    /// Leaves a node to the interpreter, which finds its types for the next IR.
    pub fn untried(&mut self, id: NodeId) -> NodeId {
        let node = self.node_mut(id);
        (node.kind, node.only_misses) = (Kind::Interpreted, false);
        id
    }

    /// Adds the node that ends with the instruction at `position`.
    pub fn add(&mut self, kind: Kind, operands: Operands, position: usize, likely: Types) -> NodeId {
        let start = operands.first().map_or(position, |&first| self.ir[first].code.start);
        let is_repeatable = operands.iter().all(|&operand| self.ir[operand].is_repeatable);
        let leaf = self.leaf(kind, position, likely);
        let only_misses = leaf.only_misses && operands.iter().all(|&operand| self.ir[operand].only_misses);
        self.push(Node { operands, code: start..position + 1, is_repeatable, only_misses, ..leaf })
    }

    pub fn leaf(&self, kind: Kind, position: usize, likely: Types) -> Node {
        let (operands, possible) = (Operands::new(), self.possible[position]);
        Node {
            only_misses: match &kind {
                Kind::Scalar(calculation) => calculation.operands[0] != Ty::Bool,
                other => matches!(other, Kind::Constant(_) | Kind::Input(..) | Kind::Local(_)),
            },
            kind,
            operands,
            code: position..position + 1,
            likely,
            possible,
            is_repeatable: true,
            is_negated: false,
            is_implied: false,
        }
    }

    pub fn push(&mut self, node: Node) -> NodeId {
        self.ir.nodes.push(node);
        NodeId(self.ir.nodes.len() as u32 - 1)
    }

    pub fn node_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.ir.nodes[id.0 as usize]
    }
}
