//! Evaluates the arguments of resources.

use std::collections::BTreeMap;

use super::instances::{Each, index_text};
use super::run::ANY_UNKNOWN;
use super::{LinkedModule, Run};
use crate::base::{Result, with_stack};
use crate::bytecode::module::{Block, Body, Position, Resource};
use crate::dialects::opentofu::OpenTofu;
use crate::semantics::Rules;
use crate::value::{Map, RawValue, Text};

/// One instance of a resource, or all of them if it is not known which there are.
#[derive(Clone, Debug)]
pub struct ListedResource {
    pub address: String,
    pub position: Position,
    /// An object of its arguments and blocks, or an unknown.
    pub value: RawValue,
    pub arguments: Vec<ListedArgument>,
}

#[derive(Clone, Debug)]
pub struct ListedArgument {
    /// Its name, after those of the blocks around it, as in `rule[0].port`.
    pub path: Text,
    pub position: Position,
    pub value: RawValue,
}

/// Where a body lies, and the arguments that have been found so far.
struct Listing<'m> {
    module: &'m LinkedModule,
    at: (usize, usize),
    /// The resource's own, and then those of the dynamic blocks around the body.
    each: Vec<Each>,
    arguments: Vec<ListedArgument>,
}

impl Run {
    pub(super) fn list_resource(
        &mut self,
        module: &LinkedModule,
        at: (usize, usize),
        resource: &Resource,
    ) -> Result<()> {
        let Some(instances) = self.repetitions(module, at, resource.repeat)? else {
            return self.list_unknown(at, &resource.name, resource.position);
        };
        let prefix = self.prefix(at);
        for each in instances {
            let address = format!("{prefix}{}{}", resource.name, index_text(&each.key));
            let mut listing = Listing { module, at, each: vec![each], arguments: Vec::new() };
            let value = self
                .body(&mut listing, &resource.body, "")
                .map_err(|error| error.within(format_args!("in {address}")))?;
            self.list(ListedResource {
                address,
                position: resource.position,
                value,
                arguments: listing.arguments,
            })?;
        }
        Ok(())
    }

    pub(super) fn list_unknown(&mut self, at: (usize, usize), name: &str, position: Position) -> Result<()> {
        self.list(ListedResource {
            address: self.prefix(at) + name,
            position,
            value: ANY_UNKNOWN.clone(),
            arguments: Vec::new(),
        })
    }

    fn list(&mut self, resource: ListedResource) -> Result<()> {
        self.cx.budget.hold(size_of::<ListedResource>() + resource.address.len())?;
        self.resources.push(resource);
        Ok(())
    }

    fn body(&mut self, listing: &mut Listing<'_>, body: &Body, path: &str) -> Result<RawValue> {
        self.cx
            .budget
            .hold(size_of::<Map>())
            .and_then(|()| self.cx.budget.spend(8 + 2 * body.blocks.len() as u64))?;
        let mut object = Map::with_capacity(body.arguments.len());
        for argument in &body.arguments {
            let value = self.expression(listing.module, listing.at, argument.value, &listing.each)?;
            self.note(listing, ecow::eco_format!("{path}{}", argument.name), argument.value, &value)?;
            object.insert(argument.name.clone(), value);
        }
        // For each name its blocks, or `None` if it is not known which there are.
        let mut groups = BTreeMap::<&Text, Option<Vec<RawValue>>>::new();
        for block in &body.blocks {
            let group = groups.entry(&block.name).or_insert(Some(Vec::new()));
            with_stack(|| self.block(listing, block, path, group))?;
        }
        groups.into_iter().for_each(|(name, group)| {
            object.insert(name.clone(), group.map_or(ANY_UNKNOWN.clone(), RawValue::list))
        });
        Ok(object.sorted().into())
    }

    fn note(&mut self, listing: &mut Listing<'_>, path: Text, id: usize, value: &RawValue) -> Result<()> {
        self.cx
            .budget
            .hold(2 * size_of::<ListedArgument>() + path.len())
            .and_then(|()| self.cx.budget.spend(8))?;
        listing.arguments.push(ListedArgument {
            path,
            position: listing.module.tree.positions[id],
            value: value.clone(),
        });
        Ok(())
    }

    fn block(
        &mut self,
        listing: &mut Listing<'_>,
        block: &Block,
        path: &str,
        group: &mut Option<Vec<RawValue>>,
    ) -> Result<()> {
        let mut add = |it: &mut Self, listing: &mut Listing<'_>| {
            let path = format!("{path}{}[{}].", block.name, group.as_ref().map_or(0, Vec::len));
            let object = it.body(listing, &block.body, &path)?;
            group.iter_mut().for_each(|objects| objects.push(object.clone()));
            Ok(())
        };
        let Some(dynamic) = &block.dynamic else { return add(self, listing) };
        let source = self.expression(listing.module, listing.at, dynamic.value, &listing.each)?;
        let (collection, is_marked) = (source.unmarked(), source.is_marked());
        if collection.unknown_type().is_some() {
            *group = None;
            return self.note(
                listing,
                ecow::eco_format!("{path}{}", block.name),
                dynamic.value,
                &ANY_UNKNOWN,
            );
        }
        let tree = &listing.module.tree;
        let (count, key) =
            OpenTofu.rounds(collection).map_err(|error| tree.locate(error, tree.positions[dynamic.value]))?;
        for position in 0..count {
            let value = collection.member_at(position).cloned().unwrap_or_default().marked_if(is_marked);
            listing
                .each
                .push(Each { key: key.at(collection, position).to_raw().marked_if(is_marked), value });
            add(self, listing)?;
            listing.each.pop();
        }
        Ok(())
    }
}
