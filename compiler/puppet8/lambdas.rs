//! A call of a lambda, as its body in a new scope.

use polyexpr_vm::Result;
use polyexpr_vm::unstable::dialects::puppet8::type_named;
use polyexpr_vm::unstable::{BinaryOp, error};

use super::ast::{ExprId, Lambda, Parameter};
use super::lower::Lowering;
use super::scopes::Scope;
use crate::tree::{Node, NodeId};

/// What a lambda is given. None of these nodes has an effect.
#[derive(Clone, Copy)]
pub enum Arguments<'a> {
    /// At least as many as it requires. It ignores any more than it takes.
    Each(&'a [NodeId]),
    /// The same in an array, whose length is not known yet.
    Spread(NodeId),
}

impl<'s> Lowering<'_, '_, 's> {
    /// A node that fails unless a lambda takes this many arguments.
    pub fn mismatch(&mut self, function: &str, lambda: &Lambda<'_>, count: usize) -> Option<NodeId> {
        let takes = if count == 1 { "1 argument".to_owned() } else { format!("{count} arguments") };
        (!lambda.arity().contains(&count))
            .then(|| self.refuse(&error!(Name, "the lambda of `{function}` must take {takes}")))
    }

    pub fn apply(&mut self, lambda: &Lambda<'s>, arguments: Arguments<'_>) -> Result<NodeId> {
        let (captures, mut steps) = (self.captures, Vec::new());
        self.captures.may_be_skipped = false;
        self.scopes.push(Scope::default());
        for (position, parameter) in lambda.parameters.iter().enumerate() {
            let value = self.argument(parameter, position, arguments)?;
            let own = if let Node::Local(local) = self.builder.tree[value] { Some(local) } else { None };
            let scope = self.scopes.last_mut().expect("a scope was just entered");
            let local = scope.assign(parameter.name, own, &mut self.builder.tree).value;
            steps.extend(own.is_none().then(|| self.add(Node::Assign(local, value))));
            if let Some(of) = parameter.of {
                let value = self.add(Node::Local(local));
                steps.push(self.type_check(
                    value,
                    of,
                    parameter.is_rest,
                    format!("the parameter `${}`", parameter.name),
                )?);
            }
        }
        steps.push(self.lower(lambda.body)?);
        if let Some((of, body)) = lambda.result.and_then(|of| Some((of, steps.pop()?))) {
            let (evaluate, result) = self.kept(body);
            steps.extend([
                evaluate,
                self.type_check(result, of, false, "the lambda's result".to_owned())?,
                result,
            ]);
        }
        let mut unset = self.scopes.pop().map(|scope| scope.unset).unwrap_or_default();
        unset.sort_unstable_by_key(|local| local.0);
        unset.dedup();
        let undef = self.constant(());
        let resets: Vec<_> = unset.into_iter().map(|local| self.add(Node::Assign(local, undef))).collect();
        self.captures = captures;
        Ok(self.sequence([resets, steps].concat()))
    }

    fn argument(
        &mut self,
        parameter: &Parameter<'s>,
        position: usize,
        arguments: Arguments<'_>,
    ) -> Result<NodeId> {
        let (array, index) = match (arguments, parameter.default) {
            (Arguments::Each(all), Some(default)) if position >= all.len() => {
                return self.default_of(parameter, default);
            }
            (Arguments::Each(all), _) if parameter.is_rest => {
                return Ok(self.add(Node::List(all.iter().skip(position).copied().collect())));
            }
            (Arguments::Each(all), _) => return Ok(all[position]),
            (Arguments::Spread(array), _) => (array, self.constant(position)),
        };
        let to_the_end = self.constant(-1);
        let given = match parameter.is_rest {
            true => self.built_in("%access", [array, index, to_the_end]),
            false => self.add(Node::Binary(BinaryOp::Index, array, index)),
        };
        let Some(default) = parameter.default else { return Ok(given) };
        let (count, default) =
            (self.built_in("length", [array]), self.skippable(|it| it.default_of(parameter, default))?);
        let is_given = self.add(Node::Binary(BinaryOp::Greater, count, index));
        Ok(self.add(Node::If(is_given, given, default)))
    }

    fn default_of(&mut self, parameter: &Parameter<'s>, default: ExprId) -> Result<NodeId> {
        self.lower(default)
            .map(|value| if parameter.is_rest { self.built_in("%splat", [value]) } else { value })
    }

    /// Fails unless a value is of a type, or with `is_rest` an array of that.
    fn type_check(&mut self, value: NodeId, of: ExprId, is_rest: bool, what: String) -> Result<NodeId> {
        let mut of = self.lower(of)?;
        if is_rest {
            let array = self.constant(type_named("Array").unwrap_or_default());
            of = self.add(Node::Binary(BinaryOp::Index, array, of));
        }
        let (fits, what) = (self.add(Node::Binary(BinaryOp::Match, value, of)), self.constant(what));
        let refusal = self.built_in("%mistyped", [value, of, what]);
        Ok(self.add(Node::Or(fits, refusal)))
    }
}
