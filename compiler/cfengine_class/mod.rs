//! The front end of CFEngine's class expressions.

mod lexer;
mod lower;

use polyexpr_vm::{Error, ErrorKind, Result};

use crate::builder::Builder;
use crate::front_end::FrontEnd;
use crate::syntax::{from_parse_error, include_grammar};
use crate::tree::NodeId;

include_grammar!("/cfengine_class.rs");

pub const FRONT_END: FrontEnd = FrontEnd::new(parse);

fn parse(source: &str, builder: &mut Builder<'_>) -> Result<NodeId> {
    let lexer = lexer::Lexer::new(source, builder.limits());
    let parsed = grammar::GuardParser::new().parse(builder, source, lexer);
    parsed.map_err(|fault| with_hint(from_parse_error(fault, source), source))
}

fn with_hint(error: Error, source: &str) -> Error {
    let Some(span) = error.span().filter(|_| error.kind() == ErrorKind::Syntax) else { return error };
    let (before, found) = (source[..span.start].trim_end(), &source[span]);
    match found {
        "&" if before.ends_with('&') => error.with_hint("\"and\" is one `&`, or `.`"),
        "!" if before.ends_with('!') => error.with_hint("write `!(!a)`"),
        "-" => error.with_hint("a class's name has `_` in place of any other sign"),
        _ => error,
    }
}
