//! Turns LALRPOP's errors into ours.
//!
//! A grammar spells a fixed token as itself (`"+"`, `"and"`), and names any other with an article
//! (`"a number"`). Every grammar has `"("` among the tokens that start an expression, and `"*"`
//! among its operators.

use lalrpop_util::ParseError;
use polyexpr_vm::Error;
use polyexpr_vm::unstable::{error, excerpt};

/// The tokens that end or divide a construct, which are worth naming beside "an operator".
const DELIMITERS: &[&str] =
    &[")", "]", "}", ",", ":", "=>", "=", "with", "else", "a closing brace", "a new line"];

/// Says what was found and what was expected.
pub fn from_parse_error<Token>(fault: ParseError<usize, Token, Error>, source: &str) -> Error {
    let (span, expected) = match fault {
        ParseError::User { error } => return error,
        ParseError::UnrecognizedToken { token: (start, _, end), expected } => (start..end, expected),
        ParseError::ExtraToken { token: (start, _, end) } => (start..end, Vec::new()),
        ParseError::UnrecognizedEof { location, expected } => (location..location, expected),
        ParseError::InvalidToken { location } => (location..location, Vec::new()),
    };
    let found = match source.get(span.clone()).unwrap_or_default() {
        "" => "the end of the text".to_owned(),
        blank if blank.trim().is_empty() => "the end of the line".to_owned(),
        text => format!("`{}`", excerpt(text.lines().next().unwrap_or(text))),
    };
    error!(Syntax, "expected {}, found {found}", summary(&expected)).with_span(span)
}

fn summary(expected: &[String]) -> String {
    let tokens: Vec<_> = expected.iter().map(|token| unquote(token)).collect();
    let has = |wanted: &str| tokens.iter().any(|token| token == wanted);
    let class = match () {
        // The parser may have reduced past the tighter operators before it met the fault.
        () if has("*") && has("+") || has("||") || has("or") => Some("an operator"),
        () if has("(") && tokens.len() > 2 => Some("an expression"),
        () => None,
    };
    let named = tokens.iter().filter(|token| class.is_none() || DELIMITERS.contains(&token.as_str()));
    let spell = |token: &String| if token.contains(' ') { token.clone() } else { format!("`{token}`") };
    let mut choices: Vec<_> = class.map(String::from).into_iter().chain(named.map(spell)).collect();
    match choices.pop() {
        None => "the end of the text".to_owned(),
        Some(only) if choices.is_empty() => only,
        Some(last) => format!("{} or {last}", choices.join(", ")),
    }
}

fn unquote(token: &str) -> String {
    token.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(token).replace("\\\"", "\"")
}
