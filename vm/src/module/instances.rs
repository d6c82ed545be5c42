//! The instances of modules and resources, and their addresses.

use std::ops::Range;

use super::run::ANY_UNKNOWN;
use super::{LinkedModule, Run};
use crate::base::{Error, Limit, Result, error};
use crate::bytecode::module::Repeat;
use crate::dialects::opentofu::{describe, to_integer};
use crate::json::Json;
use crate::semantics::hidden;
use crate::value::{List, ListKind, Map, RawValue, Types, ValueType};

/// The key and the value that one instance of a block stands for. Both are null if it does not repeat.
#[derive(Clone, Default)]
pub(super) struct Each {
    pub key: RawValue,
    pub value: RawValue,
}

/// One instance of a module.
pub(super) struct Instance {
    /// The index of its caller among the instances of that scope.
    pub caller: usize,
    pub each: Each,
    /// One for each item.
    pub values: Vec<RawValue>,
    /// For each call, its instances among those of its scope, if they are known.
    pub children: Vec<Option<Range<usize>>>,
}

impl Run {
    pub(super) fn expand(
        &mut self,
        module: &LinkedModule,
        at: (usize, usize),
        index: usize,
        lists: bool,
    ) -> Result<()> {
        let call = &module.definition(at.0).calls[index];
        if let Some(child) = module.children[at.0][index]
            && let Some(instances) = self.repetitions(module, at, call.repeat)?
        {
            let start = self.instances[child].len();
            instances.into_iter().try_for_each(|each| self.add_instance(child, at.1, each))?;
            self.instances[at.0][at.1].children[index] = Some(start..self.instances[child].len());
        } else if lists {
            self.list_unknown(at, &format!("module.{}", call.name), call.position)?;
        }
        Ok(())
    }

    pub(super) fn add_instance(&mut self, scope: usize, caller: usize, each: Each) -> Result<()> {
        let values = vec![RawValue::Null; self.module.layout(scope).items.len()];
        let children = vec![None; self.module.children[scope].len()];
        self.cx.budget.hold(size_of::<Instance>() + size_of_val(&values[..]) + size_of_val(&children[..]))?;
        self.instances[scope].push(Instance { caller, each, values, children });
        Ok(())
    }

    /// What each instance of a resource or a call stands for, if that is known.
    pub(super) fn repetitions(
        &mut self,
        module: &LinkedModule,
        at: (usize, usize),
        repeat: Repeat,
    ) -> Result<Option<Vec<Each>>> {
        let Some(id) = repeat.expression() else {
            return self.count_instances(1).map(|()| Some(vec![Each::default()]));
        };
        let value = self.expression(module, at, id, &[])?;
        let instances = if let Repeat::Count(_) = repeat { self.counted(&value) } else { self.keyed(&value) };
        instances.map_err(|error| module.tree.locate(error, module.tree.positions[id]))
    }

    fn counted(&mut self, count: &RawValue) -> Result<Option<Vec<Each>>> {
        if count.unmarked().unknown_type().is_some() {
            return Ok(None);
        }
        let whole = to_integer(count.unmarked(), &mut self.cx).and_then(|whole| {
            usize::try_from(whole)
                .map_err(|_| error!(Value, "expected a number that is not negative, found {whole}"))
        });
        let whole = whole.map_err(|error| {
            if count.is_marked() { hidden(error, false) } else { error }.within("invalid `count`")
        })?;
        self.count_instances(whole)?;
        Ok(Some(
            (0..whole as i64)
                .map(|index| Each { key: RawValue::Count(index), value: RawValue::Null })
                .collect(),
        ))
    }

    fn keyed(&mut self, collection: &RawValue) -> Result<Option<Vec<Each>>> {
        let is_string_set = |set: &List| match set.kind() {
            ListKind::Set(element) => set.is_empty() || matches!(element, ValueType::String | ValueType::Any),
            _ => false,
        };
        let instances: Vec<_> = match collection {
            RawValue::Sensitive(_) => {
                return Err(error!(Value, "`for_each` cannot be sensitive, since its keys are shown"));
            }
            RawValue::Unknown(_) => return Ok(None),
            RawValue::Map(map) => map
                .iter()
                .map(|(key, value)| Each { key: RawValue::Text(key.clone()), value: value.clone() })
                .collect(),
            RawValue::List(set) if is_string_set(set) && collection.holds(Types::UNKNOWN) => return Ok(None),
            RawValue::List(set) if is_string_set(set) && set.iter().all(|it| it.as_text().is_some()) => {
                set.iter().map(|key| Each { key: key.clone(), value: key.clone() }).collect()
            }
            other => {
                let error = error!(
                    Value,
                    "`for_each` takes a map, or a set of strings with no null, but got {}",
                    describe(other)
                );
                return Err(error.with_hint("convert a list of strings with toset()"));
            }
        };
        self.count_instances(instances.len()).map(|()| Some(instances))
    }

