//! Partial evaluation: runs a program that meets unknown or sensitive values.
//!
//! Whether an evaluation does is settled before it starts, so no other executor ever sees one. This
//! one calls itself for each block, since it may have to run both arms of a branch.

mod blocks;

use std::cell::OnceCell;
use std::ops::Range;

use smallvec::SmallVec;

use crate::base::{Error, Result, check_stack, error, excerpt, with_stack};
use crate::bytecode::Instr;
use crate::interpreter::Observer;
use crate::link::Linked;
use crate::semantics::{Callee, Context, PartialRules, hidden, operations};
use crate::value::{Input, RawValue, Types, ValueRef, ValueType};

/// About the stack that one level of blocks takes.
const LEVEL_BYTES: usize = 2048;

/// Whether an evaluation must be partial. It fails if the dialect has no values such as these inputs.
pub fn is_needed(program: &Linked, inputs: &[Input<'_>]) -> Result<bool> {
    let mut partial = inputs.iter().zip(&program.inputs).filter(|(input, _)| input.may_be_partial());
    if program.rules.partial().is_some() {
        return Ok(partial.next().is_some() || program.is_partial());
    }
    match partial.find(|(input, _)| input.0.with_raw(|it| it.holds(Types::PARTIAL))) {
        Some((_, name)) => Err(error!(
            Data,
            "`{}` holds an unknown or sensitive value, which only opentofu has",
            excerpt(name)
        )),
        None => Ok(false),
    }
}

/// Evaluates a program, whose dialect must have partial values.
pub fn evaluate(
    program: &Linked,
    inputs: &[Input<'_>],
    observer: Option<Observer<'_>>,
    cx: &mut Context,
) -> Result<RawValue> {
    let is_marked =
        |input: &Input<'_>| matches!(input.0, ValueRef::Shared(it) if it.may_hold(Types::SENSITIVE));
    let mut walk = Walk {
        program,
        rules: program.rules.partial().expect("the dialect has partial values"),
        inputs,
        observer,
        locals: vec![RawValue::Null; program.local_count as usize],
        imported: SmallVec::from_elem(None, inputs.len()),
        starts: OnceCell::new(),
        caught: None,
        has_marks: inputs.iter().any(is_marked) || program.callees.iter().any(Callee::is_partial),
        is_secret: false,
        levels: 0,
        cx,
    };
    walk.run(0..program.code.len())
}

struct Walk<'w, 'o> {
    program: &'w Linked,
    rules: &'w dyn PartialRules,
    inputs: &'w [Input<'w>],
    observer: Option<Observer<'o>>,
    locals: Vec<RawValue>,
    imported: SmallVec<[Option<RawValue>; 4]>,
    starts: OnceCell<Vec<u32>>,
    /// What `Rethrow` raises.
    caught: Option<Error>,
    /// Whether any value may be marked. Only then does code whose value is not needed have to run.
    has_marks: bool,
    /// Whether a loop over a sensitive collection is running, whose variables have no marks.
    is_secret: bool,
    levels: usize,
    cx: &'w mut Context,
}

type Stack = SmallVec<[RawValue; 4]>;

impl Walk<'_, '_> {
    /// The value of the subexpression in `range`.
    fn run(&mut self, range: Range<usize>) -> Result<RawValue> {
        self.run_to_exit(range).and_then(|(_, value)| value.ok_or_else(unbalanced))
    }

    /// Runs up to the end of `range`, or to a `Filter` or a `Yield`. Gives where that is, and the top value.
    fn run_to_exit(
        &mut self,
        Range { start: mut at, end }: Range<usize>,
    ) -> Result<(usize, Option<RawValue>)> {
        self.cx.budget.reserve(self.levels * LEVEL_BYTES).and_then(|()| check_stack())?;
        self.levels += 1;
        let outcome = with_stack(|| {
            let mut stack = Stack::new();
            while at < end && !matches!(self.program.code[at], Instr::Filter | Instr::Yield) {
                at = self.step(at, &mut stack)?;
            }
            Ok((at, stack.pop()))
        });
        self.levels -= 1;
        outcome
    }

    /// Runs one instruction, or the whole block that it opens, and gives the position of the next.
    fn step(&mut self, at: usize, stack: &mut Stack) -> Result<usize> {
        let instr = self.program.code[at];
        let base = stack.len().checked_sub(instr.stack_effect().0).ok_or_else(unbalanced)?;
        let (last, value) = match instr {
            Instr::Pop => {
                stack.truncate(base);
                return Ok(at + 1);
            }
            _ if instr.opens_block() => (self.end_of(at), self.block(at, stack.get(base))?),
            Instr::Local(local) if self.kept_value(at).is_some() => {
                (self.end_of(at + 3), self.kept(at, local)?)
            }
            Instr::Input(input) => match self.missing_read(at, input as usize) {
                Some(last) => (last, RawValue::unknown(ValueType::Any)),
                None => (at, self.input(input as usize).map_err(|error| self.fail(error, at))?),
            },
            _ => (at, self.value(instr, &stack[base..]).map_err(|error| self.fail(error, at))?),
        };
        if let Some(observer) = &mut self.observer {
            observer(last, Ok((last + 1, Some(&value.clone().marked_if(self.is_secret)))));
        }
        stack.truncate(base);
        stack.push(value);
        Ok(last + 1)
    }

    /// Runs an instruction that makes one value of its operands.
    fn value(&mut self, instr: Instr, operands: &[RawValue]) -> Result<RawValue> {
        let (program, rules, cx) = (self.program, self.rules, &mut *self.cx);
        match instr {
            Instr::Constant(index) => Ok(program.constants[index as usize].clone()),
            Instr::Local(local) => Ok(self.locals[local as usize].clone()),
            Instr::TakeLocal(local) => Ok(std::mem::take(&mut self.locals[local as usize])),
            Instr::Store(local) => {
                self.locals[local as usize] = operands[0].clone();
                Ok(operands[0].clone())
            }
            Instr::Rethrow => {
                Err(self.caught.clone().unwrap_or_else(|| error!(Value, "no error to raise again")))
            }
            _ if !operands.iter().any(RawValue::may_be_partial) => program.apply(instr, operands, cx),
            Instr::Unary(op) => rules.unary(op, &operands[0], cx),
            Instr::Binary(op) => rules.binary(op, operands, cx),
            Instr::Field(name) => rules.field(&operands[0], program.text_constant(name), cx),
            Instr::Map(_) => rules.map(operands, cx),
            Instr::Template(_) => rules.template(operands, cx),
            Instr::Call(function, _) => rules.call(&program.callees[function as usize], operands, cx),
            Instr::CallSpread(function, _) => {
                rules.call_spread(&program.callees[function as usize], operands, cx)
            }
            _ => program.apply(instr, operands, cx),
        }
    }

    fn input(&mut self, index: usize) -> Result<RawValue> {
        if let Some(known) = &self.imported[index] {
            return Ok(known.clone());
        }
        let (program, supplied) = (self.program, self.inputs[index].to_raw());
        let value = operations::input(program.rules, &program.inputs[index], supplied, self.cx)?;
        Ok(self.imported[index].insert(value).clone())
    }

    /// The last instruction of the read at `at`, if that is of a missing variable which counts as unknown.
    fn missing_read(&self, at: usize, input: usize) -> Option<usize> {
        let (program, supplied) = (self.program, self.inputs[input].0);
        if !program.is_missing_unknown || matches!(supplied, ValueRef::Missing) {
            return program.is_missing_unknown.then_some(at);
        }
        let (key, length) = program.key_read_at(at + 1).filter(|(key, _)| key.is_ascii())?;
        (self.rules.is_namespace(&program.inputs[input]) && supplied.as_map()?.get(key).is_none())
            .then_some(at + length)
    }

    /// The error of the instruction at `at`, fit to be shown.
    fn fail(&mut self, error: Error, at: usize) -> Error {
        let calls_host = matches!(self.program.code[at], Instr::Call(function, _) | Instr::CallSpread(function, _)
            if matches!(self.program.callees[function as usize], Callee::Host(_)));
        let error = if self.is_secret { hidden(error, calls_host) } else { error };
        if let Some(observer) = &mut self.observer {
            observer(at, Err(&error));
        }
        self.program.locate(error, at)
    }
}

/// Only crafted code has a part that does not give one value.
fn unbalanced() -> Error {
    error!(Bytecode, "invalid code: a subexpression leaves no value")
}
