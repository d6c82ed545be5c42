//! Finds whether an evaluation that has failed would succeed in a later edition.

use crate::base::{Edition, Error};
use crate::bytecode::{BinaryOp, Instr, Side, Unit, Verified};
use crate::link::Linked;
use crate::partial;
use crate::semantics::Context;
use crate::value::{Input, ValueType};

const LATER: Edition = Edition::V1_12;

/// The program as the later edition would compile it. `None` if that is no different, or must not be run.
pub fn later_program(program: &Linked) -> Option<Linked> {
    let rules = program.rules.partial().filter(|_| program.edition < LATER && program.is_pure())?;
    let is_logic = |instr: &Instr| matches!(instr, Instr::Binary(BinaryOp::And | BinaryOp::Or));
    (!program.callees.is_empty() || program.code.iter().any(is_logic)).then_some(())?;
    let side = |last: usize| match rules.type_by_form(program.code[last]) {
        ValueType::Any | ValueType::Bool if !matches!(program.code[last], Instr::List(_) | Instr::Map(_)) => {
            Side::Open
        }
        _ => Side::Fatal,
    };
    // What goes in before each instruction, with the outer blocks first.
    let (starts, mut added) = (program.value_starts(), vec![Vec::new(); program.code.len()]);
    for (position, instr) in program.code.iter().enumerate().rev() {
        if let &Instr::Binary(op @ (BinaryOp::And | BinaryOp::Or)) = instr {
            let right = starts[position - 1] as usize;
            added[starts[position] as usize].push(Instr::Both(side(right.checked_sub(1)?)));
            added[right].push(Instr::Logic(op, side(position - 1)));
        }
    }
    let own = program.code.iter().map(|instr| if is_logic(instr) { Instr::End } else { *instr });
    let code = added.into_iter().zip(own).flat_map(|(added, own)| added.into_iter().chain([own])).collect();
    let verified = Verified::new(Unit { edition: LATER, code, source: None, ..Unit::clone(program) }).ok()?;
    Some(Linked { verified, callees: program.callees.clone(), ..*program })
}

/// The error, with a hint if only the later program gives a value, for not much more fuel than was spent.
pub fn with_hint(
    error: Error,
    [program, later]: [&Linked; 2],
    inputs: &[Input<'_>],
    fuel_spent: u64,
) -> Error {
    const SPARE_FUEL: u64 = 20_000;
    let limits = later
        .limits
        .with_fuel(fuel_spent.saturating_mul(2).saturating_add(SPARE_FUEL).min(later.limits.fuel()));
    let succeeds = |it: &Linked| {
        let cx = &mut Context::new(limits).with_edition(it.edition);
        Error::with_wording(false, || partial::evaluate(it, inputs, None, cx)).is_ok()
    };
    // The program itself succeeds where the error is about its inputs' declared types, or its result.
    if succeeds(later) && !succeeds(program) { LATER.suggest(error) } else { error }
}
