//! Finds what each input of a module's expressions stands for.

use std::collections::{HashMap, HashSet};

use crate::base::{Error, Result, error, excerpt, with_stack};
use crate::bytecode::Instr;
use crate::bytecode::module::{Body, Definition, ExprId, ModuleTree, OMITTED_INPUT, Repeat, Rule};
use crate::link::Linked;
use crate::value::Text;

/// Something that is evaluated once for each instance of a module. A number is its index in its list.
#[derive(Clone, Debug)]
pub enum Item {
    Variable(usize),
    /// The rules of a variable.
    Check(usize),
    Local(usize),
    Output(usize),
    /// What a provider would give for a resource.
    Provided(usize),
    /// The arguments of a resource's instances.
    Resource(usize),
    /// Makes the instances of a call.
    Expand(usize),
    /// `module.NAME`, with just one output if that is all that is read.
    Gather(usize, Option<Text>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reference {
    /// The value of the item with this index.
    Item(usize),
    /// A part of what a block repeats over, by how many such blocks lie around that one.
    Each(usize, EachPart),
    ModulePath,
    RootPath,
    WorkingDirectory,
    Workspace,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EachPart {
    Key,
    Value,
    Both,
}

/// The items of a definition. Those of each kind lie together, in the order of [`Item`].
pub struct Layout {
    pub items: Vec<Item>,
    /// For each item, the expressions that it evaluates in its own scope.
    pub expressions: Vec<Vec<ExprId>>,
    by_address: HashMap<String, usize>,
    /// For each call, its arguments by name.
    pub arguments: Vec<HashMap<Text, ExprId>>,
    pub outputs: HashMap<Text, usize>,
    pub first_check: usize,
    pub first_output: usize,
    pub first_expand: usize,
}

/// What an expression may name besides the module's own items.
#[derive(Clone, Copy)]
struct Surroundings<'s> {
    repeat: Repeat,
    iterators: &'s [&'s str],
}

const PLAIN: Surroundings<'_> = Surroundings { repeat: Repeat::Once, iterators: &[] };

impl Layout {
    fn new(definition: &Definition) -> Self {
        let Definition { variables, locals, outputs, resources, calls } = definition;
        let mut layout = Self {
            items: Vec::new(),
            expressions: Vec::new(),
            by_address: HashMap::new(),
            arguments: calls
                .iter()
                .map(|call| call.arguments.iter().map(|it| (it.name.clone(), it.value)).collect())
                .collect(),
            outputs: outputs.iter().map(|output| output.name.clone()).zip(0..).collect(),
            first_check: variables.len(),
            first_output: 2 * variables.len() + locals.len(),
            first_expand: 2 * variables.len() + locals.len() + outputs.len() + 2 * resources.len(),
        };
        let of_rules =
            |rules: &[Rule]| rules.iter().flat_map(|rule| [rule.condition, rule.message]).collect::<Vec<_>>();
        for (index, variable) in variables.iter().enumerate() {
            layout.add(Item::Variable(index), Some(format!("var.{}", variable.name)), Vec::new());
        }
        for (index, variable) in variables.iter().enumerate() {
            layout.add(Item::Check(index), None, of_rules(&variable.rules));
        }
        for (index, local) in locals.iter().enumerate() {
            layout.add(Item::Local(index), Some(format!("local.{}", local.name)), vec![local.value]);
        }
        for (index, output) in outputs.iter().enumerate() {
            layout.add(
                Item::Output(index),
                None,
                [of_rules(&output.preconditions), vec![output.value]].concat(),
            );
        }
        for (index, resource) in resources.iter().enumerate() {
            layout.add(Item::Provided(index), Some(resource.name.to_string()), Vec::new());
        }
        for (index, resource) in resources.iter().enumerate() {
            let mut expressions = Vec::from_iter(resource.repeat.expression());
            add_expressions(&resource.body, &mut expressions);
            layout.add(Item::Resource(index), None, expressions);
        }
        for (index, call) in calls.iter().enumerate() {
            layout.add(Item::Expand(index), None, Vec::from_iter(call.repeat.expression()));
        }
        for (index, call) in calls.iter().enumerate() {
            layout.add(Item::Gather(index, None), Some(format!("module.{}", call.name)), Vec::new());
        }
        layout
    }

    fn add(&mut self, item: Item, address: Option<String>, expressions: Vec<ExprId>) -> usize {
        self.by_address.extend(address.map(|address| (address, self.items.len())));
        self.items.push(item);
        self.expressions.push(expressions);
        self.items.len() - 1
    }

    pub fn item_at(&self, address: &str) -> Option<usize> {
        self.by_address.get(address).copied()
    }

