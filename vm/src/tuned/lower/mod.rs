//! Lowers bytecode to threaded code in one pass, by running it on a stack of descriptions: where
//! each value will be, and what is known of it.

mod assembler;
mod blocks;
mod locals;
mod loops;
mod numbers;
mod operators;
mod paths;
mod stack;
mod template;

use smallvec::SmallVec;

use self::assembler::Assembler;
use self::blocks::Block;
use self::locals::{LocalUse, local_uses};
use self::loops::OpenLoop;
use self::stack::{Entry, Place};
use super::cache::{Plan, Temper};
use super::frame::UNBOXED_INPUTS;
use super::handlers::control;
use super::handlers::float::Step;
use super::op::{Op, Operands, Register};
use super::signature::{Guard, Signature};
use crate::api::Input;
use crate::bytecode::{Instr, Verified};
use crate::datum::Datum;
use crate::exec::Context;
use crate::limits::Limits;
use crate::primitive::{Scalar, Tuning};

/// The plan of a program for inputs of these kinds. It takes its hints and guesses from `samples`.
pub fn lower(
    program: &Verified,
    limits: &Limits,
    signature: Signature,
    samples: &[Input<'_>],
    temper: Temper,
    guard: Guard,
    admits_each_time: bool,
) -> Plan {
    let tuning = program.dialect.tuning();
    let mut lowering = Lowering {
        program,
        tuning,
        limits,
        signature,
        samples,
        temper,
        last_sample: None,
        code: Assembler::new(program.code.len()),
        stack: Vec::with_capacity(program.max_depth() + 1),
        accumulator_holder: None,
        inputs: [None; UNBOXED_INPUTS],
        constants: SmallVec::new(),
        blocks: Vec::new(),
        open_tries: Vec::new(),
        open_loops: Vec::new(),
        locals: local_uses(program),
        position: 0,
        has_temporaries: false,
        is_general: admits_each_time,
        has_guesses: false,
        has_template: tuning.has_templates && program.code.iter().any(|it| matches!(it, Instr::Template(_))),
        cx: None,
    };
    while let Some(&instr) = program.code.get(lowering.position) {
        lowering.instruction(instr);
        lowering.position += 1;
    }
    lowering.end();
    let Lowering { code, constants, is_general, has_guesses, .. } = lowering;
    let begin = if admits_each_time { control::begin_checked } else { control::begin };
    Plan {
        guard,
        ops: code.finish(is_general.then(|| Op::new(begin))).into(),
        constants,
        is_general,
        has_guesses,
    }
}

struct Lowering<'p> {
    program: &'p Verified,
    tuning: &'static Tuning,
    limits: &'p Limits,
    signature: Signature,
    samples: &'p [Input<'p>],
    temper: Temper,
    /// What the top value is for the samples, and the one position at which that holds.
    last_sample: Option<(usize, &'p Datum)>,
    code: Assembler,
    stack: Vec<Entry>,
    /// The depth of the entry that is in an accumulator. There is at most one.
    accumulator_holder: Option<usize>,
    /// The entry of each unboxed input, once it is known.
    inputs: [Option<Entry>; UNBOXED_INPUTS],
    /// The unboxed constants, as the frame holds them.
    constants: SmallVec<[u64; 8]>,
    blocks: Vec<Block>,
    /// For each open guarded arm, and each open loop inside one, the ops in it that can fail.
    open_tries: Vec<Vec<u32>>,
    open_loops: Vec<OpenLoop<'p>>,
    locals: Vec<LocalUse>,
    /// The instruction being lowered.
    position: usize,
    /// Whether any op writes a boxed register.
    has_temporaries: bool,
    /// Whether any op reads a boxed register or spends from the budget.
    is_general: bool,
    has_guesses: bool,
    has_template: bool,
    /// Pays for the regexes and the sets that are built ahead of time.
    cx: Option<Box<Context>>,
}

impl Lowering<'_> {
    #[inline(always)]
    fn instruction(&mut self, instr: Instr) {
        match instr {
            Instr::Constant(index) => self.push_constant(index),
            Instr::Input(_) if self.has_template && self.rest_of_template() => {}
            Instr::Input(index) => self.push_input(index),
            Instr::Binary(op) if self.float_arithmetic(op) => {}
            other => self.less_common_instruction(other),
        }
    }

    #[inline(never)]
    fn less_common_instruction(&mut self, instr: Instr) {
        match instr {
            Instr::Constant(_) | Instr::Input(_) => self.instruction(instr),
            Instr::Local(local) => self.push_local(local),
            Instr::TakeLocal(local) => self.take_local(local),
            Instr::Store(local) => self.store(local),
            Instr::Pop => drop(self.pop()),
            Instr::Unary(op) => self.unary(op),
            Instr::Binary(op) => self.binary(op),
            Instr::Field(_) => self.field(),
            Instr::Call(function, 1) if self.float_function(function) => {}
            Instr::List(_) | Instr::Map(_) | Instr::Call(..) | Instr::CallSpread(..) => self.gather(instr),
            Instr::Template(count) => self.template(count as usize, Vec::new()),
            Instr::Rethrow => self.decline(),
            Instr::If => self.open_if(),
            Instr::And | Instr::Or => self.open_short_circuit(instr == Instr::Or),
            Instr::Try => self.open_try(),
            Instr::Else | Instr::Catch => self.second_arm(),
            Instr::End => self.close_block(),
            Instr::For(key, value) => self.open_loop(key, value),
            Instr::Filter => self.filter(),
            Instr::Yield => self.yield_top(),
            Instr::Next => self.close_loop(),
        }
    }

    /// Leaves the evaluation to the interpreter, in place of code that would push a value.
    fn decline(&mut self) {
        self.free_accumulator();
        self.code.emit(Op::new(control::decline));
        self.stack.push(Entry::Boxed(Register::NULL));
    }

    fn end(&mut self) {
        let Some(scalar) = self.scalar_at(0) else {
            let out = self.box_in_place(0);
            (self.is_general, self.has_temporaries) = (true, true);
            return self.code.end(control::return_boxed, out);
        };
        self.load_accumulator(0, scalar);
        if scalar == Scalar::Float && self.tuning.requires_finite_result {
            self.code.step(Step::RequireFinite, Operands::default());
        }
        debug_assert!(matches!(self.stack[0], Entry::Unboxed(_, Place::Accumulator)));
        if scalar == Scalar::Float && !self.has_temporaries {
            self.code.return_from_last_step();
        }
        self.code.end(control::returning(scalar, self.has_temporaries), Register::NULL);
    }
}
