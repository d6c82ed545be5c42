//! Calls. Puppet finds a wrong name, a wrong number of arguments or a lambda that does not fit only
//! when it evaluates the call.

use std::ops::RangeInclusive;

use polyexpr_vm::Result;
use polyexpr_vm::unstable::{BinaryOp, Callee, RawValue, error, excerpt};

use super::ast::{Call, Lambda};
use super::lambdas::Arguments;
use super::lower::Lowering;
use super::omitted;
use crate::puppet_common::is_capture;
use crate::tree::{self, Node, NodeId};

const MANY: usize = usize::MAX;

/// The functions that must have a lambda.
const ITERATORS: [&str; 9] = ["all", "any", "each", "filter", "lest", "map", "reduce", "then", "with"];

/// How many arguments a function takes beside a lambda, if it takes one.
fn arity_with_lambda(name: &str) -> Option<RangeInclusive<usize>> {
    Some(match name {
        "all" | "any" | "each" | "filter" | "lest" | "map" | "then" | "merge" | "stdlib::merge" | "sort"
        | "unique" | "unwrap" => 1..=1,
        "reduce" => 1..=2,
        "assert_type" => 2..=2,
        "convert_to" | "get" => 2..=3,
        "max" | "min" => 1..=MANY,
        "with" => 0..=MANY,
        _ => return None,
    })
}

impl<'s> Lowering<'_, '_, 's> {
    pub fn call(&mut self, call: &Call<'s>, arguments: Vec<NodeId>) -> Result<NodeId> {
        let (name, is_built_in) = (call.name, self.builder.host_function(call.name).is_none());
        let spread = call
            .arguments
            .iter()
            .any(|&it| self.is_splat(it))
            .then(|| self.array(&call.arguments, arguments.clone()));
        let Some(lambda) = &call.lambda else {
            let node = match name {
                _ if is_built_in && ITERATORS.contains(&name) => {
                    Err(error!(Name, "`{name}` needs a lambda, as in `|$x| {{ … }}`"))
                }
                "defined" if is_built_in => self.defined(&arguments),
                "fact" if is_built_in => self.fact(&arguments),
                _ => self.plain_call(name, arguments, spread),
            };
            return Ok(node.unwrap_or_else(|error| self.refuse(&error)));
        };
        match (arity_with_lambda(name).filter(|_| is_built_in), spread) {
            (None, _) => {
                let error = self
                    .resolve(name)
                    .map_or_else(|error| error, |_| error!(Name, "`{name}` takes no lambda"));
                Ok(self.refuse(&error))
            }
            (Some(_), _) if name == "with" => self.with(lambda, arguments, spread),
            (Some(_), _) if matches!(name, "min" | "max") => {
                let candidates = spread.unwrap_or_else(|| self.add(Node::List(arguments)));
                self.extreme(name, candidates, lambda)
            }
            (Some(arity), None) if arity.contains(&arguments.len()) => {
                self.with_lambda(name, &arguments, lambda)
            }
            (Some(_), None) => Ok(self.refuse(&error!(
                Name,
                "`{name}` cannot take {} arguments and a lambda",
                arguments.len()
            ))),
            (Some(_), Some(_)) => Ok(self
                .refuse(&error!(Name, "a splat among the arguments of `{name}` with a lambda is left out"))),
        }
    }

    fn resolve(&mut self, name: &str) -> Result<Callee> {
        self.builder.resolve(name).map_err(|error| {
            match omitted::DROPPED.iter().find(|(dropped, _)| *dropped == name) {
                Some((_, instead)) => error.with_hint(format!("stdlib 9 has dropped it; write `{instead}`")),
                None if name.contains("::") => {
                    error!(Name, "`{}` is a function of a module, which polyexpr leaves out", excerpt(name))
                        .with_hint(
                            "pass its result in as a variable, or register a host function of that name",
                        )
                }
                None => error,
            }
        })
    }

    fn plain_call(
        &mut self,
        name: &str,
        mut arguments: Vec<NodeId>,
        spread: Option<NodeId>,
    ) -> Result<NodeId> {
        let callee = self.resolve(name)?;
        match (spread, &mut arguments[..]) {
            (Some(array), _) => arguments = vec![array],
            (None, [only])
                if matches!(name, "length" | "size") && self.builder.host_function(name).is_none() =>
            {
                *only = self.counted(*only)
            }
            _ => callee.check_arity(arguments.len())?,
        }
        Ok(self.add(Node::Call(Box::new(tree::Call { callee, arguments, spreads_last: spread.is_some() }))))
    }

