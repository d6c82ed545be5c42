//! Turns the syntax tree into the shared one: operands, operators and matches.

use polyexpr_vm::unstable::dialects::puppet8::{default_value, type_named};
use polyexpr_vm::unstable::regex::{Flags, Flavor};
use polyexpr_vm::unstable::{
    BinaryOp, Limit, RawValue, Span, UnaryOp, check_stack, error, excerpt, with_stack,
};
use polyexpr_vm::{Error, Result};

use super::ast::{Ast, Expr, ExprId};
use super::omitted;
use super::scopes::Scope;
use crate::builder::Builder;
use crate::calls::closest;
use crate::puppet_common::{as_boolean, failure, resource_reference};
use crate::tree::{Local, Node, NodeId};

/// Inside one pair of brackets, operands nest no deeper than there are levels of precedence.
const LEVELS_PER_BRACKET: usize = 16;

pub struct Lowering<'b, 'h, 's> {
    pub builder: &'b mut Builder<'h>,
    pub ast: &'b Ast<'s>,
    /// From the outermost to the innermost.
    pub scopes: Vec<Scope<'s>>,
    pub captures: Captures,
    /// The span of the expression that nodes are being added for.
    pub span: Span,
    depth: usize,
}

/// Each match has a local of its own, so restoring the captures takes no code.
#[derive(Clone, Copy, Default)]
pub struct Captures {
    /// Gives the outcome of the latest match that found a regex, if there can have been one.
    pub latest: Option<NodeId>,
    /// Whether what is being lowered may be skipped, while the captures that it sets are still read.
    pub may_be_skipped: bool,
}

impl<'b, 'h, 's> Lowering<'b, 'h, 's> {
    pub fn new(builder: &'b mut Builder<'h>, ast: &'b Ast<'s>) -> Self {
        Self {
            builder,
            ast,
            scopes: vec![Scope::default()],
            captures: Captures::default(),
            span: Span::default(),
            depth: 0,
        }
    }

    /// A chain of first operands, as in `a + b + c` or `a.f.g`, is followed without recursion.
    pub fn lower(&mut self, id: ExprId) -> Result<NodeId> {
        let limits = self.builder.limits();
        if self.depth / LEVELS_PER_BRACKET > limits.nesting() {
            return Err(Limit::Nesting.exceeded(limits).with_span(self.ast.span(id)));
        }
        check_stack()?;
        let (outer_span, on_entry) = (self.span, self.captures);
        let mut chain: smallvec::SmallVec<[_; 8]> =
            std::iter::successors(Some(id), |&id| self.first_operand(id)).collect();
        self.depth += 1;
        let lowered = with_stack(|| {
            let innermost = self.whole(chain.pop().unwrap_or(id))?;
            chain.into_iter().rev().try_fold(innermost, |first, id| self.after_first(id, first, on_entry))
        });
        (self.depth, self.span) = (self.depth - 1, outer_span);
        lowered
    }

    pub fn lower_all(&mut self, ids: &[ExprId]) -> Result<Vec<NodeId>> {
        ids.iter().map(|&id| self.lower(id)).collect()
    }

    fn first_operand(&self, id: ExprId) -> Option<ExprId> {
        match &self.ast[id] {
            Expr::Unary(_, first)
            | Expr::Splat(first)
            | Expr::Binary(_, first, _)
            | Expr::Match { subject: first, .. }
            | Expr::And(first, _)
            | Expr::Or(first, _)
            | Expr::Assign(_, first)
            | Expr::Choice { subject: first, .. } => Some(*first),
            Expr::Access(target, _) => Some(*target).filter(|&it| !matches!(self.ast[it], Expr::Type(_))),
            Expr::Call(call) => call.arguments.first().copied(),
            _ => None,
        }
    }

