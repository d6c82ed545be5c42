//! Hashes, whose keys may be any values.
//!
//! One whose keys are all strings is a plain map. Any other is a tagged map from the code of each key
//! to its `[key, value]` pair.

use std::fmt::Write;

use crate::base::{Result, with_stack};
use crate::semantics::{Context, price};
use crate::value::{List, Map, RawValue, Text, ValueRef};

const CODED: &str = "hash";

#[derive(Clone, Copy)]
pub enum Hash<'a> {
    Plain(&'a Map),
    Coded(&'a Map),
}

impl<'a> Hash<'a> {
    #[inline(always)]
    pub fn of(value: impl Into<ValueRef<'a>>) -> Option<Self> {
        match value.into() {
            ValueRef::Shared(RawValue::Map(map)) => Some(Self::Plain(map)),
            ValueRef::Shared(RawValue::Tagged(tagged)) => tagged.content().as_map().map(Self::Coded),
            _ => None,
        }
    }

    #[inline(always)]
    fn map(self) -> &'a Map {
        let (Self::Plain(map) | Self::Coded(map)) = self;
        map
    }

    #[inline]
    pub fn len(self) -> usize {
        self.map().len()
    }

    #[inline]
    pub fn entry_at(self, position: usize) -> Option<(ValueRef<'a>, &'a RawValue)> {
        let (key, value) = self.map().entry_at(position)?;
        Some(match self {
            Self::Plain(_) => (ValueRef::Text(key), value),
            Self::Coded(_) => (part_of(value, 0).into(), part_of(value, 1)),
        })
    }

    pub fn iter(self) -> impl Iterator<Item = (ValueRef<'a>, &'a RawValue)> + Clone {
        (0..).map_while(move |position| self.entry_at(position))
    }

    /// The value under a key. It pays for any key but a string in a plain map.
    #[inline]
    pub fn get(self, key: ValueRef<'_>, cx: &mut Context) -> Result<Option<&'a RawValue>> {
        Ok(match self {
            Self::Plain(map) => key.as_text().and_then(|key| map.get(key)),
            Self::Coded(map) => map.get(&paid_code(key, cx)?).map(|pair| part_of(pair, 1)),
        })
    }

    /// Its `[key, value]` pairs.
    pub fn pairs(self, cx: &mut Context) -> Result<Vec<RawValue>> {
        const PAIR_BYTES: usize = 160;
        cx.budget.spend(6 * self.len() as u64)?;
        price::result(self.len() * PAIR_BYTES + self.map().own_heap_size(), 0, &mut cx.budget)?;
        Ok(self.iter().map(|(key, value)| RawValue::list(vec![key.to_raw(), value.clone()])).collect())
    }
}

fn part_of(pair: &RawValue, position: usize) -> &RawValue {
    pair.member_at(position).unwrap_or(pair)
}

/// A hash under construction. A repeated key keeps its first place and its last value.
#[derive(Default)]
pub struct HashBuilder {
    entries: Map,
    is_coded: bool,
}

impl HashBuilder {
    pub fn of<'k, 'v>(
        entries: impl Iterator<Item = (ValueRef<'k>, &'v RawValue)>,
        cx: &mut Context,
    ) -> Result<RawValue> {
        let mut builder = Self::default();
        builder.extend(entries, cx).map(|()| builder.finish())
    }

    pub fn extend<'k, 'v>(
        &mut self,
        mut entries: impl Iterator<Item = (ValueRef<'k>, &'v RawValue)>,
        cx: &mut Context,
    ) -> Result<()> {
        entries.try_for_each(|(key, value)| self.insert(key, value.quick_clone(), cx))
    }

    /// Sets each key of a hash.
    #[inline]
    pub fn merge(&mut self, hash: Hash<'_>, cx: &mut Context) -> Result<()> {
        match hash {
            Hash::Plain(map) if self.entries.is_empty() => self.entries = map.clone(),
            Hash::Plain(map) if !self.is_coded => self.entries.extend_from(map),
            _ => return self.extend(hash.iter(), cx),
        }
        Ok(())
    }

    #[inline]
    pub fn insert(&mut self, key: ValueRef<'_>, value: RawValue, cx: &mut Context) -> Result<()> {
        match key {
            ValueRef::Text(key) if !self.is_coded => self.entries.insert(key.into(), value),
            ValueRef::Shared(RawValue::Text(key)) if !self.is_coded => {
                self.entries.insert(key.clone(), value)
            }
            _ => return self.insert_coded(key, value, cx),
        }
        Ok(())
    }

    #[cold]
    fn insert_coded(&mut self, key: ValueRef<'_>, value: RawValue, cx: &mut Context) -> Result<()> {
        if !std::mem::replace(&mut self.is_coded, true) {
            let plain = std::mem::take(&mut self.entries);
            self.extend(Hash::Plain(&plain).iter(), cx)?;
        }
        let code = paid_code(key, cx)?;
        price::result(price::SMALL + code.len(), 0, &mut cx.budget)?;
        self.entries.insert(code, List::new(vec![key.to_raw(), value]).into());
        Ok(())
    }

    pub fn as_hash(&self) -> Hash<'_> {
        if self.is_coded { Hash::Coded(&self.entries) } else { Hash::Plain(&self.entries) }
    }

    #[inline]
    pub fn finish(self) -> RawValue {
        if self.is_coded { RawValue::tagged_map(CODED, self.entries) } else { self.entries.into() }
    }
}

fn paid_code(key: ValueRef<'_>, cx: &mut Context) -> Result<Text> {
    price::expect(key.heap_size(), &cx.budget)?;
    cx.budget.spend(8 + key.heap_size() as u64 / 4).map(|()| key.with_raw(key_code))
}

/// A text that two values share just if they are the same key.
pub fn key_code(key: &RawValue) -> Text {
    let mut code = Text::new();
    write_code(&mut code, key);
    code
}

fn write_code(out: &mut Text, key: &RawValue) {
    let _ = match key {
        RawValue::Text(text) | RawValue::Numeral(text) => write!(out, "{}'{text}", text.len()),
        RawValue::Regex(regex) => write!(out, "{}{regex}", regex.source().len()),
        RawValue::BigInt(int) => write!(out, "{:#x};", **int),
        RawValue::List(members) => {
            let _ = write!(out, "{}[", members.len());
            return with_stack(|| members.iter().for_each(|member| write_code(out, member)));
        }
        // The order of keys does not count.
        RawValue::Map(map) => {
            let mut entries: Vec<_> = map.iter().collect();
            entries.sort_unstable_by_key(|(key, _)| *key);
            let _ = write!(out, "{}{{", entries.len());
            return entries.into_iter().for_each(|(key, value)| {
                let _ = write!(out, "{}'{key}", key.len());
                with_stack(|| write_code(out, value));
            });
        }
        RawValue::Tagged(tagged) => {
            let _ = write!(out, "<{}>", tagged.name());
            return write_code(out, tagged.content());
        }
        scalar => write!(out, "{scalar:?};"),
    };
}
