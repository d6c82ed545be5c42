//! The front end of Jayvee.

mod lexer;
mod lower;
mod regex_literal;

use polyexpr_vm::unstable::Unit;
use polyexpr_vm::unstable::dialects::jayvee::check_declared;
use polyexpr_vm::{Error, ErrorKind, Result};

use crate::builder::Builder;
use crate::front_end::{Folding, FrontEnd};
use crate::syntax::{from_parse_error, include_grammar};
use crate::tree::NodeId;

include_grammar!("/jayvee.rs");

pub const FRONT_END: FrontEnd = FrontEnd { check: Some(check), ..FrontEnd::new(parse) };

fn parse(source: &str, builder: &mut Builder<'_>) -> Result<NodeId> {
    let lexer = lexer::Lexer::new(source, builder.limits());
    let parsed = grammar::ExpressionParser::new().parse(builder, lexer);
    parsed.map_err(|fault| with_hint(from_parse_error(fault, source), source))
}

fn check(unit: &Unit) -> Result<Folding> {
    Ok(if check_declared(unit)?.compares_collections { Folding::ChangesTypes } else { Folding::KeepsTypes })
}

/// Names the way out of the syntax errors that habits from other languages lead to.
fn with_hint(error: Error, source: &str) -> Error {
    let is_unexplained = error.kind() == ErrorKind::Syntax && error.hint().is_none();
    let Some(span) = error.span().filter(|_| is_unexplained) else { return error };
    let follows_digit = source[..span.start].ends_with(|last: char| last.is_ascii_digit());
    let hint = match &source[span] {
        "!" => "write `not`",
        "&" => "write `and`",
        "|" => "write `or`",
        "=" => "write `==` to compare, or `matches` for a regex",
        "^" => "write `pow`",
        "?" => "write `a if condition else b`",
        "not" => "there is no `not in`; write `not (a in b)`",
        "(" => "there are no function calls, only word operators such as `sqrt x`",
        "[" => "a collection cannot be indexed",
        "." => "a number has digits on both sides of its point, and only `value` has a `.length`",
        "AND" | "OR" | "XOR" | "IN" => "keywords are in lower case",
        word if follows_digit && word.starts_with(['e', 'E']) => {
            "a number has no exponent; multiply by `10 pow n`"
        }
        _ => return error,
    };
    error.with_hint(hint)
}
