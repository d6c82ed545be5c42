//! Finds what libpromises 3.21 reads differently from its manual, and a spelling that both read alike.

use std::ops::Range;

use polyexpr_vm::Error;
use polyexpr_vm::unstable::dialects::cfengine::suffix_multiplier;
use polyexpr_vm::unstable::{BinaryOp, RawValue, error};

use super::lexer::{Lexer, Token};
use crate::builder::Builder;
use crate::tree::{Node, NodeId, Tree};

/// The library reads no more of the text than this.
const MAX_BYTES_READ: usize = 1023;

/// The library takes these for `pi`, `1` or `2`, and stops there.
const MISREAD_CONSTANTS: [&str; 5] = ["pi_2", "pi_4", "1_pi", "2_pi", "2_sqrtpi"];

pub fn traps(builder: &Builder<'_>, root: NodeId, source: &str) -> Vec<Error> {
    let reading = Reading { tree: &builder.tree, source };
    let mut differences = token_differences(builder, source);
    differences.extend(reading.tree.ids().filter_map(|id| reading.difference(id)));
    if source.len() > MAX_BYTES_READ {
        differences.push((0..source.len(), "it reads only the first 1 KB"));
    }
    let hint = match reading.safe_spelling(root).filter(|spelling| spelling.len() <= MAX_BYTES_READ) {
        Some(spelling) => format!("both read `{spelling}` alike"),
        None => "no one expression is safe in both; calculate a part in a variable of its own".to_owned(),
    };
    let warning = |(span, how): (Range<usize>, &str)| {
        error!(Syntax, "CFEngine 3.21 reads this differently from its manual: {how}")
            .with_span(span)
            .with_hint(&hint)
    };
    differences.into_iter().map(warning).collect()
}

fn token_differences(builder: &Builder<'_>, source: &str) -> Vec<(Range<usize>, &'static str)> {
    let mut differences = Vec::new();
    for (start, token, end) in Lexer::new(source, builder.limits()).flatten() {
        let (text, rest) = (&source[start..end], source[end..].trim_end());
        let how = match token {
            Token::Number(_) if MISREAD_CONSTANTS.contains(&text) => "it stops inside this constant's name",
            Token::Number(_) if is_named(text) && rest.starts_with([' ', '\t']) => {
                "it stops at the blank after a constant"
            }
            Token::Number(_) if !is_named(text) && !is_plain(text) => {
                "it reads only `-`, digits and a point as a number"
            }
            _ => continue,
        };
        differences.push((start..end, how));
    }
    if let Some(newline) = source.trim_end().find(['\r', '\n']) {
        differences.push((newline..newline + 1, "it stops at a line break"));
    }
    differences
}

fn is_named(number: &str) -> bool {
    number.starts_with(['e', 'l', 'p', 's'])
}

fn is_plain(number: &str) -> bool {
    let has_suffix = number.bytes().last().and_then(suffix_multiplier).is_some();
    let digits = number[..number.len() - usize::from(has_suffix)].trim_end_matches([' ', '\t']);
    digits.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
}

/// An operator's symbol, its level in the manual and its level in the library. Higher is tighter.
fn operator(op: BinaryOp) -> (&'static str, u8, u8) {
    match op {
        BinaryOp::Power => ("^", 8, 1),
        BinaryOp::Multiply => ("*", 7, 1),
        BinaryOp::Divide => ("/", 7, 1),
        BinaryOp::Remainder => ("%", 6, 1),
        BinaryOp::Add => ("+", 5, 0),
        BinaryOp::Subtract => ("-", 5, 0),
        BinaryOp::Equal => ("==", 4, 0),
        BinaryOp::GreaterOrEqual => (">=", 3, 0),
        BinaryOp::Greater => (">", 2, 0),
        BinaryOp::LessOrEqual => ("<=", 1, 0),
        _ => ("<", 0, 0),
    }
}

