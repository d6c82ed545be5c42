//! Emits the nodes that make a value: reads, calls, tests and the general rules.

use super::Emitter;
use super::control::MAX_NESTED_LOOPS;
use crate::bytecode::Instr;
use crate::ir::{Kind, Node, NodeId, PathStep};
use crate::semantics::scalar::{ExactOp, ScalarOp, ShortText, TextPart, TextTest, Ty};
use crate::semantics::{ArgumentSite, Function, InputRule, MemberRule, Place, RefSlot, Shortcut};
use crate::threaded::code::{Target, Test};
use crate::threaded::handlers::fields::{self, Use};
use crate::threaded::handlers::{self, calls, convert, members, text};
use crate::threaded::machine::{Slot, foreign_contents};
use crate::threaded::op::{Detail, Op, Step};
use crate::value::{Contents, Key, Text, Types};

impl Emitter<'_> {
    /// Emits a node that is no branch, by way of another form if it cannot give its target's.
    pub(super) fn value(&mut self, id: NodeId, target: Target) {
        let (node, wanted) = (&self.ir[id], target.ty());
        let unboxed =
            [Ty::Bool, Ty::Int, Ty::Float].into_iter().find_map(|ty| Some((ty, self.unboxed_input(id, ty)?)));
        if let Some((ty, slot)) = unboxed {
            return self.convert(Target::Unboxed(ty, slot), target);
        }
        let own = own_form(node, wanted);
        let direct = match (target, own) {
            (Target::Unboxed(Ty::Bool, out), Ty::Bool) => {
                Target::Test(Test { out, negates: false, jump: None, position: 0 })
            }
            _ if own == wanted => target,
            (_, Ty::Any) => Target::Boxed(self.slots.boxed()),
            (_, Ty::Bool) => {
                Target::Test(Test { out: self.slots.unboxed(own), negates: false, jump: None, position: 0 })
            }
            _ => Target::Unboxed(own, self.slots.unboxed(own)),
        };
        self.value_in_own_form(id, node, direct);
        if own != wanted {
            self.convert(direct, target);
        }
    }

    fn value_in_own_form(&mut self, id: NodeId, node: &Node, target: Target) {
        let (operands, ty) = (&node.operands[..], target.ty());
        let op = match &node.kind {
            Kind::Constant(constant) => return self.constant(constant, target),
            Kind::Local(local) => return self.convert(Target::Boxed(*local as RefSlot), target),
            Kind::Scalar(calculation) => return self.formula(id, calculation, target),
            Kind::Loop(repeat)
                if self.loop_depth == MAX_NESTED_LOOPS || (repeat.stops && repeat.fold.is_none()) =>
            {
                return self.interpreted(id, &[], target);
            }
            Kind::Loop(repeat) => return self.repeat(id, repeat, target),
            Kind::Store(local) => {
                self.emit(operands[0], target);
                return self.convert(target, Target::Boxed(*local as RefSlot));
            }
            Kind::First(types) => return self.first(operands, *types, target),
            Kind::Assert(function) => return self.assert(function, operands, node.code.end - 1),
            Kind::Input(input, rule) => self.input(*input, *rule, target),
            Kind::Path(steps, rule) => {
                let op = self.path(operands[0], steps, rule, ty, Types::ANY);
                self.last_path = Some(id);
                op
            }
            Kind::Member(rule) => {
                let (source, key) = (self.boxed(operands[0]), self.place(operands[1]));
                Op::with(
                    members::member(ty),
                    source,
                    Detail::Member(Box::new((key, step_by(rule, None, Contents::empty())))),
                )
            }
            Kind::TextTest(subject, test, other) => {
                let (source, of_input) = match self.place(operands[*subject]) {
                    Place::Input(input) => (input as RefSlot, true),
                    place => (self.slot_of(place), false),
                };
                let (handler, detail) = text::test(test, *other, of_input);
                match (test.as_short(), test) {
                    (Some(ShortText { part: TextPart::Whole, length, .. }), _) => {
                        self.fuse(operands[*subject], Use::EqualsShort(length))
                    }
                    (_, TextTest::IsOneOf(..)) => self.fuse(operands[*subject], Use::IsOneOf),
                    _ => {}
                }
                Op::with(handler, source, detail)
            }
            Kind::TypeTest(subject, types) => {
                let source = self.boxed(operands[*subject]);
                self.fuse(operands[*subject], Use::HasType);
                Op::with(convert::has_type, source, Detail::Types(*types))
            }
            &Kind::Concatenation { first, blank } => {
                Op::with(text::concatenate, 0, Detail::Joined(blank, self.pieces(node, first)))
            }
            Kind::Members => Op::with(calls::gather, 0, Detail::Members(self.places(node))),
            Kind::Call(function @ Function { shortcut: Some(shortcut), .. })
                if *shortcut == Shortcut::MemberOr || ty.types() == function.result =>
            {
                let places = self.places(node);
                if *shortcut == Shortcut::Length {
                    self.fuse(operands[0], Use::Size);
                }
                Op { handler: calls::shortcut(ty, *shortcut), ..self.call(function, places, false, target) }
            }
            Kind::Call(function) | Kind::Overload(function) => {
                let places = self.places(node);
                self.call(function, places, matches!(node.kind, Kind::Overload(_)), target)
            }
            Kind::Dynamic(instr) => {
                let places = self.places(node);
                Op::with(
                    calls::dynamic(ty),
                    self.scratch(target),
                    Detail::Dynamic(Box::new((*instr, places))),
                )
            }
            _ => return self.emit(id, target),
        };
        self.slots.use_frame();
        self.finish_op(Op { negates: node.is_negated, ..op }, node.code.end - 1, target);
    }

    /// Where a node's value lies. Only what does not lie anywhere yet takes an op.
    pub(super) fn place(&mut self, id: NodeId) -> Place {
        match self.ir[id].kind {
            Kind::Constant(ref constant) => Place::Constant(constant.clone()),
            Kind::Local(local) => Place::Slot(local as RefSlot),
            Kind::Input(input, rule) if self.is_native(input, rule) => Place::Input(input),
            _ => {
                let slot = self.slots.boxed();
                self.emit(id, Target::Boxed(slot));
                Place::Slot(slot)
            }
        }
    }

    fn places(&mut self, node: &Node) -> Box<[Place]> {
        let place = |&operand: &NodeId| match self.place(operand) {
            // A later operand may overwrite the local.
            Place::Slot(local) if !node.is_repeatable && matches!(self.ir[operand].kind, Kind::Local(_)) => {
                let copy = self.slots.boxed();
                self.convert(Target::Boxed(local), Target::Boxed(copy));
                Place::Slot(copy)
            }
            place => place,
        };
        node.operands.iter().map(place).collect()
    }

    /// The pieces of a concatenation, of which the first must have one of these types.
    fn pieces(&mut self, node: &Node, first: Types) -> Box<[Place]> {
        let is_chain = matches!(self.program.code[node.code.end - 1], Instr::Binary(_));
        let may_fail = |&it: &NodeId| !matches!(self.ir[it].kind, Kind::Constant(_) | Kind::Local(_));
        let last_to_fail = node.operands.iter().rposition(may_fail).filter(|&last| is_chain && last > 1);
        let piece = |(index, &operand): (usize, &NodeId)| {
            let (place, types) =
                (self.place(operand), if index == 0 { first } else { Types::TEXT | Types::INT });
            // Joining checks the pieces, but in a chain one of the wrong type fails before a later one runs.
            let is_due = !types.contains(Types::INT) || last_to_fail.is_some_and(|last| index < last);
            if is_due && !types.contains(self.ir[operand].possible) && !matches!(place, Place::Input(_)) {
                let source = self.slot_of(place.clone());
                self.require(source, types);
            }
            place
        };
        node.operands.iter().enumerate().map(piece).collect()
    }

    /// A slot of the frame that holds a node's value.
    pub(super) fn boxed(&mut self, id: NodeId) -> RefSlot {
        let place = self.place(id);
        self.slot_of(place)
    }

    fn slot_of(&mut self, place: Place) -> RefSlot {
        self.slots.use_frame();
        if let Place::Slot(slot) = place {
            return slot;
        }
        let slot = self.slots.boxed();
        match place {
            Place::Constant(constant) => self.constant(&constant, Target::Boxed(slot)),
            Place::Input(input) => {
                let op = self.input(
                    input,
                    InputRule { native: Types::all(), ..InputRule::default() },
                    Target::Boxed(slot),
                );
                self.finish_op(op, 0, Target::Boxed(slot));
            }
            Place::Slot(_) => {}
        }
        slot
    }

    /// Whether the guard lets through only what importing leaves as it is.
    fn is_native(&self, input: u32, rule: InputRule) -> bool {
        let changes_text = self.program.rules.foreign_contents().contains(Contents::UNNORMALISED);
        let certain = rule.native - Types::MISSING - if changes_text { Types::TEXT } else { Types::empty() };
        self.inputs[input as usize].is_within(certain)
    }

    /// Where out-of-line work leaves a value on its way to a target.
    fn scratch(&mut self, target: Target) -> RefSlot {
        if let Target::Boxed(slot) = target { slot } else { self.slots.boxed() }
    }

    fn input(&mut self, input: u32, rule: InputRule, target: Target) -> Op {
        let InputRule { native, numeric, rounds_ints, read_text } = rule;
        let accepted = if matches!(target.ty(), Ty::Real | Ty::Approx) { native | numeric } else { native };
        let detail = Detail::Input { accepted, rounds_ints, scratch: self.scratch(target), read_text };
        let is_spelt = target.ty() == Ty::Float && self.inputs[input as usize] == Types::TEXT;
        Op::with(
            if is_spelt { convert::call_reader } else { convert::input(target.ty()) },
            input as RefSlot,
            detail,
        )
    }

    /// The input that a path starts from, if that need not be imported first.
    fn input_of_path(&self, root: NodeId) -> Option<RefSlot> {
        let Kind::Input(input, rule) = self.ir[root].kind else { return None };
        rule.native.contains(Types::MAP | Types::LIST).then_some(input as RefSlot)
    }

    /// If a node that has just been emitted is a field, lets its op do the work of the next one too.
    fn fuse(&mut self, id: NodeId, how: Use) {
        if let Kind::Path(steps, _) = &self.ir[id].kind
            && let Some(PathStep::Key(key)) = steps.last().filter(|_| self.last_path == Some(id))
            && let Some(handler) = fields::fused(
                how,
                steps.len() == 1 && self.input_of_path(self.ir[id].operands[0]).is_some(),
                key,
            )
        {
            self.assembler.fuse(handler);
        }
    }

    /// Emits all but the last step of a path, and gives that. It misses unless its member has one of `types`.
    fn path(&mut self, root: NodeId, steps: &[PathStep], rule: &MemberRule, ty: Ty, types: Types) -> Op {
        let input = self.input_of_path(root);
        let (mut source, of_input) = (input.unwrap_or_else(|| self.boxed(root)), input.is_some());
        let op = |it: &mut Self, index: usize, source, ty, types, foreign| {
            let (key, word) = match &steps[index] {
                PathStep::Key(key) => (Some(key), Key::digest(key)),
                PathStep::Position(position) => (None, *position as u64),
            };
            let handler = members::step(ty, of_input && index == 0, key.map(Text::as_str));
            let detail =
                Detail::Step(types, word, Box::new(step_by(rule, key.cloned().map(Key::new), foreign)));
            Op { spill: Slot(it.slots.hint()), ..Op::with(handler, source, detail) }
        };
        let (last, between) = (steps.len() - 1, if steps.len() > 1 { self.slots.boxed() } else { 0 });
        for index in 0..last {
            let step = op(self, index, source, Ty::Any, Types::ANY, Contents::empty());
            self.finish_op(step, 0, Target::Boxed(between));
            source = between;
        }
        // The first step has looked at all of the input but the order of its keys.
        let foreign = if of_input { foreign_contents(self.program) } else { Contents::empty() };
        op(self, last, source, ty, types, foreign)
    }

    fn call(&mut self, function: &Function, places: Box<[Place]>, stands_in: bool, target: Target) -> Op {
        let argument = |(position, place): (usize, Place)| {
            let prepared = match (&place, function.parameter(position).and_then(|it| it.prepare)) {
                (Place::Constant(constant), Some(prepare)) => self
                    .cx
                    .budget
                    .hold(constant.heap_size())
                    .ok()
                    .and_then(|()| prepare(constant, &mut self.cx)),
                _ => None,
            };
            ArgumentSite { place, prepared }
        };
        let arguments = places.into_iter().enumerate().map(argument).collect();
        let out = self.scratch(target);
        Op::with(
            calls::function(target.ty(), stands_in),
            out,
            Detail::Call(function.entry, Box::new(arguments)),
        )
    }

    fn assert(&mut self, function: &Function, operands: &[NodeId], position: usize) {
        let (places, out) =
            (operands.iter().map(|&it| self.place(it)).collect(), self.slots.unboxed(Ty::Bool));
        let call = self.call(function, places, false, Target::Unboxed(Ty::Bool, out));
        self.finish_op(call, position, Target::Unboxed(Ty::Bool, out));
        self.emit_in_frame(Op::on(handlers::assert, out, Slot::default()), position);
    }

    /// The first operand, if it has one of these types and any second has too or is null.
    fn first(&mut self, operands: &[NodeId], types: Types, target: Target) {
        let first = operands[0];
        // A jump must wait until the second operand has run.
        let own = match target {
            Target::Test(_) => Target::Unboxed(Ty::Bool, self.slots.unboxed(Ty::Bool)),
            other => other,
        };
        match own {
            Target::Boxed(slot) => self.checked(first, types, slot),
            Target::Unboxed(ty, _) if !types.contains(ty.types()) => {
                self.emit_in_frame(Op::new(handlers::miss), 0)
            }
            _ => self.emit(first, own),
        }
        if let Some(&second) = operands.get(1).filter(|&&it| self.ir[it].constant().is_none()) {
            let slot = self.slots.boxed();
            self.checked(second, types | Types::NULL, slot);
        }
        if let Target::Test(_) = target {
            self.convert(own, target);
        }
    }

    /// Emits a node that misses unless it has one of these types.
    pub(super) fn checked(&mut self, id: NodeId, types: Types, slot: RefSlot) {
        let (node, target) = (&self.ir[id], Target::Boxed(slot));
        let is_within = |id: NodeId| types.contains(self.ir[id].possible);
        match (&node.kind, &node.operands[..]) {
            _ if is_within(id) => self.emit(id, target),
            (Kind::Path(steps, rule), &[root]) => {
                let op = self.path(root, steps, rule, Ty::Any, types);
                self.slots.use_frame();
                self.finish_op(op, 0, target);
            }
            (Kind::Try, &[body, fallback]) if is_within(fallback) => {
                self.attempt(id, |it| it.checked(body, types, slot), |it| it.emit(fallback, target))
            }
            _ => {
                self.emit(id, target);
                self.require(slot, types);
            }
        }
    }

    fn require(&mut self, source: RefSlot, types: Types) {
        self.emit_in_frame(Op::with(convert::require_type, source, Detail::Types(types)), 0);
    }
}

