//! The front end of Puppet 3's classic parser.

mod lexer;
mod lower;
mod selector;
mod token;
mod traps;

use polyexpr_vm::unstable::excerpt;
use polyexpr_vm::{Error, ErrorKind, Result};

use crate::builder::Builder;
use crate::front_end::FrontEnd;
use crate::syntax::{from_parse_error, include_grammar};
use crate::tree::NodeId;
use crate::{puppet_common, puppet8};

include_grammar!("/puppet.rs");

#[rustfmt::skip]
const OMITTED_FUNCTIONS: &[&str] = &[
    // Puppet's own.
    "alert", "contain", "create_resources", "crit", "debug", "defined", "digest", "emerg", "err", "extlookup", "fail",
    "file", "fqdn_rand", "generate", "hiera", "hiera_array", "hiera_hash", "hiera_include", "include", "info",
    "inline_template", "lookup", "md5", "notice", "realize", "require", "scanf", "sha1", "shellquote", "tag", "tagged",
    "template", "warning",
    // The standard library's.
    "any2bool", "assert_private", "base64", "basename", "camelcase", "capitalize", "ceiling", "chomp", "chop", "clamp",
    "convert_base", "count", "deep_merge", "defined_with_params", "delete_at", "delete_regex", "delete_undef_values",
    "delete_values", "deprecation", "dig", "dig44", "dirname", "dos2unix", "enclose_ipv6", "ensure_packages",
    "ensure_resource", "ensure_resources", "fqdn_rand_string", "fqdn_rotate", "fqdn_uuid", "get_module_path",
    "getparam", "getvar", "glob", "grep", "has_interface_with", "has_ip_address", "has_ip_network", "hash",
    "intersection", "is_absolute_path", "is_domain_name", "is_email_address", "is_float", "is_function_available",
    "is_ip_address", "is_ipv4_address", "is_ipv6_address", "is_mac_address", "join_keys_to_values", "length",
    "load_module_metadata", "loadjson", "loadyaml", "lstrip", "parsejson", "parseyaml", "pick_default", "pw_hash",
    "range", "regexpescape", "reject", "reverse", "round", "rstrip", "seeded_rand", "shell_escape", "shell_join",
    "shell_split", "shuffle", "squeeze", "str2saltedsha512", "strftime", "suffix", "swapcase", "time", "to_bytes",
    "try_get_value", "type", "type3x", "union", "unix2dos", "uriescape", "validate_absolute_path", "validate_array",
    "validate_augeas", "validate_bool", "validate_cmd", "validate_hash", "validate_integer", "validate_ip_address",
    "validate_ipv4_address", "validate_ipv6_address", "validate_numeric", "validate_re", "validate_slength",
    "validate_string", "values_at", "zip",
];

pub const FRONT_END: FrontEnd =
    FrontEnd { omitted_functions: OMITTED_FUNCTIONS, traps: traps::traps, ..FrontEnd::new(parse) };

fn parse(source: &str, builder: &mut Builder<'_>) -> Result<NodeId> {
    let limits = builder.limits();
    // A match keeps its groups only if something reads them, which may come later in the source.
    let may_read_captures = source.contains("${")
        || source.as_bytes().windows(2).any(|pair| pair[0] == b'$' && pair[1].is_ascii_digit());
    let is_capture = |token: token::Token<'_>| matches!(token, token::Token::Variable(name) if puppet_common::is_capture(name));
    let reads_captures = may_read_captures
        && lexer::Lexer::new(source, limits).map_while(Result::ok).any(|it| is_capture(it.1));
    let mut lowering = lower::Lowering::new(builder, reads_captures);
    let parsed = grammar::ProgramParser::new().parse(&mut lowering, lexer::Lexer::new(source, limits));
    parsed.map_err(|fault| explained(from_parse_error(fault, source), source, builder))
}

/// Says so where the text is no slip, but Puppet that this dialect does not have.
fn explained(error: Error, source: &str, builder: &mut Builder<'_>) -> Error {
    let Some(span) = error.span().filter(|_| error.kind() == ErrorKind::Syntax) else { return error };
    let before = source[..span.start].trim_end();
    let name = &before
        [before.trim_end_matches(|it: char| it.is_ascii_alphanumeric() || matches!(it, '_' | ':')).len()..];
    let is_reference = &source[span.clone()] == "["
        && name.trim_start_matches(':').starts_with(|first: char| first.is_ascii_uppercase())
        && !before[..before.len() - name.len()].ends_with('$')
        && !puppet8::is_type(name);
    if is_reference {
        let reference = puppet_common::resource_reference(&excerpt(name));
        let error =
            Error::new(ErrorKind::Syntax, reference.message()).with_span(before.len() - name.len()..span.end);
        return reference.hint().into_iter().fold(error, Error::with_hint);
    }
    if !puppet8::is_well_formed(source, builder) {
        return error;
    }
    let others = error.hint().map(|hint| format!("; in Puppet 3, {hint}")).unwrap_or_default();
    error.with_hint(format!("`puppet` is Puppet 3, and this reads as later Puppet: use `-d puppet8`{others}"))
}
