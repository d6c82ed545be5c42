//! The nodes of a `Logic`. Where neither side fails or is null it is a plain operator, so that is
//! tried first, and the interpreter settles the rest.

use std::ops::Range;

use smallvec::smallvec;

use super::build::{Builder, Operands};
use super::{Kind, Node, NodeId};
use crate::bytecode::{BinaryOp, Instr, Side};
use crate::value::Types;

impl Builder<'_> {
    pub(super) fn logic(
        &mut self,
        op: BinaryOp,
        right: Side,
        mut sides: Operands,
        code: Range<usize>,
    ) -> NodeId {
        let end = code.end - 1;
        let is_repeatable = sides.iter().all(|&side| self.ir[side].is_repeatable);
        let fallback =
            Node { code: code.clone(), is_repeatable, ..self.leaf(Kind::Interpreted, end, Types::BOOL) };
        let fallback = self.push(fallback);
        let has_logic = self.program.rules.logic(op, [Ok(&true.into()), Ok(&true.into())]).is_ok();
        if !is_repeatable || !has_logic {
            return fallback;
        }
        // One fallback serves a whole chain.
        for side in &mut sides {
            let node = &self.ir[*side];
            if matches!((&node.kind, self.program.code[node.code.start]), (Kind::Try, Instr::Both(_))) {
                *side = node.operands[0];
            }
        }
        let plain = match right {
            Side::Boolean => {
                self.add(if op == BinaryOp::And { Kind::And } else { Kind::Or }, sides, end, Types::BOOL)
            }
            _ => self.operation(end, Instr::Binary(op), sides),
        };
        self.node_mut(plain).code = code;
        self.add(Kind::Try, smallvec![plain, fallback], end, Types::BOOL)
    }
}
