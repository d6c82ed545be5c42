//! The types that a host can declare and ask about.

use std::fmt;
use std::str::FromStr;

use crate::base::{Error, error, excerpt};

/// The type of a [`Value`](crate::Value), or of a declared input, in terms that all dialects share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// Null, or Puppet's `undef`.
    Null,
    /// True or false.
    Boolean,
    /// A whole number of any size, held without a fraction: `4`, but not Ruby's `4.0`.
    Integer,
    /// Any other number. As a declaration it admits integers too.
    Number,
    /// A string.
    Text,
    /// An array, tuple, list or set.
    List,
    /// A hash, object or map.
    Map,
    /// Jayvee's regular expression.
    Regex,
    /// RCL's date/time.
    DateTime,
    /// RCL's resource collection.
    Collection,
    /// OpenTofu's value that is not known yet. It cannot be declared.
    Unknown,
}

impl Type {
    /// A type's position here is its number in a bytecode file.
    pub(crate) const ALL: &[Self] = &[
        Self::Null,
        Self::Boolean,
        Self::Integer,
        Self::Number,
        Self::Text,
        Self::List,
        Self::Map,
        Self::Regex,
        Self::DateTime,
        Self::Collection,
    ];

    /// The lower-case name, such as `integer`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Boolean => "boolean",
            Self::Integer => "integer",
            Self::Number => "number",
            Self::Text => "text",
            Self::List => "list",
            Self::Map => "map",
            Self::Regex => "regex",
            Self::DateTime => "datetime",
            Self::Collection => "collection",
            Self::Unknown => "unknown",
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// Reads a type's name in any letter case, or a dialect's word for it, such as `string` or `hash`.
impl FromStr for Type {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let lower = name.to_ascii_lowercase();
        let canonical = match lower.as_str() {
            "bool" => "boolean",
            "int" => "integer",
            "float" | "decimal" => "number",
            "string" => "text",
            "array" | "tuple" => "list",
            "hash" | "object" => "map",
            other => other,
        };
        Self::ALL.iter().copied().find(|known| known.as_str() == canonical).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|known| known.as_str()).collect();
            error!(Name, "unknown type `{}`; expected one of {}", excerpt(name), names.join(", "))
        })
    }
}
