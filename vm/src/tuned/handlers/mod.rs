//! The handlers, and how one passes control to the next.
//!
//! A handler keeps its tail jump only while nothing on its stack has its address taken. So work
//! that builds a value or an error lives in a function of its own that is never inlined.
//! `scripts/check-tail-jumps` looks at the machine code of every handler. It skips functions named
//! `work_…`, which is how out-of-line work that may call through a vtable is marked.

pub mod boxed;
pub mod control;
pub mod float;
mod general;
pub mod inputs;
pub mod loops;
pub mod paths;
pub mod template;
pub mod text;
pub mod word;

use super::machine::{Exit, Machine};
use super::op::{Inputs, Op};

/// Defines a handler whose body sees its own op, and whose window also holds the next one.
macro_rules! handler {
    ($(#[$doc:meta])* $visibility:vis fn $name:ident $(<$(const $parameter:ident: $type:ty),+>)?
        ($machine:ident, $op:ident, $at:ident) $body:block) => {
        $(#[$doc])*
        $visibility fn $name $(<$(const $parameter: $type),+>)? (
            $machine: &mut $crate::tuned::machine::Machine,
            ops: &[$crate::tuned::op::Op],
            inputs: &$crate::tuned::op::Inputs<'_>,
            double: f64,
            word: i64,
        ) -> $crate::tuned::machine::Exit {
            let $at = $crate::tuned::handlers::At { ops, inputs, double, word };
            let [$op, _, ..] = ops else { return $at.pause($machine, 0) };
            $body
        }
    };
}
use handler;

/// The instance of a generic handler for the value of its first parameter.
macro_rules! instance {
    ($index:expr, $handler:ident, [$($value:literal)*]) => {
        [$($handler::<$value> as $crate::tuned::op::Handler),*][$index as usize]
    };
    ($index:expr, $handler:ident<$second:tt>, [$($value:literal)*]) => {
        [$($handler::<$value, $second> as $crate::tuned::op::Handler),*][$index as usize]
    };
}
use instance;

/// Where execution is, and the accumulators there: a handler's arguments, bundled so that they can
/// be passed on. It never exists in memory.
#[derive(Clone, Copy)]
struct At<'a> {
    ops: &'a [Op],
    inputs: &'a Inputs<'a>,
    double: f64,
    word: i64,
}

impl At<'_> {
    #[inline(always)]
    fn with_double(self, double: f64) -> Self {
        Self { double, ..self }
    }

    #[inline(always)]
    fn with_word(self, word: i64) -> Self {
        Self { word, ..self }
    }

    /// After an op that needs the accumulators to be free, so that a call need not save them.
    #[inline(always)]
    fn cleared(self) -> Self {
        Self { double: 0.0, word: 0, ..self }
    }

    #[inline(always)]
    fn next(self, machine: &mut Machine) -> Exit {
        self.jump(machine, 1)
    }

    #[inline(always)]
    fn jump(self, machine: &mut Machine, distance: u32) -> Exit {
        match self.ops.get(distance as usize..) {
            Some(ops @ [first, ..]) => (first.handler)(machine, ops, self.inputs, self.double, self.word),
            _ => self.pause(machine, distance),
        }
    }

    /// Ends a test: leaves its outcome in the word accumulator, and jumps if the op says so.
    #[inline(always)]
    fn decide(self, machine: &mut Machine, op: &Op, holds: bool) -> Exit {
        let outcome = u8::from(holds != op.negates);
        let after = Self { word: outcome.into(), ..self };
        if outcome == op.jumps_on { after.jump(machine, op.distance) } else { after.next(machine) }
    }

    /// Returns to the driver, which goes on this many ops from here.
    #[inline(always)]
    fn pause(self, machine: &mut Machine, distance: u32) -> Exit {
        machine.resume_at = self.ops.as_ptr().wrapping_add(distance as usize).addr();
        (machine.double, machine.word) = (self.double, self.word);
        Exit::Paused
    }

    /// Goes on as work that was done out of line says.
    #[inline(always)]
    fn follow(self, machine: &mut Machine, op: &Op, flow: Flow) -> Exit {
        match flow {
            Flow::Next => self.cleared().next(machine),
            Flow::True | Flow::False => self.cleared().decide(machine, op, flow == Flow::True),
            Flow::Caught => self.cleared().jump(machine, op.catch_distance),
            Flow::Declined => Exit::Declined,
            Flow::Failed => Exit::Failed,
        }
    }
}

/// How work that was done out of line ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Flow {
    False,
    True,
    Next,
    Caught,
    Declined,
    Failed,
}

impl From<bool> for Flow {
    #[inline(always)]
    fn from(holds: bool) -> Self {
        if holds { Self::True } else { Self::False }
    }
}
