//! What a program's use of a field says of its type.

use std::collections::{BTreeMap, HashMap};

use polyexpr::unstable::{
    BinaryOp, Callee, Instr, Linked, Operation, RawValue, Text, Types, UnaryOp, infer_types,
};

use crate::notation::is_typed;

/// A call with more arguments says nothing of them.
const MAX_EXAMINED_ARGUMENTS: usize = 8;

/// One long list may stand beside many fields, so only its start is looked at.
const MAX_EXAMINED_MEMBERS: usize = 256;

/// What a cell may be if it is not text.
const TYPED: Types = Types::NUMBERS.union(Types::BOOL);

/// Of several uses, the greatest counts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    /// It is put into a string.
    Printed,
    #[default]
    Other,
    /// Only text could work.
    Text,
    /// It is calculated with, or compared with a number or a boolean.
    Typed,
}

#[derive(Clone, Copy)]
enum Origin<'c> {
    Row,
    Field(&'c Text),
    Constant(&'c RawValue),
    Other,
}

/// Adds the uses of each field that the code reads by name, from the row under `row_name` if there is one.
pub fn add_uses(code: &Linked, row_name: Option<&str>, uses: &mut BTreeMap<Text, Use>) {
    let mut add = |name: &Text, found: Use| {
        let known = uses.entry(name.clone()).or_insert(found);
        *known = found.max(*known);
    };
    let (mut stack, mut locals) = (Vec::<(Origin<'_>, Types)>::new(), HashMap::new());
    for (&instr, types) in code.code.iter().zip(infer_types(code)) {
        let (pops, pushes) = instr.stack_effect();
        let operands = &stack[stack.len() - pops..];
        let origin = match (instr, operands) {
            (Instr::Input(input), _) => match (&code.inputs[input as usize], row_name) {
                (name, None) => Origin::Field(name),
                (name, Some(row)) if name == row => Origin::Row,
                _ => Origin::Other,
            },
            (Instr::Constant(index), _) => Origin::Constant(&code.constants[index as usize]),
            (Instr::Field(key), [(Origin::Row, _)]) => Origin::Field(code.text_constant(key)),
            (
                Instr::Binary(BinaryOp::Index),
                [(Origin::Row, _), (Origin::Constant(RawValue::Text(key)), _)],
            ) => Origin::Field(key),
            (Instr::Store(local), &[(origin, _)]) => *locals.entry(local).insert_entry(origin).get(),
            (Instr::Local(local) | Instr::TakeLocal(local), _) => {
                *locals.get(&local).unwrap_or(&Origin::Other)
            }
            _ => {
                for (side, (origin, _)) in operands.iter().enumerate() {
                    if let Origin::Field(name) = origin {
                        add(name, use_by(code, instr, operands, side));
                    }
                }
                Origin::Other
            }
        };
        stack.truncate(stack.len() - pops);
        stack.extend(std::iter::repeat_n((origin, types), pushes));
    }
    if let Some((Origin::Field(result), _)) = stack.last() {
        add(result, Use::Other);
    }
}

fn use_by(code: &Linked, instr: Instr, operands: &[(Origin<'_>, Types)], side: usize) -> Use {
    use BinaryOp::{
        Add, Divide, Equal, Greater, GreaterOrEqual, In, Less, LessOrEqual, Multiply, NotEqual, Remainder,
        Subtract,
    };
    let takes = |own: Types| {
        let mut types: Vec<_> = operands.iter().map(|operand| operand.1).collect();
        types[side] = own;
        let result = match instr {
            Instr::Unary(op) => code.rules.result_types(Operation::Unary(op), &types),
            Instr::Binary(op) => code.rules.result_types(Operation::Binary(op), &types),
            Instr::Call(function, _) => match &code.callees[function as usize] {
                Callee::BuiltIn(function) => function.result_types(&types),
                Callee::Host(_) => Types::ANY,
            },
            _ => Types::ANY,
        };
        !result.is_empty()
    };
    let (other, other_types) = operands[operands.len() - 1 - side];
    match instr {
        Instr::Template(_) => Use::Printed,
        _ if operands.len() > MAX_EXAMINED_ARGUMENTS => Use::Other,
        _ if takes(Types::TEXT) != takes(TYPED) => {
            if takes(TYPED) {
                Use::Typed
            } else {
                Use::Text
            }
        }
        Instr::Unary(UnaryOp::Negate) | Instr::Binary(Add | Subtract | Multiply | Divide | Remainder) => {
            Use::Typed
        }
        Instr::Binary(Equal | NotEqual | In | Less | LessOrEqual | Greater | GreaterOrEqual)
            if other_types.is_within(TYPED | Types::NUMERAL) =>
        {
            Use::Typed
        }
        Instr::Binary(Equal | NotEqual | In) => beside(other),
        Instr::Call(function, 2)
            if ["contains", "member"].contains(&code.callees[function as usize].name()) =>
        {
            beside(other)
        }
        _ => Use::Other,
    }
}

/// Beside `"10001"` a cell of those digits must be text to be equal. Beside `"n/a"` it need not be.
fn beside(other: Origin<'_>) -> Use {
    let Origin::Constant(constant) = other else { return Use::Other };
    let use_beside = |member: &RawValue| match member {
        RawValue::Text(text) if is_typed(text) => Use::Text,
        _ if Types::of(member).is_within(TYPED | Types::NUMERAL) => Use::Typed,
        _ => Use::Other,
    };
    let members = constant.as_list().map_or(std::slice::from_ref(constant), |list| list);
    members.iter().take(MAX_EXAMINED_MEMBERS).map(use_beside).max().unwrap_or_default()
}
