//! Puppet 8's syntax tree, and the checks that need no more than syntax.

use std::collections::HashSet;
use std::ops::{Index, Range};

use polyexpr_vm::Result;
use polyexpr_vm::unstable::dialects::puppet8::{default_value, key_code};
use polyexpr_vm::unstable::{BinaryOp, RawValue, Span, UnaryOp, error, excerpt};

use super::omitted;
use crate::builder::Builder;
use crate::puppet_common::{is_capture, regex};

#[derive(Clone, Copy)]
pub struct ExprId(u32);

pub enum Expr<'s> {
    Constant(RawValue),
    Word(&'s str),
    Type(&'s str),
    Default,
    Variable(&'s str),
    Template(Vec<ExprId>),
    Array(Vec<ExprId>),
    /// Alternating keys and values.
    Hash(Vec<ExprId>),
    Unary(UnaryOp, ExprId),
    Splat(ExprId),
    Binary(BinaryOp, ExprId, ExprId),
    Match {
        subject: ExprId,
        pattern: ExprId,
        is_negated: bool,
    },
    And(ExprId, ExprId),
    Or(ExprId, ExprId),
    Access(ExprId, Vec<ExprId>),
    Call(Box<Call<'s>>),
    /// A variable or an array of targets, and the value.
    Assign(ExprId, ExprId),
    Block(Vec<ExprId>),
    /// Conditions with their bodies, and the body of `else`.
    If(Vec<(ExprId, ExprId)>, Option<ExprId>),
    /// A selector or a `case`.
    Choice {
        subject: ExprId,
        arms: Vec<Arm>,
        is_selector: bool,
    },
}

pub struct Call<'s> {
    pub name: &'s str,
    pub arguments: Vec<ExprId>,
    pub lambda: Option<Lambda<'s>>,
}

pub struct Arm {
    pub labels: Vec<ExprId>,
    pub body: ExprId,
}

/// A key and its value.
pub type Pair = [ExprId; 2];

/// A member of an array, or an argument. A run of pairs is one hash.
pub enum Item {
    Value(ExprId),
    Pair(Pair),
}

pub struct Lambda<'s> {
    pub parameters: Vec<Parameter<'s>>,
    /// The type of the result.
    pub result: Option<ExprId>,
    pub body: ExprId,
}

pub struct Parameter<'s> {
    pub name: &'s str,
    pub of: Option<ExprId>,
    pub is_rest: bool,
    pub default: Option<ExprId>,
}

impl<'s> Lambda<'s> {
    pub fn new(
        parameters: Vec<Parameter<'s>>,
        result: Option<ExprId>,
        body: ExprId,
        span: Range<usize>,
    ) -> Result<Self> {
        let mut names = HashSet::new();
        for (position, parameter) in parameters.iter().enumerate() {
            let fault = match () {
                () if is_capture(parameter.name) || parameter.name.contains("::") => "cannot be a parameter",
                () if !names.insert(parameter.name) => "is a parameter twice",
                () if parameter.is_rest && position + 1 < parameters.len() => {
                    "gathers the rest, and so must be last"
                }
                _ => continue,
            };
            return Err(error!(Syntax, "`${}` {fault}", excerpt(parameter.name)).with_span(span));
        }
        Ok(Self { parameters, result, body })
    }

    /// How many arguments it can take. It takes none if a required parameter follows an optional one.
    pub fn arity(&self) -> Range<usize> {
        let is_required = |it: &&Parameter<'_>| it.default.is_none() && !it.is_rest;
        let required = self.parameters.iter().filter(is_required).count();
        match self.parameters.last() {
            _ if self.parameters.iter().take_while(is_required).count() < required => 0..0,
            Some(last) if last.is_rest => required..usize::MAX,
            _ => required..self.parameters.len() + 1,
        }
    }
}

/// Expressions link by index, so a tree of any depth drops flat.
#[derive(Default)]
pub struct Ast<'s> {
    /// Each with its span, and whether it has an effect as a statement.
    exprs: Vec<(Expr<'s>, Span, bool)>,
    /// A match keeps its groups only if something reads them.
    pub reads_captures: bool,
}

