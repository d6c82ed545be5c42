//! The front end of Puppet 8. What a name means depends on the statements and lambdas around it, so
//! the grammar builds a syntax tree, which is then lowered in the order of evaluation.

mod ast;
mod branches;
mod calls;
mod lambdas;
mod lexer;
mod loops;
mod lower;
mod omitted;
mod scopes;
mod strings;
mod token;
mod variables;

use polyexpr_vm::unstable::dialects::puppet8::type_named;
use polyexpr_vm::{Error, ErrorKind, Result};

use self::ast::{Ast, ExprId};
use crate::builder::Builder;
use crate::front_end::FrontEnd;
use crate::syntax::{from_parse_error, include_grammar};
use crate::tree::NodeId;

include_grammar!("/puppet8.rs");

pub const FRONT_END: FrontEnd = FrontEnd { omitted_functions: omitted::FUNCTIONS, ..FrontEnd::new(parse) };

fn parse(source: &str, builder: &mut Builder<'_>) -> Result<NodeId> {
    let (ast, root) = syntax_tree(source, builder).map_err(|error| with_hint(error, source))?;
    lower::Lowering::new(builder, &ast).lower(root)
}

fn syntax_tree<'s, 'h: 's>(source: &'s str, builder: &mut Builder<'h>) -> Result<(Ast<'s>, ExprId)> {
    let (mut ast, lexer) = (Ast::default(), lexer::Lexer::new(source, builder.limits()));
    let root = grammar::BlockParser::new()
        .parse(&mut ast, builder, source, lexer)
        .map_err(|fault| from_parse_error(fault, source))?;
    Ok((ast, root))
}

/// Whether a text has Puppet 8's syntax.
pub fn is_well_formed(source: &str, builder: &mut Builder<'_>) -> bool {
    syntax_tree(source, builder).is_ok()
}

/// Whether a name is that of a type of values, and so of no resource.
pub fn is_type(name: &str) -> bool {
    type_named(name).is_ok() || omitted::TYPES.contains(&name)
}

fn with_hint(error: Error, source: &str) -> Error {
    let is_unexplained = error.kind() == ErrorKind::Syntax && error.hint().is_none();
    let Some(span) = error.span().filter(|_| is_unexplained) else { return error };
    let before = &source[..span.start];
    error.clone().with_hint(match &source[span] {
        ":" if before.contains('?') => "there is no `c ? a : b`; write `if c { a } else { b }`",
        ":" => "a resource, as in `file { 'title': … }`, is no expression, and is left out",
        "|" if before.ends_with('|') || source[before.len()..].starts_with("||") => {
            "Puppet's logic is `and`, `or` and `!`"
        }
        "|" => "a lambda is no value, and follows a call, as in `$list.map |$x| { … }`",
        "&" => "Puppet's logic is `and`, `or` and `!`",
        _ => return error,
    })
}
