//! Lowers bytecode to threaded code in one pass, by running it on a stack of descriptions: where
//! each value will be, and what is known of it.

mod assembler;
mod blocks;
mod numbers;
mod operators;
mod stack;

use smallvec::SmallVec;

use self::assembler::Assembler;
use self::blocks::Block;
use self::stack::{Entry, Place};
use super::cache::Plan;
use super::frame::UNBOXED_INPUTS;
use super::handlers::float::Step;
use super::handlers::{boxed, control};
use super::op::{Op, Operands, Register};
use super::signature::{Guard, Signature};
use crate::bytecode::{Instr, Verified};
use crate::exec::Context;
use crate::limits::Limits;
use crate::primitive::Scalar;
use crate::primitive::Tuning;

/// The plan of a program for inputs of these kinds.
pub fn lower(
    program: &Verified,
    limits: &Limits,
    signature: Signature,
    guard: Guard,
    admits_each_time: bool,
) -> Plan {
    let mut lowering = Lowering {
        program,
        tuning: program.dialect.tuning(),
        limits,
        signature,
        code: Assembler::new(program.code.len()),
        stack: Vec::with_capacity(program.max_depth() + 1),
        accumulator_holder: None,
        inputs: [None; UNBOXED_INPUTS],
        constants: SmallVec::new(),
        blocks: Vec::new(),
        open_tries: Vec::new(),
        open_loops: 0,
        last_loop_start: 0,
        local_uses: local_uses(program),
        position: 0,
        has_temporaries: false,
        is_general: admits_each_time,
        cx: None,
    };
    while let Some(&instr) = program.code.get(lowering.position) {
        lowering.instruction(instr);
        lowering.position += 1;
    }
    lowering.end();
    let Lowering { code, constants, is_general, .. } = lowering;
    let begin = if admits_each_time { control::begin_checked } else { control::begin };
    Plan { guard, ops: code.finish(is_general.then(|| Op::new(begin))), constants, is_general }
}

struct Lowering<'p> {
    program: &'p Verified,
    tuning: &'static Tuning,
    limits: &'p Limits,
    signature: Signature,
    code: Assembler,
    stack: Vec<Entry>,
    /// The depth of the entry that is in an accumulator. There is at most one.
    accumulator_holder: Option<usize>,
    /// The entry of each unboxed input, once it is known.
    inputs: [Option<Entry>; UNBOXED_INPUTS],
    /// The unboxed constants, as the frame holds them.
    constants: SmallVec<[u64; 8]>,
    blocks: Vec<Block>,
    /// For each guarded arm that is open, the ops in it that can fail.
    open_tries: Vec<Vec<u32>>,
    open_loops: u32,
    last_loop_start: usize,
    local_uses: Vec<LocalUse>,
    /// The instruction being lowered.
    position: usize,
    /// Whether any op writes a boxed register.
    has_temporaries: bool,
    /// Whether any op reads a boxed register or spends from the budget.
    is_general: bool,
    /// Pays for the regexes and the sets that are built ahead of time.
    cx: Option<Box<Context>>,
}

#[derive(Clone, Copy, Default)]
struct LocalUse {
    last_write: usize,
    is_read: bool,
}

fn local_uses(program: &Verified) -> Vec<LocalUse> {
    let mut uses = vec![LocalUse::default(); program.local_count as usize];
    for (position, &instr) in program.code.iter().enumerate().take_while(|_| program.local_count > 0) {
        match instr {
            Instr::Local(local) => uses[local as usize].is_read = true,
            Instr::TakeLocal(local) => {
                uses[local as usize] = LocalUse { last_write: position, is_read: true }
            }
            Instr::Store(local) => uses[local as usize].last_write = position,
            Instr::For(key, value) => {
                [key, value].into_iter().for_each(|it| uses[it as usize].last_write = position)
            }
            _ => {}
        }
    }
    uses
}

impl Lowering<'_> {
    #[inline(always)]
    fn instruction(&mut self, instr: Instr) {
        match instr {
            Instr::Constant(index) => self.push_constant(index),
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
            Instr::TakeLocal(local) => {
                let (left, out) = (Register::local(self.program, local), self.own_register(self.stack.len()));
                self.emit_boxed(Op { left, out, ..Op::new(boxed::take) });
                self.stack.push(Entry::Boxed(out));
            }
            Instr::Store(local) => self.store(local),
            Instr::Pop => drop(self.pop()),
            Instr::Unary(op) => self.unary(op),
            Instr::Binary(op) => self.binary(op),
            Instr::Field(_) => self.field(),
            Instr::Call(function, 1) if self.float_function(function) => {}
            Instr::List(_) | Instr::Map(_) | Instr::Template(_) | Instr::Call(..) | Instr::CallSpread(..) => {
                self.gather(instr);
            }
            Instr::Rethrow => {
                self.free_accumulator();
                self.code.emit(Op::new(control::decline));
                self.stack.push(Entry::Boxed(Register::NULL));
            }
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

    /// A local that nothing writes from here on can be read where it is.
    fn push_local(&mut self, local: u32) {
        self.stack.push(Entry::Boxed(Register::local(self.program, local)));
        if self.local_uses[local as usize].last_write > self.position {
            self.box_in_place(self.stack.len() - 1);
        }
    }

    fn store(&mut self, local: u32) {
        let (top, out) = (self.stack.len() - 1, Register::local(self.program, local));
        let left = self.boxed(top);
        self.emit_boxed(Op { left, out, ..Op::new(boxed::copy) });
        // A stale copy would keep the local from growing in place.
        if self.program.code.get(self.position + 1) == Some(&Instr::Pop) && left == self.own_register(top) {
            self.code.last_mut().handler = boxed::take;
        }
    }

    fn end(&mut self) {
        let Some(scalar) = self.scalar_at(0) else {
            let out = self.box_in_place(0);
            self.emit_boxed(Op { out, ..Op::new(control::return_boxed) });
            return;
        };
        self.load_accumulator(0, scalar);
        if scalar == Scalar::Float && self.tuning.requires_finite_result {
            self.code.step(Step::RequireFinite, Operands::default());
        }
        debug_assert!(matches!(self.stack[0], Entry::Unboxed(_, Place::Accumulator)));
        if scalar == Scalar::Float && !self.has_temporaries {
            self.code.return_from_last_step();
        }
        self.code.emit(Op::new(control::returning(scalar, self.has_temporaries)));
    }
}
