//! The handlers, and how one passes control to the next.
//!
//! A handler keeps its tail jump only while nothing on its stack has its address taken. So work
//! that builds a value or an error lives in a function of its own that is never inlined.
//! `scripts/check-tail-jumps` looks at the machine code of every handler. It skips functions named
//! `work_…`, which is how out-of-line work that may call through a pointer is marked.

pub mod calls;
pub mod convert;
pub mod exact;
pub mod fields;
pub mod float;
pub mod loops;
pub mod members;
pub mod text;
pub mod word;

use super::machine::{Flow, Machine};
use super::op::{Exit, ExitKind, Handler, Op};
use crate::semantics::scalar::Ty;
use crate::semantics::{Frame, price};
use crate::value::{RawValue, Types, ValueRef};

/// Defines a handler. With a fourth name it needs the frame.
macro_rules! handler {
    ($(#[$attribute:meta])* $visibility:vis fn $name:ident $(<$(const $parameter:ident: $type:ty),+>)?
        ($machine:ident, $op:ident, $at:ident $(, $frame:ident)?) $body:block) => {
        $(#[$attribute])*
        $visibility fn $name<'a $($(, const $parameter: $type)+)?>(
            $machine: &mut $crate::threaded::machine::Machine,
            $op: &'a $crate::threaded::op::Op,
            rest: &'a [$crate::threaded::op::Op],
            frame: Option<&mut $crate::semantics::Frame<'a, '_>>,
            double: f64,
        ) -> $crate::threaded::op::Exit {
            #[allow(unused_mut)]
            let mut $at = $crate::threaded::handlers::At { rest, frame, double };
            $(let Some($frame) = $at.frame.as_deref_mut() else { return $at.miss() };)?
            $body
        }
    };
}
use handler;

/// The instance of a generic handler whose first parameter is the index of a variant, out of so many.
macro_rules! instance {
    ($handler:ident $(<$($later:tt),+>)?, $variant:expr, of $count:tt) => { instance!(@$count $handler [$($($later)+)?] $variant) };
    (@4 $($head:tt)*) => { instance!(@table [0 1 2 3] $($head)*) };
    (@9 $($head:tt)*) => { instance!(@table [0 1 2 3 4 5 6 7 8] $($head)*) };
    (@15 $($head:tt)*) => { instance!(@table [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14] $($head)*) };
    (@table [$($index:literal)*] $handler:ident $later:tt $variant:expr) => {
        (&const { [$(instance!(@one $handler $index $later)),*] })[$variant as usize]
    };
    (@one $handler:ident $index:literal [$($later:tt)*]) => {
        $handler::<$index $(, $later)*> as $crate::threaded::op::Handler
    };
}
use instance;

/// A handler's other arguments, bundled so that they can be passed on. It never exists in memory.
struct At<'a, 'f, 's> {
    /// The ops that follow.
    rest: &'a [Op],
    frame: Option<&'f mut Frame<'a, 's>>,
    double: f64,
}

impl<'a> At<'a, '_, '_> {
    #[inline(always)]
    fn next(self, machine: &mut Machine) -> Exit {
        self.skip(machine, 0)
    }

    /// Goes on after a call, across which the accumulator is not worth saving.
    #[inline(always)]
    fn after_call(self) -> Self {
        Self { double: 0.0, ..self }
    }

    #[inline(always)]
    fn skip(self, machine: &mut Machine, count: u16) -> Exit {
        match self.rest.get(usize::from(count)..) {
            Some([op, rest @ ..]) => (op.handler)(machine, op, rest, self.frame, self.double),
            _ => Exit::new(ExitKind::Beyond(usize::from(count) - self.rest.len())),
        }
    }

    /// Lets another handler run this op.
    #[inline(always)]
    fn hand_over(self, machine: &mut Machine, op: &'a Op, handler: Handler) -> Exit {
        handler(machine, op, self.rest, self.frame, self.double)
    }

    /// Ends a test: stores its outcome, and jumps if the op says so.
    #[inline(always)]
    fn decide(self, machine: &mut Machine, op: &Op, holds: bool) -> Exit {
        let outcome = u8::from(holds != op.negates);
        machine.registers.set_word(op.out_slot(), outcome.into());
        if outcome == op.jumps_on { self.skip(machine, op.skip) } else { self.next(machine) }
    }

