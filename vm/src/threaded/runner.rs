//! Chooses how each evaluation runs, and sees it through.

use std::sync::Arc;

use smallvec::SmallVec;

use super::answer::Answer;
use super::driver::{self, Chain};
use super::entry::{Guard, Signature};
use super::executable::{Executable, Plan};
use super::machine::{Flow, Machine, Slot};
use super::op::Exit;
use crate::base::{Error, ErrorKind, Limit, Result, error};
use crate::interpreter::{Evaluation, Observer};
use crate::semantics::scalar::Ty;
use crate::semantics::{Frame, check_inputs};
use crate::value::{Arena, Input, Types, ValueRef};
use crate::{edition, partial};

/// An evaluation that has run this many rounds of loops in the interpreter starts again as typed code.
const WARM_UP_ROUNDS: usize = 128;

/// The sizes of frames, whose slots must be filled first. One that is larger still lies on the heap.
const SMALL_FRAME: usize = 4;
const MEDIUM_FRAME: usize = 12;
const LARGE_FRAME: usize = 48;

/// A machine with the plan that it last ran.
pub struct Runner {
    pub machine: Machine,
    /// Accepts nothing while there is no plan, or a better one may be due.
    guard: Guard,
    /// The same guard, if the plan is one chain of handlers in a small frame, with no requirements.
    small_guard: Guard,
    /// The same again, if it needs no frame.
    frameless_guard: Guard,
    plan: Option<Arc<Plan>>,
    /// How the plan holds its result.
    result: Ty,
    arena: Arena,
}

impl Runner {
    #[inline]
    pub fn new(executable: Arc<Executable>) -> Self {
        let [guard, small_guard, frameless_guard] = [Guard::NOTHING; 3];
        Self {
            machine: Machine::new(executable),
            guard,
            small_guard,
            frameless_guard,
            plan: None,
            result: Ty::Any,
            arena: Arena::default(),
        }
    }

    /// Makes this stop whenever another would.
    pub fn watch_as(&mut self, other: &Self) {
        self.machine.cx.budget.watch_as(&other.machine.cx.budget);
    }

