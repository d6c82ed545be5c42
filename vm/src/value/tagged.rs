//! Values that only one dialect gives a meaning to.

use std::fmt;
use std::sync::Arc;

use super::{List, Map, RawValue, Text};

/// A list or a map under a name, such as Puppet's `Integer[1, 10]`. It is never a result.
#[derive(Debug)]
pub struct Tagged {
    name: Text,
    content: RawValue,
}

impl Tagged {
    /// The dialect's word for it, which files store.
    #[inline]
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The list or the map.
    #[inline]
    pub fn content(&self) -> &RawValue {
        &self.content
    }

    /// The members of the list, or none.
    #[inline]
    pub fn members(&self) -> &[RawValue] {
        self.content.as_list().map_or(&[], |list| list)
    }
}

impl RawValue {
    /// A list under a name.
    pub fn tagged_list(name: impl Into<Text>, members: List) -> Self {
        Self::Tagged(Arc::new(Tagged { name: name.into(), content: members.into() }))
    }

    /// A map under a name.
    pub fn tagged_map(name: impl Into<Text>, entries: Map) -> Self {
        Self::Tagged(Arc::new(Tagged { name: name.into(), content: entries.into() }))
    }

    /// What a `Tagged` holds.
    #[inline]
    pub fn as_tagged(&self) -> Option<&Tagged> {
        if let Self::Tagged(tagged) = self { Some(tagged) } else { None }
    }
}

/// The name alone, with a sign of any content.
impl fmt::Display for Tagged {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let content = if self.content.member_at(0).is_some() { "[…]" } else { "" };
        write!(f, "{}{content}", crate::base::excerpt(&self.name))
    }
}
