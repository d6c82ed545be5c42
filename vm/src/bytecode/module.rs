//! A tree of OpenTofu modules, as the compiler makes it and a file stores it.
//!
//! Each expression is a unit of its own, whose inputs are named by address, as `var.port` is.

#![allow(missing_docs)]

use std::sync::Arc;

use crate::base::{Edition, Error, Span};
use crate::value::{Constraint, RawValue, Text};

/// The index of an expression, in [`ModuleTree::positions`] and among the units that go with the tree.
pub type ExprId = usize;

/// The input that stands for a call of a function which is left out.
pub const OMITTED_INPUT: &str = "%omitted";

#[derive(Clone, Debug, Default)]
pub struct ModuleTree {
    pub edition: Edition,
    pub files: Vec<File>,
    /// One for each folder.
    pub definitions: Vec<Definition>,
    /// The root first, and each other after its caller.
    pub scopes: Vec<Scope>,
    pub positions: Vec<Position>,
}

#[derive(Clone, Debug)]
pub struct File {
    /// Its path from the root module's folder.
    pub name: Arc<str>,
    /// `None` if it was stripped.
    pub text: Option<Arc<str>>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Position {
    pub file: usize,
    pub line: u32,
    pub span: Span,
}

/// A definition, where one chain of calls leads to it.
#[derive(Clone, Debug)]
pub struct Scope {
    /// The calling scope, and the index of the call in its definition.
    pub caller: Option<(usize, usize)>,
    pub definition: usize,
    /// `path.module`.
    pub path: Text,
}

/// What the files of one folder declare. Each list is in the order of its names.
#[derive(Clone, Debug, Default)]
pub struct Definition {
    pub variables: Vec<Variable>,
    pub locals: Vec<Argument>,
    pub outputs: Vec<Output>,
    pub resources: Vec<Resource>,
    pub calls: Vec<Call>,
}

#[derive(Clone, Debug)]
pub struct Argument {
    pub name: Text,
    pub value: ExprId,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Text,
    pub position: Position,
    /// `None` is `any`, except that text from a command line is then no expression.
    pub constraint: Option<Constraint>,
    /// Already converted.
    pub default: Option<RawValue>,
    pub is_nullable: bool,
    pub is_sensitive: bool,
    pub rules: Vec<Rule>,
}

/// A validation or a precondition.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub condition: ExprId,
    pub message: ExprId,
}

#[derive(Clone, Debug)]
pub struct Output {
    pub name: Text,
    pub value: ExprId,
    pub is_sensitive: bool,
    pub preconditions: Vec<Rule>,
}

/// How many instances a resource or a call has.
#[derive(Clone, Copy, Debug)]
pub enum Repeat {
    Once,
    Count(ExprId),
    ForEach(ExprId),
}

#[derive(Clone, Debug)]
pub struct Resource {
    /// `TYPE.NAME` or `data.TYPE.NAME`.
    pub name: Text,
    pub position: Position,
    pub repeat: Repeat,
    pub body: Body,
}

#[derive(Clone, Debug, Default)]
pub struct Body {
    pub arguments: Vec<Argument>,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub name: Text,
    /// For a `dynamic` block, its iterator's name and its `for_each`.
    pub dynamic: Option<Argument>,
    pub body: Body,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub name: Text,
    pub position: Position,
    pub repeat: Repeat,
    pub arguments: Vec<Argument>,
}

impl Repeat {
    pub fn expression(self) -> Option<ExprId> {
        if let Self::Count(id) | Self::ForEach(id) = self { Some(id) } else { None }
    }
}

impl File {
    /// Names this file in an error, and points that at a span unless it has one already.
    pub fn locate(&self, error: Error, span: Span) -> Error {
        let error = error.with_file(self.name.clone());
        match &self.text {
            Some(text) if error.span().is_none() => error.with_span(span).with_source_text(text.clone()),
            Some(text) => error.with_source_text(text.clone()),
            None => error,
        }
    }
}

impl ModuleTree {
    pub fn locate(&self, error: Error, position: Position) -> Error {
        self.files[position.file].locate(error, position.span)
    }

    /// The address of a scope without indexes, with a dot after it. The root's is empty.
    pub fn prefix_of(&self, mut scope: usize) -> String {
        let mut names = Vec::new();
        while let Some((caller, call)) = self.scopes[scope].caller {
            names.push(&self.definitions[self.scopes[caller].definition].calls[call].name);
            scope = caller;
        }
        names.iter().rev().map(|name| format!("module.{name}.")).collect()
    }
}
