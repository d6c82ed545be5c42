//! Puppet 8's operators.

use std::borrow::Cow;
use std::slice;
use std::sync::Arc;

use super::hash::{Hash, HashBuilder};
use super::{access, describe, expected, is_true, matching, number, unfit};
use crate::base::{Result, error};
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::dialects::ruby::equality::{Equality, Set, picked, positions_in};
use crate::dialects::ruby::number::{self as ruby, is_number};
use crate::semantics::{Context, unsupported};
use crate::value::{RawValue, ValueRef};

pub fn unary(op: UnaryOp, operand: &RawValue) -> Result<RawValue> {
    match op {
        UnaryOp::Negate => number::in_range(ruby::negate(number::operand(operand)?)),
        UnaryOp::Not => Ok(RawValue::Bool(!is_true(operand.into()))),
        UnaryOp::Truth => Ok(RawValue::Bool(is_true(operand.into()))),
        UnaryOp::Plus => Err(unsupported(op)),
    }
}

pub fn binary(op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<RawValue> {
    use BinaryOp::{
        Add, Divide, Greater, GreaterOrEqual, Less, LessOrEqual, Multiply, Remainder, ShiftLeft, Subtract,
    };
    Ok(RawValue::Bool(match (op, left.as_list(), Hash::of(left)) {
        (Add, Some(array), _) => return Ok(RawValue::list([array, &*operand_members(right, cx)?].concat())),
        (ShiftLeft, Some(array), _) => return Ok(RawValue::list([array, slice::from_ref(right)].concat())),
        (Subtract, Some(array), _) => {
            let kept = positions_in(array, &operand_members(right, cx)?, false, Equality::Loose, cx)?;
            return Ok(RawValue::list(picked(array, &kept)));
        }
        (Add, _, Some(hash)) => return merged(hash, right, cx),
        (Subtract, _, Some(hash)) => {
            return match Hash::of(right) {
                Some(other) => {
                    without(hash, &other.iter().map(|(key, _)| key.to_raw()).collect::<Vec<_>>(), cx)
                }
                None => without(hash, &operand_members(right, cx)?, cx),
            };
        }
        (Add | Subtract | Multiply | Divide | Remainder, ..) => {
            return number::calculate(op, left, right, cx);
        }
        (ShiftLeft | BinaryOp::ShiftRight, ..) => return number::shift(op, left, right),
        (BinaryOp::Index, ..) => return access::access(left, slice::from_ref(right), cx),
        (Less | LessOrEqual | Greater | GreaterOrEqual, ..) => is_ordered(op, left, right)?,
        (BinaryOp::Equal, ..) => matching::are_equal(left.into(), right, cx)?,
        (BinaryOp::NotEqual, ..) => !matching::are_equal(left.into(), right, cx)?,
        (BinaryOp::In, ..) => matching::is_in(left.into(), right, &mut None, cx)?,
        (BinaryOp::Match, ..) => matching::matches(left.into(), right, cx)?,
        _ => return Err(unsupported(op)),
    }))
}

pub fn extend(op: BinaryOp, left: &mut RawValue, right: &RawValue) -> bool {
    match (op, left, right) {
        (BinaryOp::Add, RawValue::List(array), RawValue::List(more)) => {
            let array = Arc::make_mut(array);
            more.iter().for_each(|member| array.push(member.clone()));
        }
        (_, RawValue::List(array), _)
            if op == BinaryOp::ShiftLeft || (op == BinaryOp::Add && Hash::of(right).is_none()) =>
        {
            Arc::make_mut(array).push(right.clone())
        }
        (BinaryOp::Add, RawValue::Map(hash), RawValue::Map(more)) => Arc::make_mut(hash).extend_from(more),
        _ => return false,
    }
    true
}

/// What `+` appends to an array: the members of another, the pairs of a hash, or the value itself.
pub fn operand_members<'v>(value: &'v RawValue, cx: &mut Context) -> Result<Cow<'v, [RawValue]>> {
    Ok(match (value, Hash::of(value)) {
        (RawValue::List(array), _) => Cow::Borrowed(array),
        (_, Some(hash)) => Cow::Owned(hash.pairs(cx)?),
        _ => Cow::Borrowed(slice::from_ref(value)),
    })
}

fn merged(hash: Hash<'_>, right: &RawValue, cx: &mut Context) -> Result<RawValue> {
    let mut merged = HashBuilder::default();
    merged.merge(hash, cx)?;
    match (right, Hash::of(right)) {
        (_, Some(other)) => merged.merge(other, cx)?,
        (RawValue::List(array), _) => insert_members(&mut merged, array, cx)?,
        _ => return Err(expected("a hash or an array to add to a hash", right)),
    }
    Ok(merged.finish())
}

/// Sets the entries that an array holds, as pairs or as alternating keys and values.
pub fn insert_members(hash: &mut HashBuilder, array: &[RawValue], cx: &mut Context) -> Result<()> {
    if !array.iter().all(|member| member.as_list().is_some()) {
        let (pairs, []) = array.as_chunks() else {
            return Err(error!(Value, "an array of keys and values needs an even number of members"));
        };
        return hash.extend(pairs.iter().map(|[key, value]| (key.into(), value)), cx);
    }
    array.iter().try_for_each(|pair| match pair.as_list().map(|pair| &pair[..]) {
        Some([key]) => hash.insert(key.into(), RawValue::Null, cx),
        Some([key, value]) => cx
            .budget
            .spend(2 + key.scalar_heap_size() as u64 / 16)
            .and_then(|()| hash.insert(key.into(), value.clone(), cx)),
        _ => Err(unfit("a `[key, value]` pair", pair)),
    })
}

/// A hash without these keys.
pub fn without(hash: Hash<'_>, keys: &[RawValue], cx: &mut Context) -> Result<RawValue> {
    let (doomed, mut kept) = (Set::of(keys, Equality::Strict, cx)?, HashBuilder::default());
    for (key, value) in hash.iter() {
        if !ValueRef::with_raw(key, |key| doomed.contains(key, cx))? {
            kept.insert(key, value.clone(), cx)?;
        }
    }
    Ok(kept.finish())
}

fn is_ordered(op: BinaryOp, left: &RawValue, right: &RawValue) -> Result<bool> {
    fn lowered(text: &str) -> impl Iterator<Item = u8> {
        text.bytes().map(|byte| byte.to_ascii_lowercase())
    }
    match (left.as_text(), right.as_text()) {
        (Some(left), Some(right)) => Ok(ruby::is_ordered(op, Some(lowered(left).cmp(lowered(right))))),
        _ if is_number(left) && is_number(right) => Ok(ruby::is_ordered(op, ruby::compare(left, right))),
        (None, None) => Err(error!(Type, "cannot order {} and {}", describe(left), describe(right))),
        _ => Err(error!(Type, "cannot order {} and {}", describe(left), describe(right))
            .with_hint("convert the string with `Numeric($s)`, or compare versions with `versioncmp`")),
    }
}
