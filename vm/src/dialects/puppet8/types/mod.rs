//! Types, as values: a name and a list of parameters in one normal form.
//!
//! | type | parameters |
//! | --- | --- |
//! | any, bare | none |
//! | `Integer`, `Float`, `String`, `Collection` | `min, max`, each null if it is open |
//! | `Array`, `Hash`, `Tuple` | `min, max`, and then the types |
//! | `Struct` | `key, type, is required`, for each key |
//! | the others | as they are written |

mod instances;
mod parameters;

use std::fmt;

pub use self::instances::Outline;
use crate::base::excerpt;
use crate::value::{List, RawValue, Text};

#[rustfmt::skip]
const NAMES: &[&str] = &[
    "Any", "Array", "Boolean", "Collection", "Data", "Deferred", "Enum", "Float", "Hash", "Integer", "NotUndef", "Numeric",
    "Optional", "Pattern", "Regexp", "Scalar", "Sensitive", "Stdlib::Absolutepath", "Stdlib::Port", "Stdlib::Unixpath",
    "Stdlib::Windowspath", "String", "Struct", "Tuple", "Undef", "Variant",
];

/// The bare type of this name, or else all the names.
pub fn type_named(name: &str) -> Result<RawValue, &'static [&'static str]> {
    let known = NAMES.iter().find(|known| known.eq_ignore_ascii_case(name)).ok_or(NAMES)?;
    Ok(RawValue::tagged_list(*known, List::new(Vec::new())))
}

#[derive(Clone, Copy)]
pub struct Type<'a> {
    pub name: &'a str,
    pub parameters: &'a [RawValue],
}

impl<'a> Type<'a> {
    #[inline]
    pub fn of(value: &'a RawValue) -> Option<Self> {
        let tagged = value
            .as_tagged()
            .filter(|it| it.name().as_bytes().first().is_some_and(u8::is_ascii_uppercase))?;
        Some(Self { name: tagged.name(), parameters: tagged.members() })
    }

    /// The parameters in the order of the source.
    fn written(self) -> impl Iterator<Item = &'a RawValue> {
        let is_sized =
            matches!(self.name, "Integer" | "Float" | "String" | "Collection" | "Array" | "Hash" | "Tuple");
        let (mut sizes, types) =
            self.parameters.split_at(if is_sized { self.parameters.len().min(2) } else { 0 });
        while let [earlier @ .., RawValue::Null] = sizes {
            sizes = earlier;
        }
        types.iter().chain(sizes)
    }

    /// Writes until there is no `room` left.
    fn write(self, f: &mut fmt::Formatter<'_>, room: &mut usize) -> fmt::Result {
        f.write_str(&excerpt(self.name))?;
        if self.name == "Struct" && !self.parameters.is_empty() {
            let keys = self.parameters.iter().step_by(3).filter_map(RawValue::as_text).take(*room);
            let keys: Vec<_> = keys.map(|key: &Text| format!("'{}' => …", excerpt(key))).collect();
            *room -= keys.len();
            return write!(f, "[{{{}}}]", keys.join(", "));
        }
        for (position, parameter) in self.written().enumerate() {
            f.write_str(if position == 0 { "[" } else { ", " })?;
            let Some(left) = room.checked_sub(1) else { return f.write_str("…]") };
            *room = left;
            match (parameter, Type::of(parameter)) {
                (_, Some(inner)) => inner.write(f, room)?,
                (RawValue::Null, _) => f.write_str("default")?,
                (RawValue::Text(text), _) => write!(f, "'{}'", excerpt(text))?,
                (RawValue::Regex(regex), _) => write!(f, "/{}/", excerpt(regex.source()))?,
                _ => f.write_str(&crate::json::preview(parameter))?,
            }
        }
        f.write_str(if self.written().next().is_some() { "]" } else { "" })
    }
}

/// As in source, but cut short if it is long.
impl fmt::Display for Type<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MAX_PARAMETERS: usize = 12;
        self.write(f, &mut { MAX_PARAMETERS })
    }
}
