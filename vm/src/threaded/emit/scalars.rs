//! Emits calculations on unboxed values, and changes of form.

use std::mem;

use super::{Emitter, Filtering};
use crate::base::{is_stack_full, with_stack};
use crate::ir::{Kind, NodeId};
use crate::semantics::Calculation;
use crate::semantics::scalar::{ExactOp, ScalarOp, Ty, Words, estimate_of};
use crate::threaded::code::{Target, Test, Way};
use crate::threaded::handlers::float::FloatStep;
use crate::threaded::handlers::{self, convert, exact, float, word};
use crate::threaded::machine::{Slot, UNBOXED_INPUTS};
use crate::threaded::op::{Detail, Op};
use crate::value::{RawValue, Types, ValueRef};

/// How many reads of one formula are shared, and how many are looked at to find those.
const MAX_SHARED_READS: usize = 6;
const MAX_SEARCHED_READS: usize = 64;

/// A read that a formula makes more than once.
pub struct SharedRead {
    read: NodeId,
    ty: Ty,
    slot: Slot,
    is_made: bool,
}

impl Emitter<'_> {
    /// Emits a calculation, with all the calculations that it is made of.
    pub(super) fn formula(&mut self, id: NodeId, calculation: &Calculation, target: Target) {
        let may_estimate = self.ir.may_estimate(id);
        match self.filtering {
            Filtering::First if may_estimate => {
                let plain = match target {
                    Target::Test(test) => Target::Test(Test { jump: None, ..test }),
                    other => other,
                };
                self.filtering = Filtering::Off;
                let exactly = self.separately(|it| it.sharing_reads(id, calculation, Ty::Exact, plain));
                self.filtering = Filtering::Estimating;
                self.recovering(Way::Calculate(exactly), target, |it| {
                    it.sharing_reads(id, calculation, Ty::Approx, target)
                });
                self.filtering = Filtering::First;
            }
            Filtering::Estimating if may_estimate => self.sharing_reads(id, calculation, Ty::Approx, target),
            _ => self.sharing_reads(
                id,
                calculation,
                if target.ty() == Ty::Approx { Ty::Approx } else { Ty::Exact },
                target,
            ),
        }
    }

    /// Emits a formula in which exact numbers are held as `exact`.
    fn sharing_reads(&mut self, id: NodeId, calculation: &Calculation, exact: Ty, target: Target) {
        let (mut pending, mut reads) = (vec![id], Vec::new());
        while let Some(node) =
            pending.pop().filter(|_| reads.len() < MAX_SEARCHED_READS).map(|id| &self.ir[id])
        {
            let Kind::Scalar(own) = &node.kind else { continue };
            for (&operand, ty) in node.operands.iter().zip(own.operands.map(|ty| held_as(ty, exact))) {
                match self.ir[operand].kind {
                    Kind::Scalar(_) if self.is_part_of_formula(operand, ty) => pending.push(operand),
                    Kind::Input(..) | Kind::Local(_) | Kind::Path(..) if ty != Ty::Bool => {
                        reads.push((operand, ty))
                    }
                    _ => {}
                }
            }
        }
        let mut shared: Vec<SharedRead> = Vec::new();
        for (index, &(read, ty)) in reads.iter().enumerate() {
            let is_same = |other: NodeId, other_ty| other_ty == ty && self.ir.is_same_read(read, other);
            let is_repeated = reads[..index].iter().any(|&(other, ty)| is_same(other, ty));
            let is_new = shared.len() < MAX_SHARED_READS && !shared.iter().any(|it| is_same(it.read, it.ty));
            if is_repeated && is_new && self.unboxed_input(read, ty).is_none() {
                shared.push(SharedRead { read, ty, slot: self.slots.unboxed(ty), is_made: false });
            }
        }
        let outer = mem::replace(&mut self.shared_reads, shared);
        self.calculation(id, calculation, exact, target);
        self.shared_reads = outer;
    }

    /// Whether a node is a calculation that runs in line with the one that wants it as `ty`.
    fn is_part_of_formula(&self, id: NodeId, ty: Ty) -> bool {
        let Kind::Scalar(own) = &self.ir[id].kind else { return false };
        let is_estimable = !matches!(own.op, ScalarOp::Exact(ExactOp::Remainder));
        ty != Ty::Bool
            && match own.result {
                Ty::Exact => ty == Ty::Exact || (ty == Ty::Approx && is_estimable),
                result => result == ty && own.operands[0] != Ty::Exact,
            }
    }

    fn calculation(&mut self, id: NodeId, calculation: &Calculation, exact: Ty, target: Target) {
        let (node, mark) = (&self.ir[id], self.slots.mark());
        let tys = calculation.operands.map(|ty| held_as(ty, exact));
        // The left operand can wait where the result will go, so a long chain takes one slot.
        let free = match target {
            Target::Unboxed(ty, slot) if (ty == Ty::Exact) == (tys[0] == Ty::Exact) => Some(slot),
            _ => None,
        };
        let left = self.operand(node.operands[0], tys[0], exact, free);
        let right = node.operands.get(1).map_or(left, |&right| self.operand(right, tys[1], exact, None));
        let target = match target {
            Target::Test(test) => Target::Test(Test { negates: test.negates != node.is_negated, ..test }),
            other => other,
        };
        self.calculate(calculation, tys[0], [left, right], target);
        self.slots.release(mark);
    }

    fn operand(&mut self, id: NodeId, ty: Ty, exact: Ty, free: Option<Slot>) -> Slot {
        if let Some(shared) =
            self.shared_reads.iter_mut().find(|it| it.ty == ty && self.ir.is_same_read(id, it.read))
        {
            let slot = shared.slot;
            if !mem::replace(&mut shared.is_made, true) {
                self.unboxed(id, ty, Some(slot));
            }
            return slot;
        }
        match &self.ir[id].kind {
            Kind::Scalar(own)
                if self.is_part_of_formula(id, ty) && self.slots.have_room_for(2) && !is_stack_full() =>
            {
                let slot = free.unwrap_or_else(|| self.slots.unboxed(ty));
                with_stack(|| self.calculation(id, own, exact, Target::Unboxed(ty, slot)));
                slot
            }
            _ => self.unboxed(id, ty, free),
        }
    }

    /// A slot that holds a node's value as `ty`: `free`, unless one has it already.
    pub(super) fn unboxed(&mut self, id: NodeId, ty: Ty, free: Option<Slot>) -> Slot {
        let ready = self.ir[id].constant().and_then(|constant| self.constant_slot(constant, ty));
        ready.or_else(|| self.unboxed_input(id, ty)).unwrap_or_else(|| {
            let slot = free.unwrap_or_else(|| self.slots.unboxed(ty));
            self.emit(id, Target::Unboxed(ty, slot));
            slot
        })
    }

    /// The slot in which an input is left on entry, if it is certain to be there as `ty`.
    pub(super) fn unboxed_input(&self, id: NodeId, ty: Ty) -> Option<Slot> {
        let Kind::Input(input, rule) = self.ir[id].kind else { return None };
        let (input, supplied) = (input as usize, self.inputs[input as usize]);
        let doubles = if rule.rounds_ints { Types::INT | Types::FLOAT } else { rule.native & Types::FLOAT };
        match ty {
            _ if input >= UNBOXED_INPUTS => None,
            Ty::Bool | Ty::Int if supplied.is_within(ty.types() & rule.native) => {
                Some(Slot::input_word(input))
            }
            Ty::Float if supplied.is_within(doubles) => Some(Slot::input_double(input)),
            _ => None,
        }
    }

    /// Emits one operation on operands that are held as `ty`. A test's target must be a [`Test`].
    pub(super) fn calculate(
        &mut self,
        calculation: &Calculation,
        ty: Ty,
        [left, right]: [Slot; 2],
        target: Target,
    ) {
        let out = match target {
            Target::Unboxed(_, out) | Target::Test(Test { out, .. }) => out,
            Target::Boxed(_) => unreachable!("a calculation is boxed afterwards"),
        };
        let call = |detail| Op { detail, ..Op::on(float::call, left, right) };
        let handler = match (calculation.op, ty) {
            (ScalarOp::Int(op), _) => Some(word::calculation(op)),
            (ScalarOp::Float(op), Ty::Mixed) => Some(float::on_mixed(op)),
            (ScalarOp::Exact(op), Ty::Approx) => Some(exact::estimation(op)),
            (ScalarOp::Exact(op), _) => Some(exact::calculation(op)),
            (ScalarOp::Compare(test), Ty::Approx) => Some(exact::estimated_comparison(test)),
            (ScalarOp::Compare(test), Ty::Exact) => Some(exact::comparison(test)),
            (ScalarOp::Compare(test), Ty::Float | Ty::Real) => Some(float::comparison(test)),
            (ScalarOp::Compare(test), _) => Some(word::comparison(test)),
            _ => None,
        };
        match (handler, calculation.op) {
            (Some(handler), _) => self.finish_op(Op::on(handler, left, right), 0, target),
            (_, ScalarOp::Float(op)) => self.assembler.calculate(op, out, [left, right]),
            (_, ScalarOp::Unary(function)) => {
                self.assembler.emit_accumulating(call(Detail::Unary(function)), out)
            }
            (_, ScalarOp::Binary(function)) => {
                self.assembler.emit_accumulating(call(Detail::Binary(function)), out)
            }
            _ => self.assembler.apply(FloatStep::SquareRoot, out, left),
        }
        if calculation.must_be_finite {
            self.assembler.apply(FloatStep::RequireFinite, out, out);
        }
        // A comparison that gives a double gives 1 or 0.
        if let (ScalarOp::Compare(_), Ty::Float) = (calculation.op, calculation.result) {
            self.convert(Target::Unboxed(Ty::Int, out), Target::Unboxed(Ty::Real, out));
        }
    }

    /// Moves a value from where `from` has put it to a target, and misses if it cannot be held so.
    pub(super) fn convert(&mut self, from: Target, to: Target) {
        let (source, operand) = match from {
            Target::Boxed(source) => (source, Slot::default()),
            Target::Unboxed(_, slot) | Target::Test(Test { out: slot, .. }) => (0, slot),
        };
        let handler = match (from.ty(), to.ty()) {
            (Ty::Exact, Ty::Exact) => exact::copy,
            (Ty::Any, Ty::Exact) => exact::unbox,
            (Ty::Exact, Ty::Any) => exact::rebox,
            (Ty::Exact, _) | (_, Ty::Exact) => {
                let boxed = Target::Boxed(self.slots.boxed());
                self.convert(from, boxed);
                return self.convert(boxed, to);
            }
            (from, to) => convert::conversion(from, to),
        };
        self.finish_op(Op { source, ..Op::on(handler, operand, operand) }, 0, to);
    }

    /// Gives a constant to a target.
    pub(super) fn constant(&mut self, constant: &RawValue, target: Target) {
        let ty = target.ty();
        match (self.constant_slot(constant, ty), words_of(constant, ty)) {
            (Some(slot), _) => self.convert(Target::Unboxed(ty, slot), target),
            (_, Some(words)) if ty != Ty::Bool => {
                self.finish_op(Op::with(convert::unboxed_constant, 0, Detail::Words(words)), 0, target)
            }
            _ if ty == Ty::Any => self.finish_op(
                Op::with(convert::boxed_constant, 0, Detail::Constant(Box::new(constant.clone()))),
                0,
                target,
            ),
            _ if ty.types().contains(Types::of(constant)) => {
                let boxed = Target::Boxed(self.slots.boxed());
                self.constant(constant, boxed);
                self.convert(boxed, target);
            }
            _ => self.emit_in_frame(Op::new(handlers::miss), 0),
        }
    }

    pub(super) fn unboxed_constant(&mut self, constant: &RawValue, ty: Ty) -> Slot {
        self.constant_slot(constant, ty).unwrap_or_else(|| {
            let slot = self.slots.unboxed(ty);
            self.constant(constant, Target::Unboxed(ty, slot));
            slot
        })
    }

    fn constant_slot(&mut self, constant: &RawValue, ty: Ty) -> Option<Slot> {
        match ty {
            Ty::Exact => self.slots.exact_constant(ValueRef::from(constant).to_exact()?),
            _ => self.slots.constant(ty, words_of(constant, ty)?),
        }
    }
}

/// The form of an operand in a formula that holds exact numbers as `exact`.
fn held_as(ty: Ty, exact: Ty) -> Ty {
    if ty == Ty::Exact { exact } else { ty }
}

fn words_of(constant: &RawValue, ty: Ty) -> Option<Words> {
    match ty {
        Ty::Approx => estimate_of(constant).map(|it| [it.value, it.error].map(f64::to_bits)),
        _ => ty.unbox(constant.into()),
    }
}
