//! Chooses the node for an operation, from the types that its operands are expected to have.

use std::mem;

use smallvec::{SmallVec, smallvec};

use super::build::{Builder, Operands};
use super::{Fold, Kind, Node, NodeId, PathStep};
use crate::bytecode::{BinaryOp, Instr, UnaryOp};
use crate::link::Linked;
use crate::semantics::scalar::{ExactOp, FloatOp, IntOp, ScalarOp, Ty};
use crate::semantics::{
    Calculation, Callee, Context, InputRule, MemberRule, Operand, Operation, Overload, Site, price,
};
use crate::value::{RawValue, Types};

impl Builder<'_> {
    /// The node for an instruction that makes one value of its operands.
    pub(super) fn operation(&mut self, position: usize, instr: Instr, operands: Operands) -> NodeId {
        let program = self.program;
        let operation = match instr {
            Instr::Input(input) => return self.input(position, input),
            Instr::Unary(op) => Some(Operation::Unary(op)),
            Instr::Binary(op) => Some(Operation::Binary(op.without_negation().0)),
            Instr::Field(_) => Some(Operation::Field),
            Instr::Template(_) => Some(Operation::Template),
            Instr::Call(function, _) => match program.callees[function as usize] {
                Callee::BuiltIn(function) => Some(Operation::Call(function)),
                Callee::Host(_) => None,
            },
            _ => None,
        };
        let may_guess = operands.iter().all(|&operand| self.ir[operand].is_repeatable);
        let overload = operation.and_then(|operation| self.overload(position, operation, &operands));
        let chosen = overload.filter(|overload| may_guess || matches!(overload, Overload::Truth));
        match chosen.and_then(|overload| self.overloaded(position, instr, overload, operands.clone())) {
            Some(id) => id,
            None => self.general(position, instr, operands),
        }
    }

    pub(super) fn constant(&mut self, constant: RawValue, position: usize) -> NodeId {
        let types = Types::of(&constant);
        self.push(Node { possible: types, ..self.leaf(Kind::Constant(constant), position, types) })
    }

    fn input(&mut self, position: usize, input: u32) -> NodeId {
        let rule = input_rule(self.program, input, &mut self.cx);
        let supplied = self.profile.supplied(input as usize);
        let likely = self.given_or(position, rule.likely_types(supplied));
        self.guessed(Kind::Input(input, rule), Operands::new(), position, likely)
    }

    fn overload(
        &mut self,
        position: usize,
        operation: Operation<'_>,
        operands: &[NodeId],
    ) -> Option<Overload> {
        let (rules, ir) = (self.program.rules, &self.ir);
        let mut types: SmallVec<[_; 4]> = operands.iter().map(|&operand| ir[operand].likely).collect();
        // A type that the operation refuses was seen only in a row that failed, which may be slow.
        for side in
            (0..types.len()).filter(|_| matches!(operation, Operation::Unary(_) | Operation::Binary(_)))
        {
            let is_taken = |&one: &Types| {
                let mut trial = types.clone();
                trial[side] = one;
                trial.contains(&Types::empty()) || !rules.result_types(operation, &trial).is_empty()
            };
            types[side] = types[side].iter().filter(is_taken).collect();
        }
        let describe = |(&id, &types): (&NodeId, &Types)| {
            let yields = self.only_yield(id).map_or(Types::empty(), |it| ir[it].likely);
            Operand { types, constant: ir[id].constant(), yields }
        };
        let operands: SmallVec<[_; 4]> = operands.iter().zip(&types).map(describe).collect();
        let (given, is_read) = (
            self.given_or(position, Types::empty()),
            self.program.code.get(position + 1) != Some(&Instr::Pop),
        );
        // One constant may be used many times, and each use may build a table of its own.
        let constant_bytes =
            operands.iter().filter_map(|it| it.constant).map(RawValue::heap_size).sum::<usize>();
        price::result(constant_bytes.saturating_mul(4), 0, &mut self.cx.budget).ok()?;
        rules.select(&Site { operation, operands: &operands, given, is_read }, &mut self.cx)
    }

    /// The `Yield` of a loop that has just one.
    fn only_yield(&self, id: NodeId) -> Option<NodeId> {
        let node =
            Some(&self.ir[id]).filter(|node| matches!(&node.kind, Kind::Loop(it) if it.fold.is_none()))?;
        let mut yields =
            node.operands.iter().copied().filter(|&part| matches!(self.ir[part].kind, Kind::Yield));
        yields.next().filter(|_| yields.next().is_none())
    }

    fn overloaded(
        &mut self,
        position: usize,
        instr: Instr,
        overload: Overload,
        mut operands: Operands,
    ) -> Option<NodeId> {
        let (kind, likely) = match overload {
            Overload::Input(_) => return None,
            Overload::Member(rule) => return Some(self.member(position, instr, rule, operands)),
            Overload::Fold { step, start, may_be_empty } => {
                return self.fold(position, operands[0], Fold::Combine { step, start, may_be_empty });
            }
            Overload::Length(ty) => return self.fold(position, operands[0], Fold::Length(ty)),
            Overload::Scalar(mut calculation) => {
                self.divide_as_integers(&mut calculation, &mut operands);
                let likely = calculation.result.types();
                self.read_as_numbers(&calculation, &mut operands, position);
                self.defer_finiteness(&calculation, &operands);
                (Kind::Scalar(calculation), likely)
            }
            Overload::TextTest { subject, test, other } => {
                (Kind::TextTest(subject, test, other), Types::BOOL)
            }
            Overload::TypeTest { subject, types } => (Kind::TypeTest(subject, types), Types::BOOL),
            Overload::Truth if instr == Instr::Unary(UnaryOp::Not) => (Kind::Not, Types::BOOL),
            Overload::Truth => (Kind::Truth, Types::BOOL),
            Overload::Concatenation { first, blank } => {
                let left = self.node_mut(*operands.first()?);
                if matches!((&left.kind, instr), (Kind::Concatenation { .. }, Instr::Binary(_))) {
                    let right = operands[1];
                    operands = mem::take(&mut left.operands);
                    operands.push(right);
                }
                (Kind::Concatenation { first, blank }, Types::TEXT)
            }
            Overload::First(types) => (Kind::First(types), self.ir[operands[0]].likely),
            Overload::Call(function) => (Kind::Overload(function), self.given_or(position, Types::empty())),
            Overload::Succeeds(function) => (Kind::Assert(function), Types::NULL),
        };
        let is_negated = instr == Instr::Binary(BinaryOp::NotEqual);
        let id = self.guessed(kind, operands, position, likely);
        let node = self.node_mut(id);
        node.is_negated = is_negated;
        (!is_negated || node.ty() == Ty::Bool).then_some(id)
    }

    /// Rounding the exact quotient of two integers is one operation on them.
    fn divide_as_integers(&mut self, rounding: &mut Calculation, operands: &mut Operands) {
        let op = match rounding.op {
            ScalarOp::Exact(ExactOp::Floor) => IntOp::FlooredDivide,
            ScalarOp::Exact(ExactOp::Ceil) => IntOp::CeiledDivide,
            _ => return,
        };
        let quotient = &self.ir[operands[0]];
        let types = || quotient.operands.iter().map(|&operand| self.ir[operand].likely);
        if let Kind::Scalar(division @ Calculation { op: ScalarOp::Exact(ExactOp::Divide), .. }) =
            &quotient.kind
            && let [left @ (Ty::Int | Ty::Count), Ty::Int] =
                types().map(Ty::holding).collect::<SmallVec<[_; 2]>>()[..]
        {
            let whole = Calculation::new(ScalarOp::Int(op), [left, Ty::Int], Ty::Int);
            (*rounding, *operands) =
                (Calculation { fuel: division.fuel, ..whole }, quotient.operands.clone());
        }
    }

    /// A double that is not finite stays so unless it divides, so one check serves a whole formula. An
    /// operand keeps its own if the next might raise an error first.
    fn defer_finiteness(&mut self, calculation: &Calculation, operands: &[NodeId]) {
        let (ScalarOp::Float(op), &[left, right], true) =
            (calculation.op, operands, calculation.must_be_finite)
        else {
            return;
        };
        for (operand, may_defer) in [(left, self.ir[right].only_misses), (right, op != FloatOp::Divide)] {
            if let Kind::Scalar(own) = &mut self.node_mut(operand).kind {
                own.must_be_finite &= !(may_defer && matches!(own.op, ScalarOp::Float(_)));
            }
        }
    }

    /// Puts in the constants and the conversions from text that a calculation asks for.
    fn read_as_numbers(&mut self, calculation: &Calculation, operands: &mut Operands, position: usize) {
        for (side, constant) in calculation.constants.iter().enumerate() {
            let (old, code) = (operands.get(side).copied(), self.ir[operands[0]].code.clone());
            let new = match (constant, old.zip(calculation.read_text)) {
                (Some(constant), _) => self.constant(constant.clone(), position),
                (_, Some((old, read))) if self.ir[old].likely.intersects(Types::TEXTS) => self.add(
                    Kind::Overload(read),
                    smallvec![old],
                    position,
                    calculation.operands[side].types(),
                ),
                _ => continue,
            };
            // The first operand marks where the whole calculation starts.
            let node = self.node_mut(new);
            (node.code, node.is_implied) = (code, true);
            if old.is_some() { operands[side] = new } else { operands.push(new) }
        }
    }

    fn member(&mut self, position: usize, instr: Instr, rule: MemberRule, mut operands: Operands) -> NodeId {
        let key = match instr {
            Instr::Field(name) => Some(&self.program.constants[name as usize]),
            _ => rule.key.as_ref().or(self.ir[operands[1]].constant()),
        };
        let step = match key {
            Some(RawValue::Text(key) | RawValue::Numeral(key)) if key.len() < price::SMALL => {
                PathStep::Key(key.clone())
            }
            Some(&RawValue::Int(index)) => PathStep::Position(index),
            _ if operands.len() == 1 => return self.general(position, instr, operands),
            _ => {
                return self.guessed(
                    Kind::Member(rule),
                    operands,
                    position,
                    self.given_or(position, Types::empty()),
                );
            }
        };
        let (target, mut steps) = (self.node_mut(operands[0]), Vec::new());
        operands.truncate(1);
        if let Kind::Path(earlier, _) = &mut target.kind {
            (steps, operands) = (mem::take(earlier), mem::take(&mut target.operands));
        }
        steps.push(step);
        let (likely, has_run) =
            (self.given_or(position, Types::empty()), self.has_run(self.ir[operands[0]].code.end));
        let path = self.add(Kind::Path(steps, rule), operands, position, likely);
        // A path that has always failed halfway is still worth walking, but says nothing of its end.
        if likely.is_empty() && !has_run { self.untried(path) } else { path }
    }

    /// A list that is never built is charged more than it would take, which only a second run of the
    /// whole program can put right.
    fn fold(&mut self, position: usize, id: NodeId, fold: Fold) -> Option<NodeId> {
        let yields = self.ir[self.only_yield(id)?].likely;
        let is_bounded = matches!(fold, Fold::Combine { .. }) || Ty::holding(yields) != Ty::Any;
        (is_bounded && self.program.is_pure()).then_some(())?;
        let possible = self.leaf(Kind::Sequence, position, yields).possible;
        let node = self.node_mut(id);
        if let Kind::Loop(repeat) = &mut node.kind {
            repeat.fold = Some(fold);
        }
        (node.code.end, node.likely, node.possible) = (position + 1, node.ty().types(), possible);
        Some(id)
    }

    /// Spares an argument of a built-in its list.
    fn loosen(&mut self, argument: NodeId) {
        match &mut self.node_mut(argument).kind {
            Kind::Loop(repeat) => repeat.may_be_loose = true,
            kind @ Kind::Dynamic(Instr::List(_)) => *kind = Kind::Members,
            _ => {}
        }
    }

    /// The node that follows the general rule.
    fn general(&mut self, position: usize, instr: Instr, operands: Operands) -> NodeId {
        let callee = match instr {
            Instr::Call(function, _) | Instr::CallSpread(function, _) => {
                Some(&self.program.callees[function as usize])
            }
            _ => None,
        };
        let kind = match (instr, callee) {
            (Instr::Call(..), Some(Callee::BuiltIn(function))) => Kind::Call(function),
            _ => Kind::Dynamic(instr),
        };
        if matches!(kind, Kind::Call(_)) && self.program.is_pure() {
            operands.iter().for_each(|&operand| self.loosen(operand));
        }
        // Only the interpreter owns its values, and so can append to one in place.
        let extends = matches!(instr, Instr::Binary(BinaryOp::Add | BinaryOp::ShiftLeft))
            && self.ir[operands[0]].likely.intersects(Types::LIST | Types::TEXT)
            && self.program.code[self.ir[operands[0]].code.end - 1] == instr;
        let id = self.guessed(kind, operands, position, self.given_or(position, Types::empty()));
        let node = self.node_mut(id);
        node.is_repeatable &= callee.is_none_or(Callee::is_pure);
        if extends || (matches!(node.kind, Kind::Interpreted) && !node.is_repeatable) {
            (node.kind, node.operands) = (Kind::Interpreted, Operands::new());
        }
        id
    }
}

/// What reading an input leaves alone.
fn input_rule(program: &Linked, input: u32, cx: &mut Context) -> InputRule {
    let operation = Operation::Input(&program.inputs[input as usize]);
    match program.rules.select(&Site { operation, operands: &[], given: Types::empty(), is_read: true }, cx) {
        Some(Overload::Input(rule)) => rule,
        _ => InputRule::default(),
    }
}

/// Whether `input.key`, or without `is_field` `input["key"]`, reads the member of a map that has it.
pub fn reads_members(program: &Linked, input: u32, is_field: bool) -> bool {
    let cx = &mut program.context();
    let operands =
        [Types::MAP, Types::TEXT].map(|types| Operand { types, constant: None, yields: Types::empty() });
    let (operation, count) =
        if is_field { (Operation::Field, 1) } else { (Operation::Binary(BinaryOp::Index), 2) };
    let site = Site { operation, operands: &operands[..count], given: Types::empty(), is_read: true };
    input_rule(program, input, cx).native.contains(Types::MAP)
        && matches!(program.rules.select(&site, cx), Some(Overload::Member(_)))
}
