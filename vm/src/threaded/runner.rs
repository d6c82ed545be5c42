//! Chooses how each evaluation runs, and sees it through.

use std::sync::Arc;

use smallvec::SmallVec;

use super::answer::Answer;
use super::driver;
use super::entry::{Guard, Signature};
use super::executable::{Executable, Plan};
use super::machine::{Flow, Machine, Slot};
use super::op::Exit;
use crate::base::{ErrorKind, Result, error};
use crate::interpreter::{Evaluation, Observer};
use crate::semantics::scalar::Ty;
use crate::semantics::{Frame, check_inputs};
use crate::value::{Arena, Input, Types, ValueRef};

/// An evaluation that has run this many rounds of loops in the interpreter starts again as typed code.
const WARM_UP_ROUNDS: usize = 128;

/// A frame with more slots than this lies on the heap.
const LARGE_FRAME: usize = 64;

/// A machine with the plan that it last ran.
pub struct Runner {
    pub machine: Machine,
    /// Accepts nothing while there is no plan, or a better one may be due.
    guard: Guard,
    /// The same guard, if the plan needs no frame.
    frameless_guard: Guard,
    plan: Option<Arc<Plan>>,
    arena: Arena,
}

impl Runner {
    #[inline]
    pub fn new(executable: Arc<Executable>) -> Self {
        let (guard, frameless_guard) = (Guard::NOTHING, Guard::NOTHING);
        Self {
            machine: Machine::new(executable),
            guard,
            frameless_guard,
            plan: None,
            arena: Arena::default(),
        }
    }

    /// Makes this stop whenever another would.
    pub fn watch_as(&mut self, other: &Self) {
        other.machine.cx.budget.watched().into_iter().for_each(|it| self.machine.cx.budget.watch(it.clone()));
    }

