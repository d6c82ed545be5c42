//! Lets an expression from outside read the root module, as in `tofu console`.

use std::collections::{BTreeSet, HashSet};

use super::bind::{Item, Reference};
use super::{Run, Target};
use crate::base::Result;
use crate::bytecode::module::ExprId;
use crate::bytecode::{Instr, input_paths};
use crate::link::Linked;
use crate::value::{RawValue, Text, Types};

impl Run {
    /// Evaluates what a program reads, and gives a value for each of its inputs.
    pub fn inputs_of(&mut self, program: &Linked, variables: &RawValue) -> Result<Vec<RawValue>> {
        let references = self.references_of(program)?;
        let items = references
            .iter()
            .filter_map(|it| if let &Reference::Item(item) = it { Some(item) } else { None });
        self.evaluate(&Target::Items(items.collect()), variables)?;
        Ok(references
            .into_iter()
            .map(|reference| self.resolve((0, 0), reference, &[]).into_owned())
            .collect())
    }

    fn references_of(&self, program: &Linked) -> Result<Vec<Reference>> {
        let resolve = |(input, address): (u32, &Text)| {
            self.module.layout(0).resolve(address).map_err(|error| {
                let read = program.code.iter().position(|&instr| instr == Instr::Input(input));
                read.into_iter().fold(error, |error, at| program.locate(error, at))
            })
        };
        (0..).zip(&program.inputs).map(resolve).collect()
    }

    /// After [`inputs_of`](Self::inputs_of), the references through which unknown values reach the program.
    pub fn awaited_by(&self, program: &Linked) -> Result<BTreeSet<String>> {
        let module = &*self.module;
        let mut search =
            Search { run: self, awaited: BTreeSet::new(), seen: HashSet::new(), pending: Vec::new() };
        search.follow((0, 0), program, &self.references_of(program)?);
        while let Some((at @ (scope, instance), item)) = search.pending.pop() {
            let (layout, own) = (module.layout(scope), &self.instances[scope][instance]);
            let mut follow =
                |at, id: ExprId| search.follow(at, &module.programs[id].program, &module.references[id]);
            match (&layout.items[item], module.tree.scopes[scope].caller) {
                (&Item::Variable(variable), Some((caller, call))) => {
                    let argument = module.layout(caller).arguments[call]
                        .get(&module.definition(scope).variables[variable].name);
                    let repeat = module.definition(caller).calls[call].repeat.expression();
                    let reads_each = |id: &&ExprId| {
                        module.references[**id].iter().any(|it| matches!(it, Reference::Each(..)))
                    };
                    argument
                        .copied()
                        .into_iter()
                        .chain(argument.filter(reads_each).and(repeat))
                        .for_each(|id| follow((caller, own.caller), id));
                }
                (Item::Gather(call, only), _) => {
                    match module.children[scope][*call].zip(own.children[*call].clone()) {
                        Some((child, instances)) => {
                            let first = module.layout(child).first_output;
                            for instance in instances {
                                module
                                    .gathered_outputs(child, only.as_deref())
                                    .for_each(|it| search.visit((child, instance), first + it));
                            }
                        }
                        None => layout.expressions[layout.first_expand + call]
                            .iter()
                            .for_each(|&id| follow(at, id)),
                    }
                }
                _ => layout.expressions[item].last().into_iter().for_each(|&id| follow(at, id)),
            }
        }
        Ok(search.awaited)
    }
}

struct Search<'r> {
    run: &'r Run,
    awaited: BTreeSet<String>,
    seen: HashSet<((usize, usize), usize)>,
    /// Items that hold an unknown, each in an instance.
    pending: Vec<((usize, usize), usize)>,
}

impl Search<'_> {
    fn visit(&mut self, at: (usize, usize), item: usize) {
        if self.run.instances[at.0][at.1].values[item].may_hold(Types::UNKNOWN)
            && self.seen.insert((at, item))
        {
            self.pending.push((at, item));
        }
    }

    /// Looks at each part of an input that a program reads.
    fn follow(&mut self, at: (usize, usize), program: &Linked, references: &[Reference]) {
        let module = &self.run.module;
        for (input, keys) in input_paths(program) {
            let Some(&Reference::Item(item)) = references.get(input as usize) else { continue };
            let mut value = &self.run.instances[at.0][at.1].values[item];
            for key in &keys {
                let member = match value.unmarked() {
                    RawValue::Unknown(unknown) => unknown.member(key),
                    known => known.as_map().and_then(|map| map.get(key)),
                };
                let Some(member) = member else { break };
                value = member;
            }
            let is_origin = match module.layout(at.0).items[item] {
                Item::Gather(call, _) => module.children[at.0][call].is_none(),
                Item::Variable(_) => at.0 == 0,
                ref other => matches!(other, Item::Provided(_)),
            };
            match (value.may_hold(Types::UNKNOWN), is_origin) {
                (true, true) => {
                    let name = module.describe(at.0, item).0.split_off(module.tree.prefix_of(at.0).len());
                    self.awaited
                        .insert(keys.iter().fold(self.run.prefix(at) + &name, |name, key| name + "." + key));
                }
                (true, false) => self.visit(at, item),
                (false, _) => {}
            }
        }
    }
}
