//! What a dialect must supply to compute with unknown and sensitive values.

use super::{Callee, Context};
use crate::base::Result;
use crate::bytecode::{BinaryOp, Instr, UnaryOp};
use crate::value::{RawValue, Text, ValueType};

/// The meaning of the instructions where some operand is partial. Unlike those of
/// [`Rules`](super::Rules), these methods pay for all of their work.
pub trait PartialRules: Sync {
    /// Applies a unary operator.
    fn unary(&self, op: UnaryOp, operand: &RawValue, cx: &mut Context) -> Result<RawValue>;

    /// Applies a binary operator.
    fn binary(&self, op: BinaryOp, operands: &[RawValue], cx: &mut Context) -> Result<RawValue>;

    /// The result of a `Logic`, given how each side ended.
    fn logic(&self, op: BinaryOp, sides: [Result<&RawValue>; 2]) -> Result<RawValue>;

    /// Reads `target.name`.
    fn field(&self, target: &RawValue, name: &Text, cx: &mut Context) -> Result<RawValue>;

    /// Builds a map from alternating keys and values.
    fn map(&self, pairs: &[RawValue], cx: &mut Context) -> Result<RawValue>;

    /// Joins the pieces of an interpolated string.
    fn template(&self, pieces: &[RawValue], cx: &mut Context) -> Result<RawValue>;

    /// Calls a function.
    fn call(&self, callee: &Callee, arguments: &[RawValue], cx: &mut Context) -> Result<RawValue>;

    /// Calls a function with the members of its last argument as further arguments.
    fn call_spread(&self, callee: &Callee, arguments: &[RawValue], cx: &mut Context) -> Result<RawValue>;

    /// Whether a condition holds, if that is known.
    fn truth(&self, condition: &RawValue) -> Result<Option<bool>>;

    /// Fails unless an unknown of this type may be looped over.
    fn check_loop(&self, of: &ValueType) -> Result<()>;

    /// The value of a conditional whose condition is unknown.
    fn either(&self, arms: [&RawValue; 2], cx: &mut Context) -> Result<RawValue>;

    /// The type of what an instruction gives, even if it fails.
    fn type_by_form(&self, instr: Instr) -> ValueType;

    /// Whether the members of the input with this name are variables in their own right.
    fn is_namespace(&self, input: &str) -> bool;
}
