//! The plain stack machine. It defines what each instruction means, and it takes over whenever
//! tuned code meets something that it was not prepared for, errors included.

use std::mem;

use super::operations::{self, CATCH_FUEL};
use super::{Context, Gathering, admit};
use crate::api::Input;
use crate::bytecode::{Instr, Verified};
use crate::datum::Datum;
use crate::error::{Error, Result, error};

/// Is told of each instruction that ran: its position, and either the next position with the top of
/// the stack, or its error.
pub type Observer<'o> = &'o mut dyn FnMut(usize, Result<(usize, Option<&Datum>), &Error>);

/// The stacks of the plain machine, kept between evaluations for their capacity.
#[derive(Debug, Default)]
pub struct Interpreter {
    stack: Vec<Datum>,
    locals: Vec<Datum>,
    loops: Vec<Loop>,
    guards: Vec<Guard>,
    caught: Option<Error>,
}

/// A running `for`.
#[derive(Debug)]
struct Loop {
    source: Datum,
    position: usize,
    gathering: Gathering,
}

/// An open `try`: where to go on after an error, and how much to unwind.
#[derive(Debug)]
struct Guard {
    resume_at: usize,
    stack_depth: usize,
    loop_depth: usize,
}

impl Interpreter {
    /// Runs a program. There must be one input for each of its input names.
    pub fn run(
        &mut self,
        program: &Verified,
        inputs: &[Input<'_>],
        cx: &mut Context,
        observer: Option<Observer<'_>>,
    ) -> Result<Datum> {
        cx.budget.refill();
        admit(program, inputs)?;
        self.locals.resize(program.local_count as usize, Datum::Null);
        let result = self.run_code(program, inputs, cx, observer);
        self.stack.clear();
        self.locals.clear();
        self.loops.clear();
        self.guards.clear();
        self.caught = None;
        result
    }

    fn run_code(
        &mut self,
        program: &Verified,
        inputs: &[Input<'_>],
        cx: &mut Context,
        mut observer: Option<Observer<'_>>,
    ) -> Result<Datum> {
        let mut position = 0;
        while position < program.code.len() {
            let outcome = self.step(program, position, inputs, cx);
            if let Some(observer) = &mut observer {
                observer(position, outcome.as_ref().map(|&next| (next, self.stack.last())));
            }
            position = match outcome {
                Ok(next) => next,
                Err(error) => self.recover(program.locate(error, position), cx)?,
            };
        }
        Ok(self.pop())
    }

    /// Runs one instruction and gives the position of the next.
    fn step(
        &mut self,
        program: &Verified,
        at: usize,
        inputs: &[Input<'_>],
        cx: &mut Context,
    ) -> Result<usize> {
        let (dialect, rules) = (program.dialect, program.rules());
        let past_partner = program.partner(at) + 1;
        match program.code[at] {
            Instr::Constant(index) => self.stack.push(program.constants[index as usize].clone()),
            Instr::Input(index) => {
                let (name, supplied) = (&program.inputs[index as usize], inputs[index as usize].to_datum());
                self.stack.push(operations::input(dialect, name, supplied, cx)?);
            }
            Instr::Local(local) => self.stack.push(self.locals[local as usize].clone()),
            Instr::TakeLocal(local) => self.stack.push(mem::take(&mut self.locals[local as usize])),
            Instr::Store(local) => self.locals[local as usize] = self.top().clone(),
            Instr::Pop => drop(self.pop()),
            Instr::Unary(op) => {
                self.reduce(1, |operands| operations::unary(dialect, op, &operands[0], cx))?
            }
            Instr::Binary(op) => {
                let right = self.pop();
                operations::binary_in_place(dialect, op, self.top(), &right, cx)?;
            }
            Instr::Field(name) => {
                let name = program.text_constant(name);
                self.reduce(1, |operands| operations::field(dialect, &operands[0], name, cx))?;
            }
            Instr::List(count) => {
                let items = self.stack.split_off(self.stack.len() - count as usize);
                self.stack.push(operations::list(items, cx)?);
            }
            Instr::Map(count) => self.reduce(2 * count, |pairs| operations::map(dialect, pairs, cx))?,
            Instr::Template(count) => {
                self.reduce(count, |pieces| operations::template(dialect, pieces, cx))?
            }
            Instr::Call(function, count) => {
                let callee = &program.functions[function as usize];
                self.reduce(count, |arguments| operations::call(dialect, callee, arguments, cx))?;
            }
            Instr::CallSpread(function, count) => {
                let callee = &program.functions[function as usize];
                self.reduce(count, |arguments| operations::call_spread(dialect, callee, arguments, cx))?;
            }
            Instr::If => {
                if !rules.truth(&self.pop())? {
                    return Ok(past_partner);
                }
            }
            Instr::Else => return Ok(past_partner),
            instr @ (Instr::And | Instr::Or) => {
                if rules.truth(self.top())? == (instr == Instr::Or) {
                    return Ok(past_partner);
                }
                self.pop();
            }
            Instr::Try => {
                let (stack_depth, loop_depth) = (self.stack.len(), self.loops.len());
                self.guards.push(Guard { resume_at: past_partner, stack_depth, loop_depth });
            }
            Instr::Catch => {
                self.guards.pop();
                return Ok(past_partner);
            }
            Instr::Rethrow => {
                return Err(self.caught.take().unwrap_or_else(|| error!(Value, "no error to raise again")));
            }
            Instr::End => {}
            Instr::For(..) => {
                let body_length = (past_partner - at) as u32;
                let source = self.pop();
                let gathering = Gathering::start(dialect, &source, body_length, cx)?;
                self.loops.push(Loop { source, position: 0, gathering });
                return self.next_round(program, at, cx);
            }
            Instr::Filter => {
                if !rules.truth(&self.pop())? {
                    return self.next_round(program, program.partner(at), cx);
                }
            }
            Instr::Yield => {
                let datum = self.pop();
                self.innermost_loop().gathering.push(datum, &mut cx.budget)?;
            }
            Instr::Next => return self.next_round(program, program.partner(at), cx),
        }
        Ok(at + 1)
    }

    /// Enters the body of the loop that opens at `start`, or leaves the loop with its result.
    fn next_round(&mut self, program: &Verified, start: usize, cx: &mut Context) -> Result<usize> {
        let Instr::For(key, value) = program.code[start] else { unreachable!("verified: a loop opens here") };
        let running = self.innermost_loop();
        if let Some(member) = running.source.member_at(running.position).cloned() {
            running.gathering.start_round(&mut cx.budget);
            running.position += 1;
            self.locals[key as usize] = program.rules().loop_key(&running.source, running.position - 1);
            self.locals[value as usize] = member;
            return Ok(start + 1);
        }
        let finished = self.loops.pop().expect("verified: a loop is open");
        self.stack.push(finished.gathering.finish(cx)?);
        Ok(program.partner(start) + 1)
    }

    /// Unwinds to the innermost `try` and gives the position of its fallback.
    fn recover(&mut self, error: Error, cx: &mut Context) -> Result<usize> {
        let Some(guard) = self.guards.pop().filter(|_| error.is_catchable()) else { return Err(error) };
        cx.budget.spend(CATCH_FUEL)?;
        self.stack.truncate(guard.stack_depth);
        self.loops.truncate(guard.loop_depth);
        self.caught = Some(error);
        Ok(guard.resume_at)
    }

    /// Replaces the top `count` values by what `operation` makes of them.
    fn reduce(&mut self, count: u32, operation: impl FnOnce(&[Datum]) -> Result<Datum>) -> Result<()> {
        let base = self.stack.len() - count as usize;
        let result = operation(&self.stack[base..])?;
        self.stack.truncate(base);
        self.stack.push(result);
        Ok(())
    }

    fn pop(&mut self) -> Datum {
        self.stack.pop().expect("verified: the stack does not underflow")
    }

    fn top(&mut self) -> &mut Datum {
        self.stack.last_mut().expect("verified: the stack does not underflow")
    }

    fn innermost_loop(&mut self) -> &mut Loop {
        self.loops.last_mut().expect("verified: a loop is open")
    }
}
