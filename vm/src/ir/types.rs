//! Works out the types that each instruction can give, whatever the inputs hold.

use std::collections::HashMap;

use super::locals::{Access, accesses};
use crate::bytecode::{BinaryOp, Instr};
use crate::link::Linked;
use crate::semantics::{Callee, Operation};
use crate::value::{RawValue, Text, Types};

/// What a host can supply. Only source has unquoted numbers.
const SUPPLIED: Types = Types::all().difference(Types::NUMERAL);

/// For each instruction that gives a value, all the types that this can have. They are none if it
/// always fails, or an operand does. A `For` has the types of its keys, and a `Reduce` those of its start.
pub fn infer_types(program: &Linked) -> Vec<Types> {
    infer(program, &HashMap::new())
}

/// The same, where each declared input and field holds a value of its type. An evaluation lets one
/// be null or missing too, so typed code must not rely on these.
pub fn infer_declared_types(program: &Linked) -> Vec<Types> {
    let declared: HashMap<_, _> =
        program.declarations.iter().map(|it| ((it.input, &it.fields[..]), it.declared)).collect();
    let longest = program.declarations.iter().map(|declaration| declaration.fields.len()).max().unwrap_or(0);
    infer_supplied_types(program, longest, &|input, keys| {
        declared.get(&(input, keys)).map(|&declared| Types::declared_as(declared) & SUPPLIED)
    })
}

/// The same, where `supplied` may know the types of an input, or of a field up to `depth` keys into it.
pub fn infer_supplied_types(
    program: &Linked,
    depth: usize,
    supplied: &dyn Fn(u32, &[Text]) -> Option<Types>,
) -> Vec<Types> {
    let mut reads = HashMap::new();
    for (mut position, instr) in program.code.iter().enumerate() {
        let &Instr::Input(input) = instr else { continue };
        let (mut name, mut keys) = (program.inputs[input as usize].as_str(), Vec::new());
        loop {
            if let Some(supplied) = supplied(input, &keys) {
                reads.insert(position, program.rules.result_types(Operation::Input(name), &[supplied]));
            }
            let Some((key, length)) = program.key_read_at(position + 1).filter(|_| keys.len() < depth) else {
                break;
            };
            keys.push(key.clone());
            (name, position) = ("", position + length);
        }
    }
    infer(program, &reads)
}

/// `declared` has the imported types of some reads, by position.
fn infer(program: &Linked, declared: &HashMap<usize, Types>) -> Vec<Types> {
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
                rules.result_types(Operation::Input(&program.inputs[index as usize]), &[SUPPLIED])
            }
            Instr::Local(local) | Instr::TakeLocal(local) => match accesses.as_ref().map(|it| it[position]) {
                Some(Access::Sees(store)) => match program.code[store] {
                    Instr::For(_, value) if value == local => Types::ANY,
                    Instr::Reduce(..) => Types::ANY,
                    Instr::TakeLocal(_) => Types::NULL,
                    _ => given[store],
                },
                Some(Access::SeesKept) if program.code[position + 1] != Instr::End => Types::ANY,
                Some(_) => ever_stored[local as usize],
                None => Types::ANY,
            },
            Instr::Store(local) => {
                ever_stored[local as usize] |= operands[0];
                operands[0]
            }
            Instr::End if matches!(program.code[program.partner(position)], Instr::Logic(..)) => Types::BOOL,
            Instr::End => given[program.partner(position)] | operands[0],
            Instr::Pop
            | Instr::Else
            | Instr::Catch
            | Instr::And
            | Instr::Or
            | Instr::Logic(..)
            | Instr::Yield
            | Instr::Last => operands[0],
            Instr::Reduce(..) => operands[1],
            Instr::Carry => given[program.partner(position)] | operands[0],
            Instr::Caught => Types::TEXT,
            Instr::Try | Instr::Both(_) | Instr::Rethrow => Types::empty(),
            _ if operands.iter().any(Types::is_empty) => Types::empty(),
            Instr::Unary(op) => by_rules(Operation::Unary(op)),
            // Only a negative exponent leads out of the integers.
            Instr::Binary(BinaryOp::Power)
                if operands[0].is_within(Types::INTEGERS) && follows_natural(program, position) =>
            {
                by_rules(Operation::Binary(BinaryOp::Power)) & Types::INTEGERS
            }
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
        let types = declared.get(&position).map_or(types, |&declared| types & declared);
        stack.truncate(stack.len() - pops);
        stack.extend(std::iter::repeat_n(types, pushes));
        given.push(types);
    }
    given
}

fn follows_natural(program: &Linked, position: usize) -> bool {
    matches!(program.code[position - 1], Instr::Constant(it) if matches!(program.constants[it as usize], RawValue::Int(0..)))
}
