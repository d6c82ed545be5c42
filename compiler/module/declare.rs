//! Gives the blocks of one module their meaning, and compiles their expressions.

use polyexpr_vm::unstable::module::{
    self, Argument, Call, Definition, ExprId, Output, Repeat, Resource, Rule, Variable,
};
use polyexpr_vm::unstable::{Constraint, RawValue, Shape, Text, error, excerpt, rules_of, with_stack};
use polyexpr_vm::{Dialect, ErrorKind, Result, Type};

use super::constraints::{constraint, default_of};
use super::merge::Merged;
use super::session::{Evaluated, Session};
use crate::calls::closest;
use crate::compile::Compiler;
use crate::opentofu::body::{Attribute, Block, Body, Parsed, Place, Written};

const RESERVED_NAMES: [&str; 9] =
    ["count", "for_each", "source", "version", "provider", "providers", "lifecycle", "depends_on", "locals"];

/// The definition, and the source of each of its calls that has a local one.
pub fn declare(merged: Merged, session: &mut Session<'_>) -> Result<(Definition, Vec<Option<Text>>)> {
    let (mut definition, mut sources, mut validations) = (Definition::default(), Vec::new(), Vec::new());
    for (name, mut block) in merged.variables {
        definition.variables.push(session.variable(name, &mut block)?);
        validations.push(block.body.blocks);
    }
    if let Some(checker) = &mut session.checker {
        let declared = definition
            .variables
            .iter()
            .filter_map(|it| Some((&it.name, public_type(it.constraint.as_ref()?)?)));
        *checker = declared.fold(Compiler::new(Dialect::OpenTofu), |all, (name, of)| {
            all.with_type(format!("var.{name}"), of)
        });
    }
    for (variable, blocks) in definition.variables.iter_mut().zip(validations) {
        variable.rules = session.rules(blocks, "validation")?;
    }
    for local in merged.locals.into_values() {
        definition.locals.push(session.argument(local, Evaluated::Always)?);
    }
    for (name, block) in merged.outputs {
        definition.outputs.extend(session.output(name, block)?);
    }
    for (name, block) in merged.resources {
        definition.resources.push(session.resource(name, block)?);
    }
    for (name, block) in merged.calls {
        let (call, source) = session.call(name, block)?;
        definition.calls.push(call);
        sources.push(source);
    }
    Ok((definition, sources))
}

fn public_type(constraint: &Constraint) -> Option<Type> {
    match constraint.shape() {
        Shape::Any => None,
        Shape::Bool => Some(Type::Boolean),
        Shape::Number => Some(Type::Number),
        Shape::String => Some(Type::Text),
        Shape::List(_) | Shape::Set(_) | Shape::Tuple(_) => Some(Type::List),
        Shape::Map(_) | Shape::Object(_) => Some(Type::Map),
    }
}

fn parsed(attribute: Attribute) -> Parsed {
    match attribute.value {
        Written::Expression(parsed) => *parsed,
        Written::Type(_) => unreachable!("only the `type` of a variable is read as a type"),
    }
}

