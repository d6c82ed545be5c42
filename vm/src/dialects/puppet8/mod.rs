//! The rules of Puppet 8 under its strict defaults, with the functions of puppetlabs-stdlib 9.

mod access;
mod functions;
mod hash;
mod matching;
mod number;
mod operators;
mod parameters;
mod select;
mod text;
mod types;
mod typing;

use self::hash::HashBuilder;
pub use self::hash::key_code;
pub use self::number::read_number;
pub use self::types::type_named;
use super::{puppet_common, ruby};
use crate::base::{Dialect, Error, Result, error, excerpt};
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::semantics::{Context, Function, LoopKey, Operation, Overload, Rules, Site};
use crate::value::{Contents, List, RawValue, Truth, Types, ValueRef};

pub(crate) struct Puppet8;

impl Rules for Puppet8 {
    fn dialect(&self) -> Dialect {
        Dialect::Puppet8
    }

    fn foreign_contents(&self) -> Contents {
        ruby::FOREIGN
    }

    fn result_types(&self, operation: Operation<'_>, operands: &[Types]) -> Types {
        typing::result_types(operation, operands)
    }

    fn import(&self, scalar: &RawValue) -> Option<RawValue> {
        ruby::import(scalar)
    }

    fn input(&self, name: &str, supplied: Option<RawValue>) -> Result<RawValue> {
        supplied.ok_or_else(|| {
            error!(Name, "unknown variable `${}`", excerpt(name))
                .with_hint("give it a value, even null, or test for it with `defined('$name')`")
        })
    }

    fn truth(&self, condition: ValueRef<'_>) -> Result<bool> {
        Ok(is_true(condition))
    }

    fn unary(&self, op: UnaryOp, operand: &RawValue, _: &mut Context) -> Result<RawValue> {
        operators::unary(op, operand)
    }

    fn binary(&self, op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<RawValue> {
        operators::binary(op, left, right, cx)
    }

    fn extend(&self, op: BinaryOp, left: &mut RawValue, right: &RawValue) -> bool {
        operators::extend(op, left, right)
    }

    fn map(&self, pairs: &[RawValue], cx: &mut Context) -> Result<RawValue> {
        HashBuilder::of(pairs.as_chunks().0.iter().map(|[key, value]| (key.into(), value)), cx)
    }

    fn template(&self, pieces: &[RawValue], cx: &mut Context) -> Result<RawValue> {
        text::interpolate(pieces, cx).map(RawValue::Text)
    }

    fn spread<'d>(&self, last: &'d RawValue) -> Result<&'d [RawValue]> {
        last.as_list().map(|array| &array[..]).ok_or_else(|| expected("an array", last))
    }

    fn rounds(&self, source: &RawValue) -> Result<(usize, LoopKey)> {
        match source {
            RawValue::List(array) => Ok((array.len(), LoopKey::Index)),
            RawValue::Map(hash) => Ok((hash.len(), LoopKey::Index)),
            other => Err(expected("an array or a hash", other)),
        }
    }

    fn select(&self, site: &Site<'_>, _: &mut Context) -> Option<Overload> {
        select::select(site)
    }

    fn exported_types(&self) -> Types {
        Types::BIG_INT | Types::TAGGED
    }

    fn functions(&self) -> &'static [Function] {
        functions::FUNCTIONS
    }

    fn export(&self, result: RawValue, cx: &mut Context) -> Result<RawValue> {
        let Some(found) = first_tagged(&result) else {
            return ruby::number::pay_for_result(&result, cx).map(|()| result);
        };
        Err(match hash::Hash::of(found) {
            Some(_) => error!(Value, "a result cannot hold a hash with a key that is no string")
                .with_hint(r#"make each key one, as in `{"${port}" => 1}`"#),
            None => error!(Value, "a result cannot hold {}", describe(found)),
        })
    }
}

fn first_tagged(mut value: &RawValue) -> Option<&RawValue> {
    while value.as_tagged().is_none() && value.may_hold(Types::TAGGED) {
        value = (0..)
            .map_while(|at| value.member_at(at))
            .find(|it| it.as_tagged().is_some() || it.may_hold(Types::TAGGED))?;
    }
    value.as_tagged().map(|_| value)
}

/// The value that the word `default` stands for.
pub fn default_value() -> RawValue {
    RawValue::tagged_list("default", List::new(Vec::new()))
}

fn is_default(value: &RawValue) -> bool {
    value.as_tagged().is_some_and(|tagged| tagged.name() == "default")
}

#[inline(always)]
fn is_true(value: ValueRef<'_>) -> bool {
    !matches!(value, ValueRef::Null | ValueRef::Bool(Truth::False))
}

/// A value in Puppet's words, for a message.
fn describe(value: &RawValue) -> String {
    match (value, types::Type::of(value)) {
        (RawValue::Int(int), _) => format!("the integer {int}"),
        (RawValue::Float(double), _) => format!("the float {}", ruby::number::float_text(*double)),
        (_, Some(of)) => format!("the type `{of}`"),
        _ => puppet_common::describe(value),
    }
}

fn expected(what: &str, found: &RawValue) -> Error {
    error!(Type, "expected {what}, found {}", describe(found))
}

/// The same, where another value of that kind could have served.
fn unfit(what: &str, found: &RawValue) -> Error {
    error!(Value, "expected {what}, found {}", describe(found))
}
