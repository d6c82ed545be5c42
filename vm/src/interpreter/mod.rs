//! The plain stack machine. It defines what each instruction means, it runs a program until that is
//! worth preparing, and it runs any subexpression that typed code was not prepared for.

mod loops;

use std::mem;
use std::ops::Range;

use self::loops::Loop;
use crate::base::{Error, Result, error};
use crate::bytecode::{Instr, Side};
use crate::link::Linked;
use crate::profile::Profile;
use crate::semantics::{Context, operations, price};
use crate::value::{Input, RawValue, Types};

/// Is told of each instruction that ran: its position, and either the next position with the top of
/// the stack, or its error.
pub type Observer<'o> = &'o mut dyn FnMut(usize, Result<(usize, Option<&RawValue>), &Error>);

/// What one evaluation reads, and who is told of its steps.
pub struct Evaluation<'e, 'o> {
    pub program: &'e Linked,
    /// One for each of the program's input names.
    pub inputs: &'e [Input<'e>],
    pub profile: Option<&'e Profile>,
    pub observer: Option<Observer<'o>>,
}

/// The state of the plain machine, kept between evaluations for its capacity.
#[derive(Debug, Default)]
pub struct Interpreter {
    stack: Vec<RawValue>,
    locals: Vec<RawValue>,
    /// The inputs that were costly to read, so that a loop reads each of them once.
    imported: Vec<Option<RawValue>>,
    loops: Vec<Loop>,
    guards: Vec<Guard>,
    /// Whether it is running all of a program, rather than a part for typed code.
    is_whole: bool,
    /// What `Rethrow` raises, and `Caught` reads.
    pub caught: Option<Error>,
}

/// An open `try`, or side of a `Logic`, and how much to unwind after an error.
#[derive(Debug)]
struct Guard {
    start: usize,
    stack_depth: usize,
    loop_depth: usize,
    /// Whether an error inside it may be read. `None` leaves that to whoever started the run.
    is_worded: Option<bool>,
    /// The errors of the sides of a `Logic`, each of which has null in its place on the stack.
    failures: [Option<Error>; 2],
}

impl Interpreter {
    /// Evaluates the subexpression in `range`. Locals keep their values until [`finish`](Self::finish).
    pub fn run(
        &mut self,
        evaluation: &mut Evaluation<'_, '_>,
        range: Range<usize>,
        cx: &mut Context,
    ) -> Result<RawValue> {
        self.run_until(evaluation, range, usize::MAX, cx).expect("fuel ends before so many rounds")
    }

    /// The same, but gives `None` after `most_rounds` rounds of loops.
    pub fn run_until(
        &mut self,
        evaluation: &mut Evaluation<'_, '_>,
        range: Range<usize>,
        mut most_rounds: usize,
        cx: &mut Context,
    ) -> Option<Result<RawValue>> {
        let (program, mut position) = (evaluation.program, range.start);
        self.locals(program);
        self.is_whole = range.len() == program.code.len();
        self.stack.reserve(program.max_depth());
        let was_in_loop = cx.budget.is_in_loop;
        let outcome = loop {
            if position == range.end {
                break Some(Ok(self.pop()));
            }
            let instr = program.code[position];
            cx.budget.is_in_loop = was_in_loop || !self.loops.is_empty();
            let step = match self.guards.last().and_then(|guard| guard.is_worded) {
                Some(is_worded) => Error::with_wording(is_worded, || self.step(evaluation, position, cx)),
                None => self.step(evaluation, position, cx),
            };
            self.report(evaluation, instr, position, &step);
            match step.or_else(|error| self.recover(program, program.locate(error, position), cx)) {
                Ok(next) if next <= position && most_rounds == 0 => break None,
                Ok(next) => (most_rounds, position) = (most_rounds - usize::from(next <= position), next),
                Err(error) => break Some(Err(error)),
            }
        };
        cx.budget.is_in_loop = was_in_loop;
        self.stack.clear();
        self.loops.clear();
        self.guards.clear();
        outcome
    }

    /// The locals, which start as null.
    #[inline]
    pub fn locals(&mut self, program: &Linked) -> &mut [RawValue] {
        self.locals.resize(program.local_count as usize, RawValue::Null);
        &mut self.locals
    }

