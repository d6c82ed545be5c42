//! A dialect's rules with the metering added. The interpreter, typed code and the constant folder
//! all come through here, so an operation costs the same wherever it runs.

use std::borrow::Cow;

use super::{Callee, Context, Rules, import, price};
use crate::base::{Limit, Result};
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::value::{Map, RawValue, Text, ValueRef};

/// Reads a variable as the dialect sees it. `None` is a variable that the host did not supply.
pub fn input(
    rules: &dyn Rules,
    name: &str,
    supplied: Option<RawValue>,
    cx: &mut Context,
) -> Result<RawValue> {
    if let Some(value) = supplied.as_ref().filter(|value| !value.is_machine_scalar()) {
        cx.budget.check_nesting(value.depth())?;
        super::check_import(rules, value, cx.budget.limits())?;
    }
    rules.input(name, supplied.map(|value| super::converted(rules, &value).unwrap_or(value)))
}

/// Applies a unary operator.
pub fn unary(rules: &dyn Rules, op: UnaryOp, operand: &RawValue, cx: &mut Context) -> Result<RawValue> {
    price::read(operand.scalar_heap_size(), &mut cx.budget)?;
    charge_new(rules.unary(op, operand, cx)?, cx)
}

/// Applies a binary operator.
pub fn binary(
    rules: &dyn Rules,
    op: BinaryOp,
    left: &RawValue,
    right: &RawValue,
    cx: &mut Context,
) -> Result<RawValue> {
    let joins = matches!(op, BinaryOp::Add | BinaryOp::ShiftLeft)
        && matches!(left, RawValue::List(_) | RawValue::Map(_) | RawValue::Tagged(_));
    let bytes_read = match (op, right) {
        _ if joins => own_heap_size(left).saturating_add(own_heap_size(right)),
        (BinaryOp::Index, _) | (BinaryOp::In, RawValue::Map(_)) => {
            left.scalar_heap_size() + right.scalar_heap_size()
        }
        (BinaryOp::Equal | BinaryOp::NotEqual, _) => left.heap_size().min(right.heap_size()),
        // These pay for themselves.
        (BinaryOp::Match, RawValue::Regex(_) | RawValue::Tagged(_)) | (BinaryOp::Unify, _) => 0,
        _ => left.heap_size().saturating_add(right.heap_size()),
    };
    price::read(bytes_read, &mut cx.budget)?;
    let result = rules.binary(op, left, right, cx)?;
    match op {
        // These hand back a value that exists already, or have paid for it.
        BinaryOp::Index | BinaryOp::Unify => Ok(result),
        _ if joins => charge_growth(&result, 0, cx).map(|()| result),
        _ => charge_new(result, cx),
    }
}

/// Applies a binary operator and leaves the result in `left`, whose storage it may reuse. That
/// keeps a long chain of concatenations linear.
pub fn binary_in_place(
    rules: &dyn Rules,
    op: BinaryOp,
    left: &mut RawValue,
    right: &RawValue,
    cx: &mut Context,
) -> Result<()> {
    if matches!(op, BinaryOp::Add | BinaryOp::ShiftLeft)
        && (matches!(left, RawValue::Text(_) | RawValue::List(_)) || is_unshared_map(left))
    {
        let kept = if left.unshare() { 0 } else { own_heap_size(left) };
        if rules.extend(op, left, right) {
            // Keys that are there already take work, and no room.
            price::read(right.as_map().map_or(0, Map::own_heap_size), &mut cx.budget)?;
            return charge_growth(left, kept, cx);
        }
    }
    *left = binary(rules, op, left, right, cx)?;
    Ok(())
}

fn is_unshared_map(value: &RawValue) -> bool {
    matches!(value, RawValue::Map(map) if std::sync::Arc::strong_count(map) == 1)
}

/// Pays for a value that has been changed in place, and had kept this many bytes of its own.
pub fn charge_growth(value: &RawValue, kept: usize, cx: &mut Context) -> Result<()> {
    let size = own_heap_size(value);
    if size >= price::SMALL {
        cx.budget.spend_on_bytes(size.saturating_sub(kept))?;
        cx.budget.hold(size.saturating_sub(kept))?;
    }
    cx.budget.check_nesting(value.depth())
}

