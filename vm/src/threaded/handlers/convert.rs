//! Reading inputs and constants, testing types, and changing how a value is held.

use super::{handler, instance};
use crate::base::Error;
use crate::interpreter::Evaluation;
use crate::semantics::scalar::Ty;
use crate::semantics::{Frame, check_import, import_collection};
use crate::threaded::machine::{Flow, Machine};
use crate::threaded::op::{Detail, Handler, Op};
use crate::value::{Contents, RawValue, Types, ValueRef, is_ascii, is_surely_normalised};

/// A longer string is checked once in an evaluation, by the interpreter.
const MAX_CHECKED_BYTES: usize = 2048;

/// The handler that converts the slot `source`, or the first operand. Neither type is `Exact`.
pub fn conversion(from: Ty, to: Ty) -> Handler {
    macro_rules! rows {
        ($($from:literal)*) => { [$(|to: Ty| instance!(convert<$from>, to, of 9)),*] };
    }
    rows!(0 1 2 3 4 5 6 7 8)[from as usize](to)
}

handler! {
    fn convert<const TO: usize, const FROM: usize>(machine, op, at) {
        let [from, to] = const { [Ty::ALL[FROM], Ty::ALL[TO]] };
        let words = machine.registers.get(from, op.operands[0][0]);
        let value = match (from, to) {
            (Ty::Any, _) => at.frame.as_deref().and_then(|frame| frame.slots.get(usize::from(op.source)).copied()),
            (_, Ty::Any | Ty::Bool) => from.rebox(words),
            _ => {
                let Some(converted) = to.convert(from, words) else { return at.miss() };
                machine.registers.set(to, op.out_slot(), converted);
                return at.next(machine);
            }
        };
        let Some(value) = value else { return at.miss() };
        at.deliver::<TO>(machine, op, value)
    }
}

handler! {
    pub fn boxed_constant(machine, op, at) {
        let Detail::Constant(constant) = &op.detail else { return at.miss() };
        at.deliver::<{ Ty::Any as usize }>(machine, op, (&**constant).into())
    }
}

handler! {
    /// Stores an unboxed constant that has no slot of its own.
    pub fn unboxed_constant(machine, op, at) {
        let Detail::Words(words) = op.detail else { return at.miss() };
        machine.registers.set(Ty::Approx, op.out_slot(), words);
        at.next(machine)
    }
}

handler! {
    /// Tests whether the slot `source` has one of some types.
    pub fn has_type(machine, op, at, frame) {
        let Detail::Types(types) = op.detail else { return at.miss() };
        let holds = frame.slot(op.source).is(types);
        at.decide(machine, op, holds)
    }
}

handler! {
    /// Misses unless it has.
    pub fn require_type(machine, op, at, frame) {
        let Detail::Types(types) = op.detail else { return at.miss() };
        if frame.slot(op.source).is(types) { at.next(machine) } else { at.miss() }
    }
}

handler! {
    /// Tests whether the slot `source` holds as a condition.
    pub fn truth(machine, op, at, frame) {
        match work_on_truth(machine, op, frame) {
            Some(holds) => at.after_call().decide(machine, op, holds),
            None => at.follow(machine, Flow::Failed),
        }
    }
}

#[inline(never)]
fn work_on_truth(machine: &mut Machine, op: &Op, frame: &Frame<'_, '_>) -> Option<bool> {
    let truth = machine.executable.program.rules.truth(frame.slot(op.source));
    truth.map_err(|error| machine.fail(error)).ok()
}

/// The handler that reads the input `source`.
pub fn input(ty: Ty) -> Handler {
    instance!(read_input, ty, of 9)
}

