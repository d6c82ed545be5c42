//! Sets of code points. They may hold surrogates, which ECMAScript matches one at a time.

use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};
use smallvec::SmallVec;

const LAST: u32 = char::MAX as u32;

/// The first and the last code point of a run.
pub type CharRange = (u32, u32);

/// The only characters that case folding relates to others.
static CASED: LazyLock<CharSet> =
    LazyLock::new(|| CharSet::unicode(r"[\p{Cased}\p{CWCM}]").unwrap_or_default());

#[derive(Clone, Debug, Default)]
pub struct CharSet {
    /// In order, and no two touch.
    ranges: SmallVec<[CharRange; 2]>,
    /// The members below 128 again, a bit each.
    ascii: [u64; 2],
}

impl CharSet {
    pub fn new(members: impl IntoIterator<Item = CharRange>) -> Self {
        let mut ranges: SmallVec<[CharRange; 2]> = members.into_iter().collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1 + 1;
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        let bits = |&(first, last): &CharRange| (u128::MAX << first) & (u128::MAX >> (127 - last.min(127)));
        let ascii = ranges.iter().take_while(|range| range.0 < 128).map(bits).fold(0, |all, more| all | more);
        Self { ranges, ascii: [ascii as u64, (ascii >> 64) as u64] }
    }

    /// The set written as pairs of ends, such as `09az`.
    pub fn between(ends: &str) -> Self {
        let mut ends = ends.chars().map(u32::from);
        Self::new(std::iter::from_fn(|| ends.next().zip(ends.next())))
    }

    /// Looks up a class in the `regex` crate's notation, for the sake of its Unicode tables.
    pub fn unicode(class: &str) -> Option<Self> {
        match regex_syntax::parse(class).ok()?.into_kind() {
            HirKind::Class(Class::Unicode(class)) => Some(Self::new(ranges_of(&class))),
            HirKind::Literal(only) => {
                let only = str::from_utf8(&only.0).ok()?.chars().next()?.into();
                Some(Self::new([(only, only)]))
            }
            _ => None,
        }
    }

    pub fn ranges(&self) -> impl ExactSizeIterator<Item = CharRange> + '_ {
        self.ranges.iter().copied()
    }

    pub fn is_ascii(&self) -> bool {
        self.ranges.last().is_none_or(|&(_, last)| last < 128)
    }

    /// The members below 128, a bit each.
    pub fn ascii_bits(&self) -> u128 {
        u128::from(self.ascii[0]) | u128::from(self.ascii[1]) << 64
    }

    #[inline]
    pub fn contains(&self, unit: u32) -> bool {
        if let Some(word) = self.ascii.get(unit as usize / 64) {
            return word >> (unit % 64) & 1 == 1;
        }
        let candidate = self.ranges.partition_point(|&(_, last)| last < unit);
        self.ranges.get(candidate).is_some_and(|&(first, _)| first <= unit)
    }

    /// Whether it has all of a range or none of it. `None` if it has a part.
    pub fn covers(&self, (first, last): CharRange) -> Option<bool> {
        match self.ranges.get(self.ranges.partition_point(|range| range.1 < first)) {
            Some(range) if range.0 <= last => (range.0 <= first && last <= range.1).then_some(true),
            _ => Some(false),
        }
    }

    pub fn negated(&self) -> Self {
        let starts = std::iter::once(0).chain(self.ranges().map(|(_, last)| last + 1));
        let ends = self.ranges().map(|(first, _)| first).chain([LAST + 1]);
        Self::new(starts.zip(ends).filter(|(start, end)| start < end).map(|(start, end)| (start, end - 1)))
    }

    pub fn intersection(&self, other: &Self) -> Self {
        Self::new(self.ranges().flat_map(|(first, last)| {
            let overlapping = &other.ranges[other.ranges.partition_point(|range| range.1 < first)..];
            let clip = move |range: &CharRange| (range.0.max(first), range.1.min(last));
            overlapping.iter().take_while(move |range| range.0 <= last).map(clip)
        }))
    }

    /// The set with every simple case variant of its members, and how many members had any.
    pub fn case_folded(&self) -> (Self, usize) {
        // The crate folds one code point at a time, so it is shown only those that matter.
        let cased = self.intersection(&CASED);
        let range =
            |(first, last)| Some(ClassUnicodeRange::new(char::from_u32(first)?, char::from_u32(last)?));
        let mut class = ClassUnicode::new(cased.ranges().filter_map(range));
        class.case_fold_simple();
        let count = cased.ranges().map(|(first, last)| (last - first + 1) as usize).sum();
        (Self::new(self.ranges().chain(ranges_of(&class))), count)
    }
}

fn ranges_of(class: &ClassUnicode) -> impl Iterator<Item = CharRange> {
    class.iter().map(|range| (range.start().into(), range.end().into()))
}
