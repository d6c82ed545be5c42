//! Scalars of one type for each row, either as they lie in memory or converted as they are read.

use std::marker::PhantomData;

use super::BLOCK;
use crate::semantics::scalar::ShortText;

pub type Block<T> = [T; BLOCK];

#[inline(always)]
pub fn whole_block<T>(slice: &[T], start: usize) -> &Block<T> {
    slice[start..].first_chunk().expect("a block lies within the batch, whose columns were measured")
}

/// Numbers or booleans.
pub enum Lane<'a, T> {
    Slice(&'a [T]),
    Converted(Box<dyn Convert<T> + 'a>),
}

/// A function from a row to its scalar, which can run over a block with one dynamic call.
pub trait Convert<T>: Send + Sync {
    fn get(&self, row: usize) -> T;
    fn fill(&self, start: usize, block: &mut Block<T>);
}

impl<T, F: Fn(usize) -> T + Send + Sync> Convert<T> for F {
    fn get(&self, row: usize) -> T {
        self(row)
    }

    fn fill(&self, start: usize, block: &mut Block<T>) {
        (start..).zip(block).for_each(|(row, cell)| *cell = self(row));
    }
}

impl<'a, T: Copy> Lane<'a, T> {
    pub fn converted(get: impl Fn(usize) -> T + Send + Sync + 'a) -> Self {
        Self::Converted(Box::new(get))
    }

    #[inline]
    pub fn get(&self, row: usize) -> T {
        match self {
            Self::Slice(slice) => slice[row],
            Self::Converted(convert) => convert.get(row),
        }
    }

    /// Copies the block of rows from `start`.
    pub fn fill(&self, start: usize, block: &mut Block<T>) {
        match self {
            Self::Slice(slice) => *block = *whole_block(slice, start),
            Self::Converted(convert) => convert.fill(start, block),
        }
    }
}

/// Strings. This is no `Lane<&str>`, which would make a column invariant in its lifetime.
pub enum TextLane<'a> {
    Slice(&'a [&'a str]),
    Converted(Box<dyn ConvertText + 'a>),
}

/// As [`Convert`], with the strings borrowed for no longer than the lane.
pub trait ConvertText: Send + Sync {
    fn get(&self, row: usize) -> &str;
    fn fill<'s>(&'s self, start: usize, block: &mut Block<&'s str>);
    fn test_short(&self, start: usize, short: ShortText, out: &mut Block<bool>);
}

struct Lending<'a, Get, Test> {
    get: Get,
    test_short: Test,
    strings: PhantomData<&'a str>,
}

impl<'a, Get, Test> ConvertText for Lending<'a, Get, Test>
where
    Get: Fn(usize) -> &'a str + Send + Sync,
    Test: Fn(usize, ShortText, &mut Block<bool>) + Send + Sync,
{
    fn get(&self, row: usize) -> &str {
        (self.get)(row)
    }

    fn fill<'s>(&'s self, start: usize, block: &mut Block<&'s str>) {
        (start..).zip(block).for_each(|(row, cell)| *cell = (self.get)(row));
    }

    fn test_short(&self, start: usize, short: ShortText, out: &mut Block<bool>) {
        (self.test_short)(start, short, out);
    }
}

impl<'a> TextLane<'a> {
    pub fn converted(get: impl Fn(usize) -> &'a str + Copy + Send + Sync + 'a) -> Self {
        Self::with_short_test(get, move |start, short, out| {
            (start..).zip(out).for_each(|(row, cell)| *cell = short.holds(get(row)));
        })
    }

    /// For a layout that has a quicker way to [`test_short`](Self::test_short).
    pub fn with_short_test(
        get: impl Fn(usize) -> &'a str + Send + Sync + 'a,
        test_short: impl Fn(usize, ShortText, &mut Block<bool>) + Send + Sync + 'a,
    ) -> Self {
        Self::Converted(Box::new(Lending { get, test_short, strings: PhantomData }))
    }

    /// Tests the block of rows from `start`.
    pub fn test_short(&self, start: usize, short: ShortText, out: &mut Block<bool>) {
        fn test<const LENGTH: usize>(texts: &Block<&str>, short: ShortText, out: &mut Block<bool>) {
            let short = ShortText { length: LENGTH, ..short };
            texts.iter().zip(out).for_each(|(text, cell)| *cell = short.holds(text));
        }

        let by_length =
            [test::<1>, test::<2>, test::<3>, test::<4>, test::<5>, test::<6>, test::<7>, test::<8>];
        match self {
            Self::Slice(slice) => by_length[short.length - 1](whole_block(slice, start), short, out),
            Self::Converted(convert) => convert.test_short(start, short, out),
        }
    }

    #[inline]
    pub fn get(&self, row: usize) -> &str {
        match self {
            Self::Slice(slice) => slice[row],
            Self::Converted(convert) => convert.get(row),
        }
    }

    /// Lends the block of rows from `start`.
    pub fn with_block(&self, start: usize, work: impl FnOnce(&Block<&str>)) {
        match self {
            Self::Slice(slice) => work(whole_block(slice, start)),
            Self::Converted(convert) => {
                let mut block = [""; BLOCK];
                convert.fill(start, &mut block);
                work(&block);
            }
        }
    }
}
