//! What a host assumes in the place of providers and of the machine.

use std::collections::HashMap;
use std::sync::Arc;

use super::LinkedModule;
use super::bind::Item;
use super::instances::index_text;
use crate::base::{Result, error, excerpt};
use crate::dialects::opentofu::{OpenTofu, identifier};
use crate::json::{DataBudget, Reader, Tags};
use crate::semantics::{check_import, import};
use crate::value::{Map, RawValue, Text, Unknown, ValueType};

#[derive(Clone)]
pub struct Assumptions {
    /// By the address of a resource or a call without its own index, an unknown with some known members.
    pub(super) values: HashMap<String, RawValue>,
    pub working_directory: RawValue,
}

impl Default for Assumptions {
    fn default() -> Self {
        Self { values: HashMap::new(), working_directory: RawValue::unknown(ValueType::String) }
    }
}

/// An address, taken apart.
struct Address {
    /// Without its own index, and with those of modules in their usual spelling.
    block: String,
    repeats: bool,
    index: Option<Text>,
}

impl Assumptions {
    /// Replaces what is assumed of resources by a map from addresses to attributes.
    pub fn set(&mut self, module: &LinkedModule, by_address: &RawValue) -> Result<()> {
        let entries = by_address
            .as_map()
            .ok_or_else(|| error!(Data, "expected an object from addresses to attributes"))?;
        check_import(&OpenTofu, by_address, &module.limits)?;
        let mut blocks = HashMap::<String, Unknown>::new();
        for (text, attributes) in entries.iter() {
            let nothing = || {
                error!(
                    Name,
                    "`{}` names no resource, data source or module call of this module",
                    excerpt(text)
                )
            };
            let address = find(module, text).ok_or_else(nothing)?;
            let RawValue::Map(attributes) = import(&OpenTofu, attributes) else {
                return Err(error!(Data, "expected an object of attributes for `{}`", excerpt(text)));
            };
            let mut instance = Unknown::new(ValueType::Any);
            instance.assumed = Some(Box::new(Map::clone(&attributes)));
            let block = blocks.entry(address.block).or_insert(Unknown::new(ValueType::Any));
            match (address.index, address.repeats) {
                (Some(index), _) => {
                    block.assumed.get_or_insert_default().insert(index, RawValue::Unknown(instance.into()))
                }
                (None, true) => block.other_member = Some(RawValue::Unknown(instance.into())),
                (None, false) => *block = instance,
            }
        }
        self.values = blocks
            .into_iter()
            .map(|(address, block)| (address, RawValue::Unknown(Arc::new(block))))
            .collect();
        Ok(())
    }
}

/// Takes an index such as `[0]` or `["a"]`, or null if none comes next.
fn take_index(rest: &mut &str, module: &LinkedModule) -> Option<RawValue> {
    let Some(inside) = rest.strip_prefix('[') else { return Some(RawValue::Null) };
    let mut data = DataBudget::new(&module.limits);
    let mut reader = Reader::new(inside, &mut data);
    let key = reader
        .value(Tags::Ignore)
        .ok()
        .filter(|key| matches!(key, RawValue::Int(0..) | RawValue::Text(_)))?;
    *rest = inside.get(reader.parser.current_index()..)?.strip_prefix(']')?;
    Some(key)
}

/// The resource, or the call that is not loaded, that a text names.
fn find(module: &LinkedModule, text: &str) -> Option<Address> {
    let (mut scope, mut rest, mut prefix) = (0, text, String::new());
    loop {
        let parts = if rest.starts_with("data.") { 3 } else { 2 };
        let length = rest.split('.').take(parts).map(|part| identifier(part).len() + 1).sum::<usize>() - 1;
        let name;
        (name, rest) = rest.split_at_checked(length)?;
        let (definition, key) = (module.definition(scope), take_index(&mut rest, module)?);
        let (repeat, child) = match module.layout(scope).items[module.layout(scope).item_at(name)?] {
            Item::Provided(resource) => (definition.resources[resource].repeat, None),
            Item::Gather(call, _) => (definition.calls[call].repeat, module.children[scope][call]),
            _ => return None,
        };
        let repeats = repeat.expression().is_some();
        (repeats || key.is_null()).then_some(())?;
        let Some(child) = child else {
            let index = key.as_text().cloned().or_else(|| key.to_i64().map(|it| it.to_string().into()));
            return rest.is_empty().then(|| Address { block: prefix + name, repeats, index });
        };
        (scope, rest) = (child, rest.strip_prefix('.')?);
        prefix += &format!("{name}{}.", index_text(&key));
    }
}
