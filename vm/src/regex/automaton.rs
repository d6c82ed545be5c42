//! The fast way to say whether a plain pattern matches a short text, by the `regex` crate.
//!
//! The translation keeps only the ASCII members of each set, and lets line anchors hold only at the
//! ends of the text. That builds quickly, is the same in all flavours, and matches nothing that the
//! pattern does not. So "yes" is always right, and "no" is right on one line of ASCII.

use std::fmt::{self, Write};
use std::sync::OnceLock;

use ::regex::bytes::{Regex, RegexBuilder};

use super::tree::{Assertion, Node, NodeId, Repeat, Tree};
use crate::base::{Budget, Result};

const MAX_NODES: u32 = 64;

/// At worst a search visits each node at each byte. It pays for that, so it must stay small.
const MAX_VISITS: usize = 2048;
const VISITS_PER_FUEL: usize = 8;

const MAX_DFA_BYTES: usize = 32 << 10;

/// The crate's compiler recurses, with large frames in a debug build.
const BUILD_STACK_BYTES: usize = 512 << 10;

pub struct Automaton {
    translation: String,
    nodes: usize,
    /// The crate's ASCII word boundaries can hold where the pattern's do not.
    needs_ascii: bool,
    /// Whether "no" is right on any text.
    is_exact: bool,
    engine: OnceLock<Option<Regex>>,
}

impl Automaton {
    /// `None` if the pattern is large, or needs backtracking.
    pub fn new(tree: &Tree, root: NodeId) -> Option<Self> {
        let nodes = Some(tree.measures(root).unrolled).filter(|&nodes| nodes <= MAX_NODES)? as usize;
        let mut translation = String::new();
        translate(tree, root, &mut translation).ok()?;
        let needs_ascii =
            tree.nodes().any(|node| matches!(node, Node::Assert(Assertion::WordBoundary { .. })));
        let is_exact = tree.nodes().all(|node| match node {
            Node::Unit(set) => tree.sets[*set as usize].is_ascii(),
            Node::Assert(assertion) => matches!(assertion, Assertion::TextStart | Assertion::TextEnd),
            _ => true,
        });
        Some(Self { translation, nodes, needs_ascii, is_exact, engine: OnceLock::new() })
    }

    /// `None` if the backtracker must decide.
    #[inline]
    pub fn is_match(&self, text: &str, budget: &mut Budget) -> Result<Option<bool>> {
        let visits = text.len().saturating_mul(self.nodes);
        if visits > MAX_VISITS || (self.needs_ascii && !text.is_ascii()) {
            return Ok(None);
        }
        budget.spend((2 + visits / VISITS_PER_FUEL) as u64)?;
        let Some(engine) = self.engine.get_or_init(|| self.build()) else { return Ok(None) };
        let is_match = engine.is_match(text.as_bytes());
        let is_certain =
            is_match || self.is_exact || text.bytes().all(|byte| byte.is_ascii() && byte != b'\n');
        Ok(is_certain.then_some(is_match))
    }

    #[cold]
    fn build(&self) -> Option<Regex> {
        stacker::maybe_grow(BUILD_STACK_BYTES, 4 * BUILD_STACK_BYTES, || {
            RegexBuilder::new(&self.translation).unicode(false).dfa_size_limit(MAX_DFA_BYTES).build().ok()
        })
    }
}

/// Fails on what the crate cannot express. [`MAX_NODES`] bounds the recursion.
fn translate(tree: &Tree, id: NodeId, out: &mut String) -> fmt::Result {
    match &tree[id] {
        Node::Unit(set) => {
            let mut ranges = tree.sets[*set as usize].ranges().take_while(|range| range.0 < 128).peekable();
            out.push_str(if ranges.peek().is_some() { "[" } else { "[a&&b" });
            ranges.try_for_each(|(first, last)| write!(out, r"\x{first:02x}-\x{:02x}", last.min(127)))?;
            out.write_char(']')
        }
        Node::Assert(assertion) => out.write_str(match assertion {
            Assertion::TextStart | Assertion::LineStart | Assertion::RubyLineStart => "^",
            Assertion::TextEnd | Assertion::LineEnd | Assertion::LastLineEnd => "$",
            Assertion::WordBoundary { is_negated: false, .. } => r"(?:\b)",
            Assertion::WordBoundary { is_negated: true, .. } => r"\B",
        }),
        Node::Sequence(parts) => parts.iter().try_for_each(|&part| translate(tree, part, out)),
        Node::Choice(branches) => {
            for (index, &branch) in branches.iter().enumerate() {
                out.push_str(if index == 0 { "(?:" } else { "|" });
                translate(tree, branch, out)?;
            }
            out.write_char(')')
        }
        Node::Group(_, body) => translate(tree, *body, out),
        Node::Repeat(Repeat { body, count, .. }) => {
            out.push_str("(?:");
            translate(tree, *body, out)?;
            match count.is_unbounded() {
                true => write!(out, "){{{},}}", count.least),
                false => write!(out, "){{{},{}}}", count.least, count.most),
            }
        }
        _ => Err(fmt::Error),
    }
}
