//! CFEngine's `$(name)`, whose name may hold more of them.

use std::ops::Range;

use polyexpr_vm::Result;
use polyexpr_vm::unstable::ALL_VARIABLES;
use smallvec::SmallVec;

use crate::builder::Builder;
use crate::syntax::Scanner;
use crate::tree::{Node, NodeId};

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b':' | b'[' | b']')
}

/// Reads from the `$` of a parameter to its end.
pub fn skip_parameter(scanner: &mut Scanner<'_>) -> Result<()> {
    let (start, mut closers) = (scanner.position(), SmallVec::<[u8; 8]>::new());
    loop {
        match *scanner.rest_bytes() {
            [b'$', opener @ (b'(' | b'{'), next, ..] if next == b'$' || is_in_name(next) => {
                scanner.advance(2);
                if !closers.is_empty() {
                    scanner.open()?;
                }
                closers.push(if opener == b'(' { b')' } else { b'}' });
            }
            [closer, ..] if closers.last() == Some(&closer) => {
                closers.pop();
                scanner.advance(1);
                if closers.is_empty() {
                    return Ok(());
                }
                scanner.close();
            }
            [byte, ..] if is_in_name(byte) => scanner.advance(1),
            _ => {
                scanner.eat("$");
                let error = scanner.error(start, "expected a variable as `$(name)` or `${name}`");
                return Err(error.with_hint("a name has letters, digits, `_ . : [ ]` and other variables"));
            }
        }
    }
}

/// A call of a function on all the variables and on the name that this part of the source computes.
/// Its parameters must be well formed.
pub fn look_up(
    builder: &mut Builder<'_>,
    function: &'static str,
    source: &str,
    name: Range<usize>,
    span: Range<usize>,
) -> NodeId {
    let call = |builder: &mut Builder<'_>, function, pieces: Vec<NodeId>, span: Range<usize>| {
        let name =
            if let [only] = pieces[..] { only } else { builder.add(Node::Template(pieces), span.clone()) };
        let variables = builder.input(ALL_VARIABLES, span.clone());
        builder.built_in(function, vec![variables, name], span)
    };
    // For each open parameter, where it starts and the pieces before it.
    let (mut open, mut pieces, mut at) = (Vec::new(), Vec::new(), name.start);
    while at < name.end {
        let length = source.as_bytes()[at..name.end].iter().take_while(|&&byte| is_in_name(byte)).count();
        if length > 0 {
            pieces.push(builder.constant(source[at..at + length].into(), at..at + length));
            at += length;
        } else if source.as_bytes()[at] == b'$' {
            open.push((at, std::mem::take(&mut pieces)));
            at += 2;
        } else {
            let (start, outer) = open.pop().unwrap_or_default();
            at += 1;
            let text = call(builder, "%text", std::mem::replace(&mut pieces, outer), start..at);
            pieces.push(text);
        }
    }
    call(builder, function, pieces, span)
}