    /// Ends an op by storing a value as the type of index `TY`, and misses if it cannot be held so.
    #[inline(always)]
    fn deliver<const TY: usize>(mut self, machine: &mut Machine, op: &Op, value: ValueRef<'a>) -> Exit {
        let ty = const { Ty::ALL[TY] };
        match (ty, ty.unbox(value), self.frame.as_deref_mut()) {
            (Ty::Any, _, Some(frame)) => frame.set(op.out, value),
            (Ty::Bool, Some([truth, _]), _) => return self.decide(machine, op, truth != 0),
            (_, Some(words), _) => machine.registers.set(ty, op.out_slot(), words),
            _ => return self.miss(),
        }
        self.next(machine)
    }

    /// The same for a value that a collection holds.
    #[inline(always)]
    fn deliver_member<const TY: usize>(self, machine: &mut Machine, op: &Op, member: &'a RawValue) -> Exit {
        let is_wanted = |types| const { Ty::ALL[TY] }.types().intersects(types);
        let value = match *member {
            _ if TY == Ty::Any as usize => member.into(),
            RawValue::Bool(truth) if is_wanted(Types::BOOL) => ValueRef::Bool(truth.into()),
            RawValue::Int(int) if is_wanted(Types::INT) => ValueRef::Int(int),
            RawValue::Float(double) if is_wanted(Types::FLOAT) => ValueRef::Float(double),
            RawValue::Count(count) if is_wanted(Types::COUNT) => ValueRef::Count(count),
            _ => return self.miss(),
        };
        self.deliver::<TY>(machine, op, value)
    }

    /// The same for work that has left its value in the slot `source`, which for `Any` is `out`.
    #[inline(always)]
    fn deliver_after<const TY: usize>(self, machine: &mut Machine, op: &Op, flow: Flow, source: u16) -> Exit {
        match self.frame.as_deref() {
            Some(frame) if flow == Flow::Done && TY != Ty::Any as usize => {
                let value = frame.slot(source);
                self.after_call().deliver::<TY>(machine, op, value)
            }
            _ => self.follow(machine, flow),
        }
    }

    /// Goes on as work that was done out of line says.
    #[inline(always)]
    fn follow(self, machine: &mut Machine, flow: Flow) -> Exit {
        match flow {
            Flow::Done => self.after_call().next(machine),
            Flow::Missed => self.miss(),
            Flow::Failed => Exit::new(ExitKind::Failed(self.rest.len())),
        }
    }

    /// Ends an op that is certain to fail. Only an error that nothing drops is worth making, which
    /// the interpreter does.
    #[inline(always)]
    fn throw(self, machine: &mut Machine, op: &Op) -> Exit {
        match op.escape.checked_sub(1) {
            Some(count) if machine.cx.budget.try_spend(price::CATCH) => self.skip(machine, count),
            _ => self.miss(),
        }
    }

    #[inline(always)]
    fn miss(self) -> Exit {
        Exit::new(ExitKind::Missed(self.rest.len()))
    }
}

handler! {
    pub fn jump(machine, op, at) {
        at.skip(machine, op.skip)
    }
}

handler! {
    /// Leaves a subexpression to the interpreter.
    pub fn miss(_machine, _op, at) {
        at.miss()
    }
}

handler! {
    /// Fails unless its operand is true.
    pub fn assert(machine, op, at) {
        if machine.registers.word(op.operands[0][0]) != 0 { at.next(machine) } else { at.throw(machine, op) }
    }
}

#[cfg(test)]
#[test]
fn the_tables_that_handlers_index_are_in_order() {
    use crate::semantics::scalar::{Comparison, ExactOp, FloatOp, IntOp};
    assert!(Ty::ALL.map(|it| it as usize).is_sorted() && Comparison::ALL.map(|it| it as usize).is_sorted());
    assert!(IntOp::ALL.map(|it| it as usize).is_sorted() && FloatOp::ALL.map(|it| it as usize).is_sorted());
    assert!(ExactOp::ALL.map(|it| it as usize).is_sorted());
}
