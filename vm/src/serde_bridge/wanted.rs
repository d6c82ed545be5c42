//! Which parts of the host's data are worth converting.

use std::collections::BTreeMap;

use crate::api::Program;
use crate::json::is_tag;

/// Paths are cut here, which bounds the depth of the tree. What lies below is converted whole.
const MOST_FIELDS: usize = 16;

/// The parts of a value that some program reads.
#[derive(Clone, Debug)]
pub enum Wanted {
    /// All of it.
    Whole,
    /// These keys if it is a map, and otherwise all of it.
    Fields(BTreeMap<String, Wanted>),
}

impl Wanted {
    /// What these programs read of a map of variables.
    pub fn by<'p>(programs: impl IntoIterator<Item = &'p Program>) -> Self {
        let mut wanted = Self::Fields(BTreeMap::new());
        for program in programs {
            for path in program.input_paths() {
                wanted.add(&mut std::iter::once(path.name()).chain(path.fields().take(MOST_FIELDS)));
            }
        }
        wanted
    }

    fn add(&mut self, path: &mut dyn Iterator<Item = &str>) {
        let Self::Fields(fields) = self else { return };
        match path.next() {
            Some(key) => fields.entry(key.to_owned()).or_insert(Self::Fields(BTreeMap::new())).add(path),
            None => *self = Self::Whole,
        }
    }

    /// What is wanted of the value under `key`, if anything is.
    pub fn field(&self, key: &str) -> Option<&Self> {
        match self {
            Self::Whole => Some(self),
            // A tagged object stands for one value, whose parts are no fields.
            Self::Fields(_) if is_tag(key) => Some(&Self::Whole),
            Self::Fields(fields) => fields.get(key),
        }
    }
}