fn step_by(rule: &MemberRule, key: Option<Key>, foreign: Contents) -> Step {
    Step { key, foreign, absent_is_null: rule.absent_is_null, counts_from_end: rule.counts_from_end }
}

/// The form in which a node gives its value to a target that wants it as `wanted`.
fn own_form(node: &Node, wanted: Ty) -> Ty {
    let reads_any_form = matches!(
        node.kind,
        Kind::Input(..)
            | Kind::Local(_)
            | Kind::Path(..)
            | Kind::Member(_)
            | Kind::Call(_)
            | Kind::Overload(_)
            | Kind::Dynamic(_)
    );
    match (&node.kind, node.ty()) {
        (Kind::Constant(_) | Kind::First(_), _) => wanted,
        (Kind::Scalar(it), _) if matches!(it.op, ScalarOp::Exact(ExactOp::Remainder)) => Ty::Exact,
        (Kind::And | Kind::Or, _) if node.possible == Types::BOOL => Ty::Bool,
        (_, Ty::Exact) if wanted == Ty::Approx => wanted,
        // An estimate takes a count only where that is known to be one.
        (_, Ty::Any) if reads_any_form && wanted == Ty::Approx && node.likely == Types::COUNT => Ty::Count,
        (_, Ty::Any) if reads_any_form && wanted != Ty::Exact => wanted,
        (_, own) => own,
    }
}
