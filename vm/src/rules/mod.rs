//! What each dialect means: one folder a dialect, behind one trait.

mod call;
pub mod cfengine;
mod function;
mod import;
pub mod jayvee;
pub mod opentofu;
mod printf;
pub mod puppet;
pub mod rcl;
mod ruby;

pub use function::{Cost, Function};
pub use import::{import, import_as_double};

use crate::bytecode::{BinaryOp, UnaryOp, Unit};
use crate::datum::{Datum, Text};
use crate::dialect::{Dialect, Mode};
use crate::error::{Error, Result, error};
use crate::exec::{Admission, Context};
use crate::primitive::Tuning;

impl Dialect {
    pub(crate) fn rules(self) -> &'static dyn Rules {
        match self {
            Self::Puppet => &puppet::Puppet,
            Self::OpenTofu => &opentofu::OpenTofu,
            Self::Jayvee => &jayvee::Jayvee,
            Self::Rcl => &rcl::Rcl,
            Self::CfEngine => &cfengine::CfEngine,
        }
    }

    pub(crate) fn tuning(self) -> &'static Tuning {
        match self {
            Self::CfEngine => &cfengine::tuning::TUNING,
            Self::Jayvee => &jayvee::tuning::TUNING,
            Self::OpenTofu => &opentofu::tuning::TUNING,
            Self::Puppet => &puppet::tuning::TUNING,
            Self::Rcl => &rcl::tuning::TUNING,
        }
    }
}

/// The rules of a dialect.
pub fn rules_of(dialect: Dialect) -> &'static dyn Rules {
    dialect.rules()
}

/// The meaning of the instructions in one dialect.
///
/// A crafted file can apply any operator to any [`Datum`], so no method may panic on operands that
/// the dialect's own front end never produces. The VM charges for one pass over the operands and
/// for the result; a rule pays through the [`Context`] only for work or memory beyond that.
pub trait Rules: Sync {
    /// Converts a host's scalar to this dialect's own form, or gives `None` if it has that form.
    /// What has no such form stays as it is, and fails when an operator meets it.
    fn import(&self, scalar: &Datum) -> Option<Datum>;

    /// Whether collections and nulls carry types, and maps are kept in key order.
    fn has_typed_collections(&self) -> bool {
        false
    }

    /// The value of a variable, given what the host supplied for it, already imported. If this takes
    /// an empty string, an empty map or a zero, it must take every value of that variant unchanged:
    /// tuned code asks once, with such a sample.
    fn input(&self, name: &str, supplied: Option<Datum>) -> Result<Datum>;

    /// Whether a condition holds.
    fn truth(&self, condition: &Datum) -> Result<bool>;

    /// Applies a unary operator.
    fn unary(&self, op: UnaryOp, operand: &Datum, cx: &mut Context) -> Result<Datum>;

    /// Applies a binary operator.
    fn binary(&self, op: BinaryOp, left: &Datum, right: &Datum, cx: &mut Context) -> Result<Datum>;

    /// Applies a binary operator by appending to the string or list `left`, if that is what the
    /// operator does to these operands. Gives whether it did.
    fn extend(&self, _op: BinaryOp, _left: &mut Datum, _right: &Datum) -> bool {
        false
    }

    /// Reads `target.name`.
    fn field(&self, _target: &Datum, _name: &Text, _cx: &mut Context) -> Result<Datum> {
        Err(unsupported("fields"))
    }

    /// Builds a map from alternating keys and values.
    fn map(&self, _pairs: &[Datum], _cx: &mut Context) -> Result<Datum> {
        Err(unsupported("maps"))
    }

    /// Joins the pieces of an interpolated string.
    fn template(&self, _pieces: &[Datum], _cx: &mut Context) -> Result<Datum> {
        Err(unsupported("interpolation"))
    }

    /// The arguments that `f(last...)` stands for.
    fn spread<'d>(&self, _last: &'d Datum) -> Result<&'d [Datum]> {
        Err(unsupported("spread arguments"))
    }

    /// The number of members that a loop over `source`, a list or a map, visits.
    fn loop_length(&self, _source: &Datum) -> Result<usize> {
        Err(unsupported("loops"))
    }

    /// What a loop's key variable holds at this position of `source`.
    fn loop_key(&self, _source: &Datum, _position: usize) -> Datum {
        Datum::Null
    }

    /// The built-in functions. Names are stored in bytecode files, so none may ever be removed.
    fn functions(&self) -> &'static [Function];

    /// How often [`check_inputs`](Self::check_inputs) must run for this program.
    fn admission(&self, _unit: &Unit) -> Admission {
        Admission::Open
    }

    /// Finishes the static checks now that the inputs, already imported, are known.
    fn check_inputs(&self, _unit: &Unit, _inputs: &[Option<Datum>]) -> Result<()> {
        Ok(())
    }

    /// Turns a value into what a host may see, or fails if the dialect allows no such result.
    fn export(&self, result: Datum, _cx: &mut Context) -> Result<Datum> {
        Ok(result)
    }

    /// Formats an exported result. A host that asks for a number or a truth value skips this.
    fn present(&self, result: Datum, _mode: Mode) -> Datum {
        result
    }
}

/// The error for an instruction that the dialect's front end never emits.
pub(crate) fn unsupported(what: impl std::fmt::Display) -> Error {
    error!(Type, "this dialect has no {what}")
}
