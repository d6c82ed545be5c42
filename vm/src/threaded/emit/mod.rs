//! Turns the IR into threaded code. Each node is told where its value must go, and in what form.

mod assembler;
mod control;
mod scalars;
mod slots;
mod values;

use std::mem;

use assembler::Assembler;
pub use slots::Layout;
use slots::Slots;

use super::code::{Code, Recovery, Target, Test, Way};
use super::handlers::{self, convert};
use super::machine::Slot;
use super::op::Op;
use crate::base::{is_stack_full, with_stack};
use crate::ir::{Ir, Kind, NodeId};
use crate::link::Linked;
use crate::semantics::Context;
use crate::semantics::scalar::Ty;
use crate::value::Types;

/// How comparisons and roundings of exact numbers are made.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Filtering {
    /// By an estimate, with exact code to fall back on.
    First,
    /// By an estimate, inside one that has such code.
    Estimating,
    /// Exactly, inside that code.
    Off,
}

struct Emitter<'p> {
    program: &'p Linked,
    ir: &'p Ir,
    /// For each input, the types that the plan's guard lets through.
    inputs: &'p [Types],
    assembler: Assembler,
    slots: Slots,
    filtering: Filtering,
    /// The reads that the formula being emitted repeats, and where each is once it has been made.
    shared_reads: Vec<scalars::SharedRead>,
    /// The path that was last given ops, rather than left to the interpreter.
    last_path: Option<NodeId>,
    loop_depth: usize,
    /// Pays for preparing constants, as one evaluation would.
    cx: Context,
    /// Whether something did not fit an op, so that there can be no code.
    has_overflowed: bool,
}

/// The code for a program whose inputs have these types. `None` if it is too large.
pub fn emit(program: &Linked, ir: &Ir, inputs: &[Types]) -> Option<(Code, Layout)> {
    let mut emitter = Emitter {
        program,
        ir,
        inputs,
        assembler: Assembler::default(),
        slots: Slots::new(program.local_count)?,
        filtering: Filtering::First,
        shared_reads: Vec::new(),
        last_path: None,
        loop_depth: 0,
        cx: program.context(),
        has_overflowed: u16::try_from(inputs.len()).is_err(),
    };
    let root = &ir[ir.root];
    let ty = match root.ty() {
        _ if root.possible == Types::BOOL && root.likely == Types::BOOL => Ty::Bool,
        _ if !root.is_repeatable => Ty::Any,
        Ty::Any => Ty::holding(root.likely),
        own => own,
    };
    let result_slot = emitter.slots.boxed();
    let target = if ty == Ty::Any {
        Target::Boxed(result_slot)
    } else {
        Target::Unboxed(ty, emitter.slots.unboxed(ty))
    };
    emitter.emit(ir.root, target);
    let code = emitter.assembler.finish().filter(|_| !emitter.has_overflowed)?;
    Some((code, emitter.slots.finish(ty, result_slot)))
}

impl Emitter<'_> {
    /// Emits the code that gives a node's value to a target.
    fn emit(&mut self, id: NodeId, target: Target) {
        let (node, mark) = (&self.ir[id], self.slots.mark());
        let is_short_of_room = !self.slots.have_room_for(node.operands.len()) || is_stack_full();
        with_stack(|| match (target, &node.kind) {
            (Target::Unboxed(Ty::Bool, out), _) if node.possible == Types::BOOL => {
                self.emit(id, Target::Test(Test { out, negates: false, jump: None, position: 0 }))
            }
            (_, Kind::Interpreted) if is_stack_full() => self.interpreted(id, &[], target),
            (_, Kind::Interpreted) => self.interpreted(id, &node.operands, target),
            _ if is_short_of_room && !node.operands.is_empty() => self.interpreted(id, &[], target),
            _ if self.control(id, target) => {}
            (Target::Unboxed(..), _) => self.value(id, target),
            // Only a boolean is its own truth, so any other condition is first found as a value.
            (Target::Test(test), _) if !(node.is_repeatable && node.likely == Types::BOOL) => {
                let source = self.boxed(id);
                self.finish_op(Op { source, ..Op::new(convert::truth) }, test.position, target);
            }
            _ if node.is_repeatable => {
                self.recovering(Way::Interpret(node.code.clone()), target, |it| it.value(id, target))
            }
            _ => self.value(id, target),
        });
        self.slots.release(mark);
    }

    /// Emits code whose misses are made good in another way.
    fn recovering(&mut self, way: Way, target: Target, emit: impl FnOnce(&mut Self)) {
        let (scope, next) = (self.assembler.scope, self.assembler.label());
        self.assembler.open_recovery(Recovery { way, target, next, scope });
        emit(self);
        self.assembler.scope = scope;
        self.assembler.place(next);
    }

    /// Leaves a node to the interpreter, once these of its operands have run without failing.
    fn interpreted(&mut self, id: NodeId, operands: &[NodeId], target: Target) {
        self.last_path = None;
        let code = self.ir[id].code.clone();
        let (own_target, source) = match target {
            Target::Unboxed(..) => (None, self.slots.boxed()),
            _ => (Some(target), 0),
        };
        self.recovering(Way::Interpret(code), own_target.unwrap_or(Target::Boxed(source)), |it| {
            operands.iter().for_each(|&operand| it.discard(operand));
            it.emit_in_frame(Op::new(handlers::miss), 0);
        });
        if own_target.is_none() {
            self.convert(Target::Boxed(source), target);
        }
    }

    fn discard(&mut self, id: NodeId) {
        let mark = self.slots.mark();
        self.place(id);
        self.slots.release(mark);
    }

    /// Emits code of its own, whose misses and errors pass to the op that runs it.
    fn separately(&mut self, emit: impl FnOnce(&mut Self)) -> Code {
        let (outer, shared_reads) = (mem::take(&mut self.assembler), mem::take(&mut self.shared_reads));
        emit(self);
        self.shared_reads = shared_reads;
        mem::replace(&mut self.assembler, outer).finish().unwrap_or_else(|| {
            self.has_overflowed = true;
            Code::default()
        })
    }

    /// Adds an op that writes to a target, in the form that this has.
    fn finish_op(&mut self, op: Op, position: usize, target: Target) {
        let (op, label) = match target {
            Target::Boxed(out) => (Op { out, ..op }, None),
            Target::Unboxed(_, Slot(out)) => (Op { out: out.into(), ..op }, None),
            Target::Test(Test { out, negates, jump, .. }) => {
                let jumps_on = jump.map_or(Op::NEVER, |(outcome, _)| outcome.into());
                (
                    Op { out: out.0.into(), negates: op.negates != negates, jumps_on, ..op },
                    jump.map(|(_, label)| label),
                )
            }
        };
        self.assembler.emit(op, position, label);
    }

    fn emit_in_frame(&mut self, op: Op, position: usize) {
        self.slots.use_frame();
        self.assembler.emit(op, position, None);
    }
}

impl Target {
    /// The form in which it takes a value.
    fn ty(self) -> Ty {
        match self {
            Self::Boxed(_) => Ty::Any,
            Self::Unboxed(ty, _) => ty,
            Self::Test(_) => Ty::Bool,
        }
    }
}
