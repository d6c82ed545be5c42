//! How a dialect tells typed code what an operation comes down to, for operands of given types.
//!
//! Each overload is a promise about the general rule, and property tests hold the two together. It
//! checks its own operands, so a wrong guess costs only time.

use super::scalar::{ScalarOp, TextTest, Ty};
use super::{Argument, Context, Function, Operation, Parameter};
use crate::base::{Error, Result};
use crate::value::{List, RawValue, Types};

/// One place in a program, with what is expected there.
pub struct Site<'s> {
    pub operation: Operation<'s>,
    pub operands: &'s [Operand<'s>],
    /// What the operation has given so far, if it has run.
    pub given: Types,
    /// Whether anything but its failure matters.
    pub is_read: bool,
}

/// What is expected of an operand.
#[derive(Clone, Copy)]
pub struct Operand<'o> {
    pub types: Types,
    pub constant: Option<&'o RawValue>,
    /// If the operand is a loop, what that is expected to yield.
    pub yields: Types,
}

impl Operand<'_> {
    /// Whether it is expected to have only these types.
    pub fn is(&self, types: Types) -> bool {
        self.types.is_within(types)
    }
}

impl Site<'_> {
    /// Whether every operand is expected to have only these types.
    pub fn all_are(&self, types: Types) -> bool {
        self.operands.iter().all(|operand| operand.is(types))
    }

    /// For a symmetric operator with a constant: the position of the other operand, and the constant.
    pub fn beside_constant(&self) -> Option<(usize, &RawValue)> {
        let [left, right] = self.operands else { return None };
        right.constant.map(|constant| (0, constant)).or(left.constant.map(|constant| (1, constant)))
    }
}

/// What an operation comes down to.
pub enum Overload {
    /// Reading a variable.
    Input(InputRule),
    /// A calculation on unboxed operands.
    Scalar(Calculation),
    /// A test of the string in one operand, which is false for a value of the `other` types.
    TextTest { subject: usize, test: TextTest, other: Types },
    /// Whether one operand has one of these types.
    TypeTest { subject: usize, types: Types },
    /// Whether the operand holds as a condition.
    Truth,
    /// The member of a map at a string, or of a plain or ordered list at an integer.
    Member(MemberRule),
    /// The operands' strings and integers, joined. The first must be of the types `first`, and a value
    /// of the types `blank` adds nothing.
    Concatenation { first: Types, blank: Types },
    /// The first operand, where that has one of these types, and any second has one or is null.
    First(Types),
    /// A function of the operands. If it fails, the general rule runs instead.
    Call(&'static Function),
    /// A function of the operands that is false where the operation fails.
    Succeeds(&'static Function),
    /// What a loop yields, combined as it goes. It costs a unit of fuel for each member.
    Fold { step: Calculation, start: RawValue, may_be_empty: bool },
    /// How many values a loop yields.
    Length(Ty),
}

/// Which of a host's values reading a variable leaves alone.
#[derive(Clone, Copy, Debug, Default)]
pub struct InputRule {
    /// These types stay as they are, but for strings that [`Rules::keeps_text`](super::Rules::keeps_text)
    /// refuses and collections with foreign contents. A missing variable among them is null.
    pub native: Types,
    /// These may change their form, but unbox to the same number.
    pub numeric: Types,
    /// Whether an integer becomes the nearest double.
    pub rounds_ints: bool,
    /// What a string becomes, if that is something else. It fails where the rule does.
    pub read_text: Option<fn(&str) -> Option<f64>>,
}

impl InputRule {
    /// What a variable is expected to give, if the host supplies these types.
    pub fn likely_types(self, supplied: Types) -> Types {
        let becomes =
            |from, holds: bool, to| if holds && supplied.contains(from) { to } else { Types::empty() };
        ((supplied & (self.native | self.numeric)) - Types::MISSING)
            | becomes(Types::MISSING, self.native.contains(Types::MISSING), Types::NULL)
            | becomes(Types::INT, self.rounds_ints, Types::FLOAT)
            | becomes(Types::TEXT, self.read_text.is_some(), Types::FLOAT)
    }
}

/// A [`ScalarOp`] with its types.
#[derive(Clone, Debug)]
pub struct Calculation {
    pub op: ScalarOp,
    pub operands: [Ty; 2],
    pub result: Ty,
    /// Whether it declines unless its result is finite.
    pub must_be_finite: bool,
    /// Constants that stand in for operands, or add one.
    pub constants: [Option<RawValue>; 2],
    /// Gives the number that a string among the operands stands for.
    pub read_text: Option<&'static Function>,
    /// The most that the general rule charges for it as a [slow operator](super::price::slow_operator).
    pub fuel: u64,
}

impl Calculation {
    pub fn new(op: ScalarOp, operands: [Ty; 2], result: Ty) -> Self {
        Self {
            op,
            operands,
            result,
            must_be_finite: false,
            constants: [None, None],
            read_text: None,
            fuel: 0,
        }
    }

    /// With operands and a result of one type.
    pub fn within(op: ScalarOp, ty: Ty) -> Self {
        Self::new(op, [ty; 2], ty)
    }

    #[must_use]
    pub fn finite(self) -> Self {
        Self { must_be_finite: true, ..self }
    }

    /// With a constant as its second operand.
    #[must_use]
    pub fn by(self, constant: RawValue) -> Self {
        Self { constants: [None, Some(constant)], ..self }
    }
}

impl From<Calculation> for Option<Overload> {
    fn from(calculation: Calculation) -> Self {
        Some(Overload::Scalar(calculation))
    }
}

/// How a dialect reads a member.
#[derive(Clone, Debug)]
pub struct MemberRule {
    /// Whether a member that is not there is null. Otherwise reading it fails, as does reading any
    /// member of null.
    pub absent_is_null: bool,
    /// Whether a negative index counts from the end.
    pub counts_from_end: bool,
    /// What stands in for a constant key.
    pub key: Option<RawValue>,
}

/// The conversions of an [`Overload::Call`], which are none.
pub struct Unconverted;

impl<'a> Parameter<'a, Unconverted> for &'a str {
    const ACCEPTS: Types = Types::TEXT;

    #[inline(always)]
    fn convert(argument: Argument<'a>, _: &mut Context) -> Result<Self> {
        argument.value.as_str().ok_or(Error::UNWORDED)
    }
}

impl<'a> Parameter<'a, Unconverted> for &'a List {
    const ACCEPTS: Types = Types::LIST;

    #[inline(always)]
    fn convert(argument: Argument<'a>, _: &mut Context) -> Result<Self> {
        argument.value.as_list().ok_or(Error::UNWORDED)
    }
}
