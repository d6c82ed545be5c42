//! The types that a result can be asked for as.

use super::machine::Machine;
use crate::base::{Result, cold_path, error};
use crate::number::Exact;
use crate::semantics::hidden;
use crate::semantics::scalar::Ty;
use crate::value::{Contents, RawValue, Summary, Text, Types, ValueRef};

/// What an evaluation can give.
pub trait Answer: Sized {
    /// The answer for an unboxed result, if the dialect has no say in it.
    fn of_word(ty: Ty, word: i64) -> Option<Self>;

    /// The answer for a boxed result, if the dialect has no say in it.
    fn of_plain(_result: &ValueRef<'_>, _machine: &mut Machine) -> Option<Self> {
        None
    }

    /// The answer for any result.
    fn of_value(result: ValueRef<'_>, machine: &mut Machine) -> Result<Self>;

    /// The answer for a result that may be partial. A host that asks for a scalar gets it, marked or not.
    fn of_partial(result: &RawValue, machine: &mut Machine) -> Result<Self> {
        if result.unmarked().unknown_type().is_some() {
            let program = &machine.executable.program;
            return Err(
                program.locate(error!(Unknown, "the result is not known yet"), program.code.len() - 1)
            );
        }
        let answer = Self::of_value(result.unmarked().into(), machine);
        answer.map_err(|error| if result.is_marked() { hidden(error, false) } else { error })
    }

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
            Ty::Count => Some(Self::Count(word)),
            _ => None,
        }
    }

    #[inline(always)]
    fn of_plain(result: &ValueRef<'_>, machine: &mut Machine) -> Option<Self> {
        match *result {
            ValueRef::Shared(Self::Text(text)) if text.len() <= machine.largest_result => {
                Some(Self::Text(text.clone()))
            }
            ValueRef::Text(text) if text.len() <= machine.largest_result => {
                Some(Self::Text(owned_text(text, &mut machine.last_text)))
            }
            ValueRef::Int(int) => Some(Self::Int(int)),
            ValueRef::Shared(Self::List(list)) => {
                is_plain(list.summary(), machine).then(|| Self::List(list.clone()))
            }
            ValueRef::Shared(Self::Map(map)) => {
                is_plain(map.summary(), machine).then(|| Self::Map(map.clone()))
            }
            _ => plain_scalar(result, machine),
        }
    }

    fn of_value(result: ValueRef<'_>, machine: &mut Machine) -> Result<Self> {
        Self::of_plain(&result, machine).map(Ok).unwrap_or_else(|| {
            let exported = export(result, machine)?;
            Ok(machine.executable.program.rules.present(exported, machine.executable.program.mode))
        })
    }

    fn of_partial(result: &RawValue, machine: &mut Machine) -> Result<Self> {
        Self::of_value(result.into(), machine)
    }
}

#[inline(always)]
fn owned_text(text: &str, last: &mut Text) -> Text {
    /// A longer string is not kept, so that an evaluator stays small.
    const MAX_KEPT_BYTES: usize = 1024;
    if !(Text::INLINE_LIMIT + 1..=MAX_KEPT_BYTES).contains(&text.len()) {
        return text.into();
    }
    last.clear();
    last.push_str(text);
    last.clone()
}

#[inline(always)]
fn is_plain(summary: &Summary, machine: &Machine) -> bool {
    !summary.contents.intersects(Contents::of_types(machine.exported))
        && summary.heap_size <= machine.largest_result
}

#[inline(never)]
fn plain_scalar(result: &ValueRef<'_>, machine: &Machine) -> Option<RawValue> {
    result.is((Types::MACHINE_SCALARS | Types::NULLS) - machine.exported).then(|| result.to_raw())
}

impl Answer for f64 {
    #[inline(always)]
    fn of_word(ty: Ty, word: i64) -> Option<Self> {
        // Exporting may drop the sign of a zero, which this keeps.
        let double = Self::from_bits(word as u64);
        if ty == Ty::Float && double.is_finite() {
            return Some(double);
        }
        cold_path();
        matches!(ty, Ty::Int | Ty::Count).then_some(word as Self)
    }

    #[inline(always)]
    fn of_plain(result: &ValueRef<'_>, _: &mut Machine) -> Option<Self> {
        match *result {
            ValueRef::Int(int) => Some(int as Self),
            ValueRef::Float(double) => Some(double).filter(|double| double.is_finite()),
            _ => None,
        }
    }

    fn of_value(result: ValueRef<'_>, machine: &mut Machine) -> Result<Self> {
        if let Some(double) = Self::of_plain(&result, machine) {
            return Ok(double);
        }
        let exported = export(result, machine)?;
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

/// Any other result is an error of the kind `Data`.
impl Answer for i64 {
    #[inline(always)]
    fn of_word(ty: Ty, word: i64) -> Option<Self> {
        matches!(ty, Ty::Int | Ty::Count).then_some(word)
    }

    fn of_value(result: ValueRef<'_>, machine: &mut Machine) -> Result<Self> {
        let value = RawValue::of_value(result, machine)?;
        value
            .to_i64()
            .ok_or_else(|| error!(Data, "the result is {}, which no integer column holds", value.type_of()))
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
