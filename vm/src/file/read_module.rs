//! Decodes and verifies a tree of modules.

use std::cell::RefCell;

use super::read::open;
use super::reader::{Reader, malformed};
use super::{Content, type_tag};
use crate::base::{Dialect, Edition, Limit, Limits, Result};
use crate::bytecode::module::{
    Argument, Block, Body, Call, Definition, ExprId, File, ModuleTree, Output, Position, Repeat, Resource,
    Rule, Scope, Variable,
};
use crate::bytecode::{Source, Verified};
use crate::value::{Constraint, Member, RawValue, Shape};

/// The tree in a file, and its expressions, each one verified.
pub fn read_module(bytes: &[u8], limits: Limits) -> Result<(ModuleTree, Vec<Verified>)> {
    let (version, mut reader) = open(bytes, Content::Module, limits)?;
    let edition = reader.one_of(Edition::ALL, "it names an unknown edition")?;
    let files = reader.sequence(|it| {
        Ok(File { name: it.text()?.into(), text: optional(it, |it| Ok(it.text()?.into()))? })
    })?;
    if files.len() > limits.files() {
        return Err(Limit::Files.exceeded(&limits));
    }
    let decoder = Decoder { version, edition, files: &files, expressions: RefCell::default() };
    let definitions = reader.sequence(|it| decoder.definition(it))?;
    let scopes = reader.sequence(|it| {
        let caller = optional(it, |it| Ok((it.index()? as usize, it.index()? as usize)))?;
        Ok(Scope { caller, definition: it.index()? as usize, path: it.text()?.into() })
    })?;
    let mut calls = std::collections::HashSet::new();
    let is_sound = |(index, scope): (usize, &Scope)| {
        let is_call = |(caller, call): (usize, usize)| {
            caller < index && call < definitions[scopes[caller].definition].calls.len()
        };
        scope.definition < definitions.len()
            && scope.caller.map_or(index == 0, is_call)
            && calls.insert(scope.caller)
    };
    if !reader.rest.is_empty() || scopes.is_empty() || !scopes.iter().enumerate().all(is_sound) {
        return Err(malformed("its modules do not form a tree"));
    }
    let (positions, units) = decoder.expressions.into_inner().into_iter().unzip();
    Ok((ModuleTree { edition, files, definitions, scopes, positions }, units))
}

fn optional<'b, T>(
    reader: &mut Reader<'b>,
    read: impl FnOnce(&mut Reader<'b>) -> Result<T>,
) -> Result<Option<T>> {
    reader.flag()?.then(|| read(reader)).transpose()
}

fn default(reader: &mut Reader<'_>) -> Result<Option<RawValue>> {
    optional(reader, |it| it.constant(0))
}

fn constraint(reader: &mut Reader<'_>, depth: usize) -> Result<Constraint> {
    let inner = |it: &mut Reader<'_>| it.nested(depth, constraint);
    Ok(Constraint::new(match reader.byte()? {
        type_tag::ANY => Shape::Any,
        type_tag::BOOL => Shape::Bool,
        type_tag::NUMBER => Shape::Number,
        type_tag::STRING => Shape::String,
        type_tag::LIST => Shape::List(inner(reader)?.into()),
        type_tag::SET => Shape::Set(inner(reader)?.into()),
        type_tag::MAP => Shape::Map(inner(reader)?.into()),
        type_tag::TUPLE => Shape::Tuple(reader.sequence(inner)?),
        type_tag::OBJECT => Shape::Object(reader.sequence(|it| {
            Ok(Member { name: it.text()?.into(), constraint: inner(it)?, default: default(it)? })
        })?),
        _ => return Err(malformed("a type is of an unknown kind")),
    }))
}

struct Decoder<'f> {
    version: u32,
    edition: Edition,
    files: &'f [File],
    expressions: RefCell<Vec<(Position, Verified)>>,
}

impl Decoder<'_> {
    fn definition(&self, reader: &mut Reader<'_>) -> Result<Definition> {
        Ok(Definition {
            variables: reader.sequence(|it| {
                Ok(Variable {
                    name: it.text()?.into(),
                    position: self.position(it)?,
                    constraint: optional(it, |it| constraint(it, 0))?,
                    default: default(it)?,
                    is_nullable: it.flag()?,
                    is_sensitive: it.flag()?,
                    rules: self.rules(it)?,
                })
            })?,
            locals: self.arguments(reader)?,
            outputs: reader.sequence(|it| {
                let (name, value) = (it.text()?.into(), self.expression(it)?);
                Ok(Output { name, value, is_sensitive: it.flag()?, preconditions: self.rules(it)? })
            })?,
            resources: reader.sequence(|it| {
                let (name, position) = (it.text()?.into(), self.position(it)?);
                Ok(Resource { name, position, repeat: self.repeat(it)?, body: self.body(it, 0)? })
            })?,
            calls: reader.sequence(|it| {
                let (name, position) = (it.text()?.into(), self.position(it)?);
                Ok(Call { name, position, repeat: self.repeat(it)?, arguments: self.arguments(it)? })
            })?,
        })
    }

    fn position(&self, reader: &mut Reader<'_>) -> Result<Position> {
        let position =
            Position { file: reader.index()? as usize, line: reader.index()?, span: reader.span()? };
        let holds_it = |file: &File| {
            file.text.as_ref().is_none_or(|text| text.get(std::ops::Range::from(position.span)).is_some())
        };
        self.files
            .get(position.file)
            .is_some_and(holds_it)
            .then_some(position)
            .ok_or_else(|| malformed("a position is in no file"))
    }

    fn expression(&self, reader: &mut Reader<'_>) -> Result<ExprId> {
        reader.start_program()?;
        let (position, mut unit) = (self.position(reader)?, reader.unit(self.version)?);
        if (unit.dialect, unit.edition) != (Dialect::OpenTofu, self.edition) || unit.source.is_some() {
            return Err(malformed("an expression does not belong to its module"));
        }
        let spans = optional(reader, |it| it.repeat(unit.code.len(), Reader::span))?;
        unit.source =
            self.files[position.file].text.clone().zip(spans).map(|(text, spans)| Source { text, spans });
        let mut expressions = self.expressions.borrow_mut();
        expressions.push((position, Verified::new(unit)?));
        Ok(expressions.len() - 1)
    }

    fn argument(&self, reader: &mut Reader<'_>) -> Result<Argument> {
        Ok(Argument { name: reader.text()?.into(), value: self.expression(reader)? })
    }

    fn arguments(&self, reader: &mut Reader<'_>) -> Result<Vec<Argument>> {
        reader.sequence(|it| self.argument(it))
    }

    fn rules(&self, reader: &mut Reader<'_>) -> Result<Vec<Rule>> {
        reader.sequence(|it| Ok(Rule { condition: self.expression(it)?, message: self.expression(it)? }))
    }

    fn repeat(&self, reader: &mut Reader<'_>) -> Result<Repeat> {
        match reader.byte()? {
            0 => Ok(Repeat::Once),
            1 => self.expression(reader).map(Repeat::Count),
            2 => self.expression(reader).map(Repeat::ForEach),
            _ => Err(malformed("a block repeats in an unknown way")),
        }
    }

    fn body(&self, reader: &mut Reader<'_>, depth: usize) -> Result<Body> {
        let arguments = self.arguments(reader)?;
        let blocks = reader.sequence(|it| {
            let (name, dynamic) = (it.text()?.into(), optional(it, |it| self.argument(it))?);
            Ok(Block { name, dynamic, body: it.nested(depth, |it, depth| self.body(it, depth))? })
        })?;
        Ok(Body { arguments, blocks })
    }
}
