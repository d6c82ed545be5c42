//! Builds a template from its parts: strips white space, removes indentation, and nests directives.

use std::ops::Range;

use polyexpr_vm::Result;
use polyexpr_vm::unstable::{Limit, Text, error};

use super::lower::{Head, Lowering};
use crate::tree::{Node, NodeId};

pub struct Part<'s> {
    pub kind: Kind<'s>,
    pub span: Range<usize>,
    /// Whether it has a `~` at its start, and at its end.
    pub strips: [bool; 2],
}

pub enum Kind<'s> {
    Literal(Text),
    Interpolation(NodeId),
    If(NodeId),
    Else,
    EndIf,
    For(Head<'s>),
    EndFor,
}

/// Adds a part to a template. A `%{ for }`'s variables go out of scope as soon as its end is read.
pub fn add_part<'s>(lowering: &mut Lowering<'_, '_, 's>, template: &mut Parts<'s>, part: Part<'s>) {
    match &part.kind {
        Kind::For(head) => template.open_scopes.push(head.names()),
        Kind::EndFor => template.open_scopes.pop().into_iter().for_each(|names| lowering.leave_scope(names)),
        _ => {}
    }
    template.parts.push(part);
}

#[derive(Default)]
pub struct Parts<'s> {
    parts: Vec<Part<'s>>,
    open_scopes: Vec<[Option<&'s str>; 2]>,
}

/// A directive that is open, with the pieces that came before it.
struct Open<'s> {
    directive: Part<'s>,
    outer: Vec<NodeId>,
    /// The first arm of an `if`, once its `else` has been read.
    then: Option<NodeId>,
}

pub fn template<'s>(
    lowering: &mut Lowering<'_, '_, 's>,
    parts: Parts<'s>,
    removes_indentation: bool,
    span: Range<usize>,
) -> Result<NodeId> {
    let mut parts = parts.parts;
    strip(&mut parts);
    if removes_indentation {
        remove_indentation(&mut parts);
    }
    match &parts[..] {
        [] => return Ok(lowering.string("", span)),
        [Part { kind: Kind::Interpolation(only), .. }] => return Ok(*only),
        _ => {}
    }
    let (mut pieces, mut open) = (Vec::new(), Vec::<Open<'s>>::new());
    for part in parts {
        let closes = |innermost: &mut Open<'_>| match (&innermost.directive.kind, &part.kind) {
            (Kind::If(_), Kind::Else) => innermost.then.is_none(),
            (Kind::If(_), Kind::EndIf) | (Kind::For(_), Kind::EndFor) => true,
            _ => false,
        };
        match part.kind {
            Kind::Literal(ref text) => pieces.push(lowering.string(text, part.span)),
            Kind::Interpolation(value) => pieces.push(value),
            Kind::If(_) | Kind::For(_) if open.len() >= lowering.builder.limits().nesting() => {
                return Err(Limit::Nesting.exceeded(lowering.builder.limits()).with_span(part.span));
            }
            Kind::If(_) | Kind::For(_) => {
                open.push(Open { directive: part, outer: std::mem::take(&mut pieces), then: None })
            }
            Kind::Else | Kind::EndIf | Kind::EndFor => {
                let unmatched = || {
                    error!(Syntax, "this directive matches no open `if` or `for`")
                        .with_span(part.span.clone())
                };
                let Open { directive, outer, then } = open.pop_if(closes).ok_or_else(unmatched)?;
                let (inside, whole) =
                    (directive.span.end..directive.span.end, directive.span.start..part.span.end);
                let body = joined(lowering, std::mem::take(&mut pieces), inside.clone());
                let closed = match (&directive.kind, &part.kind) {
                    (_, Kind::Else) => {
                        open.push(Open { directive, outer, then: Some(body) });
                        continue;
                    }
                    (Kind::For(head), _) => lowering.repeat(head, vec![body], None, Some("%join"), whole),
                    (&Kind::If(condition), _) => {
                        let (then, otherwise) =
                            then.map_or_else(|| (body, lowering.string("", inside)), |then| (then, body));
                        lowering.builder.add(Node::If(condition, then, otherwise), whole)
                    }
                    _ => unreachable!("only `if` and `for` are opened"),
                };
                pieces = outer;
                pieces.push(closed);
            }
        }
    }
    match open.pop() {
        Some(Open { directive, .. }) => {
            Err(error!(Syntax, "this directive has no `endif` or `endfor`").with_span(directive.span))
        }
        None => Ok(joined(lowering, pieces, span)),
    }
}

/// One string from pieces, which is a constant if they are all text.
fn joined(lowering: &mut Lowering<'_, '_, '_>, pieces: Vec<NodeId>, span: Range<usize>) -> NodeId {
    let text = |piece: &NodeId| Some(lowering.builder.tree.constant(*piece)?.as_text()?.as_str());
    match pieces.iter().map(text).collect::<Option<String>>() {
        Some(text) => lowering.string(&text, span),
        None => lowering.builder.add(Node::Template(pieces), span),
    }
}

fn strip(parts: &mut [Part<'_>]) {
    for position in 1..parts.len() {
        let [before, after] = &mut parts[position - 1..=position] else { continue };
        match (&mut before.kind, &mut after.kind) {
            (Kind::Literal(text), _) if after.strips[0] => *text = text.trim_end().into(),
            (_, Kind::Literal(text)) if before.strips[1] => *text = text.trim_start().into(),
            _ => {}
        }
    }
}

fn remove_indentation(parts: &mut [Part<'_>]) {
    let (mut starts_line, mut least, mut indented) = (true, usize::MAX, Vec::new());
    for part in parts {
        let text = if let Kind::Literal(text) = &mut part.kind { Some(text) } else { None };
        let was_at_start =
            std::mem::replace(&mut starts_line, text.as_ref().is_some_and(|text| text.ends_with('\n')));
        match text {
            _ if !was_at_start => {}
            Some(blank) if blank.trim().is_empty() && starts_line => {}
            Some(text) => {
                least = least.min(text.chars().take_while(|character| character.is_whitespace()).count());
                indented.push(text);
            }
            None => least = 0,
        }
    }
    for text in indented {
        *text = text.chars().skip(least).collect();
    }
}