    /// An expression that has no first operand.
    fn whole(&mut self, id: ExprId) -> Result<NodeId> {
        self.span = self.ast.span(id);
        Ok(match &self.ast[id] {
            Expr::Constant(constant) => self.constant(constant.clone()),
            Expr::Word(word) => self.constant(*word),
            Expr::Default => self.constant(default_value()),
            Expr::Type(name) => self.named_type(name, false),
            Expr::Variable(name) => self.variable(name),
            Expr::Template(pieces) => {
                self.lower_all(pieces).map(|pieces| self.add(Node::Template(pieces)))?
            }
            Expr::Hash(pairs) => self.lower_all(pairs).map(|pairs| self.add(Node::Map(pairs)))?,
            Expr::Array(members) => self.lower_all(members).map(|nodes| self.array(members, nodes))?,
            Expr::Block(statements) => {
                self.lower_all(statements).map(|statements| self.sequence(statements))?
            }
            Expr::If(branches, otherwise) => self.conditional(branches, *otherwise)?,
            Expr::Call(call) => self.call(call, Vec::new())?,
            Expr::Access(target, keys) => {
                let Expr::Type(name) = self.ast[*target] else {
                    unreachable!("any other target is a first operand")
                };
                let of = self.named_type(name, true);
                self.access(of, keys)?
            }
            _ => unreachable!("it has a first operand"),
        })
    }

    fn after_first(&mut self, id: ExprId, first: NodeId, on_entry: Captures) -> Result<NodeId> {
        self.span = self.ast.span(id);
        Ok(match self.ast[id] {
            Expr::Unary(op, _) => self.add(Node::Unary(op, first)),
            Expr::Splat(_) => self.built_in("%splat", [first]),
            Expr::Binary(BinaryOp::In, _, haystack) if self.ast.reads_captures => {
                self.lower(haystack).map(|haystack| self.capturing("%in", first, haystack))?
            }
            Expr::Binary(op, _, right) => {
                self.lower(right).map(|right| self.add(Node::Binary(op, first, right)))?
            }
            Expr::Match { pattern, is_negated, .. } => {
                let matches = self.matches(first, pattern)?;
                if is_negated { self.add(Node::Unary(UnaryOp::Not, matches)) } else { matches }
            }
            Expr::And(_, right) => self.logic(Node::And, first, right)?,
            Expr::Or(_, right) => self.logic(Node::Or, first, right)?,
            Expr::Access(_, ref keys) => self.access(first, keys)?,
            Expr::Assign(target, _) => self.assignment(target, first),
            Expr::Choice { ref arms, is_selector, .. } => {
                let choice = self.choice(first, arms, is_selector);
                self.captures = on_entry;
                choice?
            }
            Expr::Call(ref call) => {
                let others = self.lower_all(&call.arguments[1..])?;
                self.call(call, [vec![first], others].concat())?
            }
            _ => unreachable!("it has no first operand"),
        })
    }

    /// The array of some lowered members, among which a splat's are spread.
    pub fn array(&mut self, members: &[ExprId], nodes: Vec<NodeId>) -> NodeId {
        let members: Vec<_> = members.iter().map(|&it| self.is_splat(it)).zip(nodes).collect();
        let parts = members.chunk_by(|left, right| !left.0 && !right.0).map(|run| match run {
            [(true, splat)] => *splat,
            _ => self.add(Node::List(run.iter().map(|member| member.1).collect())),
        });
        let joined = parts
            .collect::<Vec<_>>()
            .into_iter()
            .reduce(|left, right| self.add(Node::Binary(BinaryOp::Add, left, right)));
        joined.unwrap_or_else(|| self.add(Node::List(Vec::new())))
    }

    pub fn is_splat(&self, id: ExprId) -> bool {
        matches!(self.ast[id], Expr::Splat(_))
    }

    fn access(&mut self, target: NodeId, keys: &[ExprId]) -> Result<NodeId> {
        let nodes = self.lower_all(keys)?;
        Ok(match nodes[..] {
            [key] => self.add(Node::Binary(BinaryOp::Index, target, key)),
            _ => self.built_in("%access", [vec![target], nodes].concat()),
        })
    }

