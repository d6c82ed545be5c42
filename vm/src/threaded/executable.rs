//! A program with its profile and its latest plan, which all its evaluators share.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::code::Code;
use super::emit::{Layout, emit};
use super::entry::{Guard, Requirement};
use crate::ir;
use crate::link::Linked;
use crate::profile::Profile;
use crate::semantics::{InputCheck, check_inputs};
use crate::value::{Input, Key, Projection, Types};

/// About this many instructions are prepared again as soon as a profile changes. After that each
/// new plan waits twice as long as the last, which keeps preparing a small part of the work.
const EAGER_INSTRUCTIONS: usize = 1 << 15;
const MAX_EAGER_PLANS: usize = 48;

/// Threaded code for the inputs that its guard accepts.
pub struct Plan {
    pub guard: Guard,
    pub code: Code,
    pub layout: Layout,
    pub requirements: Vec<Requirement>,
    /// The version of the profile that it was made from.
    pub version: u32,
}

pub struct Executable {
    pub program: Linked,
    pub profile: Profile,
    /// What it reads of a map of variables, once that is asked.
    pub projection: OnceLock<Projection>,
    /// The program in a later edition, once an error has asked for it.
    pub later: OnceLock<Option<Box<Linked>>>,
    /// How many evaluations have needed the interpreter.
    slow_evaluations: AtomicU64,
    latest: Mutex<Latest>,
}

#[derive(Default)]
struct Latest {
    plan: Option<Arc<Plan>>,
    /// How many times preparing has been tried, and the version of the profile at the last of them.
    attempts: usize,
    version: Option<u32>,
}

impl Executable {
    #[inline]
    pub fn new(program: Linked) -> Self {
        Self {
            profile: Profile::new(&program),
            program,
            projection: OnceLock::new(),
            later: OnceLock::new(),
            slow_evaluations: AtomicU64::new(0),
            latest: Mutex::default(),
        }
    }

    pub(super) fn note_slow_evaluation(&self) {
        self.slow_evaluations.store(self.slow_evaluations.load(Ordering::Relaxed) + 1, Ordering::Relaxed);
    }

    /// The latest plan, which is made now if one is due. The first evaluation has none, since most
    /// programs that run once cost less to interpret than to prepare.
    pub(super) fn plan(&self, inputs: &[Input<'_>]) -> Option<Arc<Plan>> {
        let slow_evaluations =
            Some(self.slow_evaluations.load(Ordering::Relaxed)).filter(|&count| count > 0)?;
        let (mut latest, version) =
            (self.latest.lock().unwrap_or_else(PoisonError::into_inner), self.profile.version());
        let eager_plans = (EAGER_INSTRUCTIONS / self.program.code.len()).clamp(2, MAX_EAGER_PLANS);
        let is_due = slow_evaluations.ilog2() as usize >= latest.attempts.saturating_sub(eager_plans);
        if latest.version != Some(version)
            && is_due
            && let Ok(check) = check_inputs(&self.program, self.program.rules, inputs)
        {
            *latest = Latest {
                plan: self.prepare(inputs, check),
                attempts: latest.attempts + 1,
                version: Some(version),
            };
        }
        latest.plan.clone()
    }

    /// The inputs have passed the program's checks.
    fn prepare(&self, inputs: &[Input<'_>], check: InputCheck) -> Option<Arc<Plan>> {
        let (program, version) = (&self.program, self.profile.version());
        let mut certain: Vec<_> = (0..inputs.len()).map(|input| self.profile.supplied(input)).collect();
        let guard = Guard::new(&mut certain);
        let (code, layout) = emit(program, &ir::build(program, &self.profile)?, &certain)?;
        let is_implied = |it: &Requirement| it.fields.is_empty() && it.accepted.contains(certain[it.input]);
        let requirements = self.requirements(inputs, check).filter(|it| !is_implied(it)).collect();
        Some(Arc::new(Plan { guard, code, layout, requirements, version }))
    }

    fn requirements(&self, inputs: &[Input<'_>], check: InputCheck) -> impl Iterator<Item = Requirement> {
        let declared = self.program.declarations.iter().map(|declaration| Requirement {
            input: declaration.input as usize,
            fields: declaration.fields.iter().cloned().map(Key::new).collect(),
            accepted: Types::declared_as(declaration.declared) | Types::NULLS | Types::MISSING,
            members: Types::ANY,
        });
        let alike = |types: Types| {
            if types.intersects(Types::INT | Types::FLOAT) {
                types | Types::INT | Types::FLOAT
            } else {
                types
            }
        };
        let checked = inputs.iter().enumerate().filter(move |_| check != InputCheck::None);
        declared.chain(checked.map(move |(index, input)| Requirement {
            input: index,
            fields: Vec::new(),
            accepted: if check == InputCheck::ByType { alike(input.0.types()) } else { Types::empty() },
            members: alike(input.0.as_list().map_or(Types::empty(), |list| list.summary().members)),
        }))
    }
}