    fn defined(&mut self, arguments: &[NodeId]) -> Result<NodeId> {
        let name = |&argument: &NodeId| {
            let name = self.builder.tree.constant(argument).and_then(RawValue::as_text)?.strip_prefix('$')?;
            let is_name = !name.is_empty()
                && name.bytes().all(|it| it.is_ascii_alphanumeric() || matches!(it, b'_' | b':'));
            (is_name && !is_capture(name)).then(|| name.to_owned())
        };
        let names = arguments.iter().map(name).collect::<Option<Vec<_>>>().unwrap_or_default();
        let tests: Vec<_> = names.iter().map(|name| self.is_defined(name)).collect();
        tests.into_iter().reduce(|left, right| self.add(Node::Or(left, right))).ok_or_else(|| {
            error!(Name, "`defined` of a resource, a class or a computed name is left out")
                .with_hint("it takes variables' names in single quotes, as in `defined('$port')`")
        })
    }

    fn fact(&mut self, arguments: &[NodeId]) -> Result<NodeId> {
        let &[path] = arguments else {
            return Err(error!(Name, "`fact` takes 1 argument, but got {}", arguments.len()));
        };
        let facts = self.builder.input("facts", self.span);
        Ok(self.built_in("%fact", [facts, path]))
    }

    fn with(
        &mut self,
        lambda: &Lambda<'s>,
        arguments: Vec<NodeId>,
        spread: Option<NodeId>,
    ) -> Result<NodeId> {
        let least = if lambda.arity().is_empty() { MANY } else { lambda.arity().start };
        let Some(array) = spread else {
            if arguments.len() < least {
                return Ok(self.refuse(&error!(
                    Name,
                    "the lambda of `with` cannot take {} arguments",
                    arguments.len()
                )));
            }
            return self
                .after_evaluating(&arguments, |it, arguments| it.apply(lambda, Arguments::Each(arguments)));
        };
        let least = self.constant(i64::try_from(least).unwrap_or(i64::MAX));
        let array = self.built_in("%arguments", [array, least]);
        self.after_evaluating(&[array], |it, array| it.apply(lambda, Arguments::Spread(array[0])))
    }

    /// Evaluates some nodes, and then what `lower` makes of their values.
    pub fn after_evaluating(
        &mut self,
        nodes: &[NodeId],
        lower: impl FnOnce(&mut Self, &[NodeId]) -> Result<NodeId>,
    ) -> Result<NodeId> {
        let (mut steps, values): (Vec<_>, Vec<_>) = nodes.iter().map(|&node| self.kept(node)).unzip();
        steps.retain(|&step| !matches!(self.builder.tree[step], Node::Constant(_) | Node::Local(_)));
        steps.push(lower(self, &values)?);
        Ok(self.sequence(steps))
    }

    /// A function that has the right number of arguments for its lambda.
    fn with_lambda(&mut self, name: &str, arguments: &[NodeId], lambda: &Lambda<'s>) -> Result<NodeId> {
        let count = match name {
            "all" | "any" | "each" | "filter" | "map" | "merge" | "stdlib::merge" => {
                let is_merge = name.ends_with("merge");
                if lambda.arity().contains(&(2 + usize::from(is_merge))) {
                    2 + usize::from(is_merge)
                } else {
                    1 + usize::from(is_merge)
                }
            }
            "lest" => 0,
            "assert_type" | "reduce" | "sort" => 2,
            _ => 1,
        };
        if let Some(refusal) = self.mismatch(name, lambda, count) {
            return Ok(refusal);
        }
        match name {
            "all" | "any" | "each" | "filter" | "map" => {
                self.iteration(name, arguments[0], lambda, count == 2)
            }
            "merge" | "stdlib::merge" => self.merge(arguments[0], lambda, count == 3),
            "reduce" => self.reduce(arguments[0], arguments.get(1).copied(), lambda),
            "sort" => self.sort(arguments[0], lambda),
            "unique" => self.unique(arguments[0], lambda),
            "convert_to" => {
                let converted = self.built_in("convert_to", arguments);
                self.with(lambda, vec![converted], None)
            }
            _ => self.after_evaluating(arguments, |it, values| it.called_once(name, values, lambda)),
        }
    }

    /// A function that calls its lambda at most once.
    fn called_once(&mut self, name: &str, values: &[NodeId], lambda: &Lambda<'s>) -> Result<NodeId> {
        let undef = self.constant(());
        let given = match name {
            "lest" => Vec::new(),
            "get" => vec![undef],
            "assert_type" => vec![values[0], self.built_in("%type_of", [values[1]])],
            _ => values.to_vec(),
        };
        let (result, is_undef) = (
            self.apply(lambda, Arguments::Each(&given))?,
            self.add(Node::Binary(BinaryOp::Equal, values[0], undef)),
        );
        let node = match name {
            "then" => Node::If(is_undef, undef, result),
            "lest" => Node::If(is_undef, result, values[0]),
            "assert_type" => Node::If(self.built_in("is_a", [values[1], values[0]]), values[1], result),
            "get" => {
                let (check, attempt) = (self.built_in("%path", [values[1]]), self.built_in("get", values));
                Node::Then(check, self.add(Node::Try(attempt, result)))
            }
            _ => return Ok(result),
        };
        Ok(self.add(node))
    }
}
