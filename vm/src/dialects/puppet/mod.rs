//! The rules of Puppet 3's classic parser, with the functions of puppetlabs-stdlib 4.25.

mod convert;
mod functions;
mod operators;
mod select;
mod typing;

pub use convert::number_in;

use super::puppet_common::expected;
use super::ruby;
use crate::base::{Dialect, Result, with_stack};
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::semantics::{Context, Function, Operation, Overload, Rules, Site};
use crate::value::{Contents, Map, RawValue, Types, ValueRef};

pub(crate) struct Puppet;

impl Rules for Puppet {
    fn dialect(&self) -> Dialect {
        Dialect::Puppet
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

    fn input(&self, _name: &str, supplied: Option<RawValue>) -> Result<RawValue> {
        Ok(supplied.unwrap_or_default())
    }

    fn truth(&self, condition: ValueRef<'_>) -> Result<bool> {
        Ok(convert::is_true(condition))
    }

    fn unary(&self, op: UnaryOp, operand: &RawValue, cx: &mut Context) -> Result<RawValue> {
        operators::unary(op, operand, cx)
    }

    fn binary(&self, op: BinaryOp, left: &RawValue, right: &RawValue, cx: &mut Context) -> Result<RawValue> {
        operators::binary(op, left, right, cx)
    }

    fn map(&self, pairs: &[RawValue], _cx: &mut Context) -> Result<RawValue> {
        let entry = |[key, value]: &[RawValue; 2]| {
            Ok((key.as_text().ok_or_else(|| expected("a string", key))?.clone(), value.clone()))
        };
        pairs.as_chunks().0.iter().map(entry).collect::<Result<Map>>().map(RawValue::from)
    }

    fn template(&self, pieces: &[RawValue], cx: &mut Context) -> Result<RawValue> {
        convert::interpolate(pieces, cx).map(RawValue::Text)
    }

    fn select(&self, site: &Site<'_>, _: &mut Context) -> Option<Overload> {
        select::select(site)
    }

    fn exported_types(&self) -> Types {
        Types::BIG_INT | Types::NUMERAL
    }

    fn functions(&self) -> &'static [Function] {
        functions::FUNCTIONS
    }

    fn export(&self, result: RawValue, cx: &mut Context) -> Result<RawValue> {
        let exported = with_numbers(&result, cx)?.unwrap_or(result);
        ruby::number::pay_for_result(&exported, cx).map(|()| exported)
    }
}

/// The value with each unquoted number as a real one, or `None` if it has none.
fn with_numbers(value: &RawValue, cx: &mut Context) -> Result<Option<RawValue>> {
    fn converted(value: &RawValue, cx: &mut Context) -> Result<RawValue> {
        cx.budget.spend(4)?;
        with_stack(|| match value {
            _ if !value.may_hold(Types::NUMERAL) => Ok(value.clone()),
            RawValue::Numeral(text) => {
                Ok(convert::numeric(value, cx)?.unwrap_or_else(|| RawValue::Text(text.clone())))
            }
            RawValue::List(list) => {
                list.iter().map(|item| converted(item, cx)).collect::<Result<_>>().map(RawValue::list)
            }
            RawValue::Map(map) => map
                .iter()
                .map(|(key, it)| Ok((key.clone(), converted(it, cx)?)))
                .collect::<Result<Map>>()
                .map(RawValue::from),
            other => Ok(other.clone()),
        })
    }
    value.may_hold(Types::NUMERAL).then(|| converted(value, cx)).transpose()
}
