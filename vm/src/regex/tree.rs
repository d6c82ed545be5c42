//! The tree that all three flavours parse into. Nodes link by index, so it drops flat.

use std::ops::{Index, Range};

use super::char_set::CharSet;

#[derive(Clone, Copy, Debug)]
pub struct NodeId(u32);

/// A condition on the position alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assertion {
    TextStart,
    TextEnd,
    /// The end, or just before a final newline.
    LastLineEnd,
    LineStart,
    /// As `LineStart`, but not after a final newline.
    RubyLineStart,
    LineEnd,
    WordBoundary {
        is_unicode: bool,
        is_negated: bool,
    },
}

#[derive(Debug)]
pub enum Node {
    /// One unit from the set with this index in [`Tree::sets`].
    Unit(u32),
    Assert(Assertion),
    Sequence(Vec<NodeId>),
    Choice(Vec<NodeId>),
    /// A capturing group, by its number.
    Group(u32, NodeId),
    Repeat(Repeat),
    Atomic(NodeId),
    Look {
        body: NodeId,
        is_behind: bool,
        is_negated: bool,
    },
    /// The text that a group matched.
    Reference {
        group: u32,
        ignores_case: bool,
    },
    /// Holds if the group has matched.
    HasMatched(u32),
    /// Ruby's `\G`: holds where the search began.
    SearchStart,
    /// Ruby's `\K`: the match is reported as starting here.
    Keep,
}

#[derive(Debug)]
pub struct Repeat {
    pub body: NodeId,
    pub count: Count,
    pub is_greedy: bool,
    /// The numbers of the groups in the body.
    pub groups: Range<u32>,
}

/// How many: of rounds in a repetition, or of units in a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Count {
    pub least: u32,
    pub most: u32,
}

impl Count {
    pub const UNBOUNDED: u32 = u32::MAX;

    pub const fn exactly(count: u32) -> Self {
        Self { least: count, most: count }
    }

    pub const fn at_least(least: u32) -> Self {
        Self { least, most: Self::UNBOUNDED }
    }

    pub fn is_exact(self) -> bool {
        self.least == self.most
    }

    pub fn is_unbounded(self) -> bool {
        self.most == Self::UNBOUNDED
    }

    /// How many copies of its body a repetition unrolls to.
    pub fn copies(self) -> u32 {
        if self.is_unbounded() { self.least.max(1) } else { self.most }
    }

    fn combine(self, other: Self, operation: fn(u32, u32) -> u32) -> Self {
        Self { least: operation(self.least, other.least), most: operation(self.most, other.most) }
    }
}

/// What is known of a node from its children.
#[derive(Clone, Copy, Debug)]
pub struct Measures {
    /// How many units it matches.
    pub width: Count,
    /// How many copies unrolling makes of its most repeated part.
    pub copies: u32,
}

#[derive(Debug, Default)]
pub struct Tree {
    /// Children come before their parents.
    nodes: Vec<(Node, Measures)>,
    pub sets: Vec<CharSet>,
    /// One entry a group.
    pub names: Vec<Option<Box<str>>>,
}

impl Tree {
    pub fn add(&mut self, node: Node) -> NodeId {
        let children = || node.children().iter().map(|&child| self.measures(child));
        let widths = children().map(|child| child.width);
        let width = match &node {
            Node::Unit(_) => Count::exactly(1),
            Node::Look { .. } => Count::exactly(0),
            Node::Reference { .. } => Count::at_least(0),
            Node::Choice(_) => widths.fold(Count { least: u32::MAX, most: 0 }, |all, one| Count {
                least: all.least.min(one.least),
                most: all.most.max(one.most),
            }),
            Node::Repeat(repeat) => {
                widths.fold(repeat.count, |all, one| all.combine(one, u32::saturating_mul))
            }
            _ => widths.fold(Count::exactly(0), |all, one| all.combine(one, u32::saturating_add)),
        };
        let times = if let Node::Repeat(repeat) = &node { repeat.count.copies() } else { 1 };
        let copies = children().map(|child| child.copies).fold(1, u32::max).saturating_mul(times);
        self.nodes.push((node, Measures { width, copies }));
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn measures(&self, id: NodeId) -> Measures {
        self.nodes[id.0 as usize].1
    }

    pub fn nodes(&self) -> impl ExactSizeIterator<Item = &Node> {
        self.nodes.iter().map(|(node, _)| node)
    }

    /// Whether what a group matched can decide how the rest matches.
    pub fn has_references(&self) -> bool {
        self.nodes().any(|node| matches!(node, Node::Reference { .. } | Node::HasMatched(_)))
    }
}

impl Node {
    fn children(&self) -> &[NodeId] {
        match self {
            Self::Sequence(children) | Self::Choice(children) => children,
            Self::Group(_, body)
            | Self::Repeat(Repeat { body, .. })
            | Self::Atomic(body)
            | Self::Look { body, .. } => std::slice::from_ref(body),
            _ => &[],
        }
    }
}

impl Index<NodeId> for Tree {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize].0
    }
}