impl Session<'_> {
    /// Takes these arguments out of a body. Any other is a fault.
    fn known<const N: usize>(&mut self, body: &mut Body, names: [&str; N]) -> [Option<Attribute>; N] {
        let known = names.map(|name| body.remove(name));
        for Attribute { name, place, .. } in std::mem::take(&mut body.attributes) {
            let hint = match closest(&excerpt(&name), names) {
                Some(suggestion) => format!("did you mean `{suggestion}`?"),
                None => format!("the arguments here are: {}", names.join(", ")),
            };
            self.fault(place, error!(Name, "there is no argument `{}` here", excerpt(&name)).with_hint(hint));
        }
        known
    }

    fn refuse_block(&mut self, block: &Block) {
        self.fault(block.place, error!(Syntax, "this `{}` block does not belong here", excerpt(&block.kind)));
    }

    fn required(
        &mut self,
        attribute: Option<Attribute>,
        name: &str,
        block: Place,
        evaluated: Evaluated,
    ) -> Result<Option<ExprId>> {
        if attribute.is_none() {
            self.fault(block, error!(Name, "the block needs the argument `{name}`"));
        }
        attribute.map(|it| self.expression(parsed(it), evaluated)).transpose()
    }

    fn argument(&mut self, attribute: Attribute, evaluated: Evaluated) -> Result<Argument> {
        Ok(Argument { name: attribute.name.clone(), value: self.expression(parsed(attribute), evaluated)? })
    }

    fn flag(&mut self, attribute: Option<Attribute>) -> Result<Option<bool>> {
        let Some(parsed) = attribute.map(parsed) else { return Ok(None) };
        let place = parsed.place;
        let truth = |value: RawValue| rules_of(Dialect::OpenTofu).truth((&value).into());
        let flag = self.constant(parsed).and_then(truth).map_err(|error| self.locate(error, place));
        self.tolerate(flag)
    }

    fn variable(&mut self, name: Text, block: &mut Block) -> Result<Variable> {
        if RESERVED_NAMES.contains(&name.as_str()) {
            self.fault(block.place, error!(Name, "`{name}` is reserved, and cannot name a variable"));
        }
        let names = ["type", "default", "nullable", "sensitive", "description", "ephemeral", "deprecated"];
        let [of, default, nullable, sensitive, ..] = self.known(&mut block.body, names);
        let (is_nullable, is_sensitive) =
            (self.flag(nullable)?.unwrap_or(true), self.flag(sensitive)?.unwrap_or(false));
        let constraint = match of.map(|attribute| attribute.value) {
            Some(Written::Type(syntax)) => {
                let outcome = constraint(syntax, self);
                self.tolerate(outcome)?
            }
            _ => None,
        };
        let default = default.map(|attribute| {
            let outcome = match default_of(parsed(attribute), constraint.as_ref(), self) {
                Ok(null) if null.is_null() && !is_nullable => Err(self.locate(
                    error!(Value, "with `nullable = false`, the default cannot be null"),
                    block.place,
                )),
                // The message and the source would both show the value.
                Err(error) if is_sensitive && error.kind() != ErrorKind::Limit => Err(self
                    .locate(error!(Value, "the default of this sensitive variable is invalid"), block.place)),
                outcome => outcome,
            };
            self.tolerate(outcome).map(Option::unwrap_or_default)
        });
        let (default, position) = (default.transpose()?, self.position(block.place));
        Ok(Variable { name, position, constraint, default, is_nullable, is_sensitive, rules: Vec::new() })
    }

    fn rules(&mut self, blocks: Vec<Block>, kind: &str) -> Result<Vec<Rule>> {
        let mut rules = Vec::new();
        for mut block in blocks {
            if block.kind != kind || !block.labels.is_empty() {
                self.refuse_block(&block);
                continue;
            }
            block.body.blocks.iter().for_each(|inner| self.refuse_block(inner));
            let [condition, message] = self.known(&mut block.body, ["condition", "error_message"]);
            let condition = self.required(condition, "condition", block.place, Evaluated::Always)?;
            let message = self.required(message, "error_message", block.place, Evaluated::Always)?;
            rules.extend(condition.zip(message).map(|(condition, message)| Rule { condition, message }));
        }
        Ok(rules)
    }

    fn output(&mut self, name: Text, mut block: Block) -> Result<Option<Output>> {
        let names = ["value", "sensitive", "description", "depends_on", "ephemeral", "deprecated"];
        let [value, sensitive, ..] = self.known(&mut block.body, names);
        let (is_sensitive, preconditions) =
            (self.flag(sensitive)?.unwrap_or(false), self.rules(block.body.blocks, "precondition")?);
        let value = self.required(value, "value", block.place, Evaluated::Always)?;
        Ok(value.map(|value| Output { name, value, is_sensitive, preconditions }))
    }

    /// Takes `count` or `for_each` out of a block, and drops these other arguments.
    fn repeat(&mut self, block: &mut Block, ignored: [&str; 2]) -> Result<Repeat> {
        block.body.attributes.retain(|attribute| !ignored.contains(&attribute.name.as_str()));
        let [count, for_each] = ["count", "for_each"].map(|name| block.body.remove(name));
        if let Some((_, second)) = count.as_ref().zip(for_each.as_ref()) {
            self.fault(second.place, error!(Syntax, "a block cannot have both `count` and `for_each`"));
        }
        match (count, for_each) {
            (Some(count), _) => self.expression(parsed(count), Evaluated::Perhaps).map(Repeat::Count),
            (_, Some(for_each)) => self.expression(parsed(for_each), Evaluated::Perhaps).map(Repeat::ForEach),
            _ => Ok(Repeat::Once),
        }
    }

    fn resource(&mut self, name: Text, mut block: Block) -> Result<Resource> {
        let repeat = self.repeat(&mut block, ["provider", "depends_on"])?;
        block
            .body
            .blocks
            .retain(|it| !matches!(it.kind.as_str(), "lifecycle" | "provisioner" | "connection"));
        Ok(Resource { name, position: self.position(block.place), repeat, body: self.body(block.body)? })
    }

    fn body(&mut self, body: Body) -> Result<module::Body> {
        let arguments = body
            .attributes
            .into_iter()
            .map(|it| self.argument(it, Evaluated::Perhaps))
            .collect::<Result<_>>()?;
        let blocks = with_stack(|| {
            body.blocks.into_iter().filter_map(|it| self.nested_block(it).transpose()).collect::<Result<_>>()
        });
        Ok(module::Body { arguments, blocks: blocks? })
    }

    fn nested_block(&mut self, mut block: Block) -> Result<Option<module::Block>> {
        if block.kind != "dynamic" {
            return Ok(Some(module::Block { name: block.kind, dynamic: None, body: self.body(block.body)? }));
        }
        let [for_each, iterator, _] = self.known(&mut block.body, ["for_each", "iterator", "labels"]);
        let for_each = self.required(for_each, "for_each", block.place, Evaluated::Perhaps)?;
        let iterator = iterator.as_ref().map_or(block.labels.first(), Attribute::as_name).cloned();
        let content =
            block.body.blocks.pop().filter(|it| it.kind == "content" && block.body.blocks.is_empty());
        let (Some(iterator), Some(content), [name]) = (iterator, content, &block.labels[..]) else {
            let error = error!(
                Syntax,
                "a `dynamic` block has one label, one `content` block, and a bare name as any `iterator`"
            );
            self.fault(block.place, error);
            return Ok(None);
        };
        let body = self.body(content.body)?;
        Ok(for_each.map(|value| module::Block {
            name: name.clone(),
            dynamic: Some(Argument { name: iterator, value }),
            body,
        }))
    }

    fn call(&mut self, name: Text, mut block: Block) -> Result<(Call, Option<Text>)> {
        let repeat = self.repeat(&mut block, ["providers", "depends_on"])?;
        let [source, version] = ["source", "version"].map(|name| block.body.remove(name));
        let local = source
            .as_ref()
            .and_then(Attribute::as_text)
            .filter(|it| it.starts_with("./") || it.starts_with("../"));
        match (&source, version.filter(|_| local.is_some())) {
            (None, _) => self.fault(block.place, error!(Name, "the block needs the argument `source`")),
            (_, Some(version)) => {
                self.fault(version.place, error!(Value, "a module in a local folder has no version"))
            }
            _ => {}
        }
        block
            .body
            .blocks
            .iter()
            .filter(|it| it.kind != "lifecycle")
            .for_each(|inner| self.refuse_block(inner));
        let arguments = block
            .body
            .attributes
            .into_iter()
            .map(|it| self.argument(it, Evaluated::Perhaps))
            .collect::<Result<_>>()?;
        Ok((Call { name, position: self.position(block.place), repeat, arguments }, local.cloned()))
    }
}