impl<'s> Ast<'s> {
    pub fn add(&mut self, expr: Expr<'s>, span: impl Into<Span>) -> ExprId {
        let acts = |id: &ExprId| self.exprs[id.0 as usize].2;
        let has_effect = match &expr {
            Expr::Assign(..) | Expr::Call(_) | Expr::Match { .. } => true,
            Expr::Block(statements) => statements.iter().any(acts),
            Expr::If(branches, otherwise) => {
                branches.iter().any(|(test, body)| acts(test) || acts(body)) || otherwise.iter().any(acts)
            }
            Expr::Choice { subject, arms, is_selector: false } => {
                acts(subject) || arms.iter().any(|arm| acts(&arm.body) || arm.labels.iter().any(acts))
            }
            _ => false,
        };
        self.exprs.push((expr, span.into(), has_effect));
        ExprId(self.exprs.len() as u32 - 1)
    }

    pub fn span(&self, id: ExprId) -> Span {
        self.exprs[id.0 as usize].1
    }

    pub fn variable(&mut self, name: &'s str, span: Range<usize>) -> ExprId {
        self.reads_captures |= is_capture(name);
        self.add(Expr::Variable(name), span)
    }

    pub fn regex(&mut self, pattern: &str, builder: &mut Builder<'_>, span: Range<usize>) -> Result<ExprId> {
        Ok(self.add(Expr::Constant(regex(pattern, builder, span.clone())?), span))
    }

    pub fn interpolated(&mut self, pieces: Vec<ExprId>, span: Range<usize>) -> ExprId {
        let expr = match pieces.first().map(|&first| &self[first]) {
            None => Expr::Constant("".into()),
            Some(Expr::Constant(text @ RawValue::Text(_))) if pieces.len() == 1 => {
                Expr::Constant(text.clone())
            }
            _ => Expr::Template(pieces),
        };
        self.add(expr, span)
    }

    pub fn array(&mut self, items: Vec<Item>, span: Range<usize>) -> Result<ExprId> {
        self.values(items).map(|members| self.add(Expr::Array(members), span))
    }

    fn values(&mut self, items: Vec<Item>) -> Result<Vec<ExprId>> {
        let pair = |item: &Item| if let Item::Pair(pair) = item { Some(*pair) } else { None };
        let runs = items.chunk_by(|left, right| pair(left).and(pair(right)).is_some());
        let value = |run: &[Item]| match (&run[0], run.last().and_then(pair)) {
            (&Item::Pair([key, _]), Some([_, value])) => {
                let span = self.span(key).start as usize..self.span(value).end as usize;
                self.hash(run.iter().filter_map(pair).collect(), span)
            }
            (&(Item::Value(id) | Item::Pair([id, _])), _) => Ok(id),
        };
        runs.map(value).collect()
    }

    pub fn hash(&mut self, pairs: Vec<Pair>, span: Range<usize>) -> Result<ExprId> {
        let code = |key| match &self[key] {
            Expr::Constant(constant) => Some(key_code(constant)),
            Expr::Default => Some(key_code(&default_value())),
            Expr::Word(word) => Some(key_code(&(*word).into())),
            _ => None,
        };
        let mut keys = HashSet::new();
        match pairs.iter().find(|[key, _]| code(*key).is_some_and(|code| !keys.insert(code))) {
            Some(&[key, _]) => Err(error!(Syntax, "the hash has this key already").with_span(self.span(key))),
            None => Ok(self.add(Expr::Hash(pairs.into_flattened()), span)),
        }
    }

    /// `name(…)`, or `Type(…)`, which is `new(Type, …)`.
    pub fn call(
        &mut self,
        callee: ExprId,
        items: Vec<Item>,
        lambda: Option<Lambda<'s>>,
        span: Range<usize>,
    ) -> Result<ExprId> {
        match self[callee] {
            Expr::Word(name) => self.named_call(name, None, items, lambda, span),
            Expr::Type(_) => self.method(callee, "new", items, lambda, span),
            Expr::Access(target, _) if matches!(self[target], Expr::Type(_)) => {
                self.method(callee, "new", items, lambda, span)
            }
            _ => {
                Err(error!(Syntax, "only a function's name or a type can be called")
                    .with_span(self.span(callee)))
            }
        }
    }

