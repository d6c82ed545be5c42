//! The types that a result can be asked for as.

use super::machine::Machine;
use crate::base::{Result, error};
use crate::number::Exact;
use crate::semantics::scalar::Ty;
use crate::value::{RawValue, Text, ValueRef};

/// What an evaluation can give.
pub trait Answer: Sized {
    /// The answer for an unboxed result, if the dialect has no say in it.
    fn of_word(ty: Ty, word: i64) -> Option<Self>;

    /// The answer for any result.
    fn of_value(result: ValueRef<'_>, machine: &mut Machine) -> Result<Self>;

    fn of_exact(result: Exact, machine: &mut Machine) -> Result<Self> {
        Self::of_value((&RawValue::from(result)).into(), machine)
    }
}

#[inline(never)]
fn export(result: ValueRef<'_>, machine: &mut Machine) -> Result<RawValue> {
    let program = &machine.executable.program;
    let exported = program.rules.export(result.to_raw(), &mut machine.cx);
    exported.map_err(|error| program.locate(error, program.code.len() - 1))
}

impl Answer for RawValue {
    #[inline(always)]
    fn of_word(ty: Ty, word: i64) -> Option<Self> {
        match ty {
            Ty::Bool => Some(Self::Bool(word != 0)),
            Ty::Int => Some(Self::Int(word)),
            _ => None,
        }
    }

    #[inline(always)]
    fn of_value(result: ValueRef<'_>, machine: &mut Machine) -> Result<Self> {
        /// A longer string is not kept, so that an evaluator stays small.
        const MAX_KEPT_BYTES: usize = 1024;
        match result {
            ValueRef::Bool(truth) => Ok(Self::Bool(truth)),
            ValueRef::Int(int) => Ok(Self::Int(int)),
            ValueRef::Shared(Self::Text(text)) => Ok(Self::Text(text.clone())),
            ValueRef::Text(text) if (Text::INLINE_LIMIT + 1..=MAX_KEPT_BYTES).contains(&text.len()) => {
                machine.last_text.clear();
                machine.last_text.push_str(text);
                Ok(Self::Text(machine.last_text.clone()))
            }
            ValueRef::Text(text) => Ok(Self::text(text)),
            _ => export(result, machine).map(|exported| {
                let program = &machine.executable.program;
                program.rules.present(exported, program.mode)
            }),
        }
    }
}

impl Answer for f64 {
    #[inline(always)]
    fn of_word(ty: Ty, word: i64) -> Option<Self> {
        match ty {
            // Exporting may drop the sign of a zero, which this keeps.
            Ty::Float => Some(Self::from_bits(word as u64)).filter(|double| double.is_finite()),
            Ty::Int | Ty::Count => Some(word as Self),
            _ => None,
        }
    }

    #[inline(always)]
    fn of_value(result: ValueRef<'_>, machine: &mut Machine) -> Result<Self> {
        let exported = match result {
            ValueRef::Int(int) => return Ok(int as Self),
            ValueRef::Float(double) if double.is_finite() => return Ok(double),
            other => export(other, machine)?,
        };
        exported
            .to_f64()
            .ok_or_else(|| error!(Type, "expected a number, but the result is {}", exported.type_of()))
    }

    fn of_exact(result: Exact, machine: &mut Machine) -> Result<Self> {
        // A number that is far from 1 has a long text, which exporting pays for.
        match result.to_f64() {
            double if (1e-30..1e30).contains(&double.abs()) => Ok(double),
            _ => Self::of_value((&RawValue::from(result)).into(), machine),
        }
    }
}

impl Answer for bool {
    #[inline(always)]
    fn of_word(ty: Ty, word: i64) -> Option<Self> {
        (ty == Ty::Bool).then_some(word != 0)
    }

    #[inline(always)]
    fn of_value(result: ValueRef<'_>, machine: &mut Machine) -> Result<Self> {
        let program = &machine.executable.program;
        program.rules.truth(result).map_err(|error| program.locate(error, program.code.len() - 1))
    }
}

/// The value of a part of a program, if that is a machine scalar.
pub struct Unexported(pub Option<ValueRef<'static>>);

impl Answer for Unexported {
    #[inline(always)]
    fn of_word(ty: Ty, word: i64) -> Option<Self> {
        (ty.width() == 1).then(|| ty.rebox([word as u64, 0]))?.map(|value| Self(Some(value)))
    }

    #[inline(always)]
    fn of_value(result: ValueRef<'_>, _: &mut Machine) -> Result<Self> {
        let ty = Ty::holding(result.types());
        Ok(Self(ty.unbox(result).and_then(|words| ty.rebox(words))))
    }
}
