//! A sequence as a function takes it.

use crate::value::{List, ListKind, Types, ValueRef};

/// The members of an array, a tuple, a list or a set. Typed code need not build a list to pass them.
#[derive(Clone, Copy)]
pub struct Members<'a> {
    pub list: Option<&'a List>,
    loose: &'a [ValueRef<'a>],
}

impl<'a> From<&'a List> for Members<'a> {
    #[inline(always)]
    fn from(list: &'a List) -> Self {
        Self { list: Some(list), loose: &[] }
    }
}

impl<'a> Members<'a> {
    #[inline(always)]
    pub fn loose(loose: &'a [ValueRef<'a>]) -> Self {
        Self { list: None, loose }
    }

    #[inline(always)]
    pub fn of(value: ValueRef<'a>) -> Option<Self> {
        if let ValueRef::Members(loose) = value {
            Some(Self::loose(loose))
        } else {
            value.as_list().map(Self::from)
        }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.list.map_or(self.loose.len(), |list| list.len())
    }

    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = ValueRef<'a>> {
        let held = self.list.map_or(&[][..], |list| list);
        (0..self.len()).map(
            #[inline(always)]
            move |at| held.get(at).map_or_else(|| self.loose[at], ValueRef::from),
        )
    }

    pub fn heap_size(self) -> usize {
        self.list.map_or_else(|| ValueRef::Members(self.loose).heap_size(), |list| list.summary().heap_size)
    }

    /// Whether all have this type. An empty list is left to its element type.
    #[inline(always)]
    pub fn are_all(self, only: Types) -> bool {
        match self.list {
            Some(list) => {
                list.summary().members == only || (list.is_empty() && *list.kind() == ListKind::Plain)
            }
            None => self.loose.iter().all(|member| member.types() == only),
        }
    }
}
