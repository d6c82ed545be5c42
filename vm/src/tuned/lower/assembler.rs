//! Collects ops: pairs up float steps, fuses tests with their jumps, and resolves labels.

use std::mem;

use smallvec::SmallVec;

use crate::primitive::FloatOp;
use crate::tuned::frame::Slot;
use crate::tuned::handlers::float::{self, Step};
use crate::tuned::handlers::{control, word};
use crate::tuned::op::{Handler, Op, Operands, Register};

type Jumps = SmallVec<[u32; 4]>;

/// Jumps whose target is not known yet, by what the word accumulator holds when they are taken.
#[derive(Default)]
pub struct Label {
    /// Those taken on false, and those taken on true.
    on_outcome: [Jumps; 2],
    others: Jumps,
}

impl Label {
    fn is_empty(&self) -> bool {
        self.on_outcome[0].is_empty() && self.on_outcome[1].is_empty() && self.others.is_empty()
    }

    pub fn join(&mut self, mut other: Self) {
        merge(&mut self.on_outcome[0], &mut other.on_outcome[0]);
        merge(&mut self.on_outcome[1], &mut other.on_outcome[1]);
        merge(&mut self.others, &mut other.others);
    }
}

/// Always moves the shorter list, which keeps a long chain of `||` from being quadratic.
fn merge(into: &mut Jumps, from: &mut Jumps) {
    if into.len() < from.len() {
        mem::swap(into, from);
    }
    into.extend(from.drain(..));
}

pub struct Assembler {
    ops: Vec<Op>,
    /// The float steps of the next op. The last may still be rewritten.
    steps: [Option<(Step, Operands)>; 2],
    /// The jumps that land on whatever comes next.
    landing: Label,
    /// Whether the last op is a test that does not jump yet.
    ends_in_test: bool,
}

impl Assembler {
    pub fn new(instruction_count: usize) -> Self {
        let ops = Vec::with_capacity(instruction_count / 3 + 2);
        Self { ops, steps: [None; 2], landing: Label::default(), ends_in_test: false }
    }

    /// Adds an op and gives its index.
    pub fn emit(&mut self, op: Op) -> u32 {
        let index = self.here();
        self.ops.push(op);
        index
    }

    /// Notes that the last op leaves a boolean in the accumulator, and can also jump on it.
    pub fn mark_as_test(&mut self) {
        self.ends_in_test = true;
    }

    /// The index of the next op, which is made a place that can be jumped to.
    pub fn here(&mut self) -> u32 {
        self.pair_steps(false);
        self.land();
        self.ends_in_test = false;
        self.ops.len() as u32
    }

    pub fn last_mut(&mut self) -> &mut Op {
        self.ops.last_mut().expect("an op was just emitted")
    }

    #[inline(always)]
    pub fn step(&mut self, step: Step, operands: Operands) {
        if !self.landing.is_empty() {
            self.here();
        }
        self.ends_in_test = false;
        if self.steps[1].is_some() {
            self.pair_steps(false);
        }
        self.steps[usize::from(self.steps[0].is_some())] = Some((step, operands));
    }

    /// If the last step spilled to `spilled` only to start a product, makes it add that product to
    /// the accumulator, or subtract it.
    pub fn fuse_product(&mut self, op: FloatOp, spilled: Slot) -> bool {
        let fused = match op {
            FloatOp::Add => Step::AddProduct,
            FloatOp::Subtract => Step::SubtractProduct,
            FloatOp::Multiply | FloatOp::Divide => return false,
        };
        match self.steps.iter_mut().flatten().next_back() {
            Some((step @ Step::Start(FloatOp::Multiply), operands))
                if operands.spill == spilled && spilled != Slot::NOWHERE && self.landing.is_empty() =>
            {
                *step = fused;
                true
            }
            _ => false,
        }
    }

    /// Lets the last float steps end the evaluation, which saves a dispatch.
    pub fn return_from_last_step(&mut self) {
        self.pair_steps(true);
    }

    fn pair_steps(&mut self, returns: bool) {
        let [Some((first, first_operands)), second] = mem::take(&mut self.steps) else { return };
        let (second, second_operands) = second.unwrap_or((Step::Nothing, Operands::default()));
        let operands = [first_operands, second_operands];
        let handler = match first {
            Step::Start(op) if returns && self.ops.is_empty() => float::only_steps(op, second),
            _ => float::steps(first, second, returns),
        };
        self.ops.push(Op { operands, ..Op::new(handler) });
    }

    /// Inverts the boolean in the accumulator.
    pub fn negate(&mut self) {
        if !(self.ends_in_test && self.landing.is_empty()) {
            self.emit(Op::new(word::test::<true>));
            self.mark_as_test();
        }
        self.last_mut().negates ^= true;
    }

    /// Jumps if the boolean in the accumulator is `outcome`. A jump that would land here with a
    /// known outcome skips the test, so `(a || b) && c` needs no op for `||` or `&&`.
    pub fn jump_on(&mut self, outcome: bool) -> Label {
        let mut arriving = mem::take(&mut self.landing);
        let mut label = Label::default();
        label.on_outcome[usize::from(outcome)] = mem::take(&mut arriving.on_outcome[usize::from(outcome)]);
        if !(self.ends_in_test && arriving.others.is_empty()) {
            self.landing.others = mem::take(&mut arriving.others);
            self.emit(Op::new(word::test::<true>));
        }
        self.last_mut().jumps_on = outcome.into();
        label.on_outcome[usize::from(outcome)].push(self.ops.len() as u32 - 1);
        (self.landing, self.ends_in_test) = (arriving, false);
        label
    }

    pub fn jump(&mut self) -> Label {
        let index = self.emit(Op::new(control::jump));
        Label { others: smallvec::smallvec![index], ..Label::default() }
    }

    /// Makes these jumps land on whatever comes next.
    pub fn place(&mut self, label: Label) {
        self.landing.join(label);
    }

    /// Makes these ops resume at whatever comes next if they fail.
    pub fn place_catch(&mut self, guarded: &[u32]) {
        let here = self.here();
        for &index in guarded {
            self.ops[index as usize].catch_distance = here - index;
        }
    }

    #[inline]
    fn land(&mut self) {
        if self.landing.is_empty() {
            return;
        }
        let (here, Label { on_outcome: [on_false, on_true], others }) =
            (self.ops.len() as u32, mem::take(&mut self.landing));
        for &index in on_false.iter().chain(&on_true).chain(&others) {
            self.ops[index as usize].distance = here - index;
        }
    }

    /// Adds the op that ends the evaluation, and puts a copy in place of each plain jump to it.
    pub fn end(&mut self, handler: Handler, out: Register) {
        for &index in &self.landing.others {
            self.ops[index as usize] = Op { out, ..Op::new(handler) };
        }
        self.emit(Op { out, ..Op::new(handler) });
    }

    pub fn finish(mut self, prologue: Option<Op>) -> Vec<Op> {
        if let Some(prologue) = prologue {
            self.ops.insert(0, prologue);
        }
        self.ops
    }
}
