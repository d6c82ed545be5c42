//! Lowers operators to block code, by the same primitives as the scalar path.

use super::formula::{Formula, Operand};
use super::lower::{Entry, Lowering};
use super::step::{
    BoolStep, Bools, DoubleStep, Doubles, IntStep, Ints, STACK_REGISTERS, Source, Step, Typed,
};
use crate::bytecode::{BinaryOp, Callee, UnaryOp};
use crate::datum::Datum;
use crate::primitive::{Comparison, FloatFunction, FloatOp, FloatRule, IntOp, IntRule, Scalar};

/// Each constant fills a register, so a program with more than this many of one type is left to
/// the scalar VM.
const MOST_CONSTANTS: usize = 1024;

/// The register that holds `value` in every row.
fn constant<'c, T: Copy>(
    constants: &mut Vec<T>,
    value: T,
    is_same: impl Fn(T) -> bool,
) -> Option<Source<'c, T>> {
    let index = constants.iter().position(|&known| is_same(known)).unwrap_or_else(|| {
        constants.push(value);
        constants.len() - 1
    });
    (index < MOST_CONSTANTS).then_some(Source::Register(STACK_REGISTERS + index))
}

impl<'c> Lowering<'c> {
    pub fn unary(&mut self, op: UnaryOp) -> Option<()> {
        let top = self.stack.len() - 1;
        let minus_one = match (op, self.typed(top)?) {
            (UnaryOp::Plus, Typed::Doubles(_) | Typed::Ints(_)) | (UnaryOp::Truth, Typed::Bools(_)) => {
                return Some(());
            }
            (UnaryOp::Not, Typed::Bools(bools)) => {
                let negated = self.bools(top, BoolStep::Not(bools));
                self.leave(top, Typed::Bools(negated));
                return Some(());
            }
            (UnaryOp::Negate, Typed::Doubles(_)) => Datum::Float(-1.0),
            (UnaryOp::Negate, Typed::Ints(_)) => Datum::Int(-1),
            _ => return None,
        };
        self.stack.push(Entry::Constant(minus_one));
        self.binary(BinaryOp::Multiply)
    }

    pub fn binary(&mut self, op: BinaryOp) -> Option<()> {
        let base = self.stack.len() - 2;
        let result = match &self.stack[base..] {
            [Entry::Texts(_), _] | [_, Entry::Texts(_)] => Typed::Bools(self.text_test(op, base)?),
            [Entry::Decimals(_), _] | [_, Entry::Decimals(_)] => self.on_doubles(op, base)?,
            // Rounding keeps order, so an integer compares with a small whole constant as its double does.
            &[Entry::WholeDoubles(ints), Entry::Constant(Datum::Float(bound))]
                if bound.fract() == 0.0 && bound.abs() < (1_u64 << f64::MANTISSA_DIGITS) as f64 =>
            {
                match (self.tuning.float_rule)(op)? {
                    FloatRule::Compare(test) => {
                        let operands = [Source::Column(ints), self.int_constant(bound as i64)?];
                        Typed::Bools(self.bools(base, BoolStep::CompareInts(test, operands)))
                    }
                    _ => self.on_doubles(op, base)?,
                }
            }
            _ => match (self.typed(base)?, self.typed(base + 1)?) {
                (taken, other) if op == BinaryOp::Unify => {
                    (std::mem::discriminant(&taken) == std::mem::discriminant(&other)).then_some(taken)?
                }
                (Typed::Ints(left), Typed::Ints(right)) => self.on_ints(op, base, [left, right])?,
                (Typed::Bools(left), Typed::Bools(right)) => {
                    Typed::Bools(self.on_bools(op, base, [left, right])?)
                }
                _ => self.on_doubles(op, base)?,
            },
        };
        self.leave(base, result);
        Some(())
    }

    pub fn float_function(&mut self, function: u32) -> Option<()> {
        let Callee::BuiltIn(function) = &self.program.functions[function as usize] else { return None };
        let (function, top) = ((self.tuning.float_function)(function.name)?, self.stack.len() - 1);
        let step = match (function, self.as_doubles(top)?) {
            (FloatFunction::Call(function), argument) => DoubleStep::CallUnary(function, argument),
            (_, argument) => DoubleStep::SquareRoot(argument),
        };
        let result = self.doubles(top, step);
        if matches!(function, FloatFunction::SquareRootFinite) {
            self.require_finite(result);
        }
        self.leave(top, Typed::Doubles(result));
        Some(())
    }

