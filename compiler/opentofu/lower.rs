//! Builds the nodes for OpenTofu's terms, references and loops.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use polyexpr_vm::unstable::dialects::opentofu::{normalised, parse_number};
use polyexpr_vm::unstable::{BinaryOp, RawValue, Text, ValueType, error};
use polyexpr_vm::{Error, Result};

use super::lexer::Lexer;
use crate::builder::{Builder, Reading};
use crate::tree::{For, Local, Node, NodeId};

/// A step that follows a term.
pub enum Traversal<'s> {
    Attribute(&'s str),
    /// `.0`.
    Position(NodeId),
    Index(NodeId),
    FullSplat,
    AttributeSplat,
}

/// `for key, value in source`.
pub struct Head<'s> {
    source: NodeId,
    key: Local,
    value: Local,
    names: [Option<&'s str>; 2],
}

/// A splat whose steps are still being read.
struct Splat {
    source: NodeId,
    element: Local,
    takes_all_steps: bool,
}

pub struct Lowering<'b, 'h, 's> {
    pub builder: &'b mut Builder<'h>,
    /// For each name, the loop variables in scope that have it, innermost last.
    scopes: HashMap<&'s str, Vec<Local>>,
    /// The conditionals that give one primitive type whichever branch they take.
    pub uniform_conditionals: HashMap<usize, ValueType>,
    /// The calls that are wrong, in order. Each is a fault of the source unless a `try` holds it.
    pub wrong_calls: Vec<Error>,
    /// The calls of functions that are left out, which no `try` hides.
    pub omitted_calls: Vec<Error>,
    pub has_calls: bool,
    /// In a module, each read of an address.
    pub references: Vec<(NodeId, Text)>,
    /// The index of the file that is being read.
    pub file: Option<usize>,
    /// What is being read, if that is the text of a `templatestring`.
    pub template: Option<TemplateScope<'s>>,
    pub parse: Parser,
}

/// The grammar, which the text of a `templatestring` needs again.
pub type Parser = for<'s> fn(&mut Lowering<'_, '_, 's>, Lexer<'s>) -> Result<NodeId>;

/// The variables of a `templatestring`.
pub struct TemplateScope<'s> {
    pub object: Local,
    pub names: BTreeSet<&'s str>,
    /// How many templates it lies in, with its own.
    pub depth: usize,
}

impl<'b, 'h, 's> Lowering<'b, 'h, 's> {
    pub fn new(builder: &'b mut Builder<'h>, parse: Parser) -> Self {
        let (scopes, uniform_conditionals, wrong_calls, omitted_calls, has_calls, references, file) =
            Default::default();
        Self {
            builder,
            scopes,
            uniform_conditionals,
            wrong_calls,
            omitted_calls,
            has_calls,
            references,
            file,
            template: None,
            parse,
        }
    }

    /// Ends an expression. It fails if a wrong call lies outside every `try`.
    pub fn finish(&mut self) -> Result<()> {
        self.name_inputs();
        self.omitted_calls.drain(..).chain(self.wrong_calls.drain(..)).next().map_or(Ok(()), Err)
    }

    pub fn number(&mut self, digits: &str, span: Range<usize>) -> Result<NodeId> {
        let is_slow = digits.contains(['e', 'E']);
        self.builder.cx.budget.spend(if is_slow { 1000 } else { 0 } + digits.len() as u64)?;
        let number =
            parse_number(digits).ok_or_else(|| error!(Syntax, "invalid number").with_span(span.clone()))?;
        Ok(self.builder.constant(number, span))
    }