struct Reading<'a> {
    tree: &'a Tree,
    source: &'a str,
}

impl Reading<'_> {
    fn span(&self, id: NodeId) -> Range<usize> {
        self.tree.span(id).into()
    }

    /// An operator that the source spells out. The product in `$(n)k` spans no more than its variable.
    fn operation(&self, id: NodeId) -> Option<(BinaryOp, NodeId, NodeId)> {
        let Node::Binary(op, left, right) = self.tree[id] else { return None };
        (self.span(left) != self.span(id)).then_some((op, left, right))
    }

    fn has_call(&self, id: NodeId) -> bool {
        let text = &self.source.as_bytes()[self.span(id)];
        text.windows(2).take(MAX_BYTES_READ).any(|pair| pair[0].is_ascii_alphanumeric() && pair[1] == b'(')
    }

    fn difference(&self, id: NodeId) -> Option<(Range<usize>, &'static str)> {
        if let Some((op, _, right)) = self.operation(id) {
            let (inner, ..) = self.operation(right)?;
            let is_bare = self.span(right).end == self.span(id).end;
            let how =
                ["comparisons are on the level of `+` there", "`^`, `*`, `/` and `%` are on one level there"];
            return (is_bare && operator(inner).2 == operator(op).2)
                .then(|| (self.span(id), how[usize::from(operator(op).2)]));
        }
        let Node::Call(call) = &self.tree[id] else { return None };
        let argument = *call.arguments.first()?;
        if self.has_call(argument) {
            return Some((self.span(id), "it applies the inner function in place of the outer one"));
        }
        let is_bare = self.source[self.span(argument).end..self.span(id).end].trim() == ")";
        (is_bare && self.operation(argument).is_some())
            .then(|| (self.span(id), "a function takes only one operand there"))
    }

    /// The expression with every bracket that either reading needs, and no blank.
    fn safe_spelling(&self, root: NodeId) -> Option<String> {
        enum Part {
            Node(NodeId),
            Text(&'static str),
        }
        let grouped = |id, needs_brackets: bool| {
            let (open, close) = if needs_brackets { ("(", ")") } else { ("", "") };
            [Part::Text(close), Part::Node(id), Part::Text(open)]
        };
        let (mut spelling, mut pending) = (String::new(), vec![Part::Node(root)]);
        while let Some(part) = pending.pop() {
            let id = match part {
                Part::Node(id) => id,
                Part::Text(text) => {
                    spelling += text;
                    continue;
                }
            };
            let text = &self.source[self.span(id)];
            match (self.operation(id), &self.tree[id]) {
                (Some((op, left, right)), _) => {
                    let (symbol, in_manual, in_library) = operator(op);
                    let levels = |operand| self.operation(operand).map(|(inner, ..)| operator(inner));
                    pending.extend(grouped(
                        right,
                        levels(right).is_some_and(|it| it.1 <= in_manual || it.2 <= in_library),
                    ));
                    pending.push(Part::Text(symbol));
                    pending.extend(grouped(left, levels(left).is_some_and(|it| it.1 < in_manual)));
                }
                (_, Node::Call(call)) => {
                    let [argument] = call.arguments[..] else { return None };
                    (!self.has_call(argument)).then(|| spelling += &format!("{}(", call.callee.name()))?;
                    pending.push(Part::Text(")"));
                    pending.extend(grouped(argument, self.operation(argument).is_some()));
                }
                (_, Node::Constant(RawValue::Float(number)))
                    if MISREAD_CONSTANTS.contains(&text) || !(is_named(text) || is_plain(text)) =>
                {
                    spelling += &match *number {
                        finite if finite.is_finite() => finite.to_string(),
                        infinite if infinite.is_infinite() => format!("({}/0)", infinite.signum()),
                        _ => "(0/0)".to_owned(),
                    };
                }
                _ => spelling.extend(text.split_whitespace()),
            }
        }
        Some(spelling)
    }
}
