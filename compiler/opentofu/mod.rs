//! The front end of OpenTofu: HCL's native syntax.

mod addresses;
pub mod body;
mod calls;
mod conditional;
mod lexer;
mod lower;
mod template;
mod template_lexer;
mod token;
mod traps;

use polyexpr_vm::Result;

use self::body::{Body, Parsed, Source};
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

/// Parses one file of a module, or of variables.
pub fn parse_file(text: &str, file: usize, builder: &mut Builder<'_>) -> Result<Body> {
    let lexer = Lexer::of_file(text, builder.limits());
    let mut lowering = Lowering::new(builder, parse_tokens);
    lowering.file = Some(file);
    match parse_source(&mut lowering, lexer)? {
        Source::File(body) => body.check_names().map(|()| *body),
        Source::Expression(_) => unreachable!("the lexer starts a file with its token"),
    }
}

/// Parses an expression as a file's are.
pub fn parse_value(text: &str, builder: &mut Builder<'_>) -> Result<Parsed> {
    let lexer = Lexer::new(text, builder.limits(), builder.cx.edition);
    let mut lowering = Lowering::new(builder, parse_tokens);
    parse_tokens(&mut lowering, lexer).map(|root| lowering.take(root, 0..text.len()))
}

#[inline]
fn parse_tokens<'s>(lowering: &mut Lowering<'_, '_, 's>, lexer: Lexer<'s>) -> Result<NodeId> {
    match parse_source(lowering, lexer)? {
        Source::Expression(root) => Ok(root),
        Source::File(_) => unreachable!("only the lexer of a file has that token"),
    }
}

fn parse_source<'s>(lowering: &mut Lowering<'_, '_, 's>, lexer: Lexer<'s>) -> Result<Source> {
    let source = lexer.scanner.rest();
    grammar::SourceParser::new().parse(lowering, lexer).map_err(|fault| from_parse_error(fault, source))
}