    /// Runs one evaluation.
    #[inline(always)]
    pub fn run<T: Answer>(&mut self, inputs: &[Input<'_>]) -> Result<T> {
        let (signature, is_all_unboxed) = Signature::bind(inputs, &mut self.machine.registers);
        if !is_all_unboxed {
            return self.run_in_frame(signature, inputs);
        }
        // Nothing on this path sees the caller's inputs, which then need never be written to memory.
        if self.frameless_guard.accepts(signature)
            && let Some(plan) = &self.plan
            && let Some((first, rest)) = plan.code.ops.split_first()
            && (first.handler)(&mut self.machine, first, rest, None, 0.0) == Exit::END
        {
            let word = self.machine.registers.word(Slot::RESULT);
            if let Some(answer) = T::of_word(self.result, word) {
                return Ok(answer);
            }
            return in_registers(conclude(&mut self.machine, self.result, ValueRef::Null));
        }
        in_registers(self.run_unbound(signature, inputs.len()))
    }

    #[inline(never)]
    fn run_unbound<T: Answer>(&mut self, signature: Signature, count: usize) -> Result<T> {
        let mut inputs = SmallVec::new();
        signature.unbind(count, &self.machine.registers, &mut inputs);
        self.run_in_frame(signature, &inputs)
    }

    #[inline(always)]
    fn run_in_frame<T: Answer>(&mut self, signature: Signature, inputs: &[Input<'_>]) -> Result<T> {
        let Self { machine, plan: Some(plan), small_guard, arena, .. } = self else {
            return in_registers(self.run_any_plan(signature, inputs));
        };
        let Some((first, rest)) = plan.code.ops.split_first().filter(|_| small_guard.accepts(signature))
        else {
            return in_registers(self.run_any_plan(signature, inputs));
        };
        let outcome = {
            machine.cx.budget.refill();
            let arena = ClearedAfter(arena);
            let mut frame = Frame { inputs, slots: &mut [ValueRef::Null; SMALL_FRAME], arena: arena.0 };
            let exit = (first.handler)(machine, first, rest, Some(&mut frame), 0.0);
            if exit == Exit::END
                && let Some(answer) = plain_answer(machine, plan, &frame)
            {
                return Ok(answer);
            }
            outcome_of(exit, machine, plan, &mut frame)
        };
        in_registers(self.finish(inputs, outcome))
    }

    #[inline(never)]
    fn run_any_plan<T: Answer>(&mut self, signature: Signature, inputs: &[Input<'_>]) -> Result<T> {
        if signature == Signature::PARTIAL {
            return self.interpret(inputs, None);
        }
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
            ..=MEDIUM_FRAME => self.run_plan::<T, MEDIUM_FRAME>(inputs),
            _ => self.run_plan::<T, LARGE_FRAME>(inputs),
        }
    }

    /// Takes up the latest plan, and gives whether it serves these inputs.
    #[cold]
    fn find_plan(&mut self, signature: Signature, inputs: &[Input<'_>]) -> bool {
        let executable = &self.machine.executable;
        let latest = (inputs.len() == executable.program.inputs.len()).then(|| executable.plan(inputs));
        let Some(plan) = latest.flatten() else { return false };
        self.machine.registers.load_constants(&plan.layout.constants);
        if !plan.layout.is_frameless {
            self.arena.make_room();
        }
        self.machine.exacts.clone_from(&plan.layout.exacts);
        let is_small = plan.requirements.is_empty()
            && plan.code.ops.len() <= driver::WINDOW
            && plan.layout.slots <= SMALL_FRAME;
        self.small_guard = if is_small { plan.guard } else { Guard::NOTHING };
        self.frameless_guard = if plan.layout.is_frameless { self.small_guard } else { Guard::NOTHING };
        (self.guard, self.result) = (plan.guard, plan.layout.result);
        self.plan = Some(plan);
        self.guard.accepts(signature)
    }

    #[inline(never)]
    fn run_plan<T: Answer, const SLOTS: usize>(&mut self, inputs: &[Input<'_>]) -> Result<T> {
        let Self { machine, plan: Some(plan), arena, .. } = self else { return self.interpret(inputs, None) };
        if !plan.requirements.iter().all(|requirement| requirement.is_met(inputs)) {
            check_in_full(machine, plan, inputs)?;
        }
        machine.cx.budget.refill();
        let outcome = {
            let arena = ClearedAfter(arena);
            let (mut on_stack, mut on_heap) = ([ValueRef::Null; SLOTS], Vec::new());
            let slots: &mut [_] = if SLOTS == LARGE_FRAME && plan.layout.slots > SLOTS {
                on_heap.resize(plan.layout.slots, ValueRef::Null);
                &mut on_heap
            } else {
                &mut on_stack
            };
            let mut frame = Frame { inputs, slots, arena: arena.0 };
            let exit = Chain::of(&plan.code).start(machine, &mut frame);
            if exit == Exit::END
                && plan.code.ops.len() <= driver::WINDOW
                && let Some(answer) = plain_answer(machine, plan, &frame)
            {
                return Ok(answer);
            }
            outcome_of(exit, machine, plan, &mut frame)
        };
        self.finish(inputs, outcome)
    }

    #[inline(never)]
    fn finish<T: Answer>(&mut self, inputs: &[Input<'_>], outcome: Option<Result<T>>) -> Result<T> {
        match outcome {
            Some(Ok(answer)) if !self.machine.has_interpreted => Ok(answer),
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
        match outcome.filter(is_final) {
            Some(outcome) => outcome.map_err(|error| self.with_edition_hint(error, inputs)),
            None => self.interpret(inputs, None),
        }
    }

    #[cold]
    fn with_edition_hint(&self, error: Error, inputs: &[Input<'_>]) -> Error {
        let Executable { program, later, .. } = &*self.machine.executable;
        let find_later = || later.get_or_init(|| edition::later_program(program).map(Box::new)).as_deref();
        match error.is_catchable().then(find_later).flatten() {
            Some(later) => {
                edition::with_hint(error, [program, later], inputs, self.machine.cx.budget.fuel_spent())
            }
            None => error,
        }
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
        let is_partial = partial::is_needed(program, inputs);
        match is_partial
            .and_then(|is_partial| check_inputs(program, program.rules, inputs).map(|_| is_partial))
        {
            Ok(false) => {}
            Ok(true) => {
                let outcome = partial::evaluate(program, inputs, observer, cx);
                return Some(outcome.map_err(|error| self.with_edition_hint(error, inputs)).and_then(
                    |result| {
                        check_size((&result).into(), inputs, &self.machine)?;
                        T::of_partial(&result, &mut self.machine)
                    },
                ));
            }
            Err(error) => return Some(Err(error)),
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
        Some(outcome?.map_err(|error| self.with_edition_hint(error, inputs)).and_then(|result| {
            check_size((&result).into(), inputs, &self.machine)?;
            T::of_value((&result).into(), &mut self.machine)
        }))
    }

    /// Lets go of the host's data, and of the plan if the interpreter has seen something new.
    fn leave_interpreter(&mut self) {
        let Machine { executable, interpreter, has_interpreted, .. } = &mut self.machine;
        interpreter.finish();
        *has_interpreted = false;
        executable.note_slow_evaluation();
        if self.plan.as_ref().is_some_and(|plan| plan.version != executable.profile.version()) {
            [self.guard, self.small_guard, self.frameless_guard] = [Guard::NOTHING; 3];
        }
    }
}

/// Takes a result out of the memory in which a call left it, so that other paths need not put theirs there.
#[inline(always)]
#[expect(clippy::needless_question_mark)]
fn in_registers<T>(result: Result<T>) -> Result<T> {
    Ok(result?)
}

/// Clears an arena once the answer is in its place, which spares a copy of that.
struct ClearedAfter<'r>(&'r mut Arena);

impl Drop for ClearedAfter<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.clear();
    }
}

/// The answer of a plan that has run to its end, if nothing else is left to do.
#[inline(always)]
fn plain_answer<T: Answer>(machine: &mut Machine, plan: &Plan, frame: &Frame<'_, '_>) -> Option<T> {
    match plan.layout.result {
        _ if machine.has_interpreted => None,
        Ty::Any => T::of_plain(frame.slots.get(usize::from(plan.layout.result_slot))?, machine),
        ty => T::of_word(ty, machine.registers.word(Slot::RESULT)),
    }
}

/// Goes on after a plan's first chain of handlers. `None` after a miss.
#[inline(never)]
fn outcome_of<'a, T: Answer>(
    exit: Exit,
    machine: &mut Machine,
    plan: &'a Plan,
    frame: &mut Frame<'a, '_>,
) -> Option<Result<T>> {
    match driver::resume(machine, &plan.code, frame, exit) {
        Flow::Done => {
            let boxed = frame.slot(plan.layout.result_slot);
            Some(
                check_size(boxed, frame.inputs, machine)
                    .and_then(|()| conclude(machine, plan.layout.result, boxed)),
            )
        }
        Flow::Failed => Some(Err(machine.take_failure())),
        Flow::Missed => None,
    }
}

/// The answer for a result that is held as `ty`, and is `boxed` if that is `Any`.
#[inline(never)]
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

/// Sharing lets a result that cost little stand for more than a host could ever print.
#[inline]
fn check_size(result: ValueRef<'_>, inputs: &[Input<'_>], machine: &Machine) -> Result<()> {
    let program = &machine.executable.program;
    let supplied = || inputs.iter().map(|input| input.0.heap_size()).fold(0, usize::saturating_add);
    let (size, limits) = (result.heap_size(), &program.limits);
    if size <= machine.largest_result || size - machine.largest_result <= supplied() {
        return Ok(());
    }
    let limit = if machine.largest_result == limits.memory() { Limit::Memory } else { Limit::Fuel };
    Err(program.locate(limit.exceeded(limits), program.code.len() - 1))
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
