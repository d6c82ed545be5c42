//! The trait behind which each dialect says what the instructions mean.

use super::{Context, Function, InputCheck, LoopKey, Overload, PartialRules, Site, unsupported};
use crate::base::{Dialect, Mode, Result};
use crate::bytecode::{BinaryOp, UnaryOp, Unit};
use crate::value::{Contents, Input, RawValue, Text, Types, ValueRef};

/// Something that a dialect's rules do to values.
#[derive(Clone, Copy, Debug)]
pub enum Operation<'o> {
    /// Reading the variable of this name. The operand is what the host supplied, not yet imported.
    Input(&'o str),
    /// [`Rules::truth`].
    Condition,
    /// [`Rules::unary`].
    Unary(UnaryOp),
    /// [`Rules::binary`].
    Binary(BinaryOp),
    /// [`Rules::field`].
    Field,
    /// [`Rules::map`].
    Map,
    /// [`Rules::template`].
    Template,
    /// [`Rules::rounds`]. The operand is the collection, and the result a key.
    Loop,
    /// A call of a built-in.
    Call(&'static Function),
    /// [`Rules::export`], and then [`Rules::present`].
    Result,
}

/// The meaning of the instructions in one dialect.
///
/// A crafted file can apply any operator to any [`RawValue`], so no method may panic on operands that
/// the dialect's own front end never produces. The VM charges for one pass over the operands and
/// for the result; a rule pays through the [`Context`] only for work or memory beyond that.
pub trait Rules: Sync {
    /// Whose rules these are.
    fn dialect(&self) -> Dialect;

    /// What a collection must hold for importing to change it.
    fn foreign_contents(&self) -> Contents;

    /// All that an operation can give for operands of these types, which is nothing if it always
    /// fails. It is never asked about a call, whose function has a signature.
    fn result_types(&self, operation: Operation<'_>, operands: &[Types]) -> Types;

    /// What an operation comes down to in typed code, if that is less than the general rule.
    fn select(&self, site: &Site<'_>, cx: &mut Context) -> Option<Overload>;

    /// Whether importing leaves this string as it is. It must if the string is ASCII.
    fn keeps_text(&self, _text: &str) -> bool {
        true
    }

    /// Converts a host's scalar to this dialect's own form, or gives `None` if it has that form.
    /// What has no such form stays as it is, and fails when an operator meets it.
    fn import(&self, scalar: &RawValue) -> Option<RawValue>;

    /// Whether collections and nulls carry types, and maps are kept in key order.
    fn has_typed_collections(&self) -> bool {
        false
    }

    /// The value of a variable, given what the host supplied for it, already imported.
    fn input(&self, name: &str, supplied: Option<RawValue>) -> Result<RawValue>;

    /// Whether a condition holds.
    fn truth(&self, condition: ValueRef<'_>) -> Result<bool>;

    /// Applies a unary operator.
    fn unary(&self, op: UnaryOp, operand: &RawValue, cx: &mut Context) -> Result<RawValue>;

    /// Applies a binary operator.
    fn binary(&self, op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<RawValue>;

    /// Applies a binary operator by appending to the string, list or map `left`, if that is what the
    /// operator does to these operands. Gives whether it did.
    fn extend(&self, _op: BinaryOp, _left: &mut RawValue, _right: &RawValue) -> bool {
        false
    }

    /// The result of a `Logic`, given how each side ended.
    fn logic(&self, op: BinaryOp, _sides: [Result<&RawValue>; 2]) -> Result<RawValue> {
        Err(unsupported(format_args!("`logic {op}`")))
    }

    /// The rules for unknown and sensitive values, if the dialect has such.
    fn partial(&self) -> Option<&dyn PartialRules> {
        None
    }

    /// A stored constant in the form that it has today, if an earlier release may have stored another.
    fn migrated(&self, _constant: &RawValue, _cx: &mut Context) -> Result<Option<RawValue>> {
        Ok(None)
    }

    /// Whether this is one of its functions that a Cargo feature has left out of this build.
    fn is_switched_off(&self, _function: &str) -> bool {
        false
    }

    /// Reads `target.name`.
    fn field(&self, _target: &RawValue, _name: &Text, _cx: &mut Context) -> Result<RawValue> {
        Err(unsupported("fields"))
    }

    /// Builds a map from alternating keys and values.
    fn map(&self, _pairs: &[RawValue], _cx: &mut Context) -> Result<RawValue> {
        Err(unsupported("maps"))
    }

    /// Joins the pieces of an interpolated string.
    fn template(&self, _pieces: &[RawValue], _cx: &mut Context) -> Result<RawValue> {
        Err(unsupported("interpolation"))
    }

    /// The arguments that `f(last...)` stands for.
    fn spread<'d>(&self, _last: &'d RawValue) -> Result<&'d [RawValue]> {
        Err(unsupported("spread arguments"))
    }

    /// The number of members that a loop over `source`, a list or a map, visits, and what their keys are.
    fn rounds(&self, _source: &RawValue) -> Result<(usize, LoopKey)> {
        Err(unsupported("loops"))
    }

    /// The built-in functions. Names are stored in bytecode files, so none may ever be removed.
    fn functions(&self) -> &'static [Function];

    /// Finishes the static checks now that the inputs are known. They are not imported yet.
    fn check_inputs(&self, _unit: &Unit, _inputs: &[Input<'_>]) -> Result<InputCheck> {
        Ok(InputCheck::None)
    }

    /// All that [`export`](Self::export) or [`present`](Self::present) looks at, in a result or inside it.
    fn exported_types(&self) -> Types;

    /// Turns a value into what a host may see, or fails if the dialect allows no such result.
    fn export(&self, result: RawValue, _cx: &mut Context) -> Result<RawValue> {
        Ok(result)
    }

    /// Formats an exported result. A host that asks for a number or a truth value skips this.
    fn present(&self, result: RawValue, _mode: Mode) -> RawValue {
        result
    }
}