    pub(super) fn count_instances(&mut self, count: usize) -> Result<()> {
        self.instance_count = self.instance_count.saturating_add(count);
        if self.instance_count > self.module.limits.instances() {
            Err(Limit::Instances.exceeded(&self.module.limits))
        } else {
            Ok(())
        }
    }

    pub(super) fn gather(
        &mut self,
        module: &LinkedModule,
        at: (usize, usize),
        index: usize,
        only: Option<&str>,
    ) -> Result<RawValue> {
        let call = &module.definition(at.0).calls[index];
        let Some((child, range)) =
            module.children[at.0][index].zip(self.instances[at.0][at.1].children[index].clone())
        else {
            return Ok(self.assumed(at, &format!("module.{}", call.name)));
        };
        let (outputs, first_output) =
            (module.gathered_outputs(child, only), module.layout(child).first_output);
        let bytes = range.len().saturating_mul(size_of::<Map>() + 2 * outputs.len() * size_of::<RawValue>());
        self.cx.budget.hold(bytes).and_then(|()| self.cx.budget.spend_on_bytes(bytes))?;
        let object = |instance: &Instance| {
            let entry = |output: usize| {
                (
                    module.definition(child).outputs[output].name.clone(),
                    instance.values[first_output + output].clone(),
                )
            };
            RawValue::from(outputs.clone().map(entry).collect::<Map>())
        };
        let instances = &self.instances[child][range];
        Ok(match call.repeat {
            Repeat::Once => instances.first().map(object).unwrap_or_default(),
            Repeat::Count(_) => RawValue::list(instances.iter().map(object).collect()),
            Repeat::ForEach(_) => instances
                .iter()
                .filter_map(|it| Some((it.each.key.as_text()?.clone(), object(it))))
                .collect::<Map>()
                .into(),
        })
    }

    /// What a resource, or a call that is not evaluated, is taken to be.
    pub(super) fn assumed(&self, at: (usize, usize), name: &str) -> RawValue {
        let find = |prefix: String| self.assumptions.values.get(&(prefix + name));
        let found = match self.assumptions.values.is_empty() {
            true => None,
            false => find(self.prefix(at)).or_else(|| find(self.module.tree.prefix_of(at.0))),
        };
        found.unwrap_or(&ANY_UNKNOWN).clone()
    }

    /// The address of an instance, with a dot after it. The root's is empty.
    pub(super) fn prefix(&self, (mut scope, mut instance): (usize, usize)) -> String {
        let mut parts = Vec::new();
        while let Some((caller, call)) = self.module.tree.scopes[scope].caller {
            let own = &self.instances[scope][instance];
            parts.push(format!(
                "module.{}{}.",
                self.module.definition(caller).calls[call].name,
                index_text(&own.each.key)
            ));
            (scope, instance) = (caller, own.caller);
        }
        parts.into_iter().rev().collect()
    }

    pub(super) fn address(&self, at: (usize, usize)) -> String {
        self.prefix(at).trim_end_matches('.').to_owned()
    }

    #[cold]
    pub(super) fn in_instance(&self, error: Error, at: (usize, usize)) -> Error {
        if at.0 == 0 { error } else { error.within(format_args!("in {}", self.address(at))) }
    }
}

/// `[0]`, `["key"]`, or nothing. A key is quoted as by `jsonencode`.
pub(super) fn index_text(key: &RawValue) -> String {
    let mut text = String::new();
    for character in format!("[{}]", Json(key)).chars().filter(|_| !key.is_null()) {
        match character {
            '<' | '>' | '&' | '\u{2028}' | '\u{2029}' => text += &format!("\\u{:04x}", u32::from(character)),
            _ => text.push(character),
        }
    }
    text
}