    pub fn method(
        &mut self,
        receiver: ExprId,
        name: &'s str,
        items: Vec<Item>,
        lambda: Option<Lambda<'s>>,
        span: Range<usize>,
    ) -> Result<ExprId> {
        self.named_call(name, Some(receiver), items, lambda, span)
    }

    fn named_call(
        &mut self,
        name: &'s str,
        receiver: Option<ExprId>,
        items: Vec<Item>,
        lambda: Option<Lambda<'s>>,
        span: Range<usize>,
    ) -> Result<ExprId> {
        if name.contains('-') || name.split("::").any(|part| part.starts_with('_')) {
            return Err(error!(Syntax, "`{}` is no name of a function", excerpt(name)).with_span(span));
        }
        let arguments = receiver.into_iter().chain(self.values(items)?).collect();
        Ok(self
            .add(Expr::Call(Box::new(Call { name: name.trim_start_matches(':'), arguments, lambda })), span))
    }

    pub fn assignment(&mut self, target: ExprId, value: ExprId, span: Range<usize>) -> Result<ExprId> {
        let mut pending = vec![target];
        while let Some(id) = pending.pop() {
            match &self[id] {
                Expr::Variable(name) if !is_capture(name) && !name.contains("::") => {}
                Expr::Array(targets) if !targets.is_empty() => pending.extend(targets),
                _ => {
                    let error = error!(Syntax, "this cannot be assigned").with_span(self.span(id));
                    return Err(error
                        .with_hint("the left of `=` is a variable with a plain name, or an array of them"));
                }
            }
        }
        Ok(self.add(Expr::Assign(target, value), span))
    }

    pub fn unless(
        &mut self,
        (test, body): (ExprId, ExprId),
        otherwise: Option<ExprId>,
        span: Range<usize>,
    ) -> ExprId {
        let then = otherwise.unwrap_or_else(|| self.add(Expr::Constant(RawValue::Null), span.clone()));
        self.add(Expr::If(vec![(test, then)], Some(body)), span)
    }

    pub fn choice(
        &mut self,
        subject: ExprId,
        arms: Vec<Arm>,
        is_selector: bool,
        span: Range<usize>,
    ) -> Result<ExprId> {
        match arms
            .iter()
            .flat_map(|arm| &arm.labels)
            .filter(|&&label| matches!(self[label], Expr::Default))
            .nth(1)
        {
            Some(&second) => Err(error!(Syntax, "there is a `default` already").with_span(self.span(second))),
            None => Ok(self.add(Expr::Choice { subject, arms, is_selector }, span)),
        }
    }

    /// Each statement comes with where it starts, if no `;` parts it from the one before.
    pub fn block(
        &mut self,
        written: Vec<(Option<usize>, ExprId)>,
        source: &str,
        span: Range<usize>,
    ) -> Result<ExprId> {
        if let Some(brace) =
            written.iter().filter_map(|it| it.0).find(|&start| source[start..].starts_with('{'))
        {
            let error = error!(Syntax, "a `{{` after a value starts a resource, which is left out")
                .with_span(brace..brace + 1);
            return Err(error.with_hint("to start a statement with a hash, put a `;` before it"));
        }
        let (mut statements, mut written) = (Vec::new(), written.into_iter().peekable());
        while let Some((_, mut statement)) = written.next() {
            // A few functions are called without brackets.
            if let Expr::Word(name) = self[statement]
                && (name == "fail" || omitted::STATEMENTS.contains(&name))
                && let Some((_, argument)) = written.next_if(|(start, _)| start.is_some())
            {
                let span = self.span(statement).start as usize..self.span(argument).end as usize;
                statement = self.method(argument, name, Vec::new(), None, span)?;
            }
            if written.peek().is_some() && !self.exprs[statement.0 as usize].2 {
                let error = error!(Syntax, "this has no effect, and its value is not used")
                    .with_span(self.span(statement));
                return Err(error.with_hint("only the last statement gives a value; is an operator missing, or is there a space before `[`?"));
            }
            statements.push(statement);
        }
        Ok(if let [only] = statements[..] { only } else { self.add(Expr::Block(statements), span) })
    }
}

impl<'s> Index<ExprId> for Ast<'s> {
    type Output = Expr<'s>;

    fn index(&self, id: ExprId) -> &Expr<'s> {
        &self.exprs[id.0 as usize].0
    }
}