    /// An unknown type is an error only when it is evaluated.
    fn named_type(&mut self, name: &str, has_parameters: bool) -> NodeId {
        let known = match type_named(name.trim_start_matches(':')) {
            Ok(of) => return self.constant(of),
            Err(known) => known,
        };
        let name = excerpt(name);
        let suggestion =
            self.builder.cx.budget.spend(1000).ok().and_then(|()| closest(&name, known.iter().copied()));
        self.refuse(&match suggestion {
            _ if omitted::TYPES.contains(&name.as_str()) || name.contains("::") => {
                error!(Name, "`{name}` is a type of the real tool, or of a module, that polyexpr leaves out")
            }
            Some(meant) => {
                error!(Name, "unknown type `{name}`").with_hint(format!("did you mean `{meant}`?"))
            }
            None if has_parameters => resource_reference(&name),
            None => error!(Name, "unknown type `{name}`")
                .with_hint("a word with a capital is a type; quote it to use it as a string"),
        })
    }

    fn logic(&mut self, node: fn(NodeId, NodeId) -> Node, left: NodeId, right: ExprId) -> Result<NodeId> {
        let right = self.skippable(|it| it.lower(right))?;
        let [left, right] = [left, right].map(|side| as_boolean(self.builder, side));
        Ok(self.add(node(left, right)))
    }

    fn matches(&mut self, subject: NodeId, written: ExprId) -> Result<NodeId> {
        let pattern = self.lower(written)?;
        // A string that is no regex fails only when it is evaluated.
        if let Some(RawValue::Text(source)) = self.builder.tree.constant(pattern).cloned()
            && let Ok(regex) = self.builder.cx.regex(Flavor::Ruby, &source, Flags::default())
        {
            self.builder.tree.replace(pattern, Node::Constant(RawValue::Regex(regex)));
        }
        Ok(match self.ast.reads_captures && !self.is_type(written) {
            true => self.capturing("%match", subject, pattern),
            false => self.add(Node::Binary(BinaryOp::Match, subject, pattern)),
        })
    }

    pub fn is_type(&self, id: ExprId) -> bool {
        matches!(
            self.ast[if let Expr::Access(target, _) = self.ast[id] { target } else { id }],
            Expr::Type(_)
        )
    }

    /// Whether a test holds, by a function whose outcome has any groups. They become the captures.
    pub fn capturing(&mut self, function: &'static str, left: NodeId, right: NodeId) -> NodeId {
        let (outcome, local) = (self.built_in(function, [left, right]), self.builder.new_local());
        let (store, own) = (self.add(Node::Assign(local, outcome)), self.add(Node::Local(local)));
        if self.captures.may_be_skipped {
            self.scope().unset.push(local);
        }
        self.captures.latest =
            Some(self.captures.latest.map_or(own, |earlier| self.built_in("%latest", [own, earlier])));
        self.add(Node::Unary(UnaryOp::Truth, store))
    }

    pub fn add(&mut self, node: Node) -> NodeId {
        self.builder.add(node, self.span)
    }

    pub fn constant(&mut self, value: impl Into<RawValue>) -> NodeId {
        self.builder.constant(value.into(), self.span)
    }

    pub fn built_in(&mut self, name: &'static str, arguments: impl Into<Vec<NodeId>>) -> NodeId {
        self.builder.built_in(name, arguments.into(), self.span)
    }

    /// A node that fails so when it is evaluated.
    pub fn refuse(&mut self, error: &Error) -> NodeId {
        failure(self.builder, error, self.span)
    }

    /// Evaluates each node, and gives the last.
    pub fn sequence(&mut self, nodes: impl Into<Vec<NodeId>>) -> NodeId {
        let last = nodes.into().into_iter().rev().reduce(|rest, first| self.add(Node::Then(first, rest)));
        last.unwrap_or_else(|| self.constant(()))
    }

    /// A node that evaluates another, and one that gives the same value again afterwards.
    pub fn kept(&mut self, node: NodeId) -> (NodeId, NodeId) {
        if matches!(self.builder.tree[node], Node::Constant(_) | Node::Input(_) | Node::Local(_)) {
            return (node, node);
        }
        let (local, again) = self.new_local();
        (self.add(Node::Assign(local, node)), again)
    }

    /// A local, and a node that reads it.
    pub fn new_local(&mut self) -> (Local, NodeId) {
        let local = self.builder.new_local();
        (local, self.add(Node::Local(local)))
    }
}