    /// Ends an evaluation, and lets go of the host's data.
    pub fn finish(&mut self) {
        self.locals.clear();
        self.imported.clear();
        self.caught = None;
    }

    #[inline]
    fn report(
        &self,
        evaluation: &mut Evaluation<'_, '_>,
        instr: Instr,
        position: usize,
        step: &Result<usize>,
    ) {
        if let Some(observer) = &mut evaluation.observer {
            observer(position, step.as_ref().map(|&next| (next, self.stack.last())));
        }
        if let Some(profile) = evaluation.profile.filter(|_| !matches!(instr, Instr::Constant(_))) {
            let given = self.stack.last().filter(|_| step.is_ok());
            profile.note_given(position, given.map_or(Profile::FAILED, Types::of));
        }
    }

    /// Runs one instruction and gives the position of the next.
    fn step(&mut self, evaluation: &Evaluation<'_, '_>, at: usize, cx: &mut Context) -> Result<usize> {
        let (program, rules) = (evaluation.program, evaluation.program.rules);
        let past_partner = || program.partner(at) + 1;
        match program.code[at] {
            Instr::Constant(index) => self.stack.push(program.constants[index as usize].quick_clone()),
            Instr::Input(index) => {
                let value = self.input(evaluation, index as usize, cx)?;
                self.stack.push(value);
            }
            Instr::Local(local) if self.is_last_read(at) => {
                self.stack.push(mem::take(&mut self.locals[local as usize]))
            }
            Instr::Local(local) => self.stack.push(self.locals[local as usize].clone()),
            Instr::TakeLocal(local) => self.stack.push(mem::take(&mut self.locals[local as usize])),
            Instr::Store(local) => self.locals[local as usize] = self.top().clone(),
            Instr::Pop => {
                self.pop();
                self.release_garbage(evaluation, cx)?;
            }
            Instr::Binary(op) => {
                let right = self.pop();
                operations::binary_in_place(rules, op, self.top(), &right, cx)?;
            }
            Instr::List(count) => {
                let items = self.stack.split_off(self.stack.len() - count as usize);
                self.stack.push(operations::list(items, cx)?);
            }
            instr @ (Instr::Unary(_)
            | Instr::Field(_)
            | Instr::Map(_)
            | Instr::Template(_)
            | Instr::Call(..)
            | Instr::CallSpread(..)) => {
                let base = self.stack.len() - instr.stack_effect().0;
                let result = match program.in_place(instr) {
                    Some(call) => call(&mut self.stack[base..], cx)?,
                    None => program.apply(instr, &self.stack[base..], cx)?,
                };
                self.stack.truncate(base);
                self.stack.push(result);
            }
            Instr::If => {
                if !rules.truth((&self.pop()).into())? {
                    return Ok(past_partner());
                }
            }
            Instr::Else => return Ok(past_partner()),
            instr @ (Instr::And | Instr::Or) => {
                if rules.truth((&*self.top()).into())? == (instr == Instr::Or) {
                    return Ok(past_partner());
                }
                self.pop();
            }
            Instr::Try => self.guard(at, Some(program.is_rethrown(at) || evaluation.observer.is_some())),
            Instr::Both(_) => self.guard(at, self.guards.last().and_then(|outer| outer.is_worded)),
            Instr::Logic(op, right) => {
                let guard = self.guards.pop().expect("verified: a `Both` is open");
                let may_skip = right == Side::Boolean && guard.failures[0].is_none();
                // A result that stands although the right side fails is decided.
                if may_skip && let Ok(decided) = rules.logic(op, [Ok(self.top()), Err(Error::UNWORDED)]) {
                    *self.top() = decided;
                    return Ok(past_partner());
                }
                self.guards.push(Guard { start: at, stack_depth: self.stack.len(), ..guard });
            }
            Instr::Catch => {
                self.guards.pop();
                return Ok(past_partner());
            }
            Instr::Rethrow => {
                return Err(self.caught.clone().unwrap_or_else(|| error!(Value, "no error to raise again")));
            }
            Instr::Caught => self.stack.push(self.caught.as_ref().map_or("", |it| it.kind().as_str()).into()),
            Instr::End => {
                if let Instr::Logic(op, _) = program.code[program.partner(at)] {
                    let [first, second] = self.guards.pop().expect("verified: a `Logic` is open").failures;
                    let (right, left) = (self.pop(), self.pop());
                    self.stack.push(
                        rules.logic(op, [first.map_or(Ok(&left), Err), second.map_or(Ok(&right), Err)])?,
                    );
                }
            }
            Instr::For(..) | Instr::Reduce(..) => {
                self.start_loop(program, at, cx)?;
                return self.next_round(program, at, cx);
            }
            Instr::Filter => {
                if !rules.truth((&self.pop()).into())? {
                    return self.next_round(program, program.partner(at), cx);
                }
            }
            Instr::Yield => {
                let value = self.pop();
                self.innermost_loop().output.push(value, &mut cx.budget)?;
            }
            Instr::Last => {
                let value = self.pop();
                self.innermost_loop().output.push(value, &mut cx.budget)?;
                return self.finish_loop(program, program.partner(at), cx);
            }
            Instr::Next => return self.next_round(program, program.partner(at), cx),
            Instr::Carry => {
                let so_far = self.pop();
                self.innermost_loop().output.carry(&so_far, &mut cx.budget)?;
                self.stack.push(so_far);
                return self.next_round(program, program.partner(at), cx);
            }
        }
        Ok(at + 1)
    }

