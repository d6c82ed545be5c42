//! Lowers loops, each body to code of its own.

use std::mem;

use super::Lowering;
use super::assembler::{Assembler, Label};
use super::stack::Entry;
use crate::bytecode::Instr;
use crate::datum::Datum;
use crate::primitive::Scalar;
use crate::tuned::cache::Temper;
use crate::tuned::frame::{MOST_NESTED_LOOPS, Slot};
use crate::tuned::handlers::loops;
use crate::tuned::op::{Detail, Loop, Member, Op, Register};

/// A loop whose body is being lowered.
pub struct OpenLoop<'p> {
    /// The local that stands for each member.
    pub local: u32,
    pub member: Member,
    pub sample: Option<&'p Datum>,
    key: Option<Register>,
    source: Register,
    /// The bytecode position of its start.
    start: usize,
    outer_code: Assembler,
    /// The jumps that end a round early.
    filtered: Label,
}

impl Lowering<'_> {
    pub(super) fn open_loop(&mut self, key: u32, local: u32) {
        let (start, end) = (self.position, self.program.partner(self.position));
        let collection = self.sample_of_top();
        let source = self.boxed(self.stack.len() - 1);
        self.pop();
        if self.open_loops.len() == MOST_NESTED_LOOPS {
            self.position = end;
            return self.decline();
        }
        self.free_accumulator();
        let key = self.locals[key as usize].is_read.then(|| Register::local(self.program, key));
        let sample = collection.and_then(|collection| collection.member_at(0));
        let is_int = matches!((collection, sample), (Some(Datum::List(_)), Some(Datum::Int(_))))
            && self.temper == Temper::Guessing
            && key.is_none()
            && self.locals[local as usize].is_only_a_member;
        let member = match is_int {
            true => Member::Int(Slot::member(self.open_loops.len())),
            false => Member::Boxed(Register::local(self.program, local)),
        };
        self.has_guesses |= is_int;
        if !self.open_tries.is_empty() {
            self.open_tries.push(Vec::new());
        }
        let (outer_code, filtered) = (mem::replace(&mut self.code, Assembler::new(0)), Label::default());
        self.open_loops.push(OpenLoop { local, member, sample, key, source, start, outer_code, filtered });
    }

    pub(super) fn filter(&mut self) {
        let rejected = self.jump_unless_top();
        self.open_loops.last_mut().expect("verified: a loop is open").filtered.join(rejected);
    }

    pub(super) fn yield_top(&mut self) {
        let top = self.stack.len() - 1;
        let op = if self.scalar_at(top) == Some(Scalar::Int) {
            self.load_accumulator(top, Scalar::Int);
            let ends_round = self.program.code[self.position + 1] == Instr::Next;
            Op::new(if ends_round { loops::yield_int::<true> } else { loops::yield_int::<false> })
        } else {
            Op { left: self.boxed(top), out: self.own_register(top), ..Op::new(loops::yield_boxed) }
        };
        self.pop();
        self.emit_general(op);
    }

    pub(super) fn close_loop(&mut self) {
        let OpenLoop { member, key, source, start, outer_code, filtered, .. } =
            self.open_loops.pop().expect("verified: a loop is open");
        self.code.place(filtered);
        self.code.emit(Op::new(loops::end_round));
        if let Some(guarded) = self.open_tries.pop() {
            self.code.place_catch(&guarded);
            self.code.emit(Op::new(loops::throw));
        }
        let body = mem::replace(&mut self.code, outer_code).finish(None).into();
        let detail = Detail::Loop(Box::new(Loop { body, end: self.position as u32, key, member }));
        let out = self.own_register(self.stack.len());
        self.emit_general(Op { left: source, out, detail, ..Op::new(loops::repeat) });
        self.code.last_mut().position = start as u32;
        self.stack.push(Entry::Boxed(out));
    }
}
