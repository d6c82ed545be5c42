//! Reading and assigning variables. Where a branch may have assigned one, a flag says whether it did.

use polyexpr_vm::unstable::{BinaryOp, RawValue, with_stack};

use super::ast::{Expr, ExprId};
use super::lower::Lowering;
use super::scopes::{Scope, Variable};
use crate::puppet_common::is_capture;
use crate::tree::{Node, NodeId};

impl<'s> Lowering<'_, '_, 's> {
    pub fn scope(&mut self) -> &mut Scope<'s> {
        self.scopes.last_mut().expect("the input's own scope is never left")
    }

    pub fn variable(&mut self, name: &str) -> NodeId {
        if is_capture(name) {
            let Some(outcome) = self.captures.latest else { return self.constant(()) };
            let number = self.constant(name.parse().unwrap_or(i64::MAX));
            return self.built_in("%group", [outcome, number]);
        }
        self.nearest(name, |it, variable| it.add(Node::Local(variable.value)), |_, input| input)
    }

    /// Whether a variable is known.
    pub fn is_defined(&mut self, name: &str) -> NodeId {
        let [yes, no] = [true, false].map(|answer| self.constant(answer));
        self.nearest(
            name,
            |_, _| yes,
            |it, input| {
                let attempt = it.sequence([input, yes]);
                it.add(Node::Try(attempt, no))
            },
        )
    }

    /// What the nearest scope that has assigned a name gives, or else the host's variable.
    fn nearest(
        &mut self,
        name: &str,
        of_local: impl Fn(&mut Self, Variable) -> NodeId,
        of_input: impl FnOnce(&mut Self, NodeId) -> NodeId,
    ) -> NodeId {
        let scopes = self.scopes.iter().enumerate();
        let mut found: Vec<_> = scopes.filter_map(|(depth, scope)| Some((depth, scope.get(name)?))).collect();
        let outermost = match found.iter().rposition(|(_, variable)| variable.is_sure) {
            Some(sure) => {
                let variable = found[sure].1;
                found.drain(..=sure);
                of_local(self, variable)
            }
            None => {
                let input = self.builder.input(name.trim_start_matches(':'), self.span);
                of_input(self, input)
            }
        };
        found.into_iter().fold(outermost, |outer, (depth, variable)| {
            self.scopes[depth].unset.push(variable.flag);
            let (flag, own) = (self.add(Node::Local(variable.flag)), of_local(self, variable));
            self.add(Node::If(flag, own, outer))
        })
    }

    /// `target = value`, which gives the value.
    pub fn assignment(&mut self, target: ExprId, value: NodeId) -> NodeId {
        let targets = match &self.ast[target] {
            Expr::Variable(name) => return self.assign(name, value),
            Expr::Array(targets) => targets,
            _ => unreachable!("the parser admits no other target"),
        };
        let (evaluate, value) = self.kept(value);
        let name = |&target: &ExprId| {
            if let Expr::Variable(name) = self.ast[target] { name.into() } else { RawValue::Null }
        };
        let names: Vec<_> = targets.iter().map(name).collect();
        let names = names.into_iter().map(|name| self.constant(name)).collect();
        let members = self.built_in("%unpack", [vec![value], names].concat());
        let (unpack, members) = self.kept(members);
        let mut steps = vec![evaluate, unpack];
        for (position, &target) in targets.iter().enumerate() {
            let position = self.constant(position);
            let member = self.add(Node::Binary(BinaryOp::Index, members, position));
            steps.push(with_stack(|| self.assignment(target, member)));
        }
        steps.push(value);
        self.sequence(steps)
    }

    fn assign(&mut self, name: &'s str, value: NodeId) -> NodeId {
        let scope = self.scopes.last_mut().expect("the input's own scope is never left");
        let (earlier, variable) = (scope.get(name), scope.assign(name, None, &mut self.builder.tree));
        let store = self.add(Node::Assign(variable.value, value));
        if earlier.is_none() && !self.scope().is_in_branch() {
            return store;
        }
        let mut steps = vec![store];
        if let Some(earlier) = earlier {
            let name = self.constant(name);
            let refusal = self.built_in("%reassigned", [name]);
            self.scope().unset.push(earlier.flag);
            let flag =
                if earlier.is_sure { self.constant(true) } else { self.add(Node::Local(earlier.flag)) };
            steps.push(self.add(Node::And(flag, refusal)));
        }
        let yes = self.constant(true);
        steps.extend(
            [Node::Assign(variable.flag, yes), Node::Local(variable.value)].map(|node| self.add(node)),
        );
        self.sequence(steps)
    }
}
