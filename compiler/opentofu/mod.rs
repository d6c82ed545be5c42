//! The front end of OpenTofu: HCL's native expression syntax.

mod calls;
mod conditional;
mod lexer;
mod lower;
mod template;
mod template_lexer;
mod token;
mod traps;

use polyexpr_vm::Result;

use self::lexer::Lexer;
use self::lower::Lowering;
use crate::builder::Builder;
use crate::front_end::FrontEnd;
use crate::syntax::{from_parse_error, include_grammar};
use crate::tree::NodeId;

include_grammar!("/opentofu.rs");

#[rustfmt::skip]
const OMITTED_FUNCTIONS: &[&str] = &[
    "abspath", "bcrypt", "file", "filebase64", "filebase64sha256", "filebase64sha512", "fileexists", "filemd5",
    "fileset", "filesha1", "filesha256", "filesha512", "pathexpand", "plantimestamp", "rsadecrypt", "templatefile",
    "timestamp", "type", "uuid",
];

pub const FRONT_END: FrontEnd =
    FrontEnd { omitted_functions: OMITTED_FUNCTIONS, traps: traps::traps, ..FrontEnd::new(parse) };

fn parse(source: &str, builder: &mut Builder<'_>) -> Result<NodeId> {
    let lexer = Lexer::new(source, builder.limits(), builder.cx.edition);
    let mut lowering = Lowering::new(builder, parse_tokens);
    let root = parse_tokens(&mut lowering, lexer)?;
    lowering.finish().map(|()| root)
}

/// Parses a template for `templatestring`, whose one input is the object of its variables.
pub fn parse_template(text: &str, builder: &mut Builder<'_>) -> Result<NodeId> {
    let variables = builder.input("variables", 0..0);
    Lowering::new(builder, parse_tokens).template_with(text, variables, 0..0)
}

fn parse_tokens<'s>(lowering: &mut Lowering<'_, '_, 's>, lexer: Lexer<'s>) -> Result<NodeId> {
    let source = lexer.scanner.rest();
    grammar::ExpressionParser::new().parse(lowering, lexer).map_err(|fault| from_parse_error(fault, source))
}
