//! `&&` and `||` from edition 1.12, where either side may decide the result in spite of the other's error.

use super::convert::to_bool;
use super::expected;
use super::types::{can_convert, type_of};
use crate::base::Result;
use crate::bytecode::BinaryOp;
use crate::semantics::unsupported;
use crate::value::{RawValue, ValueType};

pub fn logic(op: BinaryOp, sides: [Result<&RawValue>; 2]) -> Result<RawValue> {
    let decisive = match op {
        BinaryOp::And => false,
        BinaryOp::Or => true,
        _ => return Err(unsupported(format_args!("`logic {op}`"))),
    };
    let (mut is_decided, mut is_unknown, mut null) = (false, false, None);
    for &side in sides.iter().flatten() {
        match side {
            RawValue::TypedNull(_) | RawValue::Unknown(_)
                if !can_convert(&type_of(side), &ValueType::Bool) =>
            {
                return Err(expected("a bool", side));
            }
            RawValue::Unknown(_) => is_unknown = true,
            // Null makes `&&` false, and does not make `||` true.
            _ if side.is_null() && decisive => null = Some(side),
            _ if side.is_null() => is_decided = true,
            _ => is_decided |= to_bool(side)? == decisive,
        }
    }
    match (is_decided, is_unknown) {
        (true, _) => Ok(decisive.into()),
        (_, true) => Ok(RawValue::unknown(ValueType::Bool)),
        _ => sides
            .into_iter()
            .try_for_each(|side| side.map(drop))
            .and_then(|()| null.map_or(Ok((!decisive).into()), |null| Err(expected("a bool", null)))),
    }
}
