//! Collects ops: pairs up steps on doubles, and resolves labels.

use std::mem;

use crate::semantics::scalar::FloatOp;
use crate::threaded::code::{Code, Label, Recovery, Scope, Site};
use crate::threaded::handlers;
use crate::threaded::handlers::float::{self, FloatStep};
use crate::threaded::machine::Slot;
use crate::threaded::op::{Handler, Op};

#[derive(Clone, Copy)]
struct PendingStep {
    step: FloatStep,
    operands: [Slot; 2],
    out: Slot,
    /// The slot whose double was in the accumulator before it.
    previous: Option<Slot>,
}

#[derive(Default)]
pub struct Assembler {
    code: Code,
    /// What deals with the misses and the errors of the next op.
    pub scope: Scope,
    /// The steps of the next op, with their scope. The last may still be rewritten.
    steps: [Option<PendingStep>; 2],
    steps_scope: Scope,
    /// The slot whose double is also in the accumulator.
    accumulated: Option<Slot>,
    /// Each op that jumps, and where to.
    jumps: Vec<(usize, Label)>,
    /// For each op up to the last such, whether it does nothing but jump.
    is_jump: Vec<bool>,
}

impl Assembler {
    /// Adds an op, whose errors are blamed on the bytecode at `position`.
    pub fn emit(&mut self, op: Op, position: usize, jumps_to: Option<Label>) {
        self.pair_steps();
        self.jumps.extend(jumps_to.map(|label| (self.code.ops.len(), label)));
        self.code.ops.push(op);
        self.code.sites.push(Site { position, scope: self.scope });
        self.accumulated = None;
    }

    /// Adds an op that leaves the double which it stores in the accumulator too.
    pub fn emit_accumulating(&mut self, op: Op, out: Slot) {
        self.emit(Op { out: out.0.into(), ..op }, 0, None);
        self.accumulated = Some(out);
    }

    /// Gives the last op a handler that also does the work of the next.
    pub fn fuse(&mut self, handler: Handler) {
        self.code.ops.last_mut().into_iter().for_each(|last| last.handler = handler);
    }

    pub fn jump(&mut self, label: Label) {
        self.emit(Op::new(handlers::jump), 0, Some(label));
        self.is_jump.resize(self.code.ops.len() - 1, false);
        self.is_jump.push(true);
    }

    pub fn label(&mut self) -> Label {
        self.code.labels.push(usize::MAX);
        Label(self.code.labels.len() - 1)
    }

    /// Makes a label stand for whatever comes next.
    pub fn place(&mut self, label: Label) {
        self.pair_steps();
        self.accumulated = None;
        self.code.labels[label.0] = self.code.ops.len();
    }

    /// Sends the misses of the ops that follow to a recovery, until the scope is set back.
    pub fn open_recovery(&mut self, recovery: Recovery) {
        self.scope.recovery = Some(self.code.recoveries.len());
        self.code.recoveries.push(recovery);
    }

    /// `out = left op right`, on doubles.
    pub fn calculate(&mut self, op: FloatOp, out: Slot, [left, right]: [Slot; 2]) {
        if self.fuse_product(op, out, [left, right]) {
            return;
        }
        let (step, operands) = match op {
            _ if self.accumulated == Some(left) && left != right => (FloatStep::Continue(op), [left, right]),
            _ if self.accumulated != Some(right) || left == right => (FloatStep::Start(op), [left, right]),
            FloatOp::Add | FloatOp::Multiply => (FloatStep::Continue(op), [right, left]),
            FloatOp::Subtract => (FloatStep::SubtractFrom, [left, right]),
            FloatOp::Divide => (FloatStep::DivideInto, [left, right]),
        };
        self.add_step(step, operands, out);
    }

    /// Applies a step to the double in `operand`.
    pub fn apply(&mut self, step: FloatStep, out: Slot, operand: Slot) {
        if self.accumulated != Some(operand) {
            self.emit_accumulating(Op::on(float::load, operand, operand), out);
        }
        self.add_step(step, [operand; 2], out);
    }

    /// If the last step started a product only for it to be added to what the accumulator held, or
    /// subtracted from that, makes the one step do both.
    fn fuse_product(&mut self, op: FloatOp, out: Slot, [left, right]: [Slot; 2]) -> bool {
        let fused = match op {
            FloatOp::Add => FloatStep::AddProduct,
            FloatOp::Subtract => FloatStep::SubtractProduct,
            FloatOp::Multiply | FloatOp::Divide => return false,
        };
        let is_product = |last: &&mut PendingStep| {
            let is_apart = left != right && !last.operands.contains(&left);
            last.step == FloatStep::Start(FloatOp::Multiply)
                && (last.previous, last.out) == (Some(left), right)
                && is_apart
        };
        let Some(last) = self.steps.iter_mut().flatten().next_back().filter(is_product) else { return false };
        (last.step, last.out, self.accumulated) = (fused, out, Some(out));
        true
    }

    fn add_step(&mut self, step: FloatStep, operands: [Slot; 2], out: Slot) {
        if self.steps[1].is_some() || self.steps_scope != self.scope {
            self.pair_steps();
        }
        let previous = self.accumulated.replace(out);
        self.steps[usize::from(self.steps[0].is_some())] =
            Some(PendingStep { step, operands, out, previous });
        self.steps_scope = self.scope;
    }

    fn pair_steps(&mut self) {
        let [Some(first), second] = mem::take(&mut self.steps) else { return };
        let second = second.unwrap_or(PendingStep { step: FloatStep::Nothing, ..first });
        let (operands, spill, out) = ([first.operands, second.operands], first.out, second.out.0.into());
        self.code.ops.push(Op { operands, spill, out, ..Op::new(float::steps(first.step, second.step)) });
        self.code.sites.push(Site { position: 0, scope: self.steps_scope });
    }

    /// `None` if a jump is too long.
    pub fn finish(mut self) -> Option<Code> {
        self.pair_steps();
        let Code { ops, sites, labels, .. } = &mut self.code;
        for &(index, label) in self.jumps.iter().rev() {
            // A jump to a jump goes straight on.
            let target = labels[label.0];
            let onward =
                if self.is_jump.get(target) == Some(&true) { 1 + usize::from(ops[target].skip) } else { 0 };
            ops[index].skip = (target + onward - index - 1).try_into().ok()?;
        }
        for (index, (op, site)) in ops.iter_mut().zip(sites).enumerate() {
            let dropping = site.scope.catch.filter(|catch| !catch.is_rethrown);
            op.escape = dropping.map_or(0, |catch| labels[catch.fallback.0] - index).try_into().ok()?;
        }
        Some(self.code)
    }
}