    /// Between the statements of a whole program, only the locals hold memory.
    fn release_garbage(&self, evaluation: &Evaluation<'_, '_>, cx: &mut Context) -> Result<()> {
        let (held, limits) = (cx.budget.memory_held(), &evaluation.program.limits);
        if held > limits.memory() / 4 && self.is_whole && self.stack.is_empty() && self.loops.is_empty() {
            cx.budget.spend(self.locals.len() as u64 / 4)?;
            cx.budget.release_to(
                self.locals.iter().map(RawValue::heap_size).fold(0, usize::saturating_add).min(held),
            );
        }
        Ok(())
    }

    /// Reads an input as the dialect sees it.
    #[inline]
    pub fn input(
        &mut self,
        evaluation: &Evaluation<'_, '_>,
        index: usize,
        cx: &mut Context,
    ) -> Result<RawValue> {
        if let Some(Some(known)) = self.imported.get(index) {
            return Ok(known.clone());
        }
        let (program, supplied) = (evaluation.program, evaluation.inputs[index]);
        let value = operations::input(program.rules, &program.inputs[index], supplied.to_raw(), cx)?;
        if supplied.0.scalar_heap_size() > 0 {
            self.imported.resize(program.inputs.len(), None);
            self.imported[index] = Some(value.clone());
        }
        Ok(value)
    }

    fn guard(&mut self, start: usize, is_worded: Option<bool>) {
        let (stack_depth, loop_depth) = (self.stack.len(), self.loops.len());
        self.guards.push(Guard { start, stack_depth, loop_depth, is_worded, failures: [None, None] });
    }

    /// Unwinds to the innermost guard that takes an error, and gives the position to go on at.
    #[cold]
    fn recover(&mut self, program: &Linked, error: Error, cx: &mut Context) -> Result<usize> {
        let opener = |guard: &Guard| program.code[guard.start];
        while self
            .guards
            .pop_if(|it| matches!(opener(it), Instr::Both(Side::Fatal) | Instr::Logic(_, Side::Fatal)))
            .is_some()
        {}
        let Some(mut guard) = self.guards.pop().filter(|_| error.is_catchable()) else { return Err(error) };
        cx.budget.spend(price::CATCH).map_err(|refusal| program.locate(refusal, guard.start))?;
        self.stack.truncate(guard.stack_depth);
        self.loops.truncate(guard.loop_depth);
        let end = program.partner(guard.start);
        if opener(&guard) == Instr::Try {
            if program.is_rethrown(guard.start) {
                self.caught = Some(error);
            }
            return Ok(end + 1);
        }
        let side = usize::from(matches!(opener(&guard), Instr::Logic(..)));
        guard.failures[side] = Some(error);
        self.guards.push(guard);
        self.stack.push(RawValue::Null);
        Ok(end)
    }

    fn pop(&mut self) -> RawValue {
        self.stack.pop().expect("verified: the stack does not underflow")
    }

    fn top(&mut self) -> &mut RawValue {
        self.stack.last_mut().expect("verified: the stack does not underflow")
    }
}
