//! Builds the node for a class.

use std::ops::Range;

use polyexpr_vm::unstable::UnaryOp;
use polyexpr_vm::unstable::dialects::cfengine_class::Class;

use crate::builder::Builder;
use crate::computed_names::look_up;
use crate::tree::NodeId;

pub fn class(builder: &mut Builder<'_>, source: &str, span: Range<usize>) -> NodeId {
    match Class::named(&source[span.clone()]) {
        Class::Constant(truth) => builder.constant(truth.into(), span),
        Class::Named(name) if name.contains('$') => look_up(builder, "%class", source, span.clone(), span),
        Class::Named(name) => {
            let input = builder.input(name, span.clone());
            builder.unary(UnaryOp::Truth, input, span)
        }
    }
}