    /// What an address stands for outside any block that repeats. A call counts with all its outputs.
    pub fn resolve(&self, address: &str) -> Result<Reference> {
        let whole = match address.strip_prefix("module.") {
            Some(rest) => {
                &address[..address.len() - rest.len() + rest.find(['.', '[']).unwrap_or(rest.len())]
            }
            None => address,
        };
        let (root, shown) = (whole.split('.').next().unwrap_or(whole), excerpt(whole));
        Ok(match (self.item_at(whole), whole) {
            (Some(item), _) => Reference::Item(item),
            (_, "path.module") => Reference::ModulePath,
            (_, "path.root") => Reference::RootPath,
            (_, "path.cwd") => Reference::WorkingDirectory,
            (_, "terraform.workspace" | "tofu.workspace") => Reference::Workspace,
            _ if whole == OMITTED_INPUT || whole.starts_with("ephemeral.") => Reference::Unknown,
            (_, "count.index") => return Err(error!(Name, "`count.index` needs a block that has `count`")),
            (_, "each.key" | "each.value") => {
                return Err(error!(Name, "`{shown}` needs a block that has `for_each`"));
            }
            _ if root == whole => {
                let error = error!(Name, "`{shown}` is no reference by itself");
                return Err(
                    error.with_hint("a reference has a dot, as `var.NAME` has; text takes double quotes")
                );
            }
            _ => return Err(error!(Name, "the module declares no `{shown}`")),
        })
    }

    fn resolve_within(
        &mut self,
        address: &str,
        definition: &Definition,
        around: Surroundings<'_>,
    ) -> Result<Reference> {
        let mut names = address.split(['.', '[']);
        let (root, second) = (names.next().unwrap_or(address), names.next());
        if let Some(level) = around.iterators.iter().rposition(|&iterator| iterator == root) {
            let part = match second {
                None => EachPart::Both,
                Some("key") => EachPart::Key,
                Some("value") => EachPart::Value,
                Some(_) => {
                    return Err(error!(Name, "the iterator `{}` has only `key` and `value`", excerpt(root)));
                }
            };
            return Ok(Reference::Each(level + 1, part));
        }
        let whole = match (address, around.repeat) {
            ("count.index", Repeat::Count(_)) | ("each.key", Repeat::ForEach(_)) => {
                return Ok(Reference::Each(0, EachPart::Key));
            }
            ("each.value", Repeat::ForEach(_)) => return Ok(Reference::Each(0, EachPart::Value)),
            _ => self.resolve(address)?,
        };
        // `module.a.out` and `module.a[0].out` depend on that output alone.
        if let Reference::Item(item) = whole
            && let Item::Gather(call, None) = self.items[item]
            && let Some((instance, output)) =
                address.strip_prefix("module.").and_then(|rest| rest.split_once('.'))
            && instance.ends_with("[]") == definition.calls[call].repeat.expression().is_some()
        {
            let add = |it: &mut Self| {
                it.add(Item::Gather(call, Some(output.into())), Some(address.to_owned()), Vec::new())
            };
            return Ok(Reference::Item(self.item_at(address).unwrap_or_else(|| add(self))));
        }
        Ok(whole)
    }
}

fn add_expressions(body: &Body, expressions: &mut Vec<ExprId>) {
    expressions.extend(body.arguments.iter().map(|argument| argument.value));
    for block in &body.blocks {
        expressions.extend(block.dynamic.as_ref().map(|dynamic| dynamic.value));
        with_stack(|| add_expressions(&block.body, expressions));
    }
}

/// About how many nodes and edges one scope of a definition has.
pub fn part_count(definition: &Definition, programs: &[Linked]) -> usize {
    let layout = Layout::new(definition);
    let expressions =
        layout.expressions.iter().flatten().chain(layout.arguments.iter().flat_map(HashMap::values));
    layout.items.len() + expressions.map(|&id| programs[id].inputs.len()).sum::<usize>()
}

/// The layout of each definition, the references of each expression, and the faults found.
pub fn bind(tree: &ModuleTree, programs: &[Linked]) -> (Vec<Layout>, Vec<Vec<Reference>>, Vec<Error>) {
    let mut binder =
        Binder { tree, programs, references: vec![Vec::new(); programs.len()], faults: Vec::new() };
    let mut layouts: Vec<_> = tree.definitions.iter().map(Layout::new).collect();
    tree.definitions
        .iter()
        .zip(&mut layouts)
        .for_each(|(definition, layout)| binder.definition(definition, layout));
    // Nothing in a call that is not loaded is evaluated, so nothing in it is at fault.
    let (mut bound, mut matched) = (HashSet::new(), HashSet::new());
    for scope in &tree.scopes {
        let Some((caller, call)) = scope.caller.map(|(caller, call)| (tree.scopes[caller].definition, call))
        else {
            continue;
        };
        if bound.insert((caller, call)) {
            binder.call(&tree.definitions[caller], &mut layouts[caller], call);
        }
        if matched.insert((caller, call, scope.definition)) {
            binder.match_arguments([caller, scope.definition], call, &layouts);
        }
    }
    (layouts, binder.references, binder.faults)
}

struct Binder<'b> {
    tree: &'b ModuleTree,
    programs: &'b [Linked],
    references: Vec<Vec<Reference>>,
    faults: Vec<Error>,
}

