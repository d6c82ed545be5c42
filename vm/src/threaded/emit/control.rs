//! Emits branches, `try` and loops.

use super::Emitter;
use crate::ir::{Fold, Kind, Loop, NodeId};
use crate::semantics::scalar::{IntOp, ScalarOp, Ty};
use crate::semantics::{Calculation, RefSlot, price};
use crate::threaded::code::{Catch, Label, LoopBody, Output, Target, Test};
use crate::threaded::handlers::{convert, loops};
use crate::threaded::op::{Detail, Op};
use crate::value::{RawValue, Types};

/// Each level of loops is a call. Deeper ones are interpreted.
pub const MAX_NESTED_LOOPS: usize = 8;

/// Further locals that keep a value may lose it, and then find it again.
const MAX_KEPT: usize = 16;

impl Emitter<'_> {
    /// Emits a node whose operands can give their values straight to its target, and says whether it is one.
    pub(super) fn control(&mut self, id: NodeId, target: Target) -> bool {
        let node = &self.ir[id];
        match (&node.kind, &node.operands[..], target) {
            (Kind::Sequence, [statements @ .., last], _) => {
                statements.iter().for_each(|&statement| self.discard(statement));
                self.emit(*last, target);
            }
            (Kind::If, &[condition, then, otherwise], _) => {
                let (second_arm, end) = (self.assembler.label(), self.assembler.label());
                self.branch(condition, false, second_arm);
                self.emit(then, target);
                self.assembler.jump(end);
                self.assembler.place(second_arm);
                self.emit(otherwise, target);
                self.assembler.place(end);
            }
            // The body is asked only for a value, since the `try` must not catch what a condition raises.
            (Kind::Try, &[body, fallback], _)
                if !matches!(target, Target::Test(_)) || node.possible == Ty::Bool.types() =>
            {
                self.attempt(id, |it| it.emit(body, target), |it| it.emit(fallback, target))
            }
            (Kind::Not | Kind::Truth, &[operand], Target::Test(test)) => {
                let negates = test.negates != matches!(node.kind, Kind::Not);
                self.emit(operand, Target::Test(Test { negates, position: node.code.end - 1, ..test }));
            }
            (Kind::And | Kind::Or, &[left, right], Target::Test(test)) => {
                let (decisive, end) = (matches!(node.kind, Kind::Or) != test.negates, self.assembler.label());
                let label = test.jump.filter(|jump| jump.0 == decisive).map_or(end, |jump| jump.1);
                self.emit(
                    left,
                    Target::Test(Test {
                        jump: Some((decisive, label)),
                        position: self.ir[left].code.end,
                        ..test
                    }),
                );
                self.emit(right, target);
                self.assembler.place(end);
            }
            (Kind::And | Kind::Or, &[left, right], Target::Boxed(source))
                if node.possible != Ty::Bool.types() =>
            {
                let (end, position) = (self.assembler.label(), self.ir[left].code.end);
                let test = Test {
                    out: self.slots.unboxed(Ty::Bool),
                    negates: false,
                    jump: Some((matches!(node.kind, Kind::Or), end)),
                    position,
                };
                self.emit(left, target);
                self.finish_op(Op { source, ..Op::new(convert::truth) }, position, Target::Test(test));
                self.emit(right, target);
                self.assembler.place(end);
            }
            _ => return false,
        }
        true
    }

    /// Emits the two arms of a `try`.
    pub(super) fn attempt(
        &mut self,
        id: NodeId,
        body: impl FnOnce(&mut Self),
        fallback: impl FnOnce(&mut Self),
    ) {
        let (scope, second_arm, end) = (self.assembler.scope, self.assembler.label(), self.assembler.label());
        let is_rethrown = self.program.is_rethrown(self.ir[id].code.start);
        self.assembler.scope.catch = Some(Catch { fallback: second_arm, is_rethrown });
        body(self);
        self.assembler.scope = scope;
        self.assembler.jump(end);
        self.assembler.place(second_arm);
        fallback(self);
        self.assembler.place(end);
    }

    /// Jumps to `label` if the truth of a node is `outcome`.
    fn branch(&mut self, condition: NodeId, outcome: bool, label: Label) {
        let (mark, position) = (self.slots.mark(), self.ir[condition].code.end);
        let test = Test {
            out: self.slots.unboxed(Ty::Bool),
            negates: false,
            jump: Some((outcome, label)),
            position,
        };
        self.emit(condition, Target::Test(test));
        self.slots.release(mark);
    }

    /// Emits a loop, whose target has the loop's own form.
    pub(super) fn repeat(&mut self, id: NodeId, repeat: &Loop, target: Target) {
        let (source, parts) = self.ir[id].operands.split_first().expect("a loop has a collection");
        let source = self.boxed(*source);
        if let (Some(Fold::Carry(so_far)), &[start, step]) = (&repeat.fold, parts) {
            return self.reduce(repeat, [source, *so_far as RefSlot], [start, step], target);
        }
        let Some(fold) = &repeat.fold else {
            let is_yield = |&&part: &&NodeId| matches!(self.ir[part].kind, Kind::Yield);
            let slots: Vec<_> =
                (0..parts.iter().filter(is_yield).count()).map(|_| self.slots.boxed()).collect();
            let (first, mut next) = (usize::from(slots[0]), slots.iter());
            let output =
                Output::Yields { slots: first..first + slots.len(), may_be_loose: repeat.may_be_loose };
            let body = self.body(repeat, parts, output, |it, member| {
                next.next().into_iter().for_each(|&slot| it.emit(member, Target::Boxed(slot)))
            });
            return self.finish_op(Op::with(loops::repeat, source, body), repeat.code.start, target);
        };
        // Without a filter, the loop's own count of its rounds is that of its yields.
        let is_filtered =
            repeat.stops || parts.iter().any(|&part| matches!(self.ir[part].kind, Kind::Filter));
        let [rounds, kept] = [(); 2].map(|()| self.slots.unboxed(Ty::Int));
        let count = if is_filtered { kept } else { rounds };
        if is_filtered {
            self.constant(&RawValue::Int(0), Target::Unboxed(Ty::Int, kept));
        }
        let total = match fold {
            Fold::Length(ty) => Target::Unboxed(*ty, count),
            Fold::Carry(_) => return self.interpreted(id, &[], target),
            Fold::Combine { step, start, .. } => {
                let ty = if target.ty() == Ty::Approx { Ty::Approx } else { step.result };
                let total = Target::Unboxed(ty, self.slots.unboxed(ty));
                self.constant(start, total);
                total
            }
        };
        let body =
            self.body(repeat, parts, Output::Folded { until: repeat.stops.then_some(kept) }, |it, member| {
                match (fold, total) {
                    // Most members leave the outcome as it is.
                    (
                        Fold::Combine {
                            step: Calculation { op: ScalarOp::Int(op @ (IntOp::And | IntOp::Or)), .. },
                            ..
                        },
                        _,
                    ) if it.ir[member].possible == Types::BOOL => {
                        let (decisive, next) = (*op == IntOp::Or, it.assembler.label());
                        it.branch(member, !decisive, next);
                        it.constant(&decisive.into(), total);
                        it.assembler.place(next);
                    }
                    (Fold::Combine { step, .. }, Target::Unboxed(ty, slot)) => {
                        let member = it.unboxed(member, ty, None);
                        it.calculate(step, ty, [slot, member], total);
                    }
                    _ => drop(it.unboxed(member, Ty::holding(it.ir[member].likely), None)),
                }
                if is_filtered {
                    let (one, add) = (
                        it.unboxed_constant(&RawValue::Int(1), Ty::Int),
                        Calculation::within(ScalarOp::Int(IntOp::Add), Ty::Int),
                    );
                    it.calculate(&add, Ty::Int, [kept, one], Target::Unboxed(Ty::Int, kept));
                }
            });
        self.finish_op(
            Op::with(loops::repeat, source, body),
            repeat.code.start,
            Target::Unboxed(Ty::Int, rounds),
        );
        if let Fold::Combine { may_be_empty, .. } = fold {
            let least = self.unboxed_constant(&RawValue::Int((!may_be_empty).into()), Ty::Int);
            self.assembler.emit(Op::on(loops::close_fold, count, least), repeat.code.end, None);
        }
        self.convert(total, target);
    }

    /// Emits a reduction. It misses unless the value so far stays a machine scalar.
    fn reduce(
        &mut self,
        repeat: &Loop,
        [source, so_far]: [RefSlot; 2],
        [start, step]: [NodeId; 2],
        target: Target,
    ) {
        self.checked(start, Types::MACHINE_SCALARS, so_far);
        let body = self.body(repeat, &[step], Output::Carried(so_far), |it, step| {
            let next = it.slots.boxed();
            it.checked(step, Types::MACHINE_SCALARS, next);
            it.convert(Target::Boxed(next), Target::Boxed(so_far));
        });
        let rounds = Target::Unboxed(Ty::Int, self.slots.unboxed(Ty::Int));
        self.finish_op(Op::with(loops::repeat, source, body), repeat.code.start, rounds);
        self.convert(Target::Boxed(so_far), target);
    }

    fn body(
        &mut self,
        repeat: &Loop,
        parts: &[NodeId],
        output: Output,
        mut yields: impl FnMut(&mut Self, NodeId),
    ) -> Detail {
        self.loop_depth += 1;
        let code = self.separately(|it| {
            let end = it.assembler.label();
            for &part in parts {
                let (mark, node) = (it.slots.mark(), &it.ir[part]);
                match node.kind {
                    Kind::Filter => it.branch(node.operands[0], false, end),
                    Kind::Yield => yields(it, node.operands[0]),
                    _ => yields(it, part),
                }
                it.slots.release(mark);
            }
            it.assembler.place(end);
        });
        self.loop_depth -= 1;
        let mut round = price::round(&self.program.code[repeat.code.clone()]);
        round.fuel += self.ir.slow_operator_fuel(parts);
        Detail::Loop(Box::new(LoopBody {
            code,
            key: repeat.key.map(|local| local as RefSlot),
            member: repeat.member as RefSlot,
            round,
            end: repeat.code.end - 1,
            output,
            kept: self.ir.kept_locals.iter().take(MAX_KEPT).map(|&local| local as usize).collect(),
        }))
    }
}
