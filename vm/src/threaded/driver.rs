//! Runs code to its end, and deals with the ops that miss or fail.

use std::ops::Range;

use super::code::{Code, Recovery, Scope, Target, Test, Way};
use super::machine::{Flow, Machine};
use super::op::{Exit, ExitKind, Op};
use crate::base::{Error, Result};
use crate::bytecode::Instr;
use crate::interpreter::Evaluation;
use crate::semantics::{Frame, RefSlot, price};
use crate::value::{RawValue, ValueRef};

/// Handlers see at most this many ops, and return here at the end of them. That bounds the call
/// stack in a build that does not turn their calls into jumps.
pub const WINDOW: usize = if cfg!(debug_assertions) { 24 } else { 256 };

/// The ops with which code starts.
#[derive(Clone, Copy)]
pub struct Chain<'a> {
    code: &'a Code,
    window: &'a [Op],
    /// How the window ends if that is the end of the code.
    end: Exit,
}

impl<'a> Chain<'a> {
    #[inline(always)]
    pub fn of(code: &'a Code) -> Self {
        let end = if code.ops.len() <= WINDOW { Exit::END } else { Exit::NEVER };
        Self { code, window: &code.ops[..code.ops.len().min(WINDOW)], end }
    }

    /// Runs these ops alone.
    #[inline(always)]
    pub fn start(self, machine: &mut Machine, frame: &mut Frame<'a, '_>) -> Exit {
        let Some((first, rest)) = self.window.split_first() else { return Exit::END };
        (first.handler)(machine, first, rest, Some(frame), 0.0)
    }

    /// Runs all of the code.
    #[inline(always)]
    pub fn run(self, machine: &mut Machine, frame: &mut Frame<'a, '_>) -> Flow {
        match self.start(machine, frame) {
            exit if exit == self.end => Flow::Done,
            exit => resume(machine, self.code, frame, exit),
        }
    }
}

/// Goes on after the first window has returned.
#[inline(never)]
pub fn resume<'a>(machine: &mut Machine, code: &'a Code, frame: &mut Frame<'a, '_>, mut exit: Exit) -> Flow {
    let mut end = code.ops.len().min(WINDOW);
    loop {
        let next = match exit.kind() {
            ExitKind::Beyond(count) => Ok(end + count),
            ExitKind::Missed(later) => recover(machine, code, frame, code.sites[end - 1 - later].scope),
            ExitKind::Failed(later) => {
                let site = code.sites[end - 1 - later];
                let error = machine.take_failure();
                catch(machine, code, site.scope, machine.executable.program.locate(error, site.position))
            }
        };
        let start = match next {
            Ok(start) if start < code.ops.len() => start,
            Ok(_) => return Flow::Done,
            Err(flow) => return flow,
        };
        end = code.ops.len().min(start + WINDOW);
        // The accumulator is only ever a copy of what the previous op stored.
        let double = machine.registers.double(code.ops[start.saturating_sub(1)].out_slot());
        exit = (code.ops[start].handler)(
            machine,
            &code.ops[start],
            &code.ops[start + 1..end],
            Some(frame),
            double,
        );
    }
}

/// Finds the value of the subexpression that missed, and gives the index of the op to go on at.
fn recover<'a>(
    machine: &mut Machine,
    code: &'a Code,
    frame: &mut Frame<'a, '_>,
    scope: Scope,
) -> Result<usize, Flow> {
    let Recovery { way, target, next, scope } = &code.recoveries[scope.recovery.ok_or(Flow::Missed)?];
    let outcome = match way {
        Way::Calculate(exactly) => match Chain::of(exactly).run(machine, frame) {
            Flow::Done => Ok(()),
            Flow::Missed => return recover(machine, code, frame, *scope),
            Flow::Failed => Err(machine.take_failure()),
        },
        Way::Interpret(range) => {
            let is_dropped = scope.catch.is_some_and(|catch| !catch.is_rethrown);
            Error::with_wording(!is_dropped, || interpret(machine, frame, range.clone()))
                .and_then(|value| deliver(machine, frame, value, *target))
        }
    };
    match (outcome, target) {
        (Err(error), _) => catch(machine, code, *scope, error),
        (_, &Target::Test(Test { out, jump: Some((outcome, label)), .. }))
            if machine.registers.word(out) == outcome.into() =>
        {
            Ok(code.labels[label.0])
        }
        _ => Ok(code.labels[next.0]),
    }
}

/// Runs a subexpression in the interpreter, on the frame's locals.
fn interpret(machine: &mut Machine, frame: &mut Frame<'_, '_>, range: Range<usize>) -> Result<RawValue> {
    let Machine { executable, interpreter, cx, .. } = machine;
    let (program, code) = (&executable.program, &executable.program.code[range.clone()]);
    machine.has_interpreted = true;
    if code.len() == program.code.len() {
        machine.fallbacks.whole += 1
    } else {
        machine.fallbacks.partial += 1
    }
    for instr in code {
        if let &(Instr::Local(local) | Instr::Store(local)) = instr {
            interpreter.locals(program)[local as usize] = frame.slot(local as RefSlot).to_raw();
        }
    }
    let mut evaluation =
        Evaluation { program, inputs: frame.inputs, profile: Some(&executable.profile), observer: None };
    let outcome = interpreter.run(&mut evaluation, range, cx);
    for instr in code {
        if let &Instr::Store(local) = instr {
            frame
                .set(local as RefSlot, frame.arena.lend(interpreter.locals(program)[local as usize].clone()));
        }
    }
    outcome
}

fn deliver(machine: &mut Machine, frame: &mut Frame<'_, '_>, value: RawValue, target: Target) -> Result<()> {
    let program = &machine.executable.program;
    match target {
        Target::Boxed(slot) => frame.set(slot, frame.arena.lend(value)),
        Target::Test(Test { out, negates, position, .. }) => {
            let holds = program
                .rules
                .truth(ValueRef::from(&value))
                .map_err(|error| program.locate(error, position))?;
            machine.registers.set_word(out, (holds != negates).into());
        }
        Target::Unboxed(..) => unreachable!("the interpreter runs only what can be held whatever it is"),
    }
    Ok(())
}

/// Gives the index of the op at which the fallback of the enclosing `try` starts.
fn catch(machine: &mut Machine, code: &Code, scope: Scope, error: Error) -> Result<usize, Flow> {
    let Some(catch) = scope.catch.filter(|_| error.is_catchable()) else { return Err(machine.fail(error)) };
    machine.cx.budget.spend(price::CATCH).map_err(|refusal| machine.fail(refusal))?;
    if catch.is_rethrown {
        (machine.interpreter.caught, machine.has_interpreted) = (Some(error), true);
    }
    Ok(code.labels[catch.fallback.0])
}