impl Binder<'_> {
    fn definition(&mut self, definition: &Definition, layout: &mut Layout) {
        let plain = |item: &Item| !matches!(item, Item::Resource(_) | Item::Expand(_));
        let expressions: Vec<_> = layout
            .items
            .iter()
            .zip(&layout.expressions)
            .filter(|it| plain(it.0))
            .flat_map(|it| it.1.iter().copied())
            .collect();
        expressions.into_iter().for_each(|id| self.expression(id, definition, layout, PLAIN));
        for (index, variable) in definition.variables.iter().enumerate() {
            for rule in variable
                .rules
                .iter()
                .filter(|rule| !self.references[rule.condition].contains(&Reference::Item(index)))
            {
                let error = error!(
                    Name,
                    "the condition must mention `var.{}`, which it validates",
                    excerpt(&variable.name)
                );
                self.faults.push(self.tree.locate(error, self.tree.positions[rule.condition]));
            }
        }
        for resource in &definition.resources {
            resource
                .repeat
                .expression()
                .into_iter()
                .for_each(|id| self.expression(id, definition, layout, PLAIN));
            self.body(
                &resource.body,
                definition,
                layout,
                Surroundings { repeat: resource.repeat, iterators: &[] },
            );
        }
    }

    fn body(&mut self, body: &Body, definition: &Definition, layout: &mut Layout, around: Surroundings<'_>) {
        body.arguments
            .iter()
            .for_each(|argument| self.expression(argument.value, definition, layout, around));
        for block in &body.blocks {
            let mut iterators = around.iterators.to_vec();
            if let Some(dynamic) = &block.dynamic {
                self.expression(dynamic.value, definition, layout, around);
                iterators.push(&dynamic.name);
            }
            with_stack(|| {
                self.body(&block.body, definition, layout, Surroundings { iterators: &iterators, ..around })
            });
        }
    }

    fn call(&mut self, definition: &Definition, layout: &mut Layout, call: usize) {
        let call = &definition.calls[call];
        call.repeat.expression().into_iter().for_each(|id| self.expression(id, definition, layout, PLAIN));
        let around = Surroundings { repeat: call.repeat, iterators: &[] };
        call.arguments
            .iter()
            .for_each(|argument| self.expression(argument.value, definition, layout, around));
    }

    fn match_arguments(&mut self, [caller, child]: [usize; 2], index: usize, layouts: &[Layout]) {
        let (tree, call) = (self.tree, &self.tree.definitions[caller].calls[index]);
        for argument in
            call.arguments.iter().filter(|it| layouts[child].item_at(&format!("var.{}", it.name)).is_none())
        {
            let error = error!(
                Name,
                "`module.{}` has no variable `{}`",
                excerpt(&call.name),
                excerpt(&argument.name)
            );
            self.faults.push(tree.locate(error, tree.positions[argument.value]));
        }
        let variables = tree.definitions[child].variables.iter();
        for variable in variables
            .filter(|it| it.default.is_none() && !layouts[caller].arguments[index].contains_key(&it.name))
        {
            let error = error!(
                Name,
                "`module.{}` needs the argument `{}`",
                excerpt(&call.name),
                excerpt(&variable.name)
            );
            self.faults.push(tree.locate(error, call.position));
        }
    }

    fn expression(
        &mut self,
        id: ExprId,
        definition: &Definition,
        layout: &mut Layout,
        around: Surroundings<'_>,
    ) {
        /// Finding where a reference stands takes a pass over the code.
        const MAX_FAULTS: usize = 1000;
        let program = &self.programs[id];
        for (input, address) in (0..).zip(&program.inputs) {
            let reference = layout.resolve_within(address, definition, around).unwrap_or_else(|error| {
                if self.faults.len() < MAX_FAULTS {
                    let read = program.code.iter().position(|&instr| instr == Instr::Input(input));
                    let error = read.into_iter().fold(error, |error, at| program.locate(error, at));
                    self.faults.push(self.tree.locate(error, self.tree.positions[id]));
                }
                Reference::Unknown
            });
            self.references[id].push(reference);
        }
    }
}