    pub fn position(&mut self, digits: &str, span: Range<usize>) -> Result<Traversal<'s>> {
        if digits.contains('.') {
            let error = error!(Syntax, "two indexes in a row cannot both follow a dot").with_span(span);
            return Err(error.with_hint("write them in brackets, as in `[0][1]`"));
        }
        self.number(digits, span).map(Traversal::Position)
    }

    pub fn string(&mut self, text: &str, span: Range<usize>) -> NodeId {
        self.builder.constant(RawValue::Text(normalised(text)), span)
    }

    pub fn name(&mut self, name: &'s str, span: Range<usize>) -> NodeId {
        match (name, self.scopes.get(name).and_then(|locals| locals.last())) {
            ("true" | "false", _) => self.builder.constant(RawValue::Bool(name == "true"), span),
            ("null", _) => self.builder.constant(RawValue::Null, span),
            (_, Some(&local)) => self.builder.add(Node::Local(local), span),
            _ => match &mut self.template {
                Some(template) => {
                    template.names.insert(name);
                    let object = self.builder.add(Node::Local(template.object), span.start..span.start);
                    self.builder.add(Node::Field(object, normalised(name)), span)
                }
                None if self.builder.reading == Reading::Variables => self.builder.input(name, span),
                None => self.reference(name, span),
            },
        }
    }

    /// A key that is an expression. A bare reference could be meant as text, so it is refused.
    pub fn computed_key(&self, key: NodeId, span: Range<usize>) -> Result<NodeId> {
        let (tree, mut target) = (&self.builder.tree, key);
        let is_bare = |id| tree.span(id).start as usize == span.start;
        loop {
            target = match tree[target] {
                // A template's variable is a field of an object that has no source of its own.
                Node::Field(inner, _) if target == key && Range::from(tree.span(inner)).is_empty() => {
                    return Ok(key);
                }
                Node::Field(inner, _) => inner,
                Node::Binary(BinaryOp::Index, inner, index) if tree.constant(index).is_some() => inner,
                Node::Input(_) | Node::Local(_) if target != key && is_bare(target) => break,
                Node::Input(_)
                    if is_bare(target) && self.references.last().is_some_and(|it| it.1.contains('.')) =>
                {
                    break;
                }
                _ => return Ok(key),
            };
        }
        let error = error!(Syntax, "this key is ambiguous").with_span(span);
        Err(error.with_hint("put it in brackets to use its value, or in quotes to use its text"))
    }

    /// Applies steps, each given with where it ends, to a term that starts at `start`.
    pub fn steps(
        &mut self,
        term: NodeId,
        start: usize,
        mut steps: Vec<(Traversal<'_>, usize)>,
    ) -> Result<NodeId> {
        let end = self.extend_address(term, start, &mut steps).unwrap_or(start);
        let (mut current, mut splats, mut end) = (term, Vec::<Splat>::new(), end);
        // Inside a splat, a subexpression starts at the splat's end, and is about one element.
        let mut starts = vec![start];
        for (step, step_end) in steps {
            let is_in_attribute_splat = splats.last().is_some_and(|splat| !splat.takes_all_steps);
            if is_in_attribute_splat && matches!(step, Traversal::AttributeSplat) {
                return Err(
                    error!(Syntax, "`.*` cannot follow another; write `[*]`").with_span(end..step_end)
                );
            }
            if let Some(splat) = splats.pop_if(|_| {
                is_in_attribute_splat && matches!(step, Traversal::Index(_) | Traversal::FullSplat)
            }) {
                starts.pop();
                current = self.splat(&splat, current, starts[splats.len()]..end);
            }
            let span = starts[splats.len()]..step_end;
            current = match step {
                Traversal::Attribute(name) => self.builder.add(Node::Field(current, normalised(name)), span),
                Traversal::Position(index) | Traversal::Index(index) => {
                    self.builder.binary(BinaryOp::Index, current, index, span)
                }
                Traversal::FullSplat | Traversal::AttributeSplat => {
                    let element = self.builder.new_local();
                    splats.push(Splat {
                        source: current,
                        element,
                        takes_all_steps: matches!(step, Traversal::FullSplat),
                    });
                    starts.push(end);
                    self.builder.add(Node::Local(element), end..step_end)
                }
            };
            end = step_end;
        }
        while let Some(splat) = splats.pop() {
            current = self.splat(&splat, current, starts[splats.len()]..end);
        }
        Ok(current)
    }

    fn splat(&mut self, splat: &Splat, each: NodeId, span: Range<usize>) -> NodeId {
        let builder = &mut *self.builder;
        let (kept, key) = (builder.new_local(), builder.new_local());
        let source = builder.add(Node::Assign(kept, splat.source), span.clone());
        let again = builder.add(Node::Local(kept), span.clone());
        let members = builder.built_in("%splat_members", vec![again], span.clone());
        let repeat = For {
            source: members,
            key,
            value: splat.element,
            filter: None,
            yields: vec![each],
            stops: false,
        };
        let results = builder.add(Node::For(Box::new(repeat)), span.clone());
        builder.built_in("%splat", vec![source, results], span)
    }

    /// Brings a loop's variables into scope. The parser calls this before it reads the loop's body.
    pub fn enter_loop(&mut self, first: &'s str, second: Option<&'s str>, source: NodeId) -> Head<'s> {
        let names = [second.map(|_| first), second.or(Some(first))];
        let (key, value) = (self.builder.new_local(), self.builder.new_local());
        for (name, local) in names.into_iter().zip([key, value]) {
            name.into_iter().for_each(|name| self.scopes.entry(name).or_default().push(local));
        }
        Head { source, key, value, names }
    }

    /// Ends the scope of the innermost loop that has these names.
    pub fn leave_scope(&mut self, names: [Option<&'s str>; 2]) {
        for name in names.into_iter().flatten() {
            self.scopes.entry(name).or_default().pop();
        }
    }

    /// The tuple of all that a loop yields, passed through the built-in `finisher` if there is one.
    pub fn repeat(
        &mut self,
        head: &Head<'s>,
        yields: Vec<NodeId>,
        filter: Option<NodeId>,
        finisher: Option<&'static str>,
        span: Range<usize>,
    ) -> NodeId {
        let Head { source, key, value, .. } = *head;
        let results = self
            .builder
            .add(Node::For(Box::new(For { source, key, value, filter, yields, stops: false })), span.clone());
        finisher.map_or(results, |finisher| self.builder.built_in(finisher, vec![results], span))
    }

    /// A `for` expression, whose scope ends here.
    pub fn for_expression(
        &mut self,
        head: &Head<'s>,
        yields: Vec<NodeId>,
        filter: Option<NodeId>,
        finisher: Option<&'static str>,
        span: Range<usize>,
    ) -> NodeId {
        self.leave_scope(head.names());
        self.repeat(head, yields, filter, finisher, span)
    }
}

impl<'s> Head<'s> {
    pub fn names(&self) -> [Option<&'s str>; 2] {
        self.names
    }
}
