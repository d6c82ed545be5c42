//! Tells the parts of RCL that are left out from slips of the pen.

use std::ops::Range;

use polyexpr_vm::unstable::{error, excerpt};
use polyexpr_vm::{Error, ErrorKind};

use super::lexer::Lexer;
use super::token::Token;
use crate::builder::Builder;

/// The error for what is left out, if that is why the source failed so.
pub fn explained(fault: Error, source: &str, builder: &mut Builder<'_>) -> Error {
    let Some(end) = fault.span().filter(|_| fault.kind() == ErrorKind::Syntax).map(|span| span.end) else {
        return fault;
    };
    let (mut tokens, mut window) =
        (Lexer::new(source, builder.limits()).map_while(Result::ok), [None, None, None]);
    // For each open bracket, whether it holds arguments.
    let mut open = Vec::new();
    while let Some(next) =
        tokens.next().filter(|_| window[2].as_ref().is_none_or(|last: &(usize, _, _)| last.0 < end))
    {
        window.rotate_left(1);
        window[2] = Some(next);
        let span = |first: usize| {
            window[first]
                .iter()
                .zip(&window[2])
                .map(|(first, last)| first.0..last.2)
                .next()
                .unwrap_or_default()
        };
        match window.each_ref().map(|it| it.as_ref().map(|it| &it.1)) {
            [Some(Token::Dot), Some(Token::Name(_)), Some(Token::OpenParen)] => {
                return left_out("resource actions and links", span(0));
            }
            [before, Some(Token::Name(word)), Some(Token::Dot)]
                if !matches!(before, Some(Token::Dot)) && !matches!(*word, "true" | "false" | "null") =>
            {
                return left_out(
                    &format!("namespaces such as `{}`, and their actions,", excerpt(word)),
                    span(1),
                );
            }
            [_, Some(Token::Name(name)), Some(Token::OpenParen)] => match builder.resolve(name) {
                Err(error) if builder.omitted_functions.contains(name) => return error.with_span(span(1)),
                _ => open.push(true),
            },
            [_, Some(Token::Name(_) | Token::String(_)), Some(Token::Colon)]
                if open.last() == Some(&true) =>
            {
                return left_out("named arguments", span(1));
            }
            [.., Some(Token::OpenParen | Token::OpenBracket | Token::OpenBrace)] => open.push(false),
            [.., Some(Token::CloseParen | Token::CloseBracket | Token::CloseBrace)] => drop(open.pop()),
            _ => {}
        }
    }
    fault
}

fn left_out(what: &str, span: Range<usize>) -> Error {
    error!(Name, "{what} are a part of the real tool that polyexpr leaves out")
        .with_hint("pass the result in as a variable")
        .with_span(span)
}