fn own_heap_size(value: &RawValue) -> usize {
    ValueRef::from(value).own_heap_size()
}

/// Reads `target.name`.
pub fn field(rules: &dyn Rules, target: &RawValue, name: &Text, cx: &mut Context) -> Result<RawValue> {
    price::read(name.len(), &mut cx.budget)?;
    rules.field(target, name, cx)
}

/// Builds the dialect's plain sequence.
pub fn list(items: Vec<RawValue>, cx: &mut Context) -> Result<RawValue> {
    let own_bytes = size_of_val(items.as_slice());
    let list = RawValue::list(items);
    charge_container((&list).into(), own_bytes, cx)?;
    Ok(list)
}

/// Builds the dialect's plain map from alternating keys and values.
pub fn map(rules: &dyn Rules, pairs: &[RawValue], cx: &mut Context) -> Result<RawValue> {
    let key_bytes = pairs.iter().step_by(2).map(RawValue::scalar_heap_size).sum::<usize>();
    price::read(key_bytes + size_of_val(pairs), &mut cx.budget)?;
    let map = rules.map(pairs, cx)?;
    charge_container((&map).into(), size_of_val(pairs), cx)?;
    Ok(map)
}

/// Joins the pieces of an interpolated string.
pub fn template(rules: &dyn Rules, pieces: &[RawValue], cx: &mut Context) -> Result<RawValue> {
    let bytes_read = total_heap_size(pieces);
    price::read(bytes_read, &mut cx.budget)?;
    price::expect(bytes_read, &cx.budget)?;
    charge_new(rules.template(pieces, cx)?, cx)
}

/// Calls a built-in or a host function.
pub fn call(
    rules: &dyn Rules,
    callee: &Callee,
    arguments: &[RawValue],
    cx: &mut Context,
) -> Result<RawValue> {
    match callee {
        Callee::BuiltIn(function) => function.call(arguments, cx),
        Callee::Host(function) => {
            price::read(total_heap_size(arguments), &mut cx.budget)?;
            let result = charge_new(function.call(rules, arguments, cx)?, cx)?;
            cx.budget.spend(result.import_fuel(false))?;
            Ok(import(rules, &result))
        }
    }
}

/// Calls a function with the members of its last argument as further arguments.
pub fn call_spread(
    rules: &dyn Rules,
    callee: &Callee,
    arguments: &[RawValue],
    cx: &mut Context,
) -> Result<RawValue> {
    let (firsts, members) = match arguments {
        [firsts @ .., last] => (firsts, rules.spread(last)?),
        [] => (arguments, arguments),
    };
    cx.budget.spend(members.len() as u64)?;
    let spread = if firsts.is_empty() { Cow::Borrowed(members) } else { [firsts, members].concat().into() };
    callee.check_arity(spread.len())?;
    call(rules, callee, &spread, cx)
}

fn total_heap_size(data: &[RawValue]) -> usize {
    data.iter().map(RawValue::heap_size).fold(0, usize::saturating_add)
}

#[inline]
fn charge_new(result: RawValue, cx: &mut Context) -> Result<RawValue> {
    price::result(result.heap_size(), result.depth(), &mut cx.budget).map(|()| result)
}

/// Charges a value whose members were paid for already, and may be shared. Whatever walks it pays
/// for its full size.
#[inline]
pub fn charge_container(container: ValueRef<'_>, own_bytes: usize, cx: &mut Context) -> Result<()> {
    /// Repeated doubling soon passes this, and no fuel would ever walk it.
    const MOST_SHARING: usize = 4096;
    cx.budget.check_nesting(container.depth())?;
    if container.heap_size() / MOST_SHARING > cx.budget.limits().memory() {
        return Err(Limit::Memory.exceeded(cx.budget.limits()));
    }
    if own_bytes < price::SMALL { Ok(()) } else { cx.budget.hold(own_bytes) }
}
