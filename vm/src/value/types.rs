//! Sets of types, as bits: what an expression may give, and what a collection holds.

use bitflags::bitflags;

use super::RawValue;
use crate::base::Type;

bitflags! {
    /// A set of the forms that a value can have.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Types: u32 {
        /// [`RawValue::Null`].
        const NULL = 1;
        /// [`RawValue::Bool`].
        const BOOL = 1 << 1;
        /// [`RawValue::Int`].
        const INT = 1 << 2;
        /// [`RawValue::Float`].
        const FLOAT = 1 << 3;
        /// [`RawValue::Count`].
        const COUNT = 1 << 4;
        /// [`RawValue::DateTime`].
        const DATE_TIME = 1 << 5;
        /// [`RawValue::Text`].
        const TEXT = 1 << 6;
        /// [`RawValue::Numeral`].
        const NUMERAL = 1 << 7;
        /// [`RawValue::Digits`].
        const DIGITS = 1 << 8;
        /// [`RawValue::BigInt`], or a [`RawValue::BigFloat`] that is whole.
        const BIG_INT = 1 << 9;
        /// Any other [`RawValue::BigFloat`].
        const BIG_FLOAT = 1 << 10;
        /// [`RawValue::List`].
        const LIST = 1 << 11;
        /// [`RawValue::Map`].
        const MAP = 1 << 12;
        /// [`RawValue::Regex`].
        const REGEX = 1 << 13;
        /// [`RawValue::Resources`].
        const RESOURCES = 1 << 14;
        /// [`RawValue::TypedNull`].
        const TYPED_NULL = 1 << 15;
        /// No value: a variable that the host did not supply.
        const MISSING = 1 << 18;
        /// [`RawValue::Tagged`].
        const TAGGED = 1 << 19;
    }
}

impl Types {
    /// [`RawValue::Unknown`]. Typed code never meets this or the next, so no other set has them.
    pub const UNKNOWN: Self = Self::from_bits_retain(1 << 16);
    /// [`RawValue::Sensitive`].
    pub const SENSITIVE: Self = Self::from_bits_retain(1 << 17);
    /// What only partial evaluation computes with.
    pub const PARTIAL: Self = Self::UNKNOWN.union(Self::SENSITIVE);
    /// Every value that is known and unmarked.
    pub const ANY: Self = Self::all().difference(Self::MISSING);
    /// Null, typed or not.
    pub const NULLS: Self = Self::NULL.union(Self::TYPED_NULL);
    /// Whole numbers that are held without a fraction.
    pub const INTEGERS: Self = Self::INT.union(Self::COUNT).union(Self::BIG_INT);
    /// Every number that has been imported.
    pub const NUMBERS: Self = Self::INTEGERS.union(Self::FLOAT).union(Self::BIG_FLOAT);
    /// What takes no memory of its own.
    pub const MACHINE_SCALARS: Self =
        Self::NULL.union(Self::BOOL).union(Self::INT).union(Self::FLOAT).union(Self::COUNT);
    /// Strings, and Puppet's unquoted numbers.
    pub const TEXTS: Self = Self::TEXT.union(Self::NUMERAL);
    /// What holds other values.
    pub const COLLECTIONS: Self = Self::LIST.union(Self::MAP).union(Self::RESOURCES);

    /// The one form that a value has.
    #[inline(always)]
    pub fn of(value: &RawValue) -> Self {
        match value {
            RawValue::BigFloat(float) if float.is_whole() => Self::BIG_INT,
            _ => Self::from_bits_retain(1 << value.variant()),
        }
    }

    /// Whether the bit of this index is set.
    #[inline(always)]
    pub(crate) const fn has_variant(self, variant: u32) -> bool {
        self.bits() >> variant & 1 != 0
    }

    /// The forms that a host's value of a public type may have, where a number may be whole.
    pub const fn declared_as(declared: Type) -> Self {
        match declared {
            Type::Null => Self::NULLS,
            Type::Boolean => Self::BOOL,
            Type::Integer => Self::INTEGERS,
            Type::Number => Self::NUMBERS,
            Type::Text => Self::TEXTS,
            Type::List => Self::LIST,
            Type::Map => Self::MAP,
            Type::Regex => Self::REGEX,
            Type::DateTime => Self::DATE_TIME,
            Type::Collection => Self::RESOURCES,
            Type::Unknown => Self::empty(),
        }
    }

    /// The narrowest public type that covers all of these, if there is one.
    pub fn public_type(self) -> Option<Type> {
        Type::ALL.iter().copied().find(|&known| self.is_within(Self::declared_as(known)))
    }

    /// These types if a condition holds, and otherwise none.
    #[inline]
    #[must_use]
    pub const fn when(self, holds: bool) -> Self {
        if holds { self } else { Self::empty() }
    }

    /// Whether there is some type here, and none outside `others`.
    #[inline]
    pub const fn is_within(self, others: Self) -> bool {
        !self.is_empty() && others.contains(self)
    }
}

bitflags! {
    /// What a collection may hold at any depth: the [`Types`] of its members, and the things below.
    /// A bit that is clear is a promise, and a bit that is set is not.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Contents: u32 {
        /// A string or a key that may not be in Unicode's NFC.
        const UNNORMALISED = 1 << 24;
        /// A double that is not a [plain fraction](crate::number::is_plain_fraction).
        const UNUSUAL_FLOAT = 1 << 25;
        /// A map whose keys are not in byte order.
        const UNSORTED = 1 << 26;
        /// OpenTofu's list, set or map, which has an element type.
        const TYPED = 1 << 27;
        /// More than [`Contents::SHALLOW`] levels.
        const DEEP = 1 << 28;
        const _ = !0;
    }
}

impl Contents {
    /// The levels of a collection that is not [`DEEP`](Self::DEEP).
    pub const SHALLOW: usize = 8;

    /// Members of these types.
    #[inline]
    pub const fn of_types(types: Types) -> Self {
        Self::from_bits_retain(types.bits())
    }

    /// What a string or a key adds. A long one is not read, since it may be shared many times.
    #[inline]
    pub fn of_text(text: &str) -> Self {
        const MAX_READ_BYTES: usize = 256;
        if text.len() <= MAX_READ_BYTES && super::is_surely_normalised(text) {
            Self::empty()
        } else {
            Self::UNNORMALISED
        }
    }
}
