//! Turns the tree into bytecode. A stack of pending work stands in for recursion, so the depth of
//! the tree never becomes call depth.

use std::collections::HashMap;
use std::sync::Arc;

use polyexpr_vm::unstable::{FunctionName, Instr, Limit, RawValue, Source, Text, Unit};
use polyexpr_vm::{Mode, Result};

use crate::builder::Builder;
use crate::tree::{Call, For, Local, Node, NodeId, Tree};

/// Up to this many constants, a search for an equal one beats a hash table.
const MAX_SEARCHED_CONSTANTS: usize = 16;

/// What an instruction is charged against the memory limit, with its span and its prepared form.
const INSTRUCTION_BYTES: usize = 48;

/// The code for the tree under `root`, with no declarations and in the default mode, and the
/// node that each instruction belongs to.
pub fn emit(builder: &Builder<'_>, root: NodeId, source: &Arc<str>) -> Result<(Unit, Vec<NodeId>)> {
    let (tree, limits) = (&builder.tree, builder.limits());
    let mut emitter = Emitter {
        tree,
        pending: Vec::with_capacity(32),
        code: Vec::with_capacity(tree.len()),
        owners: Vec::with_capacity(tree.len()),
        constants: Vec::with_capacity(8),
        later_constants: None,
        functions: Vec::new(),
        locals: vec![None; tree.local_count as usize],
        local_count: 0,
    };
    emitter.pending.push(Work::Visit(root));
    // A shared node is emitted for each of its parents, so code can outgrow its source.
    let most_instructions = limits.memory() / INSTRUCTION_BYTES;
    while let Some(work) = emitter.pending.pop() {
        match work {
            Work::Visit(id) => emitter.visit(id),
            Work::Emit(instr, id) => emitter.emit(instr, id),
        }
        if emitter.code.len() > most_instructions {
            return Err(Limit::Memory.exceeded(limits));
        }
    }
    let Emitter { code, owners, constants, functions, local_count, .. } = emitter;
    let spans = owners.iter().map(|&id| tree.span(id)).collect();
    let (inputs, source) = (tree.inputs.clone(), Some(Source { text: source.clone(), spans }));
    let (dialect, edition, mode, declarations) =
        (builder.dialect, builder.cx.edition, Mode::default(), Vec::new());
    Ok((
        Unit {
            dialect,
            edition,
            mode,
            inputs,
            declarations,
            constants,
            functions,
            local_count,
            code,
            source,
        },
        owners,
    ))
}

#[derive(Clone, Copy)]
enum Work {
    Visit(NodeId),
    /// Emits an instruction that belongs to a node.
    Emit(Instr, NodeId),
}

/// What makes two constants the same one.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Text(Text),
    Node(usize),
}

struct Emitter<'t> {
    tree: &'t Tree,
    pending: Vec<Work>,
    code: Vec<Instr>,
    owners: Vec<NodeId>,
    constants: Vec<RawValue>,
    later_constants: Option<HashMap<Identity, u32>>,
    functions: Vec<FunctionName>,
    /// The number of each local in the code, since folding may have removed some.
    locals: Vec<Option<u32>>,
    local_count: u32,
}

