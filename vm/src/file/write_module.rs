//! Encodes a tree of modules. Each expression stands where it is used, and each file's text once.

use super::write::{Writer, type_tag_of};
use super::{Content, VERSION};
use crate::base::with_stack;
use crate::bytecode::Unit;
use crate::bytecode::module::{Argument, Body, Definition, ExprId, ModuleTree, Position, Repeat, Rule};
use crate::value::{Constraint, RawValue, Shape};

pub fn write_module(tree: &ModuleTree, units: &[&Unit]) -> Vec<u8> {
    let mut out = Writer::new(VERSION, Content::Module);
    out.byte(tree.edition as u8);
    out.sequence(tree.files.iter(), |out, file| {
        out.text(&file.name);
        optional(out, file.text.as_deref(), Writer::text);
    });
    out.sequence(tree.definitions.iter(), |out, it| Encoder { tree, units }.definition(out, it));
    out.sequence(tree.scopes.iter(), |out, scope| {
        optional(out, scope.caller, |out, (caller, call)| {
            [caller, call].into_iter().for_each(|it| out.unsigned(it as u64))
        });
        out.unsigned(scope.definition as u64);
        out.text(&scope.path);
    });
    out.finish(VERSION)
}

fn optional<T>(out: &mut Writer, item: Option<T>, put: impl FnOnce(&mut Writer, T)) {
    out.byte(item.is_some().into());
    if let Some(item) = item {
        put(out, item);
    }
}

fn position(out: &mut Writer, position: Position) {
    out.unsigned(position.file as u64);
    out.unsigned(position.line.into());
    out.span(position.span);
}

fn default(out: &mut Writer, default: &Option<RawValue>) {
    optional(out, default.as_ref(), Writer::constant);
}

fn constraint(out: &mut Writer, of: &Constraint) {
    out.byte(type_tag_of(of.value_type()));
    match of.shape() {
        Shape::Any | Shape::Bool | Shape::Number | Shape::String => {}
        Shape::List(element) | Shape::Set(element) | Shape::Map(element) => {
            with_stack(|| constraint(out, element))
        }
        Shape::Tuple(members) => out.sequence(members.iter(), constraint),
        Shape::Object(members) => out.sequence(members.iter(), |out, member| {
            out.text(&member.name);
            constraint(out, &member.constraint);
            default(out, &member.default);
        }),
    }
}

struct Encoder<'t> {
    tree: &'t ModuleTree,
    units: &'t [&'t Unit],
}

impl Encoder<'_> {
    fn definition(&self, out: &mut Writer, definition: &Definition) {
        out.sequence(definition.variables.iter(), |out, variable| {
            out.text(&variable.name);
            position(out, variable.position);
            optional(out, variable.constraint.as_ref(), constraint);
            default(out, &variable.default);
            out.byte(variable.is_nullable.into());
            out.byte(variable.is_sensitive.into());
            self.rules(out, &variable.rules);
        });
        self.arguments(out, &definition.locals);
        out.sequence(definition.outputs.iter(), |out, output| {
            out.text(&output.name);
            self.expression(out, output.value);
            out.byte(output.is_sensitive.into());
            self.rules(out, &output.preconditions);
        });
        out.sequence(definition.resources.iter(), |out, resource| {
            out.text(&resource.name);
            position(out, resource.position);
            self.repeat(out, resource.repeat);
            self.body(out, &resource.body);
        });
        out.sequence(definition.calls.iter(), |out, call| {
            out.text(&call.name);
            position(out, call.position);
            self.repeat(out, call.repeat);
            self.arguments(out, &call.arguments);
        });
    }

    fn expression(&self, out: &mut Writer, id: ExprId) {
        let (unit, place) = (self.units[id], self.tree.positions[id]);
        position(out, place);
        out.unit(unit, VERSION, None);
        let source = unit.source.as_ref().filter(|_| self.tree.files[place.file].text.is_some());
        optional(out, source, |out, source| source.spans.iter().for_each(|&span| out.span(span)));
    }

    fn argument(&self, out: &mut Writer, argument: &Argument) {
        out.text(&argument.name);
        self.expression(out, argument.value);
    }

    fn arguments(&self, out: &mut Writer, arguments: &[Argument]) {
        out.sequence(arguments.iter(), |out, argument| self.argument(out, argument));
    }

    fn rules(&self, out: &mut Writer, rules: &[Rule]) {
        out.sequence(rules.iter(), |out, rule| {
            [rule.condition, rule.message].into_iter().for_each(|it| self.expression(out, it))
        });
    }

    fn repeat(&self, out: &mut Writer, repeat: Repeat) {
        out.byte(match repeat {
            Repeat::Once => 0,
            Repeat::Count(_) => 1,
            Repeat::ForEach(_) => 2,
        });
        repeat.expression().into_iter().for_each(|id| self.expression(out, id));
    }

    fn body(&self, out: &mut Writer, body: &Body) {
        self.arguments(out, &body.arguments);
        out.sequence(body.blocks.iter(), |out, block| {
            out.text(&block.name);
            optional(out, block.dynamic.as_ref(), |out, dynamic| self.argument(out, dynamic));
            self.body(out, &block.body);
        });
    }
}
