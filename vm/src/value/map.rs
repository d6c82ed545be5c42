//! Ordered maps with string keys.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};
use smallvec::SmallVec;

use super::bytes::{are_same_bytes, leading_word};
use super::{Contents, RawValue, Summary, Text, ValueType};

/// Up to this many entries, comparing one word an entry beats hashing.
const MAX_UNINDEXED: usize = 8;

/// Up to this many entries lie in the map itself, which spares a small record a second cache miss.
const MAX_INLINE: usize = 3;

const ENTRY_BYTES: usize = size_of::<(Key, RawValue)>();

/// A map key, with a one-word digest that settles most comparisons.
#[derive(Clone, Debug)]
pub struct Key {
    digest: u64,
    text: Text,
}

impl Key {
    /// Keys up to this long are told apart by their digests alone.
    pub(crate) const DIGESTED_BYTES: usize = 7;

    /// Prepares a key, for lookups that repeat.
    #[inline]
    pub fn new(text: Text) -> Self {
        Self { digest: Self::digest(&text), text }
    }

    /// The key's string.
    #[inline]
    pub fn text(&self) -> &Text {
        &self.text
    }

    /// The first seven bytes, padded with zeros, then the length.
    #[inline]
    pub(crate) fn digest(text: &str) -> u64 {
        leading_word(text.as_bytes()).swap_bytes() & !0xff | text.len().min(255) as u64
    }

    /// The byte order of the keys, which their heads mostly settle.
    #[inline]
    fn order(&self, other: &Self) -> Ordering {
        (self.digest >> 8).cmp(&(other.digest >> 8)).then_with(|| self.text.cmp(&other.text))
    }

    #[inline(always)]
    fn is(&self, digest: u64, text: &str) -> bool {
        self.digest == digest
            && (digest as u8 as usize <= Self::DIGESTED_BYTES
                || are_same_bytes(self.text.as_bytes(), text.as_bytes()))
    }
}

#[derive(Clone, Debug, Default)]
struct Index {
    positions: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

/// String keys and their values, in insertion order. OpenTofu's rules keep theirs sorted.
#[derive(Clone, Debug)]
// In this order, what a lookup reads lies together.
#[repr(C)]
pub struct Map {
    summary: Summary,
    entries: SmallVec<[(Key, RawValue); MAX_INLINE]>,
    index: Option<Box<Index>>,
    element_type: Option<ValueType>,
    key_bytes: usize,
    is_sorted: bool,
}

impl Map {
    /// [`merged`](Self::merged) joins up to this many maps pair by pair, and sorts the entries of more.
    pub const MAX_JOINED: usize = 8;

    /// An empty hash or object, with room for `capacity` entries.
    #[inline]
    pub fn with_capacity(capacity: usize) -> Self {
        let mut summary = Summary::empty();
        summary.heap_size += MAX_INLINE * ENTRY_BYTES;
        Self {
            entries: SmallVec::with_capacity(capacity),
            index: None,
            element_type: None,
            summary,
            key_bytes: 0,
            is_sorted: true,
        }
    }

    /// Makes this OpenTofu's `map(element)`. The values must be of that type already.
    #[must_use]
    pub fn with_element_type(mut self, element: ValueType) -> Self {
        element.count_in(&mut self.summary);
        self.summary.forget_views();
        self.element_type = Some(element);
        self
    }

    /// The `T` of OpenTofu's `map(T)`; `None` for an object or a hash.
    pub fn element_type(&self) -> Option<&ValueType> {
        self.element_type.as_ref()
    }

    /// The number of entries.
    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The value under a key.
    #[inline]
    pub fn get(&self, key: &str) -> Option<&RawValue> {
        self.position(Key::digest(key), key).map(|position| &self.entries[position].1)
    }

    /// The value under a prepared key.
    #[inline]
    pub fn get_prepared(&self, key: &Key) -> Option<&RawValue> {
        self.position(key.digest, &key.text).map(|position| &self.entries[position].1)
    }

    /// The value at a position in the order, if that has a key with this digest. The rest of a key
    /// that is too long for its digest is left to `is_rest_same`.
    #[inline(always)]
    pub(crate) fn get_at(
        &self,
        position: usize,
        digest: u64,
        is_rest_same: impl Fn(&[u8]) -> bool,
    ) -> Option<&RawValue> {
        let (own, value) = self.entries.get(position)?;
        (own.digest == digest && is_rest_same(own.text.as_bytes())).then_some(value)
    }

