//! A dialect's rules with the metering added. The interpreter, the tuned code and the constant
//! folder all come through here, so an operation costs the same wherever it runs.

use super::{Budget, Context};
use crate::bytecode::{BinaryOp, Callee, UnaryOp};
use crate::datum::{Datum, Text};
use crate::dialect::Dialect;
use crate::error::Result;
use crate::rules::{Cost, import};

/// The fuel for entering a function, on top of what its arguments and result cost.
const CALL_FUEL: u64 = 8;

/// The fuel for raising an error that the expression then catches.
pub(crate) const CATCH_FUEL: u64 = 24;

/// Reads a variable as the dialect sees it. `None` is a variable that the host did not supply.
pub fn input(dialect: Dialect, name: &str, supplied: Option<Datum>, cx: &mut Context) -> Result<Datum> {
    if let Some(datum) = &supplied {
        cx.budget.check_nesting(datum)?;
        cx.budget.spend_on_bytes(datum.scalar_weight())?;
    }
    dialect.rules().input(name, supplied.map(|datum| import(dialect, &datum)))
}

/// Applies a unary operator.
pub fn unary(dialect: Dialect, op: UnaryOp, operand: &Datum, cx: &mut Context) -> Result<Datum> {
    cx.budget.spend_on_bytes(operand.scalar_weight())?;
    let result = dialect.rules().unary(op, operand, cx)?;
    cx.budget.hold(result.scalar_weight())?;
    Ok(result)
}

/// Applies a binary operator.
pub fn binary(
    dialect: Dialect,
    op: BinaryOp,
    left: &Datum,
    right: &Datum,
    cx: &mut Context,
) -> Result<Datum> {
    let bytes_read = match (op, right) {
        (BinaryOp::Index, _) | (BinaryOp::In, Datum::Map(_)) => left.scalar_weight() + right.scalar_weight(),
        (BinaryOp::Equal | BinaryOp::NotEqual, _) if left.depth() + right.depth() > 0 => {
            left.weight().min(right.weight())
        }
        _ => left.weight().saturating_add(right.weight()),
    };
    cx.budget.spend_on_bytes(bytes_read)?;
    let result = dialect.rules().binary(op, left, right, cx)?;
    // An index hands back a member that exists already.
    if op == BinaryOp::Index { Ok(result) } else { charge_new(result, cx) }
}

/// Applies a binary operator and leaves the result in `left`, whose storage it may reuse. That
/// keeps a long chain of concatenations linear.
pub fn binary_in_place(
    dialect: Dialect,
    op: BinaryOp,
    left: &mut Datum,
    right: &Datum,
    cx: &mut Context,
) -> Result<()> {
    if let Some(storage) = left.storage_address() {
        cx.budget.reserve(right.weight())?;
        if dialect.rules().extend(op, left, right) {
            let was_copied = left.storage_address() != Some(storage);
            let written = if was_copied { left.weight() } else { right.weight() + size_of::<Datum>() };
            cx.budget.spend_on_bytes(written)?;
            return charge_container(left, written, cx);
        }
    }
    *left = binary(dialect, op, left, right, cx)?;
    Ok(())
}

/// Reads `target.name`.
pub fn field(dialect: Dialect, target: &Datum, name: &Text, cx: &mut Context) -> Result<Datum> {
    cx.budget.spend_on_bytes(name.len())?;
    dialect.rules().field(target, name, cx)
}

/// Builds the dialect's plain sequence.
pub fn list(items: Vec<Datum>, cx: &mut Context) -> Result<Datum> {
    let own_bytes = size_of_val(items.as_slice());
    let list = Datum::list(items);
    charge_container(&list, own_bytes, cx)?;
    Ok(list)
}

/// Builds the dialect's plain map from alternating keys and values.
pub fn map(dialect: Dialect, pairs: &[Datum], cx: &mut Context) -> Result<Datum> {
    let key_bytes = pairs.iter().step_by(2).map(Datum::scalar_weight).sum::<usize>();
    cx.budget.spend_on_bytes(key_bytes + size_of_val(pairs))?;
    let map = dialect.rules().map(pairs, cx)?;
    charge_container(&map, size_of_val(pairs), cx)?;
    Ok(map)
}

/// Joins the pieces of an interpolated string.
pub fn template(dialect: Dialect, pieces: &[Datum], cx: &mut Context) -> Result<Datum> {
    let bytes_read = total_weight(pieces);
    cx.budget.spend_on_bytes(bytes_read)?;
    cx.budget.reserve(bytes_read)?;
    charge_new(dialect.rules().template(pieces, cx)?, cx)
}

/// Charges a template of strings that has been joined already: they were read, and then written.
#[inline]
pub(crate) fn charge_joined(length: usize, budget: &mut Budget) -> Result<()> {
    budget.spend_on_bytes(length)?;
    budget.spend_on_bytes(length)?;
    budget.hold(length)
}

/// Calls a built-in or a host function.
pub fn call(dialect: Dialect, callee: &Callee, arguments: &[Datum], cx: &mut Context) -> Result<Datum> {
    cx.budget.spend(CALL_FUEL)?;
    match callee {
        Callee::BuiltIn(function) if function.cost == Cost::Constant => {
            cx.budget.spend_on_bytes(arguments.iter().map(Datum::scalar_weight).sum())?;
            let result = (function.run)(arguments, cx)?;
            charge_container(&result, 0, cx)?;
            Ok(result)
        }
        Callee::BuiltIn(function) => {
            let bytes_read = total_weight(arguments);
            cx.budget.spend_on_bytes(bytes_read)?;
            // Many arguments may share one large value, which a result would then repeat.
            if arguments.len() > 2 {
                cx.budget.reserve(bytes_read)?;
            }
            charge_new((function.run)(arguments, cx)?, cx)
        }
        Callee::Host(function) => {
            cx.budget.spend_on_bytes(total_weight(arguments))?;
            let result = charge_new(function.call(dialect, arguments, cx)?, cx)?;
            Ok(import(dialect, &result))
        }
    }
}

/// Calls a function with the members of its last argument as further arguments.
pub fn call_spread(
    dialect: Dialect,
    callee: &Callee,
    arguments: &[Datum],
    cx: &mut Context,
) -> Result<Datum> {
    let mut spread = arguments.to_vec();
    if let Some(last) = spread.pop() {
        let members = dialect.rules().spread(&last)?;
        cx.budget.spend(members.len() as u64)?;
        spread.extend_from_slice(members);
    }
    callee.check_arity(spread.len())?;
    call(dialect, callee, &spread, cx)
}

fn total_weight(data: &[Datum]) -> usize {
    data.iter().map(Datum::weight).fold(0, usize::saturating_add)
}

#[inline]
fn charge_new(result: Datum, cx: &mut Context) -> Result<Datum> {
    let weight = result.weight();
    if weight > 0 {
        cx.budget.spend_on_bytes(weight)?;
        cx.budget.hold(weight)?;
        cx.budget.check_nesting(&result)?;
    }
    Ok(result)
}

/// Charges a value whose members were paid for already. Members may be shared, so its full size
/// must fit as well: otherwise repeated doubling would build a value too large ever to print.
#[inline]
fn charge_container(container: &Datum, own_bytes: usize, cx: &mut Context) -> Result<()> {
    cx.budget.check_nesting(container)?;
    if own_bytes > 0 {
        cx.budget.reserve(container.weight().saturating_sub(cx.budget.memory_held()))?;
    }
    cx.budget.hold(own_bytes)
}
