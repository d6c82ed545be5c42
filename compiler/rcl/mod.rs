//! The front end of RightScale's Cloud Workflow Language.

mod left_out;
mod lexer;
mod lower;
mod token;

use polyexpr_vm::Result;

use crate::builder::Builder;
use crate::front_end::FrontEnd;
use crate::syntax::{from_parse_error, include_grammar};
use crate::tree::NodeId;

include_grammar!("/rcl.rs");

#[rustfmt::skip]
const OMITTED_FUNCTIONS: &[&str] = &[
    "abort_task", "cancel_task", "complete_debug_report", "copy", "cred", "delete", "expand", "field", "find",
    "from_html", "from_uri", "http_delete", "http_get", "http_head", "http_options", "http_patch", "http_post",
    "http_put", "http_request", "initiate_debug_report", "jwt_encode", "now", "pause_task", "pluralize", "provision",
    "rand", "resume_task", "singularize", "sleep", "sleep_until", "sleep_while", "tag_value", "task_label",
    "task_name", "task_status", "tasks", "to_html", "to_uri", "to_uri_esc", "uuid", "xpath",
];

pub const FRONT_END: FrontEnd = FrontEnd { omitted_functions: OMITTED_FUNCTIONS, ..FrontEnd::new(parse) };

fn parse(source: &str, builder: &mut Builder<'_>) -> Result<NodeId> {
    let lexer = lexer::Lexer::new(source, builder.limits());
    let mut lowering = lower::Lowering::new(builder, source);
    let parsed = grammar::ProgramParser::new().parse(&mut lowering, lexer);
    parsed.map_err(|fault| left_out::explained(from_parse_error(fault, source), source, builder))
}