impl Emitter<'_> {
    /// Operators on constants and variables are most of any tree, so they take a short way.
    #[inline]
    fn visit(&mut self, mut id: NodeId) {
        while let Node::Binary(op, left, right) = self.tree[id] {
            if !self.emit_leaf(left) {
                self.schedule([Work::Visit(right), Work::Emit(Instr::Binary(op), id)]);
                id = left;
            } else if self.emit_leaf(right) {
                return self.emit(Instr::Binary(op), id);
            } else {
                self.schedule([Work::Emit(Instr::Binary(op), id)]);
                id = right;
            }
        }
        if !self.emit_leaf(id) {
            self.visit_other(id);
        }
    }

    /// Emits a node if it is a constant or a variable, and gives whether it is.
    #[inline(always)]
    fn emit_leaf(&mut self, id: NodeId) -> bool {
        let instr = match &self.tree[id] {
            Node::Constant(value) => Instr::Constant(self.constant(value, id)),
            Node::Input(index) => Instr::Input(*index),
            _ => return false,
        };
        self.emit(instr, id);
        true
    }

    #[inline(never)]
    fn visit_other(&mut self, id: NodeId) {
        use Work::Visit;
        let emit = |instr| Work::Emit(instr, id);
        match &self.tree[id] {
            Node::Constant(_) | Node::Input(_) | Node::Binary(..) => self.schedule([Visit(id)]),
            Node::Local(local) => {
                let local = self.local(*local);
                self.emit(Instr::Local(local), id);
            }
            Node::TakeLocal(local) => {
                let local = self.local(*local);
                self.emit(Instr::TakeLocal(local), id);
            }
            Node::Rethrow => self.emit(Instr::Rethrow, id),
            Node::Caught => self.emit(Instr::Caught, id),
            Node::Assign(local, value) => {
                let local = self.local(*local);
                self.schedule([Visit(*value), emit(Instr::Store(local))]);
            }
            Node::Then(first, second) => self.schedule([Visit(*first), emit(Instr::Pop), Visit(*second)]),
            Node::Unary(op, operand) => self.schedule([Visit(*operand), emit(Instr::Unary(*op))]),
            Node::Field(target, name) => {
                let name = self.constant(&RawValue::Text(name.clone()), id);
                self.schedule([Visit(*target), emit(Instr::Field(name))]);
            }
            Node::List(items) => self.gather(items, Instr::List(items.len() as u32), id),
            Node::Map(pairs) => self.gather(pairs, Instr::Map(pairs.len() as u32 / 2), id),
            Node::Template(pieces) => self.gather(pieces, Instr::Template(pieces.len() as u32), id),
            Node::Call(call) => self.visit_call(call, id),
            Node::And(left, right) => {
                self.schedule([Visit(*left), emit(Instr::And), Visit(*right), emit(Instr::End)])
            }
            Node::Or(left, right) => {
                self.schedule([Visit(*left), emit(Instr::Or), Visit(*right), emit(Instr::End)])
            }
            &Node::Logic(op, [(left, left_side), (right, right_side)]) => self.schedule([
                emit(Instr::Both(left_side)),
                Visit(left),
                emit(Instr::Logic(op, right_side)),
                Visit(right),
                emit(Instr::End),
            ]),
            Node::If(condition, then, otherwise) => {
                let test = Work::Emit(Instr::If, *condition);
                self.schedule([Visit(*otherwise), emit(Instr::End)]);
                self.schedule([Visit(*condition), test, Visit(*then), emit(Instr::Else)]);
            }
            Node::Try(body, fallback) => {
                self.schedule([
                    emit(Instr::Try),
                    Visit(*body),
                    emit(Instr::Catch),
                    Visit(*fallback),
                    emit(Instr::End),
                ]);
            }
            Node::For(repeat) => self.visit_loop(repeat, id),
            Node::Reduce(reduce) => {
                let start = Work::Emit(
                    Instr::Reduce(self.local(reduce.so_far), self.local(reduce.value)),
                    reduce.source,
                );
                self.schedule([
                    Visit(reduce.source),
                    Visit(reduce.start),
                    start,
                    Visit(reduce.step),
                    emit(Instr::Carry),
                ]);
            }
        }
    }

    fn visit_call(&mut self, call: &Call, id: NodeId) {
        let name = call.callee.stored_name();
        let index = self.functions.iter().position(|known| *known == name).unwrap_or_else(|| {
            self.functions.push(name);
            self.functions.len() - 1
        });
        let instr = if call.spreads_last { Instr::CallSpread } else { Instr::Call };
        self.gather(&call.arguments, instr(index as u32, call.arguments.len() as u32), id);
    }

    fn visit_loop(&mut self, repeat: &For, id: NodeId) {
        self.schedule([Work::Emit(Instr::Next, id)]);
        for (later, &value) in repeat.yields.iter().rev().enumerate() {
            self.schedule([
                Work::Visit(value),
                Work::Emit(if repeat.stops && later == 0 { Instr::Last } else { Instr::Yield }, id),
            ]);
        }
        if let Some(filter) = repeat.filter {
            self.schedule([Work::Visit(filter), Work::Emit(Instr::Filter, filter)]);
        }
        let start = Instr::For(self.local(repeat.key), self.local(repeat.value));
        self.schedule([Work::Visit(repeat.source), Work::Emit(start, repeat.source)]);
    }

    /// Puts this work, in order, ahead of all that is pending.
    #[inline]
    fn schedule<const N: usize>(&mut self, mut work: [Work; N]) {
        work.reverse();
        self.pending.extend_from_slice(&work);
    }

    /// Schedules the children, then the instruction that consumes them.
    fn gather(&mut self, children: &[NodeId], instr: Instr, id: NodeId) {
        self.pending.push(Work::Emit(instr, id));
        self.pending.extend(children.iter().rev().copied().map(Work::Visit));
    }

    #[inline]
    fn emit(&mut self, instr: Instr, id: NodeId) {
        self.code.push(instr);
        self.owners.push(id);
    }

    fn local(&mut self, Local(local): Local) -> u32 {
        *self.locals[local as usize].get_or_insert_with(|| {
            self.local_count += 1;
            self.local_count - 1
        })
    }

    fn constant(&mut self, value: &RawValue, id: NodeId) -> u32 {
        let mut searched = self.constants.iter().take(MAX_SEARCHED_CONSTANTS);
        if let Some(index) = searched.position(|known| is_same_constant(known, value)) {
            return index as u32;
        }
        let next = self.constants.len() as u32;
        let mut index = next;
        if self.constants.len() >= MAX_SEARCHED_CONSTANTS {
            let identity = match value {
                RawValue::Text(text) => Identity::Text(text.clone()),
                _ => Identity::Node(id.index()),
            };
            index = *self.later_constants.get_or_insert_default().entry(identity).or_insert(next);
        }
        if index == next {
            self.constants.push(value.clone());
        }
        index
    }
}

#[inline]
fn is_same_constant(left: &RawValue, right: &RawValue) -> bool {
    match (left, right) {
        (RawValue::Null, RawValue::Null) => true,
        (RawValue::Bool(left), RawValue::Bool(right)) => left == right,
        (RawValue::Int(left), RawValue::Int(right)) => left == right,
        (RawValue::Float(left), RawValue::Float(right)) => left.to_bits() == right.to_bits(),
        (RawValue::Text(left), RawValue::Text(right))
        | (RawValue::Numeral(left), RawValue::Numeral(right)) => left == right,
        (RawValue::List(left), RawValue::List(right)) => Arc::ptr_eq(left, right),
        (RawValue::Map(left), RawValue::Map(right)) => Arc::ptr_eq(left, right),
        _ => false,
    }
}
