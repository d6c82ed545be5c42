//! One evaluation of a tree of modules.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use smallvec::SmallVec;

use super::bind::{EachPart, Item, Reference};
use super::instances::{Each, Instance};
use super::{Assumptions, LinkedModule, ListedResource, Target};
use crate::base::{Cancellation, Limit, Result, error, excerpt};
use crate::bytecode::Instr;
use crate::bytecode::module::{ExprId, Position, Rule, Variable};
use crate::dialects::opentofu::{OpenTofu, conform, to_string};
use crate::semantics::{Context, Rules, check_import, hidden, import, price};
use crate::threaded::Runner;
use crate::value::{Input, Map, RawValue, Text, Types, ValueType};

pub(super) static ANY_UNKNOWN: LazyLock<RawValue> = LazyLock::new(|| RawValue::unknown(ValueType::Any));

/// A rule of a variable that does not hold.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The address of the module's instance, which for the root is empty.
    pub module: String,
    pub variable: Text,
    pub message: Text,
    pub position: Position,
}

/// Evaluates one module many times, and keeps what it has prepared.
pub struct Run {
    pub module: Arc<LinkedModule>,
    pub(super) assumptions: Arc<Assumptions>,
    runners: Vec<Option<Box<Runner>>>,
    plans: HashMap<Target, Arc<[usize]>>,
    /// Holds all the expressions of one evaluation to the limits together.
    pub(super) cx: Context,
    /// By scope.
    pub(super) instances: Vec<Vec<Instance>>,
    pub(super) instance_count: usize,
    /// For each node, whether it rests on a rule that has failed.
    is_skipped: Vec<bool>,
    pub failures: Vec<Failure>,
    pub resources: Vec<ListedResource>,
}

impl Run {
    pub fn new(module: Arc<LinkedModule>, assumptions: Arc<Assumptions>) -> Self {
        Self {
            runners: module.programs.iter().map(|_| None).collect(),
            plans: HashMap::new(),
            cx: Context::new(module.limits).with_edition(module.tree.edition),
            instances: module.tree.scopes.iter().map(|_| Vec::new()).collect(),
            instance_count: 0,
            is_skipped: Vec::new(),
            failures: Vec::new(),
            resources: Vec::new(),
            module,
            assumptions,
        }
    }

    pub fn watch(&mut self, cancellation: &Cancellation) {
        self.cx.budget.watch(cancellation.clone());
        self.runners
            .iter_mut()
            .flatten()
            .for_each(|runner| runner.machine.cx.budget.watch(cancellation.clone()));
    }

    /// Evaluates what a target needs, given a map of the root's variables.
    pub fn evaluate(&mut self, target: &Target, variables: &RawValue) -> Result<()> {
        let module = &*self.module.clone();
        if !self.plans.contains_key(target) {
            self.plans.insert(target.clone(), module.graph.plan(module, target).into());
        }
        self.cx.budget.refill();
        self.instances.iter_mut().for_each(Vec::clear);
        (self.instance_count, self.failures, self.resources) = Default::default();
        self.is_skipped.clear();
        self.add_instance(0, 0, Each::default())?;
        for &node in self.plans[target].clone().iter() {
            if !self.failures.is_empty() && self.skips(node) {
                continue;
            }
            let ((scope, item), failure_count) = (module.graph.nodes[node], self.failures.len());
            for instance in 0..self.instances[scope].len() {
                let value =
                    self.item(module, (scope, instance), item, variables, *target == Target::Resources);
                self.instances[scope][instance].values[item] =
                    value.map_err(|error| self.in_instance(error, (scope, instance)))?;
            }
            if self.failures.len() > failure_count {
                self.is_skipped.resize(module.graph.nodes.len(), false);
                self.is_skipped[node] = true;
            }
        }
        self.failures.sort_by(|a, b| (&a.module, &a.variable).cmp(&(&b.module, &b.variable)));
        Ok(())
    }

    fn skips(&mut self, node: usize) -> bool {
        let graph = &self.module.graph;
        let has_root_failed = self.failures.first().is_some_and(|failure| failure.module.is_empty());
        self.is_skipped[node] = (has_root_failed && graph.follows_root_rules[node])
            || graph.needs(node).iter().any(|&need| self.is_skipped[need]);
        self.is_skipped[node]
    }

    /// The value of an item of the root, after an evaluation.
    pub fn root_value(&self, item: usize) -> &RawValue {
        &self.instances[0][0].values[item]
    }

