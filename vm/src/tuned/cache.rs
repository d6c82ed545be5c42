//! The plans of one program, prepared once and shared by all its evaluators.

use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::frame::UNBOXED_INPUTS;
use super::lower::lower;
use super::op::Op;
use super::signature::{Guard, Kind, Signature};
use crate::api::{Input, Type};
use crate::bytecode::{Callee, Verified};
use crate::exec::{Admission, admit};
use crate::limits::Limits;
use crate::primitive::Numbers;

/// Inputs that come in more combinations of kinds than this get one plan that assumes nothing.
const MOST_TYPED_PLANS: usize = 12;

/// A longer program stays with the interpreter, since its plans would take too much memory.
const MOST_INSTRUCTIONS: usize = 1 << 17;

/// Threaded code for the signatures that its guard accepts.
#[derive(Debug)]
pub struct Plan {
    pub(super) guard: Guard,
    pub(super) ops: Arc<[Op]>,
    pub(super) constants: SmallVec<[u64; 8]>,
    /// Whether it uses boxed registers and the budget.
    pub(super) is_general: bool,
    pub(super) has_guesses: bool,
}

/// Whether a plan may guess, from the inputs that it is made for, what later ones will hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Temper {
    Guessing,
    Cautious,
}

/// A list that only grows, so that readers take no lock.
#[derive(Debug, Default)]
struct Plans(OnceLock<Box<(Plan, Plans)>>);

/// The plans of each temper.
#[derive(Debug, Default)]
pub struct PlanCache([Plans; 2]);

impl PlanCache {
    /// The plan for these inputs, or `None` if they are the interpreter's business.
    pub(super) fn plan(
        &self,
        program: &Verified,
        limits: &Limits,
        temper: Temper,
        signature: Signature,
        inputs: &[Input<'_>],
    ) -> Option<&Plan> {
        let mut link = &self.0[temper as usize];
        for position in 0..=MOST_TYPED_PLANS {
            let (plan, rest) = &**match link.0.get() {
                Some(known) => known,
                None => {
                    let signature = (position < MOST_TYPED_PLANS).then_some(signature);
                    let plan = prepare(program, limits, temper, signature, inputs)?;
                    link.0.get_or_init(|| Box::new((plan, Plans::default())))
                }
            };
            if plan.guard.accepts(signature) {
                return Some(plan);
            }
            link = rest;
        }
        None
    }
}

/// Prepares a plan for one signature, or for all of them.
fn prepare(
    program: &Verified,
    limits: &Limits,
    temper: Temper,
    signature: Option<Signature>,
    inputs: &[Input<'_>],
) -> Option<Plan> {
    let count = program.inputs.len();
    if count != inputs.len()
        || program.code.len() > MOST_INSTRUCTIONS
        || !program.functions.iter().all(Callee::is_pure)
    {
        return None;
    }
    let guard = signature.map_or(Guard::any(count), |signature| guard_for(program, signature));
    let signature = signature.unwrap_or(Signature::unknown(count));
    let admits_each_time = match Admission::of(program) {
        Admission::Open => false,
        Admission::ByKind if (0..count).all(|input| signature.kind(input) != Kind::Unknown) => {
            admit(program, inputs).ok()?;
            false
        }
        Admission::ByKind | Admission::ByValue => true,
    };
    Some(lower(program, limits, signature, inputs, temper, guard, admits_each_time))
}

/// Where every number is a double, rows that mix `2` and `2.5` share one plan.
fn guard_for(program: &Verified, signature: Signature) -> Guard {
    let must_be_whole = |input| {
        program.declarations.iter().any(|it| it.input as usize == input && it.declared == Type::Integer)
    };
    let has_only_doubles = program.dialect.tuning().numbers == Numbers::Doubles;
    (0..program.inputs.len().min(UNBOXED_INPUTS))
        .filter(|&input| has_only_doubles && matches!(signature.kind(input), Kind::Int | Kind::Float))
        .filter(|&input| !must_be_whole(input))
        .fold(Guard::exactly(signature), Guard::with_either_number)
}
