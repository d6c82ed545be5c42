//! The order in which the nodes of a tree of modules are evaluated.

use std::ops::Range;

use super::LinkedModule;
use super::bind::{Item, Reference};
use crate::base::{Error, Limit, error};
use crate::bytecode::module::{ExprId, Position};

/// What an evaluation is for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Target {
    /// Every variable, rule, local and output.
    Values,
    /// The same, and every resource.
    Resources,
    /// Every rule.
    Validations,
    /// These items of the root, and the rules of the variables that they read.
    Items(Vec<usize>),
}

#[derive(Default)]
pub struct Graph {
    /// The scope and the item of each node.
    pub nodes: Vec<(usize, usize)>,
    /// The first node of each scope.
    first_nodes: Vec<usize>,
    /// The nodes that each node waits for, as a range of `edges`.
    needs: Vec<Range<usize>>,
    edges: Vec<usize>,
    order: Vec<usize>,
    /// For each node, whether it comes after all the rules of the root.
    pub follows_root_rules: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    New,
    Open,
    Done,
}

impl Graph {
    pub fn new(module: &LinkedModule, faults: &mut Vec<Error>) -> Self {
        let mut graph = Self::default();
        for scope in 0..module.tree.scopes.len() {
            graph.first_nodes.push(graph.nodes.len());
            graph.nodes.extend((0..module.layout(scope).items.len()).map(|item| (scope, item)));
        }
        for node in 0..graph.nodes.len() {
            let start = graph.edges.len();
            graph.add_edges(module, node);
            graph.needs.push(start..graph.edges.len());
            if graph.edges.len() > module.limits.memory() / size_of::<usize>() {
                faults.push(Limit::Memory.exceeded(&module.limits));
                return graph;
            }
        }
        // The root's variables and their rules are its first items.
        let (mut visits, root_rules) =
            (vec![Visit::New; graph.nodes.len()], 2 * module.layout(0).first_check);
        (0..root_rules).for_each(|node| graph.visit(node, &mut visits, module, faults));
        graph.follows_root_rules = visits.iter().map(|&visit| visit == Visit::New).collect();
        (root_rules..graph.nodes.len()).for_each(|node| graph.visit(node, &mut visits, module, faults));
        graph
    }

    pub fn needs(&self, node: usize) -> &[usize] {
        &self.edges[self.needs[node].clone()]
    }

    fn add_edges(&mut self, module: &LinkedModule, node: usize) {
        let (scope, index) = self.nodes[node];
        let (layout, caller, first) =
            (module.layout(scope), module.tree.scopes[scope].caller, self.first_nodes[scope]);
        let item = &layout.items[index];
        self.edges.extend(
            caller.map(|(caller, call)| self.first_nodes[caller] + module.layout(caller).first_expand + call),
        );
        match (item, caller) {
            (&Item::Expand(call), _) if module.children[scope][call].is_none() => return,
            (&Item::Variable(variable), Some((caller, call))) => {
                let argument = module.layout(caller).arguments[call]
                    .get(&module.definition(scope).variables[variable].name);
                argument.into_iter().for_each(|&id| self.add_references(module, caller, id, false));
            }
            (&Item::Check(variable), _) => self.edges.push(first + variable),
            (Item::Gather(call, only), _) => {
                self.edges.push(first + layout.first_expand + call);
                if let Some(child) = module.children[scope][*call] {
                    let first_output = self.first_nodes[child] + module.layout(child).first_output;
                    self.edges.extend(
                        module.gathered_outputs(child, only.as_deref()).map(|output| first_output + output),
                    );
                }
            }
            _ => {}
        }
        let is_rule = matches!(item, Item::Check(_));
        layout.expressions[index].iter().for_each(|&id| self.add_references(module, scope, id, is_rule));
    }

    /// In a child, what reads a variable waits for its rules, unless it is a rule itself.
    fn add_references(&mut self, module: &LinkedModule, scope: usize, id: ExprId, is_rule: bool) {
        let (first, first_check) = (self.first_nodes[scope], module.layout(scope).first_check);
        self.edges.extend(module.references[id].iter().filter_map(|reference| match *reference {
            Reference::Item(item) if item < first_check && scope > 0 && !is_rule => {
                Some(first + first_check + item)
            }
            Reference::Item(item) => Some(first + item),
            _ => None,
        }));
    }

