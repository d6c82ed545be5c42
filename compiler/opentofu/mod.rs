//! The front end of OpenTofu: HCL's native expression syntax.

mod conditional;
mod lexer;
mod lower;
mod template;
mod template_lexer;
mod token;
mod traps;

use polyexpr_vm::Result;

use crate::builder::Builder;
use crate::front_end::FrontEnd;
use crate::syntax::{from_parse_error, include_grammar};
use crate::tree::NodeId;

include_grammar!("/opentofu.rs");

#[rustfmt::skip]
const OMITTED_FUNCTIONS: &[&str] = &[
    "abspath", "base64gunzip", "base64gzip", "base64sha256", "base64sha512", "bcrypt", "cidrcontains", "csvdecode",
    "ephemeralasnull", "file", "filebase64", "filebase64sha256", "filebase64sha512", "fileexists", "filemd5",
    "fileset", "filesha1", "filesha256", "filesha512", "formatdate", "issensitive", "md5", "nonsensitive",
    "pathexpand", "plantimestamp", "rsadecrypt", "sensitive", "sha1", "sha256", "sha512", "templatefile",
    "templatestring", "textdecodebase64", "textencodebase64", "timeadd", "timecmp", "timestamp", "type",
    "urldecode", "uuid", "uuidv5", "yamldecode", "yamlencode",
];

pub const FRONT_END: FrontEnd =
    FrontEnd { omitted_functions: OMITTED_FUNCTIONS, traps: traps::traps, ..FrontEnd::new(parse) };

fn parse(source: &str, builder: &mut Builder<'_>) -> Result<NodeId> {
    let lexer = lexer::Lexer::new(source, builder.limits());
    let mut lowering = lower::Lowering::new(builder);
    grammar::ExpressionParser::new()
        .parse(&mut lowering, lexer)
        .map_err(|fault| from_parse_error(fault, source))
}
