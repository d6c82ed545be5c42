//! Builds the nodes for CFEngine's parameters.

use std::ops::Range;

use polyexpr_vm::unstable::{BinaryOp, Datum, UnaryOp};

use super::lexer::Parameter;
use crate::builder::Builder;
use crate::tree::NodeId;

/// Reads a variable as a number, with its sign and its suffix.
pub fn parameter(builder: &mut Builder<'_>, parameter: Parameter<'_>, span: Range<usize>) -> NodeId {
    let variable = builder.input(parameter.name, span.clone());
    // Converting here, and not in the operator, points a failure at the variable.
    let sign = if parameter.is_negated { UnaryOp::Negate } else { UnaryOp::Plus };
    let number = builder.unary(sign, variable, span.clone());
    let Some(multiplier) = parameter.multiplier() else { return number };
    let multiplier = builder.constant(Datum::Float(multiplier), span.end - 1..span.end);
    builder.binary(BinaryOp::Multiply, number, multiplier, span)
}