    /// Puts a node in the order, after all that it needs.
    fn visit(&mut self, start: usize, visits: &mut [Visit], module: &LinkedModule, faults: &mut Vec<Error>) {
        const MAX_FAULTS: usize = 50;
        if visits[start] != Visit::New {
            return;
        }
        visits[start] = Visit::Open;
        let mut path = vec![(start, self.needs[start].clone())];
        while let Some((node, edges)) = path.last_mut() {
            let Some(next) = edges.next().map(|edge| self.edges[edge]) else {
                visits[*node] = Visit::Done;
                self.order.push(*node);
                path.pop();
                continue;
            };
            match visits[next] {
                Visit::New => {
                    visits[next] = Visit::Open;
                    path.push((next, self.needs[next].clone()));
                }
                Visit::Open if faults.len() < MAX_FAULTS => {
                    let members = path.iter().map(|step| step.0).skip_while(|&node| node != next);
                    faults.push(self.cycle(members.chain([next]), module));
                }
                _ => {}
            }
        }
    }

    fn cycle(&self, members: impl Iterator<Item = usize>, module: &LinkedModule) -> Error {
        const MAX_NAMED: usize = 100;
        let described =
            members.take(MAX_NAMED).map(|node| module.describe(self.nodes[node].0, self.nodes[node].1));
        let (mut names, positions): (Vec<_>, Vec<_>) = described.unzip();
        names.dedup();
        if let [only] = &names[..] {
            names.push(only.clone());
        }
        module.tree.locate(error!(Name, "these form a cycle: {}", names.join(" → ")), positions[0])
    }

    /// The nodes that a target needs, in order.
    pub fn plan(&self, module: &LinkedModule, target: &Target) -> Vec<usize> {
        let item = |node: usize| &module.layout(self.nodes[node].0).items[self.nodes[node].1];
        let is_wanted = |&node: &usize| match (item(node), target) {
            (&Item::Check(variable), Target::Validations) => {
                !module.definition(self.nodes[node].0).variables[variable].rules.is_empty()
            }
            (_, Target::Validations) | (Item::Provided(_) | Item::Gather(..), _) => false,
            (Item::Resource(_), _) => *target == Target::Resources,
            _ => true,
        };
        let mut pending = match target {
            Target::Items(items) => items.clone(),
            _ => (0..self.nodes.len()).filter(is_wanted).collect(),
        };
        let (mut is_needed, root_variables) = (vec![false; self.nodes.len()], module.layout(0).first_check);
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut is_needed[node], true) {
                pending.extend(
                    self.needs(node)
                        .iter()
                        .copied()
                        .chain((node < root_variables).then_some(node + root_variables)),
                );
            }
        }
        self.order.iter().copied().filter(|&node| is_needed[node]).collect()
    }
}

impl LinkedModule {
    /// The outputs of a child that `module.NAME` holds, where only one may be read.
    pub(super) fn gathered_outputs(&self, child: usize, only: Option<&str>) -> Range<usize> {
        match only.map(|name| self.layout(child).outputs.get(name)) {
            Some(found) => found.map_or(0..0, |&output| output..output + 1),
            None => 0..self.definition(child).outputs.len(),
        }
    }

    /// The address of an item, and where it is declared.
    pub(super) fn describe(&self, scope: usize, item: usize) -> (String, Position) {
        let (definition, positions) = (self.definition(scope), &self.tree.positions);
        let (kind, name, position) = match self.layout(scope).items[item] {
            Item::Variable(it) | Item::Check(it) => {
                ("var.", &definition.variables[it].name, definition.variables[it].position)
            }
            Item::Local(it) => {
                ("local.", &definition.locals[it].name, positions[definition.locals[it].value])
            }
            Item::Output(it) => {
                ("output.", &definition.outputs[it].name, positions[definition.outputs[it].value])
            }
            Item::Provided(it) | Item::Resource(it) => {
                ("", &definition.resources[it].name, definition.resources[it].position)
            }
            Item::Expand(it) | Item::Gather(it, _) => {
                ("module.", &definition.calls[it].name, definition.calls[it].position)
            }
        };
        (format!("{}{kind}{name}", self.tree.prefix_of(scope)), position)
    }

    /// The item of an output of the root.
    pub fn output_item(&self, name: &str) -> Option<usize> {
        self.layout(0).outputs.get(name).map(|output| self.layout(0).first_output + output)
    }
}
