//! Builds the nodes for CFEngine's parameters.

use std::ops::Range;

use polyexpr_vm::unstable::{BinaryOp, RawValue, UnaryOp};

use super::lexer::Parameter;
use crate::builder::Builder;
use crate::computed_names::look_up;
use crate::tree::NodeId;

/// Reads a variable, with its sign and its suffix.
#[inline]
pub fn parameter(
    builder: &mut Builder<'_>,
    source: &str,
    parameter: Parameter,
    span: Range<usize>,
) -> NodeId {
    let name = parameter.name(span.start);
    let mut number = match source.as_bytes()[name.clone()].contains(&b'$') {
        true => look_up(builder, "%variable", source, name, span.clone()),
        false => builder.input(&source[name], span.clone()),
    };
    if parameter.is_negated {
        number = builder.unary(UnaryOp::Negate, number, span.clone());
    }
    let Some(multiplier) = parameter.multiplier() else { return number };
    let multiplier = builder.constant(RawValue::Float(multiplier), span.end - 1..span.end);
    builder.binary(BinaryOp::Multiply, number, multiplier, span)
}
