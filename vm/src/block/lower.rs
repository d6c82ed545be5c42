//! Turns the IR into block code: inputs, branches as masks, and what runs lane by lane.

use std::collections::HashSet;

use super::lane::{Lane, TextLane};
use super::step::{
    Active, BlockCode, BlockStep, BoolStep, Bools, Constants, DoubleStep, Doubles, IntStep, Ints, Lanes,
    STACK_REGISTERS, Source, Typed,
};
use crate::base::with_stack;
use crate::bytecode::Instr;
use crate::ir::{Ir, Kind, NodeId};
use crate::link::Linked;
use crate::semantics::InputRule;
use crate::semantics::scalar::{IntOp, TextPart, Ty};
use crate::value::{Contents, RawValue, Types};

/// Entering threaded code for one lane takes as long as about this many of its ops.
const OPS_PER_ENTRY: usize = 8;

/// Each part that runs lane by lane is a program of its own.
const MAX_LANE_PARTS: usize = 16;

/// The values of one input, where none is null.
#[derive(Clone)]
pub enum Feed<'c> {
    Doubles(&'c Lane<'c, f64>),
    Ints(&'c Lane<'c, i64>),
    Bools(&'c Lane<'c, bool>),
    Texts(&'c TextLane<'c>),
    /// The same in every row, and imported already.
    Repeated(RawValue),
    /// Values of any types.
    Mixed,
}

pub(super) struct Lowering<'p, 'c> {
    program: &'p Linked,
    pub ir: &'p Ir,
    pub feeds: &'p [Feed<'c>],
    pub code: BlockCode<'c>,
    branches: Vec<Branch<'c>>,
    /// How many operations have a loop over the block.
    pub vectorised: usize,
}

/// An open branch.
#[derive(Clone, Copy)]
struct Branch<'c> {
    condition: Bools<'c>,
    outcome: bool,
    /// The register that is kept for its mask.
    register: usize,
    mask: Option<Bools<'c>>,
}

/// The block code of a pure program, for the rows that are valid in all of `validity`. `None` if it
/// is quicker to run the whole of each row as one lane.
pub fn lower<'c>(
    program: &Linked,
    ir: &Ir,
    feeds: &[Feed<'c>],
    validity: &[&'c Lane<'c, bool>],
) -> Option<BlockCode<'c>> {
    let leading_column = feeds.iter().find_map(|feed| match feed {
        Feed::Doubles(Lane::Slice(doubles)) => Some(*doubles),
        _ => None,
    });
    let steps = validity.iter().map(|lane| BlockStep::RequireValid(lane)).collect();
    let (constants, result) = (Constants::default(), Typed::Bools(Source::Register(0)));
    let result_ty = Ty::holding(ir[ir.root].likely);
    let code = BlockCode { steps, constants, result, result_ty, lanes: Vec::new(), leading_column };
    let mut lowering = Lowering { program, ir, feeds, code, branches: Vec::new(), vectorised: 0 };
    lowering.code.result = lowering.value(ir.root, result_ty, 0)?;
    // A dialect may refuse a result that is not finite.
    if let Typed::Doubles(doubles) = lowering.code.result
        && program.rules.export(RawValue::Float(f64::INFINITY), &mut program.context()).is_err()
    {
        lowering.require_finite(doubles);
    }
    (lowering.vectorised >= OPS_PER_ENTRY * lowering.code.lanes.len()).then_some(lowering.code)
}