    /// Where a prepared key is in the order.
    #[inline(never)]
    pub fn position_of(&self, key: &Key) -> Option<usize> {
        self.position(key.digest, &key.text)
    }

    /// The entry at a position in the order.
    #[inline]
    pub fn entry_at(&self, position: usize) -> Option<(&Text, &RawValue)> {
        self.entries.get(position).map(|(key, value)| (&key.text, value))
    }

    /// The entries, in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&Text, &RawValue)> + ExactSizeIterator + Clone {
        self.entries.iter().map(|(key, value)| (&key.text, value))
    }

    /// The keys, in order.
    pub fn keys(&self) -> impl DoubleEndedIterator<Item = &Text> + ExactSizeIterator + Clone {
        self.entries.iter().map(|(key, _)| &key.text)
    }

    /// The values, in order.
    pub fn values(&self) -> impl DoubleEndedIterator<Item = &RawValue> + ExactSizeIterator + Clone {
        self.entries.iter().map(|(_, value)| value)
    }

    /// Sets a key. One that exists keeps its place.
    #[inline]
    pub fn insert(&mut self, key: Text, value: RawValue) {
        self.insert_prepared(Key::new(key), value);
    }

    /// Sets each key of another map.
    pub fn extend_from(&mut self, other: &Self) {
        other.entries.iter().for_each(|(key, value)| self.insert_prepared(key.clone(), value.quick_clone()));
    }

    /// The entries of several maps in the order of their keys, each with its last value.
    #[inline]
    pub fn merged(maps: &[&Self]) -> Self {
        let mut merged = Self::with_capacity(maps.iter().map(|map| map.len()).sum());
        let joined;
        let (mut earlier, mut later): (&[_], &[_]) = match maps {
            [only] if only.is_sorted => (&only.entries, &[]),
            [first, second] if first.is_sorted && second.is_sorted => (&first.entries, &second.entries),
            [firsts @ .., last] if maps.len() <= Self::MAX_JOINED && maps.iter().all(|map| map.is_sorted) => {
                joined = Self::merged(firsts);
                (&joined.entries, &last.entries)
            }
            _ => {
                maps.iter().for_each(|map| merged.extend_from(map));
                return merged.sorted();
            }
        };
        let mut member_bytes = 0_usize;
        while let Some((key, value)) = next_in_order(&mut earlier, &mut later) {
            member_bytes = member_bytes.saturating_add(value.heap_size());
            merged.key_bytes += key.text.len();
            merged.entries.push((key.clone(), value.quick_clone()));
        }
        let slot_bytes = merged.len().saturating_sub(MAX_INLINE) * ENTRY_BYTES + merged.key_bytes;
        merged.summary.heap_size = member_bytes.saturating_add(merged.summary.heap_size + slot_bytes);
        maps.iter().for_each(|map| merged.summary.cover(&map.summary));
        merged.index_new_entries();
        merged
    }

    /// The bytes of its entries, without what their values hold.
    #[inline]
    pub(crate) fn own_heap_size(&self) -> usize {
        self.len() * ENTRY_BYTES + self.key_bytes
    }

    #[inline]
    fn insert_prepared(&mut self, key: Key, value: RawValue) {
        self.summary.forget_views();
        // Keys often arrive in order, and then need no search.
        if !self.is_sorted || self.entries.last().is_some_and(|(last, _)| last.order(&key).is_ge()) {
            if let Some(position) = self.position(key.digest, &key.text) {
                let slot = &mut self.entries[position].1;
                self.summary.heap_size = self.summary.heap_size.saturating_sub(slot.heap_size());
                self.summary.add(&value, 0);
                *slot = value;
                return;
            }
            self.is_sorted = false;
            self.summary.contents |= Contents::UNSORTED;
        }
        self.summary.add(&value, self.next_slot_bytes(&key));
        self.summary.contents |= Contents::of_text(&key.text);
        self.key_bytes += key.text.len();
        self.entries.push((key, value));
        self.index_new_entries();
    }

    /// The bytes that one more entry takes, besides its value.
    #[inline(always)]
    fn next_slot_bytes(&self, key: &Key) -> usize {
        key.text.len() + if self.entries.len() < MAX_INLINE { 0 } else { ENTRY_BYTES }
    }

