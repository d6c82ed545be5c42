//! Gathers the blocks of a module's files by name, and applies the files that override.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashSet};

use polyexpr_vm::unstable::dialects::opentofu::identifier;
use polyexpr_vm::unstable::{Text, error, excerpt};

use super::session::Session;
use crate::calls::closest;
use crate::opentofu::body::{Attribute, Block, Body};

/// Each kind of block that declares something, and how many labels it has.
const DECLARING: [(&str, usize); 6] =
    [("variable", 1), ("locals", 0), ("output", 1), ("module", 1), ("resource", 2), ("data", 2)];
const IGNORED: [&str; 7] = ["terraform", "provider", "moved", "import", "check", "removed", "ephemeral"];

#[derive(Default)]
pub struct Merged {
    pub variables: BTreeMap<Text, Block>,
    pub locals: BTreeMap<Text, Attribute>,
    pub outputs: BTreeMap<Text, Block>,
    pub calls: BTreeMap<Text, Block>,
    /// By address.
    pub resources: BTreeMap<Text, Block>,
}

impl Merged {
    pub fn add(&mut self, file: Body, is_override: bool, session: &mut Session<'_>) {
        for attribute in file.attributes {
            let error = error!(Syntax, "the argument `{}` lies outside any block", excerpt(&attribute.name));
            session.fault(attribute.place, error.with_hint("the values of variables go in a `.tfvars` file"));
        }
        for block in file.blocks.into_iter().filter(|block| !IGNORED.contains(&block.kind.as_str())) {
            let (kind, place) = (excerpt(&block.kind), block.place);
            let fault = match DECLARING.iter().find(|(known, _)| block.kind == *known) {
                None => {
                    let suggestion = closest(&kind, DECLARING.map(|it| it.0).into_iter().chain(IGNORED));
                    let error = error!(Syntax, "there is no kind of block named `{kind}`");
                    suggestion
                        .into_iter()
                        .fold(error, |error, it| error.with_hint(format!("did you mean `{it}`?")))
                }
                Some((_, count)) if block.labels.len() != *count => {
                    error!(Syntax, "a `{kind}` block has {}", ["no label", "one label", "two labels"][*count])
                }
                _ if block
                    .labels
                    .iter()
                    .any(|label| label.is_empty() || identifier(label).len() < label.len()) =>
                {
                    error!(
                        Syntax,
                        "a name starts with a letter or `_`, and holds only letters, digits, `_` and `-`"
                    )
                }
                _ => {
                    self.add_block(block, is_override, session);
                    continue;
                }
            };
            session.fault(place, fault);
        }
    }

    fn add_block(&mut self, block: Block, is_override: bool, session: &mut Session<'_>) {
        let clash = |kind: &str, name: &str| match is_override {
            true => error!(Name, "there is no {kind} `{}` to override", excerpt(name)),
            false => error!(Name, "the {kind} `{}` is declared twice", excerpt(name)),
        };
        let (blocks, name) = match block.kind.as_str() {
            "variable" => (&mut self.variables, block.labels[0].clone()),
            "output" => (&mut self.outputs, block.labels[0].clone()),
            "module" => (&mut self.calls, block.labels[0].clone()),
            "resource" => (&mut self.resources, block.labels.join(".").into()),
            "data" => (&mut self.resources, format!("data.{}", block.labels.join(".")).into()),
            _ => {
                for inner in &block.body.blocks {
                    session.fault(
                        inner.place,
                        error!(Syntax, "`locals` holds no blocks").with_hint("an object follows `=`"),
                    );
                }
                for local in block.body.attributes {
                    match self.locals.contains_key(&local.name) == is_override {
                        true => drop(self.locals.insert(local.name.clone(), local)),
                        false => session.fault(local.place, clash("local", &local.name)),
                    }
                }
                return;
            }
        };
        match (blocks.entry(name), is_override) {
            (Entry::Vacant(entry), false) => drop(entry.insert(block)),
            (Entry::Occupied(mut entry), true) => override_body(&mut entry.get_mut().body, block.body),
            (entry, _) => session.fault(block.place, clash(&block.kind, entry.key())),
        }
    }
}

/// Each argument replaces the one of its name, and the blocks of a name replace all those of that name.
fn override_body(base: &mut Body, later: Body) {
    let own_name = |block: &Block| {
        block.labels.first().filter(|_| block.kind == "dynamic").unwrap_or(&block.kind).clone()
    };
    let names: HashSet<_> =
        later.attributes.iter().map(|it| it.name.clone()).chain(later.blocks.iter().map(own_name)).collect();
    base.attributes.retain(|attribute| !names.contains(&attribute.name));
    base.blocks.retain(|block| !names.contains(&own_name(block)));
    base.attributes.extend(later.attributes);
    base.blocks.extend(later.blocks);
}
