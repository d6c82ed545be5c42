//! Turns calculations and constants into block code.

use super::formula::{Formula, Operand};
use super::lane::Lane;
use super::lower::{Feed, Lowering};
use super::step::{BlockStep, BoolStep, Bools, DoubleStep, Doubles, IntStep, STACK_REGISTERS, Source, Typed};
use crate::ir::NodeId;
use crate::semantics::Calculation;
use crate::semantics::scalar::{Comparison, IntOp, ScalarOp, Ty};
use crate::value::RawValue;

impl<'c> Lowering<'_, 'c> {
    pub fn constant(&mut self, constant: &RawValue, ty: Ty) -> Option<Typed<'c>> {
        let ([bits, _], constants) = (ty.unbox(constant.into())?, &mut self.code.constants);
        match ty {
            Ty::Bool => constants.of_bool(bits != 0).map(Typed::Bools),
            Ty::Int | Ty::Count => constants.of_int(bits as i64).map(Typed::Ints),
            _ => constants.of_double(f64::from_bits(bits)).map(Typed::Doubles),
        }
    }

    /// A block that is held as `from`, as `to`.
    pub fn converted(&mut self, block: Typed<'c>, from: Ty, to: Ty, register: usize) -> Option<Typed<'c>> {
        match (block, to) {
            _ if from == to => Some(block),
            (Typed::Doubles(doubles), Ty::Real) => {
                self.require_finite(doubles);
                Some(block)
            }
            (Typed::Ints(ints), Ty::Real) => {
                let step = DoubleStep::FromInts { ints, exact: Some(self.active()) };
                Some(Typed::Doubles(self.doubles(register, step)))
            }
            _ => None,
        }
    }

    pub fn calculation(
        &mut self,
        calculation: &Calculation,
        operands: &[NodeId],
        register: usize,
    ) -> Option<Typed<'c>> {
        let (&[first, ..], [left_ty, right_ty]) = (operands, calculation.operands) else { return None };
        let second = operands.get(1).copied();
        let step = match (calculation.op, left_ty) {
            (ScalarOp::Compare(test), _) => {
                let outcome = self.comparison(test, calculation.operands, [first, second?], register)?;
                if calculation.result == Ty::Bool {
                    return Some(Typed::Bools(outcome));
                }
                DoubleStep::FromBools(outcome)
            }
            (ScalarOp::Int(op), Ty::Bool) => {
                let step = BoolStep::Logic(
                    op,
                    [self.bools_of(first, register)?, self.bools_of(second?, register + 1)?],
                );
                return Some(Typed::Bools(self.bools(register, step)));
            }
            (ScalarOp::Int(op), _) => {
                let ints =
                    [self.ints_of(first, left_ty, register)?, self.ints_of(second?, right_ty, register + 1)?];
                let step = IntStep::Calculate(op, ints, self.active());
                return Some(Typed::Ints(self.ints(register, step)));
            }
            (op, _) => {
                let left = self.doubles_of(first, left_ty, register)?;
                let right =
                    second.map_or(Some(left), |second| self.doubles_of(second, right_ty, register + 1))?;
                match op {
                    ScalarOp::Float(op) => {
                        // The right one first, since its step came last.
                        let right = self.operand(right);
                        DoubleStep::Formula(Formula::new(op, self.operand(left), right))
                    }
                    ScalarOp::Unary(function) => DoubleStep::CallUnary(function, left),
                    ScalarOp::Binary(function) => DoubleStep::CallBinary(function, [left, right]),
                    _ => DoubleStep::SquareRoot(left),
                }
            }
        };
        let result = self.doubles(register, step);
        if calculation.must_be_finite {
            self.require_finite(result);
        }
        Some(Typed::Doubles(result))
    }

    fn comparison(
        &mut self,
        test: Comparison,
        tys: [Ty; 2],
        [left, right]: [NodeId; 2],
        register: usize,
    ) -> Option<Bools<'c>> {
        let is_small_and_whole =
            |bound: f64| bound.fract() == 0.0 && bound.abs() < (1_u64 << f64::MANTISSA_DIGITS) as f64;
        let step = match (tys[0], self.feed_of(left), self.ir[right].constant()) {
            // Rounding keeps order, so an integer compares with a small whole constant as its double does.
            (Ty::Float, Some((&Feed::Ints(Lane::Slice(ints)), rule)), Some(&RawValue::Float(bound)))
                if rule.rounds_ints && is_small_and_whole(bound) =>
            {
                BoolStep::CompareInts(test, [Source::Column(ints), self.code.constants.of_int(bound as i64)?])
            }
            (Ty::Bool, ..) => {
                let differ = BoolStep::Logic(
                    IntOp::Xor,
                    [self.bools_of(left, register)?, self.bools_of(right, register + 1)?],
                );
                BoolStep::Not(self.bools(register, differ))
            }
            (Ty::Int | Ty::Count, ..) => BoolStep::CompareInts(
                test,
                [self.ints_of(left, tys[0], register)?, self.ints_of(right, tys[1], register + 1)?],
            ),
            _ => BoolStep::CompareDoubles(
                test,
                [self.doubles_of(left, tys[0], register)?, self.doubles_of(right, tys[1], register + 1)?],
            ),
        };
        Some(self.bools(register, step))
    }

    /// Takes over the last step if that is the operand's formula, which saves a pass over the block.
    fn operand(&mut self, doubles: Doubles<'c>) -> Operand<'c> {
        if let Some(formula) = self.last_formula(doubles).map(std::mem::take) {
            self.code.steps.pop();
            return Operand::Formula(formula);
        }
        match doubles {
            Source::Register(register @ STACK_REGISTERS..) => {
                Operand::Constant(self.code.constants.doubles[register - STACK_REGISTERS], doubles)
            }
            block => Operand::Block(block),
        }
    }

    /// The formula of these doubles, if that is the last step.
    fn last_formula(&mut self, doubles: Doubles<'c>) -> Option<&mut Formula<'c>> {
        match self.code.steps.last_mut()? {
            BlockStep::Doubles(written, DoubleStep::Formula(formula))
                if doubles.is(Source::Register(*written)) =>
            {
                Some(formula)
            }
            _ => None,
        }
    }

    /// Declines the active rows in which these doubles are not finite.
    pub fn require_finite(&mut self, doubles: Doubles<'c>) {
        let active = self.active();
        match self.last_formula(doubles).filter(|_| active.is_none()) {
            Some(formula) => formula.require_finite(),
            None => self.code.steps.push(BlockStep::RequireFinite(doubles, active)),
        }
    }
}