    /// Puts the entries in the byte order of their keys.
    #[must_use]
    #[inline(always)]
    pub fn sorted(mut self) -> Self {
        self.sort();
        self
    }

    fn sort(&mut self) {
        if !self.is_sorted() {
            self.entries.sort_unstable_by(|(left, _), (right, _)| left.order(right));
            self.summary.forget_views();
            self.is_sorted = true;
            let is_unsorted = |member: &Summary| member.contents.contains(Contents::UNSORTED);
            let holds_unsorted = self.values().filter_map(RawValue::summary).any(is_unsorted);
            self.summary.contents.set(Contents::UNSORTED, holds_unsorted);
            self.index = None;
            self.index_new_entries();
        }
    }

    /// Whether the entries are in the byte order of their keys.
    pub fn is_sorted(&self) -> bool {
        self.is_sorted
    }

    #[inline]
    pub(crate) fn summary(&self) -> &Summary {
        &self.summary
    }

    #[inline]
    fn position(&self, digest: u64, key: &str) -> Option<usize> {
        let Some(index) = &self.index else {
            return self.entries.iter().position(|(own, _)| own.is(digest, key));
        };
        let is_key = |&position: &u32| self.entries[position as usize].0.is(digest, key);
        index.positions.find(index.hasher.hash_one(key), is_key).map(|&position| position as usize)
    }

    #[inline(always)]
    fn index_new_entries(&mut self) {
        if self.entries.len() > MAX_UNINDEXED {
            self.extend_index();
        }
    }

    fn extend_index(&mut self) {
        let Index { positions, hasher } = &mut **self.index.get_or_insert_default();
        let hash = |&position: &u32| hasher.hash_one(self.entries[position as usize].0.text.as_str());
        positions.reserve(self.entries.capacity() - positions.len(), hash);
        for position in positions.len() as u32..self.entries.len() as u32 {
            positions.insert_unique(hash(&position), position, hash);
        }
    }
}

/// Takes the first entry of two sorted runs. Where both have its key, the later one wins.
#[inline(always)]
fn next_in_order<'e>(
    earlier: &mut &'e [(Key, RawValue)],
    later: &mut &'e [(Key, RawValue)],
) -> Option<&'e (Key, RawValue)> {
    let order = match (earlier.first(), later.first()) {
        (Some((own, _)), Some((other, _))) => own.order(other),
        (Some(_), None) => Ordering::Less,
        (None, _) => Ordering::Greater,
    };
    let passed = if order.is_le() { earlier.split_off_first() } else { None };
    if order.is_ge() { later.split_off_first() } else { passed }
}

impl Default for Map {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

/// A repeated key keeps its first place and its last value.
impl FromIterator<(Text, RawValue)> for Map {
    fn from_iter<I: IntoIterator<Item = (Text, RawValue)>>(entries: I) -> Self {
        let entries = entries.into_iter();
        let mut map = Self::with_capacity(entries.size_hint().0);
        entries.for_each(|(key, value)| map.insert(key, value));
        map
    }
}

impl Drop for Map {
    fn drop(&mut self) {
        self.summary.drop_members(&mut self.entries);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn even_an_empty_map_weighs_about_what_it_takes() {
        assert!(RawValue::from(Map::default()).heap_size() + 32 >= size_of::<Map>());
    }

    #[test]
    fn keys_sort_by_their_bytes() {
        let mut keys = ["b", "", "a\0", "ab", "a", "\0", "abcdefgz", "abcdefg", "abcdefgha", "é", "z"];
        let map = keys.iter().map(|&key| (key.into(), RawValue::Null)).collect::<Map>().sorted();
        keys.sort_unstable();
        assert!(map.keys().eq(&keys));
    }

    #[test]
    fn keys_that_share_a_digest_stay_apart_with_and_without_an_index() {
        for count in [3, 40] {
            let name = |n: i64| Text::from(format!("same prefix {:02}", count - n));
            let map = (0..count).map(|n| (name(n), RawValue::Int(n))).collect::<Map>().sorted();
            for n in 0..count {
                assert!(
                    matches!(map.get_prepared(&Key::new(name(n))), Some(&RawValue::Int(got)) if got == n)
                );
            }
            assert!(map.is_sorted() && map.get("same prefix 99").is_none());
        }
    }
}
