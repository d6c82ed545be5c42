//! Which parts of the host's data are worth converting.

use std::collections::BTreeMap;

/// Paths are cut here, which bounds the depth of the tree. What lies below is converted whole.
const MAX_FIELDS: usize = 16;

/// The keys of the objects that stand, in JSON, for values that JSON lacks.
pub const TAGS: [&str; 5] = ["$unknown", "$number", "$regex", "$datetime", "$collection"];

/// The parts of a value that some program reads.
#[derive(Clone, Debug)]
pub enum Projection {
    /// All of it.
    Whole,
    /// These keys if it is a map, and otherwise all of it.
    Fields(BTreeMap<String, Projection>),
}

impl Projection {
    /// The parts of a map that these paths of keys lead to.
    pub fn of_paths<'k>(paths: impl IntoIterator<Item = impl Iterator<Item = &'k str>>) -> Self {
        let mut projection = Self::Fields(BTreeMap::new());
        paths.into_iter().for_each(|path| projection.add(&mut path.take(MAX_FIELDS)));
        projection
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
            Self::Fields(_) if TAGS.contains(&key) => Some(&Self::Whole),
            Self::Fields(fields) => fields.get(key),
        }
    }
}
