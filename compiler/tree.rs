//! The tree that all front ends build. Nodes sit in one vector and link by index, so a tree of
//! any depth drops flat, and every node comes after its children.

use std::ops::Index;

use polyexpr_vm::unstable::{BinaryOp, Callee, RawValue, Side, Span, Text, UnaryOp};

/// A node's place in its tree. One node may be the child of several, and is then emitted for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodeId(u32);

/// A local variable. It holds null until it is assigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Local(pub u32);

/// An expression: every node gives one value. Children are evaluated from left to right.
#[derive(Clone, Debug)]
pub enum Node {
    Constant(RawValue),
    /// The host's variable with this index in [`Tree::inputs`].
    Input(u32),
    Local(Local),
    /// Reads a local and leaves null in it, so that its value can grow in place.
    TakeLocal(Local),
    /// Sets a local, and gives the same value.
    Assign(Local, NodeId),
    /// Evaluates both and gives the second.
    Then(NodeId, NodeId),
    Unary(UnaryOp, NodeId),
    Binary(BinaryOp, NodeId, NodeId),
    Field(NodeId, Text),
    List(Vec<NodeId>),
    /// Alternating keys and values.
    Map(Vec<NodeId>),
    Template(Vec<NodeId>),
    Call(Box<Call>),
    /// The left if it is false, and otherwise the right.
    And(NodeId, NodeId),
    /// The left if it is true, and otherwise the right.
    Or(NodeId, NodeId),
    /// A conjunction or a disjunction in which either side may decide in spite of the other's error.
    Logic(BinaryOp, [(NodeId, Side); 2]),
    /// A condition, the value if it holds, and the value if not.
    If(NodeId, NodeId, NodeId),
    /// The first, or the second if that fails.
    Try(NodeId, NodeId),
    /// In the second child of a `Try`, raises the error that it caught.
    Rethrow,
    /// There too, gives the name of that error's kind.
    Caught,
    For(Box<For>),
    Reduce(Box<Reduce>),
}

impl Node {
    /// The children, in the order of evaluation.
    pub fn children(&self) -> Vec<NodeId> {
        match self {
            Self::Constant(_)
            | Self::Input(_)
            | Self::Local(_)
            | Self::TakeLocal(_)
            | Self::Rethrow
            | Self::Caught => Vec::new(),
            Self::Assign(_, only) | Self::Unary(_, only) | Self::Field(only, _) => vec![*only],
            Self::Then(first, second)
            | Self::Binary(_, first, second)
            | Self::Logic(_, [(first, _), (second, _)])
            | Self::And(first, second)
            | Self::Or(first, second)
            | Self::Try(first, second) => vec![*first, *second],
            Self::If(condition, then, otherwise) => vec![*condition, *then, *otherwise],
            Self::List(children) | Self::Map(children) | Self::Template(children) => children.clone(),
            Self::Call(call) => call.arguments.clone(),
            Self::For(repeat) => {
                [repeat.source].iter().chain(&repeat.filter).chain(&repeat.yields).copied().collect()
            }
            Self::Reduce(reduce) => vec![reduce.source, reduce.start, reduce.step],
        }
    }

    /// For a loop: how many of its children come before its rounds, and the locals that a round sets.
    pub fn as_loop(&self) -> Option<(usize, [Local; 2])> {
        match self {
            Self::For(repeat) => Some((1, [repeat.key, repeat.value])),
            Self::Reduce(reduce) => Some((2, [reduce.so_far, reduce.value])),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: Callee,
    pub arguments: Vec<NodeId>,
    /// Whether the members of the last argument are passed in its place.
    pub spreads_last: bool,
}

/// A loop, which gives one plain sequence of all that its rounds yield.
#[derive(Clone, Debug)]
pub struct For {
    pub source: NodeId,
    pub key: Local,
    pub value: Local,
    /// A round yields nothing unless this holds.
    pub filter: Option<NodeId>,
    pub yields: Vec<NodeId>,
    /// Whether the first round that yields is the last.
    pub stops: bool,
}

/// A loop in which each round gives the value so far of the next, and the last gives the result.
#[derive(Clone, Debug)]
pub struct Reduce {
    pub source: NodeId,
    pub start: NodeId,
    pub so_far: Local,
    pub value: Local,
    pub step: NodeId,
}

#[derive(Debug, Default)]
pub struct Tree {
    nodes: Vec<(Node, Span)>,
    /// The names of the host's variables, in order of first use.
    pub inputs: Vec<Text>,
    pub local_count: u32,
}

impl Tree {
    pub fn with_capacity(nodes: usize) -> Self {
        Self { nodes: Vec::with_capacity(nodes), ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub fn push(&mut self, node: Node, span: Span) -> NodeId {
        self.nodes.push((node, span));
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn new_local(&mut self) -> Local {
        self.local_count += 1;
        Local(self.local_count - 1)
    }

    /// Every node, children first.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub fn span(&self, id: NodeId) -> Span {
        self.nodes[id.index()].1
    }

    /// The value of a node that is a constant.
    #[inline]
    pub fn constant(&self, id: NodeId) -> Option<&RawValue> {
        if let Node::Constant(value) = &self[id] { Some(value) } else { None }
    }

    /// Puts another node in this one's place, under the same span.
    pub fn replace(&mut self, id: NodeId, node: Node) {
        self.nodes[id.index()].0 = node;
    }

    pub fn set_span(&mut self, id: NodeId, span: Span) {
        self.nodes[id.index()].1 = span;
    }

    /// Gives one span to every node after the first `count`.
    pub fn set_spans_after(&mut self, count: usize, span: Span) {
        self.nodes[count..].iter_mut().for_each(|node| node.1 = span);
    }

    /// Takes the value out of a constant, and leaves null.
    pub fn take_constant(&mut self, id: NodeId) -> Option<RawValue> {
        if let Node::Constant(value) = &mut self.nodes[id.index()].0 {
            Some(std::mem::take(value))
        } else {
            None
        }
    }
}

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Index<NodeId> for Tree {
    type Output = Node;

    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()].0
    }
}
