//! What grammar actions build the tree with.

use std::collections::HashMap;

use polyexpr_vm::unstable::{BinaryOp, Context, RawValue, Span, Text, UnaryOp};
use polyexpr_vm::{Dialect, Edition, Host, Limits, Type};

use crate::tree::{Local, Node, NodeId, Tree};

/// Up to this many inputs, a search beats a hash table.
const MAX_SEARCHED_INPUTS: usize = 16;

/// What the inputs of an OpenTofu expression are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// Its root names.
    Variables,
    /// The addresses in a module that it mentions, such as `var.port`.
    Addresses,
    /// The same, and a call of a function that is left out is unknown.
    AddressesAndOmitted,
}

/// A tree under construction, with what a front end may consult.
pub struct Builder<'h> {
    pub tree: Tree,
    /// Pays for compiling regexes and for folding, as one evaluation would.
    pub cx: Context,
    pub dialect: Dialect,
    pub host: &'h Host,
    /// Functions that the real tool has and we leave out.
    pub omitted_functions: &'static [&'static str],
    /// How an OpenTofu expression reads what lies outside it.
    pub reading: Reading,
    /// The names that have a declared type.
    pub declared: &'h [(String, Type)],
    /// The inputs that come after the searched ones.
    later_inputs: Option<HashMap<Text, u32>>,
}

impl<'h> Builder<'h> {
    pub fn new(
        dialect: Dialect,
        edition: Edition,
        host: &'h Host,
        omitted_functions: &'static [&'static str],
        source_length: usize,
    ) -> Self {
        let tree = Tree::with_capacity((source_length / 2).min(1024) + 1);
        Self {
            tree,
            cx: Context::new(*host.limits()).with_edition(edition),
            dialect,
            host,
            omitted_functions,
            declared: &[],
            later_inputs: None,
            reading: Reading::Variables,
        }
    }

    pub fn limits(&self) -> &'h Limits {
        self.host.limits()
    }

    /// Adds a node, whose span is its whole subexpression.
    #[inline]
    pub fn add(&mut self, node: Node, span: impl Into<Span>) -> NodeId {
        self.tree.push(node, span.into())
    }

    #[inline]
    pub fn constant(&mut self, value: RawValue, span: impl Into<Span>) -> NodeId {
        self.add(Node::Constant(value), span)
    }

    #[inline]
    pub fn unary(&mut self, op: UnaryOp, operand: NodeId, span: impl Into<Span>) -> NodeId {
        self.add(Node::Unary(op, operand), span)
    }

    #[inline]
    pub fn binary(&mut self, op: BinaryOp, left: NodeId, right: NodeId, span: impl Into<Span>) -> NodeId {
        self.add(Node::Binary(op, left, right), span)
    }

    /// Reads the host's variable of this name.
    #[inline]
    pub fn input(&mut self, name: &str, span: impl Into<Span>) -> NodeId {
        let index = self.input_index(name);
        self.add(Node::Input(index), span)
    }

    pub fn new_local(&mut self) -> Local {
        self.tree.new_local()
    }

    /// Hands over the tree, and starts another.
    pub fn take_tree(&mut self) -> Tree {
        self.later_inputs = None;
        std::mem::replace(&mut self.tree, Tree::with_capacity(8))
    }

    #[inline]
    pub fn input_index(&mut self, name: &str) -> u32 {
        let inputs = &self.tree.inputs;
        // Names are short, so comparing bytes in line beats a call of `memcmp`.
        let is_name =
            |known: &Text| known.len() == name.len() && known.bytes().zip(name.bytes()).all(|(a, b)| a == b);
        let found = inputs.iter().take(MAX_SEARCHED_INPUTS).position(is_name);
        found.map_or_else(|| self.later_input_index(name), |index| index as u32)
    }

    #[inline(never)]
    fn later_input_index(&mut self, name: &str) -> u32 {
        let inputs = &mut self.tree.inputs;
        let next = inputs.len() as u32;
        let index = match inputs.len() < MAX_SEARCHED_INPUTS {
            true => next,
            false => *self.later_inputs.get_or_insert_default().entry(name.into()).or_insert(next),
        };
        if index == next {
            inputs.push(name.into());
        }
        index
    }
}