    fn on_ints(&mut self, op: BinaryOp, base: usize, operands: [Ints<'c>; 2]) -> Option<Typed<'c>> {
        Some(match self.tuning.word_rule(op, Scalar::Int)? {
            IntRule::Calculate(op) => {
                let step = IntStep::Calculate(op, operands, self.active());
                Typed::Ints(self.ints(base, step))
            }
            IntRule::Compare(test) => Typed::Bools(self.bools(base, BoolStep::CompareInts(test, operands))),
        })
    }

    fn on_bools(&mut self, op: BinaryOp, base: usize, operands: [Bools<'c>; 2]) -> Option<Bools<'c>> {
        let rule = self.tuning.word_rule(op, Scalar::Bool)?;
        let logic = if let IntRule::Calculate(logic) = rule { logic } else { IntOp::Xor };
        let result = self.bools(base, BoolStep::Logic(logic, operands));
        Some(if let IntRule::Compare(Comparison::Equal) = rule {
            self.bools(base, BoolStep::Not(result))
        } else {
            result
        })
    }

    fn on_doubles(&mut self, op: BinaryOp, base: usize) -> Option<Typed<'c>> {
        let (rule, operands) =
            ((self.tuning.float_rule)(op)?, [self.as_doubles(base)?, self.as_doubles(base + 1)?]);
        let step = match rule {
            FloatRule::Calculate(op) | FloatRule::CalculateFinite(op) => self.calculation(op, operands),
            FloatRule::Call(function) | FloatRule::CallFinite(function) => {
                DoubleStep::CallBinary(function, operands)
            }
            FloatRule::Compare(test) => {
                return Some(Typed::Bools(self.bools(base, BoolStep::CompareDoubles(test, operands))));
            }
            FloatRule::Indicate(test) => {
                DoubleStep::FromBools(self.bools(base, BoolStep::CompareDoubles(test, operands)))
            }
        };
        let result = self.doubles(base, step);
        if matches!(rule, FloatRule::CalculateFinite(_) | FloatRule::CallFinite(_)) {
            self.require_finite(result);
        }
        Some(Typed::Doubles(result))
    }

    fn calculation(&mut self, op: FloatOp, [left, right]: [Doubles<'c>; 2]) -> DoubleStep<'c> {
        // The right one first, since its step came last.
        let right = self.operand(right);
        DoubleStep::Formula(Formula::new(op, self.operand(left), right))
    }

    /// Takes over the last step if that is the operand's formula, which saves a pass over the block.
    fn operand(&mut self, doubles: Doubles<'c>) -> Operand<'c> {
        if let Some(formula) = self.last_formula(doubles).map(std::mem::take) {
            self.steps.pop();
            return Operand::Formula(formula);
        }
        match doubles {
            Source::Register(register @ STACK_REGISTERS..) => {
                Operand::Constant(self.constants.doubles[register - STACK_REGISTERS], doubles)
            }
            block => Operand::Block(block),
        }
    }

    /// The formula of these doubles, if that is the last step.
    fn last_formula(&mut self, doubles: Doubles<'c>) -> Option<&mut Formula<'c>> {
        match self.steps.last_mut()? {
            Step::Doubles(written, DoubleStep::Formula(formula))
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
            None => self.steps.push(Step::RequireFinite(doubles, active)),
        }
    }

    fn text_test(&mut self, op: BinaryOp, base: usize) -> Option<Bools<'c>> {
        let (op, negates) = op.without_negation();
        let (texts, constant) = match &self.stack[base..] {
            [Entry::Texts(texts), Entry::Constant(constant)] => (*texts, constant),
            [Entry::Constant(constant), Entry::Texts(texts)] if op == BinaryOp::Equal => (*texts, constant),
            _ => return None,
        };
        let test = self.tuning.test_of_text(op, constant, &mut self.cx)?;
        let step = match test.as_short() {
            Some(short) => BoolStep::EqualsShortText(texts, short),
            None => BoolStep::TestTexts(texts, test, self.active()),
        };
        let outcome = self.bools(base, step);
        Some(if negates { self.bools(base, BoolStep::Not(outcome)) } else { outcome })
    }

    /// An entry as a block of its own type.
    pub fn typed(&mut self, depth: usize) -> Option<Typed<'c>> {
        let typed = match self.stack[depth].clone() {
            Entry::Typed(typed) => typed,
            Entry::WholeDoubles(ints) => Typed::Doubles(
                self.doubles(depth, DoubleStep::FromInts { ints: Source::Column(ints), exact: None }),
            ),
            Entry::Constant(datum) => match (self.tuning.scalar_of(&datum)?, datum) {
                (_, Datum::Bool(truth)) => {
                    Typed::Bools(constant(&mut self.constants.bools, truth, |it| it == truth)?)
                }
                (_, Datum::Int(int)) => Typed::Ints(self.int_constant(int)?),
                _ => Typed::Doubles(self.as_doubles(depth)?),
            },
            Entry::Texts(_) | Entry::Decimals(_) | Entry::Record(_) => return None,
        };
        if !matches!(self.stack[depth], Entry::Constant(_)) {
            self.stack[depth] = Entry::Typed(typed);
        }
        Some(typed)
    }

    fn int_constant(&mut self, int: i64) -> Option<Ints<'c>> {
        constant(&mut self.constants.ints, int, |known| known == int)
    }

    /// An entry as the operand of a [`FloatRule`].
    fn as_doubles(&mut self, depth: usize) -> Option<Doubles<'c>> {
        match &self.stack[depth] {
            Entry::Constant(datum) => {
                let double = self.tuning.as_double(datum)?;
                constant(&mut self.constants.doubles, double, |known| known.to_bits() == double.to_bits())
            }
            &Entry::Decimals(doubles) => {
                self.require_finite(doubles);
                Some(doubles)
            }
            _ => match self.typed(depth)? {
                Typed::Doubles(doubles) => Some(doubles),
                Typed::Ints(ints) => {
                    let step = DoubleStep::FromInts { ints, exact: Some(self.active()) };
                    Some(self.doubles(depth, step))
                }
                Typed::Bools(_) => None,
            },
        }
    }
}
