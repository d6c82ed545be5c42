//! Finds where a date is compared with text, which in a dialect without dates is never equal to it.

use crate::base::{Dialect, Result, error};
use crate::bytecode::{BinaryOp, Instr};
use crate::link::Linked;
use crate::value::Types;

/// The functions that compare their first two arguments, or one with the members of the other.
const COMPARING: [&str; 4] = ["contains", "member", "%in", "%label"];

/// Fails at the first such comparison, given the inferred types of each instruction.
pub fn check_date_comparisons(program: &Linked, inferred: &[Types]) -> Result<()> {
    if program.dialect == Dialect::Rcl {
        return Ok(());
    }
    let mut stack = Vec::new();
    for (position, (&instr, &types)) in program.code.iter().zip(inferred).enumerate() {
        let (pops, pushes) = instr.stack_effect();
        let operands: Vec<Types> = stack.split_off(stack.len() - pops);
        let compares = match instr {
            Instr::Binary(op) => matches!(op, BinaryOp::Equal | BinaryOp::NotEqual | BinaryOp::In),
            Instr::Call(function, _) => COMPARING.contains(&program.callees[function as usize].name()),
            _ => false,
        };
        let has = |wanted: Types| operands.iter().take(2).any(|&it| (it - Types::NULLS).is_within(wanted));
        if compares && has(Types::DATE_TIME) && has(Types::TEXTS | Types::LIST) {
            let error = error!(Type, "{} has no dates, so a date equals no text", program.dialect);
            return Err(program.locate(error.with_hint("pass the date as a string"), position));
        }
        stack.extend(std::iter::repeat_n(types, pushes));
    }
    Ok(())
}