    /// Runs one evaluation.
    #[inline(always)]
    pub fn run<T: Answer>(&mut self, inputs: &[Input<'_>]) -> Result<T> {
        let signature = Signature::bind(inputs, &mut self.machine.registers);
        if !Signature::is_all_unboxed(inputs) {
            return self.run_in_frame(signature, inputs);
        }
        // Nothing on this path sees the caller's inputs, which then need never be written to memory.
        if self.frameless_guard.accepts(signature)
            && let Some(plan) = &self.plan
            && let Some((first, rest)) = plan.code.ops.split_first()
            && (first.handler)(&mut self.machine, first, rest, None, 0.0) == Exit::END
        {
            let (ty, word) = (plan.layout.result, self.machine.registers.word(Slot::RESULT));
            return T::of_word(ty, word).map_or_else(|| self.conclude_frameless(ty), Ok);
        }
        self.run_unbound(signature)
    }

    #[inline(never)]
    fn conclude_frameless<T: Answer>(&mut self, ty: Ty) -> Result<T> {
        conclude(&mut self.machine, ty, ValueRef::Null)
    }

    #[inline(never)]
    fn run_unbound<T: Answer>(&mut self, signature: Signature) -> Result<T> {
        let mut inputs = SmallVec::new();
        signature.unbind(&self.machine.registers, &mut inputs);
        self.run_in_frame(signature, &inputs)
    }

    #[inline(never)]
    fn run_in_frame<T: Answer>(&mut self, signature: Signature, inputs: &[Input<'_>]) -> Result<T> {
        match &self.plan {
            Some(plan) if self.guard.accepts(signature) && plan.layout.slots <= 4 => {
                self.run_plan::<T, 4>(inputs)
            }
            _ => self.run_any_plan(signature, inputs),
        }
    }

    #[inline(never)]
    fn run_any_plan<T: Answer>(&mut self, signature: Signature, inputs: &[Input<'_>]) -> Result<T> {
        if !self.guard.accepts(signature) && !self.find_plan(signature, inputs) {
            let most_rounds = if self.plan.is_none() && self.machine.executable.program.is_pure() {
                WARM_UP_ROUNDS
            } else {
                usize::MAX
            };
            if let Some(outcome) = self.interpret_until(inputs, None, most_rounds) {
                return outcome;
            }
            if !self.find_plan(signature, inputs) {
                return self.interpret(inputs, None);
            }
        }
        match self.plan.as_ref().map_or(0, |plan| plan.layout.slots) {
            ..=12 => self.run_plan::<T, 12>(inputs),
            _ => self.run_large_plan(inputs),
        }
    }

    #[inline(never)]
    fn run_large_plan<T: Answer>(&mut self, inputs: &[Input<'_>]) -> Result<T> {
        self.run_plan::<T, LARGE_FRAME>(inputs)
    }

    /// Takes up the latest plan, and gives whether it serves these inputs.
    #[cold]
    fn find_plan(&mut self, signature: Signature, inputs: &[Input<'_>]) -> bool {
        let executable = &self.machine.executable;
        let latest = (inputs.len() == executable.program.inputs.len()).then(|| executable.plan(inputs));
        let Some(plan) = latest.flatten() else { return false };
        self.machine.registers.load_constants(&plan.layout.constants);
        self.machine.exacts.clone_from(&plan.layout.exacts);
        self.frameless_guard = if plan.is_frameless() { plan.guard } else { Guard::NOTHING };
        self.guard = plan.guard;
        self.plan = Some(plan);
        self.guard.accepts(signature)
    }

    /// Runs the plan in a frame of `SLOTS` slots. They must be filled first, so small ones come first.
    #[inline(always)]
    fn run_plan<T: Answer, const SLOTS: usize>(&mut self, inputs: &[Input<'_>]) -> Result<T> {
        let Self { machine, plan: Some(plan), arena, .. } = self else { return self.interpret(inputs, None) };
        if !plan.requirements.iter().all(|requirement| requirement.is_met(inputs)) {
            check_in_full(machine, plan, inputs)?;
        }
        machine.cx.budget.refill();
        let outcome = {
            let (mut on_stack, mut on_heap) = ([ValueRef::Null; SLOTS], Vec::new());
            let slots: &mut [_] = if SLOTS == LARGE_FRAME && plan.layout.slots > SLOTS {
                on_heap.resize(plan.layout.slots, ValueRef::Null);
                &mut on_heap
            } else {
                &mut on_stack
            };
            let mut frame = Frame { inputs, slots, arena };
            match driver::run(machine, &plan.code, &mut frame) {
                Flow::Done => {
                    Some(conclude(machine, plan.layout.result, frame.slot(plan.layout.result_slot)))
                }
                Flow::Failed => Some(Err(machine.take_failure())),
                Flow::Missed => None,
            }
        };
        arena.clear();
        match outcome {
            Some(Ok(answer)) if !machine.has_interpreted => Ok(answer),
            _ => self.finish_slowly(inputs, outcome),
        }
    }

    /// Ends an evaluation that has failed or used the interpreter, or that has no outcome yet.
    #[cold]
    #[inline(never)]
    fn finish_slowly<T: Answer>(&mut self, inputs: &[Input<'_>], outcome: Option<Result<T>>) -> Result<T> {
        self.leave_interpreter();
        // Typed code never charges less than the interpreter, but a miss or a shortcut may charge more.
        let is_final = |outcome: &Result<T>| {
            !outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Limit)
                || !self.machine.executable.program.is_pure()
        };
        outcome.filter(is_final).unwrap_or_else(|| self.interpret(inputs, None))
    }

    /// Runs one evaluation by the general rules alone.
    pub fn interpret<T: Answer>(
        &mut self,
        inputs: &[Input<'_>],
        observer: Option<Observer<'_>>,
    ) -> Result<T> {
        self.interpret_until(inputs, observer, usize::MAX).expect("fuel ends before so many rounds")
    }

    fn interpret_until<T: Answer>(
        &mut self,
        inputs: &[Input<'_>],
        observer: Option<Observer<'_>>,
        most_rounds: usize,
    ) -> Option<Result<T>> {
        let Machine { executable, interpreter, cx, fallbacks, .. } = &mut self.machine;
        let Executable { program, profile, .. } = &**executable;
        if inputs.len() != program.inputs.len() {
            let error =
                error!(Data, "the program reads {} inputs, but got {}", program.inputs.len(), inputs.len());
            return Some(Err(error.with_hint("pass one for each name in `Program::inputs`, in that order")));
        }
        fallbacks.whole += 1;
        cx.budget.refill();
        if let Err(error) = check_inputs(program, program.rules, inputs) {
            return Some(Err(error));
        }
        let mut evaluation = Evaluation { program, inputs, profile: Some(profile), observer };
        let outcome = interpreter.run_until(&mut evaluation, 0..program.code.len(), most_rounds, cx);
        // A row that fails says nothing of the rows that matter.
        if !matches!(outcome, Some(Err(_))) {
            inputs
                .iter()
                .enumerate()
                .for_each(|(index, input)| profile.note_supplied(index, input.0.types()));
        }
        self.leave_interpreter();
        Some(outcome?.and_then(|result| T::of_value((&result).into(), &mut self.machine)))
    }

    /// Lets go of the host's data, and of the plan if the interpreter has seen something new.
    fn leave_interpreter(&mut self) {
        let Machine { executable, interpreter, has_interpreted, .. } = &mut self.machine;
        interpreter.finish();
        *has_interpreted = false;
        executable.note_slow_evaluation();
        if self.plan.as_ref().is_some_and(|plan| plan.version != executable.profile.version()) {
            (self.guard, self.frameless_guard) = (Guard::NOTHING, Guard::NOTHING);
        }
    }
}

/// The answer for a result that is held as `ty`, and is `boxed` if that is `Any`.
#[inline(always)]
fn conclude<T: Answer>(machine: &mut Machine, ty: Ty, boxed: ValueRef<'_>) -> Result<T> {
    if let Some(answer) = T::of_word(ty, machine.registers.word(Slot::RESULT)) {
        return Ok(answer);
    }
    let result = match ty {
        Ty::Any => boxed,
        Ty::Exact => return T::of_exact(machine.exacts[0], machine),
        _ => ty.rebox(machine.registers.get(ty, Slot::RESULT)).unwrap_or(boxed),
    };
    T::of_value(result, machine)
}

#[cold]
fn check_in_full(machine: &mut Machine, plan: &Plan, inputs: &[Input<'_>]) -> Result<()> {
    let Executable { program, profile, .. } = &*machine.executable;
    check_inputs(program, program.rules, inputs)?;
    // An empty list said nothing of its members, so these inputs may make a better plan.
    if plan
        .requirements
        .iter()
        .any(|it| it.accepted == Types::LIST && it.members.is_empty() && !it.is_met(inputs))
    {
        profile.touch();
        machine.has_interpreted = true;
    }
    Ok(())
}
