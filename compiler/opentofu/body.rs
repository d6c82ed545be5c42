//! The syntax of a file: arguments and blocks, before they have any meaning.

use std::collections::HashSet;

use polyexpr_vm::unstable::{RawValue, Span, Text, error, excerpt};
use polyexpr_vm::{Error, Result};

use crate::tree::{Node, NodeId, Tree};

/// What the grammar reads.
pub enum Source {
    Expression(NodeId),
    File(Box<Body>),
}

/// A span in one of a module's files.
#[derive(Clone, Copy)]
pub struct Place {
    pub file: usize,
    pub span: Span,
}

#[derive(Default)]
pub struct Body {
    pub attributes: Vec<Attribute>,
    pub blocks: Vec<Block>,
}

pub struct Attribute {
    pub name: Text,
    /// Of the name.
    pub place: Place,
    pub value: Written,
}

pub enum Written {
    Expression(Box<Parsed>),
    Type(TypeSyntax),
}

pub struct Block {
    pub kind: Text,
    pub labels: Vec<Text>,
    /// Of the kind and the labels.
    pub place: Place,
    pub body: Body,
}

/// An expression, whose inputs are named by address.
pub struct Parsed {
    pub tree: Tree,
    pub root: NodeId,
    pub place: Place,
    /// The calls that are wrong, which matter only if it is ever evaluated.
    pub wrong_calls: Vec<Error>,
    pub has_calls: bool,
}

/// `name` or `name(argument)`.
pub struct TypeSyntax {
    pub name: Text,
    pub place: Place,
    pub argument: Option<Box<TypeArgument>>,
}

pub enum TypeArgument {
    /// A type, and perhaps a default.
    Type(TypeSyntax, Option<Box<Parsed>>),
    Tuple(Vec<TypeSyntax>),
    Object(Vec<(Text, TypeSyntax)>),
}

impl Block {
    pub fn new(kind: &str, labels: Vec<Text>, place: Place, body: Body) -> Result<Self> {
        body.check_names().map(|()| Self { kind: kind.into(), labels, place, body })
    }
}

impl Body {
    pub fn check_names(&self) -> Result<()> {
        let mut names = HashSet::new();
        match self
            .attributes
            .iter()
            .find(|attribute| self.attributes.len() > 1 && !names.insert(&attribute.name))
        {
            Some(Attribute { name, place, .. }) => {
                Err(error!(Syntax, "the argument `{}` is set twice", excerpt(name)).with_span(place.span))
            }
            None => Ok(()),
        }
    }

    /// Takes out the argument of this name.
    pub fn remove(&mut self, name: &str) -> Option<Attribute> {
        let position = self.attributes.iter().position(|attribute| attribute.name == name)?;
        Some(self.attributes.remove(position))
    }
}

impl Attribute {
    /// Its value, if that is a plain string.
    pub fn as_text(&self) -> Option<&Text> {
        let Written::Expression(parsed) = &self.value else { return None };
        parsed.tree.constant(parsed.root).and_then(RawValue::as_text)
    }

    /// Its value, if that is a bare name.
    pub fn as_name(&self) -> Option<&Text> {
        let Written::Expression(parsed) = &self.value else { return None };
        parsed
            .tree
            .inputs
            .first()
            .filter(|name| matches!(parsed.tree[parsed.root], Node::Input(_)) && !name.contains('.'))
    }
}
