//! The languages, by name.

use std::fmt;
use std::str::FromStr;

use crate::base::{Error, error, excerpt};

/// An expression language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// Puppet 3, with the classic parser. Today's Puppet is [`Puppet8`](Self::Puppet8).
    Puppet,
    /// OpenTofu and Terraform, in one [`Edition`].
    OpenTofu,
    /// Jayvee 0.6.
    Jayvee,
    /// RightScale's Cloud Workflow Language.
    Rcl,
    /// The argument of CFEngine's `eval()`.
    CfEngine,
    /// Puppet 8, with its strict defaults.
    Puppet8,
    /// The class expressions that guard CFEngine's promises.
    CfEngineClass,
}

impl Dialect {
    /// Every dialect.
    // A dialect's position here is its number in a bytecode file, so new ones go last.
    pub const ALL: &'static [Self] = &[
        Self::Puppet,
        Self::OpenTofu,
        Self::Jayvee,
        Self::Rcl,
        Self::CfEngine,
        Self::Puppet8,
        Self::CfEngineClass,
    ];

    /// The lower-case name, such as `opentofu`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Puppet => "puppet",
            Self::OpenTofu => "opentofu",
            Self::Jayvee => "jayvee",
            Self::Rcl => "rcl",
            Self::CfEngine => "cfengine",
            Self::Puppet8 => "puppet8",
            Self::CfEngineClass => "cfengine-class",
        }
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// Reads a name in any letter case. `tofu`, `opentf`, `terraform` and `hcl` also mean OpenTofu, and
/// `puppet3` means `puppet`.
impl FromStr for Dialect {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let lower = name.to_ascii_lowercase();
        let canonical = match lower.as_str() {
            "tofu" | "opentf" | "terraform" | "hcl" => "opentofu",
            "puppet3" => "puppet",
            other => other,
        };
        Self::ALL.iter().copied().find(|dialect| dialect.as_str() == canonical).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|dialect| dialect.as_str()).collect();
            error!(Name, "unknown dialect `{}`; expected one of {}", excerpt(name), names.join(", "))
        })
    }
}

/// The release of OpenTofu whose rules an expression follows. Other dialects have only the default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Edition {
    /// OpenTofu 1.6.
    #[default]
    V1_6,
    /// OpenTofu 1.12, where `x == null || x > 0` works.
    V1_12,
}

impl Edition {
    /// An edition's position here is its number in a bytecode file.
    /// Every edition, oldest first.
    pub const ALL: &[Self] = &[Self::V1_6, Self::V1_12];

    /// The number, such as `1.12`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::V1_6 => "1.6",
            Self::V1_12 => "1.12",
        }
    }

    /// Says that this edition would not fail so.
    #[doc(hidden)]
    pub fn suggest(self, error: Error) -> Error {
        error.with_hint(format!("this works from edition {self}; choose it with `--edition {self}`"))
    }
}

impl fmt::Display for Edition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// Reads `1.6` or `1.12`.
impl FromStr for Edition {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().copied().find(|edition| edition.as_str() == name);
        found.ok_or_else(|| error!(Name, "unknown edition `{}`; expected 1.6 or 1.12", excerpt(name)))
    }
}

/// How CFEngine reports its number. Other dialects have only the default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// As text with six decimals.
    #[default]
    Math,
    /// As the class `any` or `!any`.
    Class,
}

impl Mode {
    /// The lower-case name, such as `math`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Math => "math",
            Self::Class => "class",
        }
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// Reads `math` or `class`, in any letter case.
impl FromStr for Mode {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name.to_ascii_lowercase().as_str() {
            "math" => Ok(Self::Math),
            "class" => Ok(Self::Class),
            _ => Err(error!(Name, "unknown mode `{}`; expected math or class", excerpt(name))),
        }
    }
}
