//! Jayvee's static types, with room for what is not known until the inputs are.

use std::fmt;

use super::Jayvee;
use super::number::is_whole;
use crate::base::{Type, with_stack};
use crate::semantics::import;
use crate::value::{List, RawValue, Types, ValueRef};

/// Whether to find out if the numbers in a collection are all whole, which takes a walk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    Rough,
    Exact,
}

/// What lies at the bottom of a type's collections.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    Integer,
    Decimal,
    /// An integer or a decimal; which one is not known yet.
    Number,
    Text,
    Boolean,
    Regex,
    /// A variable that holds an object of texts.
    SheetRow,
    /// What a row literal gives.
    Row,
    /// The elements of the literal `[]`.
    Nothing,
    /// Any type, a collection too: an undeclared variable, an error value, or the elements of an empty one.
    Unknown,
}

/// A base inside `depth` collections.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StaticType {
    pub base: Base,
    pub depth: u32,
}

impl StaticType {
    pub const INTEGER: Self = Self::scalar(Base::Integer);
    pub const DECIMAL: Self = Self::scalar(Base::Decimal);
    pub const NUMBER: Self = Self::scalar(Base::Number);
    pub const TEXT: Self = Self::scalar(Base::Text);
    pub const BOOLEAN: Self = Self::scalar(Base::Boolean);
    pub const REGEX: Self = Self::scalar(Base::Regex);
    pub const SHEET_ROW: Self = Self::scalar(Base::SheetRow);
    pub const ROW: Self = Self::scalar(Base::Row);
    pub const UNKNOWN: Self = Self::scalar(Base::Unknown);
    pub const EMPTY: Self = Self::scalar(Base::Nothing).collection();

    const fn scalar(base: Base) -> Self {
        Self { base, depth: 0 }
    }

    /// The type of a constant, if it has one.
    pub fn of(value: &RawValue, detail: Detail) -> Option<Self> {
        if let Some(summarised) = value.as_list().and_then(|list| Self::of_summary(list, detail)) {
            return Some(summarised);
        }
        match value {
            RawValue::Float(number) => Some(Self::of_number(*number)),
            RawValue::Text(_) | RawValue::Numeral(_) => Some(Self::TEXT),
            RawValue::Bool(_) => Some(Self::BOOLEAN),
            RawValue::Regex(_) => Some(Self::REGEX),
            RawValue::Map(_) => Some(Self::ROW),
            RawValue::List(elements) => with_stack(|| {
                let Some((first, others)) = elements.split_first() else { return Some(Self::EMPTY) };
                let common = others
                    .iter()
                    .try_fold(Self::of(first, detail)?, |all, one| all.common(Self::of(one, detail)?));
                common.map(Self::collection)
            }),
            _ => None,
        }
    }

    fn of_number(number: f64) -> Self {
        if is_whole(number) { Self::INTEGER } else { Self::DECIMAL }
    }

    /// The type of a flat collection, imported or not, if that shows without a walk.
    fn of_summary(list: &List, detail: Detail) -> Option<Self> {
        let element = match list.summary().members {
            _ if list.is_empty() => return None,
            Types::TEXT => Self::TEXT,
            Types::BOOL => Self::BOOLEAN,
            Types::INT => Self::INTEGER,
            members if detail == Detail::Rough && members.is_within(Types::NUMBERS | Types::DIGITS) => {
                Self::NUMBER
            }
            _ => return None,
        };
        Some(element.collection())
    }

    /// The type of a variable that holds a host's value, or else what the value is once imported.
    pub fn of_variable(supplied: ValueRef<'_>, detail: Detail) -> Result<Self, Type> {
        let quick = match supplied {
            ValueRef::Int(_) => Some(Self::INTEGER),
            ValueRef::Float(number) => Some(Self::of_number(number)),
            ValueRef::Text(_) | ValueRef::Shared(RawValue::Text(_)) => Some(Self::TEXT),
            ValueRef::Shared(RawValue::Map(_)) => Some(Self::SHEET_ROW),
            null if null.is_null() => Some(Self::UNKNOWN),
            other => other.as_list().and_then(|list| Self::of_summary(list, detail)),
        };
        if let Some(found) = quick {
            return Ok(found);
        }
        let value = supplied.with_raw(|value| import(&Jayvee, value));
        match (value.depth() <= 1).then(|| Self::of(&value, detail)).flatten() {
            Some(Self::EMPTY) => Ok(Self::UNKNOWN.collection()),
            found => found.ok_or_else(|| value.type_of()),
        }
    }

    pub fn of_declaration(declared: Type) -> Option<Self> {
        match declared {
            Type::Integer => Some(Self::INTEGER),
            Type::Number => Some(Self::NUMBER),
            Type::Text => Some(Self::TEXT),
            Type::Boolean => Some(Self::BOOLEAN),
            Type::Regex => Some(Self::REGEX),
            Type::Map => Some(Self::SHEET_ROW),
            Type::List => Some(Self::UNKNOWN.collection()),
            _ => None,
        }
    }

    pub const fn collection(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }

    /// The type of the elements, if this is or may be a collection.
    pub fn element(self) -> Option<Self> {
        if self == Self::UNKNOWN {
            Some(self)
        } else {
            Some(Self { depth: self.depth.checked_sub(1)?, ..self })
        }
    }

    pub fn is_collection(self) -> bool {
        self.depth > 0
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::INTEGER | Self::DECIMAL | Self::NUMBER)
    }

    /// The type that two elements of a collection, or the two branches of an `if`, share.
    pub fn common(self, other: Self) -> Option<Self> {
        if self == other {
            return Some(self);
        }
        self.widened_to(other).or_else(|| other.widened_to(self))
    }

    fn widened_to(self, other: Self) -> Option<Self> {
        match (self.base, other.base) {
            (Base::Unknown, Base::Integer) if self.depth == 0 && other.depth == 0 => Some(Self::NUMBER),
            // What `[]` meets may be a collection with elements.
            (Base::Unknown, Base::Nothing) if other == Self::EMPTY => {
                Some(Self { depth: self.depth.max(1), ..self })
            }
            (Base::Unknown, _) if self.depth <= other.depth => Some(other),
            (Base::Nothing, _) if self == Self::EMPTY && other.is_collection() => Some(other),
            _ if self.depth != other.depth => None,
            (Base::Integer, Base::Number | Base::Decimal) if self.depth == 0 => Some(other),
            (Base::Number, Base::Decimal) => Some(other),
            (Base::Number, Base::Integer) if self.depth > 0 => Some(other),
            _ => None,
        }
    }
}

impl fmt::Display for StaticType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// A message stays short however deep the type is.
        const MAX_SHOWN: u32 = 4;
        let (name, depth) = match self.base {
            _ if self.depth > MAX_SHOWN => ("…", MAX_SHOWN),
            Base::Integer => ("integer", self.depth),
            Base::Decimal => ("decimal", self.depth),
            Base::Number => ("number", self.depth),
            Base::Text => ("text", self.depth),
            Base::Boolean => ("boolean", self.depth),
            Base::Regex => ("regex", self.depth),
            Base::SheetRow => ("a sheet's row", self.depth),
            Base::Row => ("a row", self.depth),
            Base::Nothing => ("`[]`", self.depth.saturating_sub(1)),
            Base::Unknown if self.is_collection() => ("a collection", self.depth - 1),
            Base::Unknown => ("a variable", 0),
        };
        write!(f, "{}{name}{}", "Collection<".repeat(depth as usize), ">".repeat(depth as usize))
    }
}
