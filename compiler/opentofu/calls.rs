//! Builds the nodes for calls, and for the functions that are lazy or need the parser.

use std::ops::Range;

use polyexpr_vm::unstable::dialects::opentofu::{identifier, normalised};
use polyexpr_vm::unstable::module::OMITTED_INPUT;
use polyexpr_vm::unstable::{BinaryOp, Callee, Limit, RawValue, Span, error, template_callee, with_stack};
use polyexpr_vm::{Edition, Error, ErrorKind, Result};

use super::lexer::{Frame, Lexer, no_providers, skip_blanks};
use super::lower::{Lowering, TemplateScope};
use crate::builder::Reading;
use crate::tree::{Call, Node, NodeId};

impl Lowering<'_, '_, '_> {
    pub fn call(
        &mut self,
        name: &str,
        arguments: Vec<NodeId>,
        spreads_last: bool,
        span: Range<usize>,
    ) -> Result<NodeId> {
        self.has_calls = true;
        let (name, is_core) = match (identifier(name), name.split_once("::")) {
            ("core", Some((_, rest)))
                if !rest.contains("::") && self.builder.cx.edition >= Edition::V1_12 =>
            {
                (skip_blanks(rest, true), true)
            }
            ("provider", Some(_)) => return Ok(self.omitted_call(no_providers(), arguments, span)),
            _ => (name, false),
        };
        let host_function = self.builder.host_function(name).filter(|_| !is_core);
        let outcome = match name {
            _ if host_function.is_none() && self.builder.omitted_functions.contains(&name) => {
                let error = self.builder.unknown_function(name);
                return Ok(self.omitted_call(error, arguments, span));
            }
            "try" | "can" => {
                let is_inside = |call: &mut Error| call.span().is_some_and(|it| it.start >= span.start);
                while self.wrong_calls.pop_if(is_inside).is_some() {}
                self.lazy_call(name == "can", arguments, spreads_last, span.clone())
            }
            "templatestring" if host_function.is_none() => {
                self.templatestring(arguments, spreads_last, span.clone())
            }
            _ => host_function.map_or_else(|| self.builder.resolve_built_in(name), Ok).and_then(|callee| {
                if !spreads_last {
                    callee.check_arity(arguments.len())?;
                }
                Ok(self.add_call(callee, arguments, spreads_last, span.clone()))
            }),
        };
        outcome.or_else(|error| match error.with_span(span.clone()) {
            error if error.kind() == ErrorKind::Limit => Err(error),
            error => {
                let message = self.builder.constant(error.message().into(), span.start..span.start);
                self.wrong_calls.push(error);
                Ok(self.builder.built_in("%fail", vec![message], span))
            }
        })
    }

    /// The real tool may well succeed with a function that we leave out, so `try` must not hide that.
    fn omitted_call(&mut self, error: Error, arguments: Vec<NodeId>, span: Range<usize>) -> NodeId {
        let arguments = self.builder.add(Node::List(arguments), span.clone());
        if self.builder.reading != Reading::AddressesAndOmitted || self.template.is_some() {
            let hint = "take its result as unknown with `--omitted-as-unknown`, or register a host function";
            self.omitted_calls
                .push(if self.file.is_some() { error.with_hint(hint) } else { error }.with_span(span));
            return arguments;
        }
        let unknown = self.reference(OMITTED_INPUT, span.clone());
        self.builder.add(Node::Then(arguments, unknown), span)
    }

    fn add_call(
        &mut self,
        callee: Callee,
        arguments: Vec<NodeId>,
        spreads_last: bool,
        span: Range<usize>,
    ) -> NodeId {
        self.builder.add(Node::Call(Box::new(Call { callee, arguments, spreads_last })), span)
    }

    /// `try` or `can`. What is spread is evaluated first, and its error is not caught.
    fn lazy_call(
        &mut self,
        is_can: bool,
        mut arguments: Vec<NodeId>,
        spreads_last: bool,
        span: Range<usize>,
    ) -> Result<NodeId> {
        let Some(spread) = arguments.pop_if(|_| spreads_last) else {
            return match (is_can, &arguments[..]) {
                (true, &[attempt]) => Ok(self.can(attempt, span)),
                (true, _) => Err(error!(Name, "`can` takes 1 argument, but got {}", arguments.len())),
                (false, []) => Err(error!(Name, "`try` takes at least 1 argument, but got 0")),
                (false, [_]) => Ok(self.builder.built_in("%first", arguments, span)),
                (false, _) => Ok(self.tries(arguments, span)),
            };
        };
        let (members, keep) =
            self.keep_members(spread, is_can.then_some(1_usize.checked_sub(arguments.len())), span.clone())?;
        let first = self.builder.resolve_built_in("%first")?;
        arguments.push(self.add_call(first, vec![members], true, span.clone()));
        let result =
            if is_can { self.can(arguments[0], span.clone()) } else { self.tries(arguments, span.clone()) };
        Ok(self.builder.add(Node::Then(keep, result), span))
    }

    /// A read of the members of `list...`, and the code that must run before it. `count` is how many
    /// there must be, where that matters.
    fn keep_members(
        &mut self,
        list: NodeId,
        count: Option<Option<usize>>,
        span: Range<usize>,
    ) -> Result<(NodeId, NodeId)> {
        let count =
            count.map(|it| it.ok_or_else(|| error!(Name, "the call has too many arguments"))).transpose()?;
        let (builder, unwritten) = (&mut *self.builder, span.start..span.start);
        let count = count.map(|count| builder.constant(count.into(), unwritten.clone()));
        let members = builder.built_in("%arguments", [list].into_iter().chain(count).collect(), span.clone());
        let local = builder.new_local();
        let keep = builder.add(Node::Assign(local, members), span);
        Ok((builder.add(Node::Local(local), unwritten), keep))
    }

    fn tries(&mut self, attempts: Vec<NodeId>, span: Range<usize>) -> NodeId {
        let add = |fallback, first| self.builder.add(Node::Try(first, fallback), span.clone());
        attempts.into_iter().rev().reduce(add).expect("there is an attempt")
    }

    fn can(&mut self, attempt: NodeId, span: Range<usize>) -> NodeId {
        let [failure, success] =
            [false, true].map(|outcome| self.builder.constant(RawValue::Bool(outcome), span.clone()));
        let guarded = self.builder.add(Node::Then(attempt, success), span.clone());
        self.builder.add(Node::Try(guarded, failure), span)
    }

    fn templatestring(
        &mut self,
        mut arguments: Vec<NodeId>,
        spreads_last: bool,
        span: Range<usize>,
    ) -> Result<NodeId> {
        if self.builder.cx.edition < Edition::V1_12 {
            return Err(Edition::V1_12.suggest(error!(Name, "unknown function `templatestring`")));
        }
        if let Some(spread) = arguments.pop_if(|_| spreads_last) {
            let count = 2_usize.checked_sub(arguments.len());
            let (members, keep) = self.keep_members(spread, Some(count), span.clone())?;
            for position in 0..count.unwrap_or(0) {
                let position = self.builder.constant(position.into(), span.start..span.start);
                arguments.push(self.builder.binary(
                    BinaryOp::Index,
                    members,
                    position,
                    span.start..span.start,
                ));
            }
            let result = self.templatestring(arguments, false, span.clone())?;
            return Ok(self.builder.add(Node::Then(keep, result), span));
        }
        let &[text, variables] = &arguments[..] else {
            return Err(error!(Name, "`templatestring` takes 2 arguments, but got {}", arguments.len()));
        };
        if let Some(RawValue::Text(text)) = self.builder.tree.constant(text).cloned() {
            return self.template_with(&text, variables, span);
        }
        let text = self.builder.add(Node::Template(vec![text]), self.builder.tree.span(text));
        Ok(self.add_call(template_callee(), vec![text, variables], false, span))
    }

    /// The value of a template whose variables are the members of an object.
    pub fn template_with(&mut self, text: &str, variables: NodeId, span: Range<usize>) -> Result<NodeId> {
        let (limits, depth) =
            (self.builder.limits(), self.template.as_ref().map_or(1, |outer| outer.depth + 1));
        if depth > limits.nesting() {
            return Err(Limit::Nesting.exceeded(limits));
        }
        self.builder.cx.budget.spend(text.len() as u64)?;
        let (count, object) = (self.builder.tree.len(), self.builder.new_local());
        let mut lexer = Lexer::new(text, limits, self.builder.cx.edition);
        lexer.frames.push(Frame::Bare(false));
        let mut inner = Lowering::new(self.builder, self.parse);
        inner.template = Some(TemplateScope { object, names: Default::default(), depth });
        let body =
            with_stack(|| (inner.parse)(&mut inner, lexer)).and_then(|body| inner.finish().map(|()| body));
        let names = inner.template.map(|scope| scope.names).unwrap_or_default();
        // Nothing in the template has a place in the source.
        self.builder.tree.set_spans_after(count, Span::from(span.clone()));
        let body = body?;
        let names = names
            .into_iter()
            .map(|name| self.builder.constant(RawValue::Text(normalised(name)), span.clone()));
        let arguments = [variables].into_iter().chain(names).collect();
        let checked = self.builder.built_in("%template_variables", arguments, span.clone());
        let keep = self.builder.add(Node::Assign(object, checked), span.clone());
        Ok(self.builder.add(Node::Then(keep, body), span))
    }
}
