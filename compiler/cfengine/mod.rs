//! The front end of CFEngine's `eval()`.

mod lexer;
mod lower;
mod traps;

use polyexpr_vm::Result;
use polyexpr_vm::unstable::RawValue;

use crate::builder::Builder;
use crate::front_end::FrontEnd;
use crate::syntax::{from_parse_error, include_grammar};
use crate::tree::NodeId;

include_grammar!("/cfengine.rs");

pub const FRONT_END: FrontEnd = FrontEnd { traps: traps::traps, ..FrontEnd::new(parse) };

fn parse(source: &str, builder: &mut Builder<'_>) -> Result<NodeId> {
    if source.is_empty() {
        return Ok(builder.constant(RawValue::Float(0.0), 0..0));
    }
    let lexer = lexer::Lexer::new(source, builder.limits());
    grammar::ExpressionParser::new()
        .parse(builder, source, lexer)
        .map_err(|fault| from_parse_error(fault, source))
}
