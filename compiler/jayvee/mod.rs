//! The front end of Jayvee.

mod lexer;
mod lower;
mod regex_literal;

use polyexpr_vm::unstable::Unit;
use polyexpr_vm::unstable::dialects::jayvee::check_declared;
use polyexpr_vm::{Error, ErrorKind, Result};

use self::lexer::Token;
use crate::builder::Builder;
use crate::front_end::{Folding, FrontEnd};
use crate::syntax::{from_parse_error, include_grammar};
use crate::tree::NodeId;

include_grammar!("/jayvee.rs");

pub const FRONT_END: FrontEnd = FrontEnd { check: Some(check), ..FrontEnd::new(parse) };

fn parse(source: &str, builder: &mut Builder<'_>) -> Result<NodeId> {
    let keywords = keywords(source, builder);
    let lexer = lexer::Lexer::new(source, builder.limits(), &keywords);
    let parsed = grammar::ExpressionParser::new().parse(builder, lexer);
    parsed.map_err(|fault| with_hint(from_parse_error(fault, source), source))
}

/// Which of `invalid` and `missing` are keywords. As in release 0.1, one names a variable if it has a
/// declared type, or if the text has no place in which an error value could be of use.
fn keywords(source: &str, builder: &Builder<'_>) -> Vec<&'static str> {
    let is_candidate =
        |word: &&str| source.contains(word) && !builder.declared.iter().any(|(name, _)| name == word);
    let words: Vec<_> = ["invalid", "missing"].into_iter().filter(is_candidate).collect();
    let tokens = || {
        let all = lexer::Lexer::new(source, builder.limits(), &words).map_while(Result::ok).map(|it| it.1);
        all.filter(|token| !matches!(token, Token::Open | Token::Close))
    };
    let is_of_use = |pair| {
        matches!(
            pair,
            (Token::OpenBrace | Token::Dot, _)
                | (Token::Equality(_) | Token::Else, Token::ErrorValue(_))
                | (Token::ErrorValue(_), Token::Equality(_) | Token::If)
        )
    };
    if !words.is_empty() && tokens().zip(tokens().skip(1)).any(is_of_use) { words } else { Vec::new() }
}

fn check(unit: &Unit) -> Result<Folding> {
    Ok(if check_declared(unit)?.needs_exact_types { Folding::ChangesTypes } else { Folding::KeepsTypes })
}

/// Names the way out of the syntax errors that habits from other languages lead to.
fn with_hint(error: Error, source: &str) -> Error {
    let is_unexplained = error.kind() == ErrorKind::Syntax && error.hint().is_none();
    let Some(span) = error.span().filter(|_| is_unexplained) else { return error };
    let before = &source[..span.start];
    let follows_digit = before.ends_with(|last: char| last.is_ascii_digit());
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
        "." => "a number has digits on both sides of its point",
        _ if before.trim_end().ends_with('.') => {
            r#"a cell is read as `r . "name"`, `r . 0` or `r . (k)`, and `lengthof x` measures a text"#
        }
        "AND" | "OR" | "XOR" | "IN" => "keywords are in lower case",
        word if follows_digit && word.starts_with(['e', 'E']) => {
            "a number has no exponent; multiply by `10 pow n`"
        }
        _ => return error,
    };
    error.with_hint(hint)
}