handler! {
    fn read_input<const TY: usize>(machine, op, at, frame) {
        let Detail::Input { accepted, rounds_ints, .. } = op.detail else { return at.miss() };
        let is_native = |text: &str| {
            accepted.contains(Types::TEXT)
                && (!machine.foreign.contains(Contents::UNNORMALISED) || (text.len() <= MAX_CHECKED_BYTES && is_ascii(text.as_bytes())))
        };
        let value = match frame.input(op.source.into()) {
            ValueRef::Int(int) if rounds_ints => ValueRef::Float(int as f64),
            ValueRef::Missing if accepted.contains(Types::MISSING) => ValueRef::Null,
            value @ (ValueRef::Null | ValueRef::Bool(_) | ValueRef::Int(_) | ValueRef::Float(_)) if value.is(accepted) => value,
            value if TY == Ty::Any as usize && value.as_str().is_some_and(is_native) => value,
            value @ ValueRef::Shared(shared @ (RawValue::List(_) | RawValue::Map(_)))
                if TY == Ty::Any as usize && value.is(accepted) && !shared.has_contents(machine.foreign) =>
            {
                value
            }
            _ if TY == Ty::Float as usize => return at.hand_over(machine, op, call_reader),
            _ => return at.hand_over(machine, op, import_input::<TY>),
        };
        at.deliver::<TY>(machine, op, value)
    }
}

handler! {
    /// Reads a string that stands for a double.
    #[inline(never)]
    pub fn call_reader(machine, op, at, frame) {
        if let (Detail::Input { read_text: Some(read), .. }, Some(text)) = (&op.detail, frame.input(op.source.into()).as_str())
            && let Some(double) = Some(text).filter(|text| text.len() <= MAX_CHECKED_BYTES).and_then(read)
        {
            machine.registers.set_double(op.out_slot(), double);
            return at.after_call().next(machine);
        }
        at.after_call().hand_over(machine, op, import_input::<{ Ty::Float as usize }>)
    }
}

handler! {
    #[inline(never)]
    fn import_input<const TY: usize>(machine, op, at, frame) {
        let Detail::Input { scratch, .. } = op.detail else { return at.miss() };
        let flow = work_on_input(machine, op, frame);
        // A formula may have put off a check that comes before this error.
        let flow = if flow == Flow::Failed && TY != Ty::Any as usize && op.escape == 0 { Flow::Missed } else { flow };
        at.deliver_after::<TY>(machine, op, flow, scratch)
    }
}

#[inline(never)]
fn work_on_input(machine: &mut Machine, op: &Op, frame: &mut Frame<'_, '_>) -> Flow {
    let Detail::Input { accepted, scratch, read_text, .. } = op.detail else { return Flow::Missed };
    let (program, supplied) = (&machine.executable.program, frame.input(op.source.into()));
    let at_once = match (supplied, supplied.as_str()) {
        (_, Some(text)) if text.len() > MAX_CHECKED_BYTES => None,
        (_, Some(text)) => match read_text {
            Some(read) => read(text).map(ValueRef::Float),
            None => {
                // The interpreter checks a string once, so a loop that does so in each round must pay.
                let is_paid =
                    is_surely_normalised(text) || machine.cx.budget.try_spend(text.len() as u64 / 4);
                Some(supplied)
                    .filter(|_| is_paid && accepted.contains(Types::TEXT) && program.rules.keeps_text(text))
            }
        },
        (ValueRef::Shared(shared), _)
            if supplied.is(accepted)
                && shared.depth() <= program.limits.nesting()
                && check_import(program.rules, shared, &program.limits).is_ok() =>
        {
            Some(import_collection(program.rules, shared).into())
        }
        _ => None,
    };
    let outcome = at_once.map(Ok).unwrap_or_else(|| {
        let evaluation = Evaluation { program, inputs: frame.inputs, profile: None, observer: None };
        // Only a string, or a number's digits, is kept for the next read.
        machine.has_interpreted |= supplied.scalar_heap_size() > 0;
        Error::with_wording(op.escape == 0, || {
            machine.interpreter.input(&evaluation, op.source.into(), &mut machine.cx)
        })
        .map(|value| frame.arena.lend(value))
    });
    machine.flow(outcome.map(|value| frame.set(scratch, value)))
}
