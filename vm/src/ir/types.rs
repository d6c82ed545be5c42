//! Works out the types that each instruction can give, whatever the inputs hold.

use super::locals::{Access, accesses};
use crate::bytecode::Instr;
use crate::link::Linked;
use crate::semantics::{Callee, Operation};
use crate::value::Types;

/// For each instruction that gives a value, all the types that this can have. They are none if it
/// always fails, or an operand does. A `For` has the types of its keys.
pub fn infer_types(program: &Linked) -> Vec<Types> {
    let (rules, accesses) = (program.rules, accesses(program));
    let (mut given, mut stack) = (Vec::with_capacity(program.code.len()), Vec::new());
    let mut ever_stored = vec![Types::NULL; program.local_count as usize];
    for (position, &instr) in program.code.iter().enumerate() {
        let (pops, pushes) = instr.stack_effect();
        let operands: &[Types] = &stack[stack.len() - pops..];
        let by_rules = |operation| rules.result_types(operation, operands);
        let types = match instr {
            Instr::Constant(index) => Types::of(&program.constants[index as usize]),
            Instr::Input(index) => {
                rules.result_types(Operation::Input(&program.inputs[index as usize]), &[Types::all()])
            }
            Instr::Local(local) | Instr::TakeLocal(local) => match accesses.as_ref().map(|it| it[position]) {
                Some(Access::Sees(store)) => match program.code[store] {
                    Instr::For(_, value) if value == local => Types::ANY,
                    Instr::TakeLocal(_) => Types::NULL,
                    _ => given[store],
                },
                Some(_) => ever_stored[local as usize],
                None => Types::ANY,
            },
            Instr::Store(local) => {
                ever_stored[local as usize] |= operands[0];
                operands[0]
            }
            Instr::End => given[program.partner(position)] | operands[0],
            Instr::Pop | Instr::Else | Instr::Catch | Instr::And | Instr::Or | Instr::Yield => operands[0],
            Instr::Try | Instr::Rethrow => Types::empty(),
            _ if operands.iter().any(Types::is_empty) => Types::empty(),
            Instr::Unary(op) => by_rules(Operation::Unary(op)),
            Instr::Binary(op) => by_rules(Operation::Binary(op)),
            Instr::Field(_) => by_rules(Operation::Field),
            Instr::Map(_) => by_rules(Operation::Map),
            Instr::Template(_) => by_rules(Operation::Template),
            Instr::If | Instr::Filter => by_rules(Operation::Condition),
            Instr::For(..) => by_rules(Operation::Loop),
            Instr::List(_) | Instr::Next => Types::LIST,
            Instr::Call(function, _) => match &program.callees[function as usize] {
                Callee::BuiltIn(function) => function.result_types(operands),
                Callee::Host(_) => Types::ANY,
            },
            Instr::CallSpread(..) => Types::ANY,
        };
        stack.truncate(stack.len() - pops);
        stack.extend(std::iter::repeat_n(types, pushes));
        given.push(types);
    }
    given
}
