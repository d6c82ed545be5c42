//! Turns comparisons and roundings of exact numbers into block code on estimates of them.

use super::lower::{Feed, Lowering};
use super::step::{BlockStep, BoolStep, EstimateStep, Estimates, IntStep, STACK_REGISTERS, Source, Typed};
use crate::ir::{Kind, NodeId};
use crate::semantics::Calculation;
use crate::semantics::scalar::{ExactOp, ScalarOp, Ty, estimate_of};

/// A deeper formula runs lane by lane.
const MAX_DEPTH: usize = 24;

impl<'c> Lowering<'_, 'c> {
    /// Whether loops over the block can estimate a node.
    pub fn has_estimate(&self, id: NodeId, depth: usize) -> bool {
        let node = &self.ir[id];
        match (&node.kind, self.feed_of(id)) {
            (Kind::Constant(constant), _) | (_, Some((Feed::Repeated(constant), _))) => {
                estimate_of(constant).is_some()
            }
            (_, Some((feed, _))) => matches!(feed, Feed::Doubles(_) | Feed::Ints(_)),
            (Kind::Scalar(it), _) if it.result == Ty::Exact => {
                let has_operands =
                    || node.operands.iter().all(|&operand| self.has_estimate(operand, depth + 1));
                depth < MAX_DEPTH && !matches!(it.op, ScalarOp::Exact(ExactOp::Remainder)) && has_operands()
            }
            (Kind::Scalar(it), _) => it.result == Ty::Int,
            _ => false,
        }
    }

    /// A comparison or a rounding whose operands all have estimates.
    pub fn judgement(
        &mut self,
        calculation: &Calculation,
        operands: &[NodeId],
        register: usize,
    ) -> Option<Typed<'c>> {
        let estimates = self.estimates_of(operands, register)?;
        let active = self.active();
        match calculation.op {
            ScalarOp::Compare(test) => {
                Some(Typed::Bools(self.bools(register, BoolStep::CompareEstimates(test, estimates, active))))
            }
            ScalarOp::Exact(op) => {
                Some(Typed::Ints(self.ints(register, IntStep::Round(op, estimates[0], active))))
            }
            _ => None,
        }
    }

    fn estimates_of(&mut self, operands: &[NodeId], register: usize) -> Option<[Estimates<'c>; 2]> {
        let left = self.estimate(operands[0], register)?;
        Some([left, operands.get(1).map_or(Some(left), |&right| self.estimate(right, register + 1))?])
    }

    fn estimate(&mut self, id: NodeId, register: usize) -> Option<Estimates<'c>> {
        let node = Some(&self.ir[id]).filter(|_| register < STACK_REGISTERS)?;
        let step = match (&node.kind, self.feed_of(id)) {
            (Kind::Constant(constant), _) | (_, Some((Feed::Repeated(constant), _))) => {
                let estimate = estimate_of(constant)?;
                return self.code.constants.of_estimate(estimate);
            }
            (_, Some((Feed::Doubles(_), _))) => {
                EstimateStep::FromDoubles(self.doubles_of(id, Ty::Real, register)?)
            }
            (&Kind::Scalar(Calculation { op: ScalarOp::Exact(op), result: Ty::Exact, .. }), _) => {
                EstimateStep::Calculate(op, self.estimates_of(&node.operands, register)?)
            }
            _ => EstimateStep::FromInts(self.ints_of(id, Ty::Int, register)?),
        };
        self.code.steps.push(BlockStep::Estimates(register, step));
        self.vectorised += 1;
        Some(Source::Register(register))
    }
}