impl<'c> Lowering<'_, 'c> {
    /// A node's value as `ty`, calculated in `register` and those above it.
    pub fn value(&mut self, id: NodeId, ty: Ty, register: usize) -> Option<Typed<'c>> {
        /// The most that one node takes besides its operands' own.
        const OWN_REGISTERS: usize = 4;
        matches!(ty, Ty::Bool | Ty::Int | Ty::Count | Ty::Float | Ty::Real).then_some(())?;
        match register + OWN_REGISTERS < STACK_REGISTERS && self.has_loop(id, ty) {
            true => with_stack(|| self.in_loops(id, ty, register)),
            false => self.by_lanes(id, ty, register),
        }
    }

    pub fn doubles_of(&mut self, id: NodeId, ty: Ty, register: usize) -> Option<Doubles<'c>> {
        if let Typed::Doubles(doubles) = self.value(id, ty, register)? { Some(doubles) } else { None }
    }

    pub fn ints_of(&mut self, id: NodeId, ty: Ty, register: usize) -> Option<Ints<'c>> {
        if let Typed::Ints(ints) = self.value(id, ty, register)? { Some(ints) } else { None }
    }

    pub fn bools_of(&mut self, id: NodeId, register: usize) -> Option<Bools<'c>> {
        if let Typed::Bools(bools) = self.value(id, Ty::Bool, register)? { Some(bools) } else { None }
    }

    /// The input that a node reads, if it does.
    pub fn feed_of(&self, id: NodeId) -> Option<(&Feed<'c>, InputRule)> {
        if let Kind::Input(input, rule) = self.ir[id].kind {
            Some((&self.feeds[input as usize], rule))
        } else {
            None
        }
    }

    fn has_loop(&self, id: NodeId, ty: Ty) -> bool {
        let node = &self.ir[id];
        let is_boolean = |&operand: &NodeId| self.ir[operand].likely.contains(Types::BOOL);
        match &node.kind {
            Kind::Constant(_) | Kind::Try => true,
            Kind::Input(..) => self.feed_of(id).is_some_and(|(feed, rule)| match feed {
                Feed::Doubles(_) => (rule.native | rule.numeric.when(ty == Ty::Real)).contains(Types::FLOAT),
                Feed::Ints(_) => rule.rounds_ints || rule.native.contains(Types::INT),
                Feed::Bools(_) => rule.native.contains(Types::BOOL),
                Feed::Repeated(_) => true,
                Feed::Texts(_) | Feed::Mixed => false,
            }),
            Kind::Scalar(_) if self.ir.may_estimate(id) => {
                node.operands.iter().all(|&it| self.has_estimate(it, 0))
            }
            Kind::Scalar(calculation) => {
                !calculation.operands.iter().any(|ty| matches!(ty, Ty::Mixed | Ty::Exact))
            }
            Kind::TextTest(subject, ..) => {
                matches!(self.feed_of(node.operands[*subject]), Some((Feed::Texts(_), _)))
            }
            Kind::TypeTest(subject, types) => {
                let is_scalar = |(feed, _): (&Feed<'_>, _)| !matches!(feed, Feed::Repeated(_) | Feed::Mixed);
                Types::NULLS.contains(*types) && self.feed_of(node.operands[*subject]).is_some_and(is_scalar)
            }
            Kind::First(types) => types.contains(ty.types()) && node.operands.len() == 2,
            Kind::If => is_boolean(&node.operands[0]),
            Kind::Not | Kind::Truth | Kind::And | Kind::Or => {
                ty == Ty::Bool && node.operands.iter().all(is_boolean)
            }
            _ => false,
        }
    }

    fn in_loops(&mut self, id: NodeId, ty: Ty, register: usize) -> Option<Typed<'c>> {
        let (node, operands) = (&self.ir[id], &self.ir[id].operands[..]);
        let (own_ty, own) = match &node.kind {
            Kind::Constant(constant) => return self.constant(constant, ty),
            Kind::Input(..) => return self.input(id, ty, register),
            // A row that fails is declined, so the fallback never runs here.
            Kind::Try => return self.value(operands[0], ty, register),
            Kind::If => return self.choice(operands, ty, register),
            Kind::First(types) => {
                let (first, mut second) = (self.value(operands[0], ty, register)?, operands[1]);
                if let Kind::Try = self.ir[second].kind {
                    second = self.ir[second].operands[0];
                }
                let is_constant = self.ir[second].constant().is_some();
                let second_ty = if *types == Types::BOOL { Ty::Bool } else { Ty::Real };
                return (is_constant || self.value(second, second_ty, register + 1).is_some())
                    .then_some(first);
            }
            Kind::Scalar(calculation) if self.ir.may_estimate(id) => {
                (calculation.result, self.judgement(calculation, operands, register)?)
            }
            Kind::Scalar(calculation) => {
                (calculation.result, self.calculation(calculation, operands, register)?)
            }
            _ => (Ty::Bool, Typed::Bools(self.test(id, register)?)),
        };
        let own = match own {
            Typed::Bools(bools) if node.is_negated => {
                Typed::Bools(self.bools(register, BoolStep::Not(bools)))
            }
            other => other,
        };
        self.vectorised += 1;
        self.converted(own, own_ty, ty, register)
    }

    fn input(&mut self, id: NodeId, ty: Ty, register: usize) -> Option<Typed<'c>> {
        fn in_place<'c, T>(lane: &'c Lane<'c, T>) -> Option<Source<'c, T>> {
            if let Lane::Slice(slice) = lane { Some(Source::Column(slice)) } else { None }
        }
        let (feed, rule) = self.feed_of(id)?;
        let (own_ty, own) = match feed.clone() {
            Feed::Repeated(constant) => return self.constant(&constant, ty),
            Feed::Doubles(lane) => (
                Ty::Float,
                Typed::Doubles(
                    in_place(lane).unwrap_or_else(|| self.doubles(register, DoubleStep::Read(lane))),
                ),
            ),
            Feed::Ints(lane) => {
                match in_place(lane).unwrap_or_else(|| self.ints(register, IntStep::Read(lane))) {
                    ints if rule.rounds_ints => (
                        Ty::Float,
                        Typed::Doubles(self.doubles(register, DoubleStep::FromInts { ints, exact: None })),
                    ),
                    ints => (Ty::Int, Typed::Ints(ints)),
                }
            }
            Feed::Bools(lane) => (
                Ty::Bool,
                Typed::Bools(in_place(lane).unwrap_or_else(|| self.bools(register, BoolStep::Read(lane)))),
            ),
            Feed::Texts(_) | Feed::Mixed => return None,
        };
        self.converted(own, own_ty, ty, register)
    }

    fn test(&mut self, id: NodeId, register: usize) -> Option<Bools<'c>> {
        let operands = &self.ir[id].operands;
        let step = match &self.ir[id].kind {
            Kind::TextTest(subject, test, _) => {
                let (&Feed::Texts(texts), _) = self.feed_of(operands[*subject])? else { return None };
                if self.program.rules.foreign_contents().contains(Contents::UNNORMALISED) {
                    self.code.steps.push(BlockStep::RequireNormalised(texts));
                }
                match test.as_short().filter(|short| short.length > 0 && short.part == TextPart::Whole) {
                    Some(short) => BoolStep::EqualsShortText(texts, short),
                    None => BoolStep::TestTexts(texts, test.clone(), self.active()),
                }
            }
            Kind::TypeTest(..) => return self.code.constants.of_bool(false),
            Kind::Truth => return self.bools_of(operands[0], register),
            Kind::Not => BoolStep::Not(self.bools_of(operands[0], register)?),
            kind => {
                let (left, is_and) = (self.bools_of(operands[0], register)?, matches!(kind, Kind::And));
                let right =
                    self.in_branch(left, is_and, register + 1, |it| it.bools_of(operands[1], register + 2))?;
                BoolStep::Logic(if is_and { IntOp::And } else { IntOp::Or }, [left, right])
            }
        };
        Some(self.bools(register, step))
    }

    fn choice(&mut self, operands: &[NodeId], ty: Ty, register: usize) -> Option<Typed<'c>> {
        let condition = self.bools_of(operands[0], register)?;
        let then =
            self.in_branch(condition, true, register + 1, |it| it.value(operands[1], ty, register + 2))?;
        let otherwise =
            self.in_branch(condition, false, register + 1, |it| it.value(operands[2], ty, register + 3))?;
        self.vectorised += 1;
        Some(match (then, otherwise) {
            (Typed::Bools(a), Typed::Bools(b)) => {
                Typed::Bools(self.bools(register, BoolStep::Select(condition, [a, b])))
            }
            (Typed::Ints(a), Typed::Ints(b)) => {
                Typed::Ints(self.ints(register, IntStep::Select(condition, [a, b])))
            }
            (Typed::Doubles(a), Typed::Doubles(b)) => {
                Typed::Doubles(self.doubles(register, DoubleStep::Select(condition, [a, b])))
            }
            _ => return None,
        })
    }

    /// Lowers what only the active rows whose condition is `outcome` run.
    fn in_branch<T>(
        &mut self,
        condition: Bools<'c>,
        outcome: bool,
        register: usize,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.branches.push(Branch { condition, outcome, register, mask: None });
        let lowered = lower(self);
        self.branches.pop();
        lowered
    }

    /// The mask of the innermost branch. Masks are calculated only once a step asks for one.
    pub fn active(&mut self) -> Active<'c> {
        let mut outer = None;
        for index in 0..self.branches.len() {
            let Branch { condition, outcome, register, mask } = self.branches[index];
            let mask = mask.unwrap_or_else(|| {
                let own = if outcome { condition } else { self.bools(register, BoolStep::Not(condition)) };
                outer.map_or(own, |outer| self.bools(register, BoolStep::Logic(IntOp::And, [outer, own])))
            });
            (self.branches[index].mask, outer) = (Some(mask), Some(mask));
        }
        outer
    }

    /// Runs a node's own bytecode for each active row.
    fn by_lanes(&mut self, id: NodeId, ty: Ty, register: usize) -> Option<Typed<'c>> {
        let node = &self.ir[id];
        (!node.is_implied
            && self.code.lanes.len() < MAX_LANE_PARTS
            && ty.types().intersects(node.likely)
            && self.keeps_its_locals(id))
        .then_some(())?;
        let (lanes, active) = (self.code.lanes.len(), self.active());
        self.code.lanes.push(Lanes { code: node.code.clone(), ty });
        let out = match ty {
            Ty::Bool => Typed::Bools(Source::Register(register)),
            Ty::Int | Ty::Count => Typed::Ints(Source::Register(register)),
            _ => Typed::Doubles(Source::Register(register)),
        };
        self.code.steps.push(BlockStep::Lanes(lanes, out, active));
        Some(out)
    }

    /// Whether no other code uses the locals that a node does.
    fn keeps_its_locals(&self, id: NodeId) -> bool {
        let (code, range) = (&self.program.code, self.ir[id].code.clone());
        let local = |instr: &Instr| {
            if let &(Instr::Local(local) | Instr::Store(local)) = instr { Some(local) } else { None }
        };
        let own: HashSet<_> = code[range.clone()].iter().filter_map(local).collect();
        own.is_empty()
            || !code[..range.start]
                .iter()
                .chain(&code[range.end..])
                .filter_map(local)
                .any(|it| own.contains(&it))
    }

    pub fn doubles(&mut self, register: usize, step: DoubleStep<'c>) -> Doubles<'c> {
        self.code.steps.push(BlockStep::Doubles(register, step));
        Source::Register(register)
    }

    pub fn ints(&mut self, register: usize, step: IntStep<'c>) -> Ints<'c> {
        self.code.steps.push(BlockStep::Ints(register, step));
        Source::Register(register)
    }

    pub fn bools(&mut self, register: usize, step: BoolStep<'c>) -> Bools<'c> {
        self.code.steps.push(BlockStep::Bools(register, step));
        Source::Register(register)
    }
}