    /// The root's variables, locals and outputs, each as a map. It fails if no host could print them.
    pub fn root_values(&self, given: &RawValue) -> Result<[RawValue; 3]> {
        let (definition, layout, limits) =
            (self.module.definition(0), self.module.layout(0), &self.module.limits);
        let map = |names: &mut dyn ExactSizeIterator<Item = &Text>, first: usize| {
            let mut map = Map::with_capacity(names.len());
            names
                .zip(first..)
                .for_each(|(name, item)| map.insert(name.clone(), self.root_value(item).quick_clone()));
            RawValue::from(map)
        };
        let count = if self.failures.is_empty() { usize::MAX } else { 0 };
        let maps = [
            map(&mut definition.variables.iter().map(|it| &it.name), 0),
            map(&mut definition.locals.iter().map(|it| &it.name).take(count), 2 * layout.first_check),
            map(&mut definition.outputs.iter().map(|it| &it.name).take(count), layout.first_output),
        ];
        let listed = self.resources.iter().map(|resource| &resource.value);
        let bytes = maps.iter().chain(listed).map(RawValue::heap_size).fold(0, usize::saturating_add);
        let is_printable = bytes.saturating_sub(given.heap_size()) <= limits.memory();
        if is_printable { Ok(maps) } else { Err(Limit::Memory.exceeded(limits)) }
    }

    fn item(
        &mut self,
        module: &LinkedModule,
        at: (usize, usize),
        item: usize,
        variables: &RawValue,
        lists: bool,
    ) -> Result<RawValue> {
        let definition = module.definition(at.0);
        self.cx.budget.spend(4)?;
        match module.layout(at.0).items[item] {
            Item::Variable(index) => self.variable(module, at, &definition.variables[index], variables),
            Item::Check(index) => {
                let variable = &definition.variables[index];
                for rule in &variable.rules {
                    if let Some(message) = self.broken_rule(module, at, *rule)? {
                        let (address, position) = (self.address(at), module.tree.positions[rule.condition]);
                        self.cx.budget.hold(size_of::<Failure>() + address.len() + message.len())?;
                        self.failures.push(Failure {
                            module: address,
                            variable: variable.name.clone(),
                            message,
                            position,
                        });
                    }
                }
                Ok(RawValue::Null)
            }
            Item::Local(index) => self.expression(module, at, definition.locals[index].value, &[]),
            Item::Output(index) => self.output(module, at, index),
            Item::Provided(index) => Ok(self.assumed(at, &definition.resources[index].name)),
            Item::Resource(index) => {
                self.list_resource(module, at, &definition.resources[index]).map(|()| RawValue::Null)
            }
            Item::Expand(call) => self.expand(module, at, call, lists).map(|()| RawValue::Null),
            Item::Gather(call, ref only) => self.gather(module, at, call, only.as_deref()),
        }
    }

    fn variable(
        &mut self,
        module: &LinkedModule,
        at: (usize, usize),
        variable: &Variable,
        root: &RawValue,
    ) -> Result<RawValue> {
        let (given, position) = match module.tree.scopes[at.0].caller {
            None => (root.as_map().and_then(|map| map.get(&variable.name)).cloned(), variable.position),
            Some((scope, call)) => match module.layout(scope).arguments[call].get(&variable.name) {
                Some(&id) => {
                    let Instance { caller, each, .. } = &self.instances[at.0][at.1];
                    let each = [each.clone()];
                    (Some(self.expression(module, (scope, *caller), id, &each)?), module.tree.positions[id])
                }
                None => (None, variable.position),
            },
        };
        let name = || excerpt(&variable.name);
        let value =
            match (given.filter(|it| variable.is_nullable || !it.unmarked().is_null()), &variable.default) {
                (Some(given), _) => self.converted(&given, variable).map_err(|error| {
                    let error = if variable.is_sensitive { hidden(error, false) } else { error };
                    error.within(format_args!("invalid value for `var.{}`", name()))
                }),
                (None, Some(default)) => Ok(default.clone()),
                (None, None) if module.is_missing_unknown && at.0 == 0 => {
                    self.converted(&ANY_UNKNOWN, variable)
                }
                (None, None) => Err(error!(Name, "`var.{}` needs a value, and has no default", name())),
            };
        value
            .map(|value| value.marked_if(variable.is_sensitive))
            .map_err(|error| module.tree.locate(error, position))
    }

    fn converted(&mut self, given: &RawValue, variable: &Variable) -> Result<RawValue> {
        self.cx.budget.check_nesting(given.depth())?;
        check_import(&OpenTofu, given, self.cx.budget.limits())?;
        let value = import(&OpenTofu, given);
        let value =
            variable.constraint.as_ref().map_or(Ok(value.clone()), |to| conform(&value, to, &mut self.cx))?;
        OpenTofu.export(value, &mut self.cx)
    }

