//! The rules of Jayvee.

use super::{Function, Rules, unsupported};
use crate::bytecode::{BinaryOp, UnaryOp};
use crate::datum::Datum;
use crate::error::Result;
use crate::exec::Context;

pub(super) struct Jayvee;

impl Rules for Jayvee {
    fn import(&self, _scalar: &Datum) -> Option<Datum> {
        None
    }

    fn input(&self, _name: &str, _supplied: Option<Datum>) -> Result<Datum> {
        Err(unsupported("variables"))
    }

    fn truth(&self, _condition: &Datum) -> Result<bool> {
        Err(unsupported("conditions"))
    }

    fn unary(&self, op: UnaryOp, _operand: &Datum, _cx: &mut Context) -> Result<Datum> {
        Err(unsupported(op))
    }

    fn binary(&self, op: BinaryOp, _left: &Datum, _right: &Datum, _cx: &mut Context) -> Result<Datum> {
        Err(unsupported(op))
    }

    fn functions(&self) -> &'static [Function] {
        &[]
    }
}