    /// The message of a rule, if that does not hold. An unknown condition holds.
    fn broken_rule(&mut self, module: &LinkedModule, at: (usize, usize), rule: Rule) -> Result<Option<Text>> {
        let locate = |error, id: ExprId| module.tree.locate(error, module.tree.positions[id]);
        let condition = self.expression(module, at, rule.condition, &[])?;
        let holds = OpenTofu.partial().expect("it has partial values").truth(&condition);
        let is_broken = holds.map_err(|error| locate(error, rule.condition))? == Some(false);
        let message = self.expression(module, at, rule.message, &[])?;
        let text = match message.unmarked() {
            _ if message.is_marked() && is_broken => {
                Err(error!(Value, "the message of a rule that fails is sensitive"))
            }
            blank if blank.is_null() || blank.unknown_type().is_some() => {
                Ok("The message is not known.".into())
            }
            known => to_string(known, &mut self.cx),
        };
        Ok(Some(text.map_err(|error| locate(error, rule.message))?)
            .filter(|_| is_broken)
            .map(|text| text.trim().into()))
    }

    fn output(&mut self, module: &LinkedModule, at: (usize, usize), index: usize) -> Result<RawValue> {
        let output = &module.definition(at.0).outputs[index];
        for rule in &output.preconditions {
            if let Some(message) = self.broken_rule(module, at, *rule)? {
                let error = error!(
                    Value,
                    "a precondition of the output `{}` fails: {message}",
                    excerpt(&output.name)
                );
                return Err(module.tree.locate(error, module.tree.positions[rule.condition]));
            }
        }
        let value = self.expression(module, at, output.value, &[])?;
        if at.0 == 0 && !output.is_sensitive && value.holds(Types::SENSITIVE) {
            let error = error!(Value, "the output `{}` holds a sensitive value", excerpt(&output.name));
            return Err(module
                .tree
                .locate(error.with_hint("give it `sensitive = true`"), module.tree.positions[output.value]));
        }
        Ok(value.marked_if(output.is_sensitive))
    }

    pub(super) fn resolve<'r>(
        &'r self,
        at: (usize, usize),
        reference: Reference,
        each: &'r [Each],
    ) -> Cow<'r, RawValue> {
        match reference {
            Reference::Item(item) => Cow::Borrowed(&self.instances[at.0][at.1].values[item]),
            Reference::Each(level, EachPart::Key) => Cow::Borrowed(&each[level].key),
            Reference::Each(level, EachPart::Value) => Cow::Borrowed(&each[level].value),
            Reference::Each(level, EachPart::Both) => {
                let Each { key, value } = each[level].clone();
                Cow::Owned(Map::from_iter([("key".into(), key), ("value".into(), value)]).into())
            }
            Reference::ModulePath => Cow::Owned(RawValue::Text(self.module.tree.scopes[at.0].path.clone())),
            Reference::RootPath => Cow::Owned(".".into()),
            Reference::Workspace => Cow::Owned("default".into()),
            Reference::WorkingDirectory => Cow::Borrowed(&self.assumptions.working_directory),
            Reference::Unknown => Cow::Borrowed(&ANY_UNKNOWN),
        }
    }

    /// Evaluates an expression in one instance, and charges what that takes to the whole evaluation.
    pub(super) fn expression(
        &mut self,
        module: &LinkedModule,
        at: (usize, usize),
        id: ExprId,
        each: &[Each],
    ) -> Result<RawValue> {
        let (executable, references) = (&module.programs[id], &module.references[id]);
        let program = &executable.program;
        match program.code[..] {
            [Instr::Input(input)] => {
                return Ok(self.resolve(at, references[input as usize], each).into_owned());
            }
            [Instr::Constant(index)]
                if !program.constants[index as usize].may_hold(OpenTofu.exported_types()) =>
            {
                return Ok(program.constants[index as usize].quick_clone());
            }
            _ => {}
        }
        let mut runner = match self.runners[id].take() {
            Some(runner) => runner,
            None => self.new_runner(id),
        };
        let outcome: Result<RawValue> = {
            let values: SmallVec<[_; 8]> = references.iter().map(|&it| self.resolve(at, it, each)).collect();
            runner.run(&values.iter().map(|value| Input::from_raw(value)).collect::<SmallVec<[_; 8]>>())
        };
        let own = &runner.machine.cx.budget;
        let (fuel, made) =
            (own.fuel_spent(), own.memory_held().saturating_add(price::SMALL * program.code.len()));
        self.runners[id] = Some(runner);
        let charged = outcome.and_then(|value| {
            self.cx.budget.spend(fuel.saturating_add(module.prices[id]))?;
            self.cx.budget.hold(value.heap_size().min(made)).map(|()| value)
        });
        charged.map_err(|error| module.tree.locate(error, module.tree.positions[id]))
    }

    #[cold]
    fn new_runner(&self, id: ExprId) -> Box<Runner> {
        let mut runner = Box::new(Runner::new(self.module.programs[id].clone()));
        runner.machine.cx.budget.watch_as(&self.cx.budget);
        runner
    }
}
