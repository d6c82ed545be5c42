//! The values of one variable, row by row.

use std::fmt;

use crate::api::Value;
use crate::base::{Result, error, with_stack};
use crate::block::{Lane, TextLane};
use crate::value::{Input, Map, Projection, RawValue};

/// The values of one variable for each row of a [`Batch`](super::Batch), borrowed from the host.
///
/// It is made from a slice of `f64`, `f32`, `i64`, `i32`, `bool`, `&str`, `String` or [`Value`], or
/// of an `Option` of one of the first seven, whose `None` is null.
pub struct Column<'a> {
    pub(super) cells: Cells<'a>,
    /// A row is null unless all of these hold for it.
    pub(super) validity: Vec<Lane<'a, bool>>,
    /// The lengths of the slices that it reads, which must all be the batch's.
    lengths: Vec<usize>,
}

pub(super) enum Cells<'a> {
    Doubles(Lane<'a, f64>),
    Ints(Lane<'a, i64>),
    Bools(Lane<'a, bool>),
    Texts(TextLane<'a>),
    Repeated(Input<'a>),
    Values(&'a [Value]),
    Record(Vec<(String, Column<'a>)>),
    /// Anything else, made when a row needs it.
    Built(Box<dyn Fn(usize) -> RawValue + Send + Sync + 'a>),
    /// An Arrow column of this type, which no dialect has a value for.
    #[cfg(feature = "arrow")]
    Unsupported(String),
}

impl<'a> Column<'a> {
    pub(super) fn new(cells: Cells<'a>, length: usize) -> Self {
        Self { cells, validity: Vec::new(), lengths: vec![length] }
    }

    /// The same value in every row.
    pub fn repeat(value: impl Into<Input<'a>>) -> Self {
        Self { cells: Cells::Repeated(value.into()), validity: Vec::new(), lengths: Vec::new() }
    }

    /// A map in every row, with a column for each of its keys.
    pub fn record(fields: impl IntoIterator<Item = (impl Into<String>, impl Into<Column<'a>>)>) -> Self {
        let fields = fields.into_iter().map(|(key, column)| (key.into(), column.into())).collect();
        Self { cells: Cells::Record(fields), validity: Vec::new(), lengths: Vec::new() }
    }

    /// The same, of columns that stay where they are.
    pub(super) fn of_maps(fields: &'a [(String, Column<'a>)]) -> Self {
        let entry =
            |row, (key, column): &(String, Column<'_>)| (key.into(), column.build(row, &Projection::Whole));
        let build = move |row| fields.iter().map(|field| entry(row, field)).collect::<Map>().into();
        Self { cells: Cells::Built(Box::new(build)), validity: Vec::new(), lengths: Vec::new() }
    }

    /// Makes the rows null where `is_valid` is false.
    #[must_use]
    pub fn with_validity(mut self, is_valid: &'a [bool]) -> Self {
        self.lengths.push(is_valid.len());
        self.validity.push(Lane::Slice(is_valid));
        self
    }

    /// Fails unless the wanted parts of the column can be read for this many rows.
    pub(super) fn check(&self, name: &str, wanted: &Projection, rows: usize) -> Result<()> {
        if let Some(length) = self.lengths.iter().find(|&&length| length != rows) {
            return Err(error!(Data, "the column `{name}` has {length} rows, but the batch has {rows}"));
        }
        match &self.cells {
            Cells::Record(fields) => fields.iter().try_for_each(|(key, column)| {
                let check = |wanted| with_stack(|| column.check(&format!("{name}.{key}"), wanted, rows));
                wanted.field(key).map_or(Ok(()), check)
            }),
            #[cfg(feature = "arrow")]
            Cells::Unsupported(of) => {
                Err(error!(Data, "the column `{name}` holds {of}, which no dialect can read")
                    .with_hint("cast it to a number, a string or a timestamp"))
            }
            _ => Ok(()),
        }
    }

    /// Whether its rows have to be made, and cannot be borrowed.
    pub(super) fn is_built(&self) -> bool {
        self.sample().is_none() && !matches!(self.cells, Cells::Values(_))
    }

    /// Puts the rows from `start` on in `cells`, which are left alone if the rows are built.
    #[inline]
    pub(super) fn borrow_into<'r>(&'r self, start: usize, cells: &mut [Input<'r>], stride: usize) {
        fn fill<'r>(cells: &mut [Input<'r>], stride: usize, start: usize, cell: impl Fn(usize) -> Input<'r>) {
            (start..).zip(cells.iter_mut().step_by(stride)).for_each(|(row, slot)| *slot = cell(row));
        }
        match &self.cells {
            Cells::Doubles(lane) => fill(cells, stride, start, |row| lane.get(row).into()),
            Cells::Ints(lane) => fill(cells, stride, start, |row| lane.get(row).into()),
            Cells::Bools(lane) => fill(cells, stride, start, |row| lane.get(row).into()),
            Cells::Texts(lane) => fill(cells, stride, start, |row| lane.get(row).into()),
            Cells::Repeated(input) => fill(cells, stride, start, |_| *input),
            Cells::Values(values) => fill(cells, stride, start, |row| (&values[row]).into()),
            _ => {}
        }
        for is_valid in &self.validity {
            let nulls =
                (start..).zip(cells.iter_mut().step_by(stride)).filter(|(row, _)| !is_valid.get(*row));
            nulls.for_each(|(_, cell)| *cell = Input::NULL);
        }
    }

    /// The wanted parts of a row.
    pub(super) fn build(&self, row: usize, wanted: &Projection) -> RawValue {
        let mut borrowed = [Input::MISSING];
        self.borrow_into(row, &mut borrowed, 1);
        let entry =
            |(key, column): &(String, Self)| Some((key.into(), column.build(row, wanted.field(key)?)));
        match (borrowed[0].to_raw(), &self.cells) {
            (None, Cells::Built(build)) => build(row),
            (None, Cells::Record(fields)) => {
                with_stack(|| fields.iter().filter_map(entry).collect::<Map>().into())
            }
            (borrowed, _) => borrowed.unwrap_or_default(),
        }
    }

    /// A value of the type that every row has where it is not null, if there is one.
    pub(super) fn sample(&self) -> Option<Input<'a>> {
        match &self.cells {
            Cells::Doubles(_) => Some(0.5.into()),
            Cells::Ints(_) => Some(1.into()),
            Cells::Bools(_) => Some(true.into()),
            Cells::Texts(_) => Some("".into()),
            Cells::Repeated(input) => Some(*input),
            _ => None,
        }
    }
}

impl fmt::Debug for Column<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Column").field("rows", &self.lengths.first()).finish_non_exhaustive()
    }
}

macro_rules! from_slices {
    ($($type:ty => $cells:ident in $lane:ident, $read:expr, $($direct:ident)?;)*) => {$(
        impl<'a> From<&'a [$type]> for Column<'a> {
            fn from(slice: &'a [$type]) -> Self {
                Self::new(Cells::$cells(from_slices!(@lane $lane, slice, $read, $($direct)?)), slice.len())
            }
        }

        impl<'a> From<&'a [Option<$type>]> for Column<'a> {
            fn from(slice: &'a [Option<$type>]) -> Self {
                let lane = $lane::converted(|row| slice[row].as_ref().map($read).unwrap_or_default());
                let validity = vec![Lane::converted(|row| slice[row].is_some())];
                Self { validity, ..Self::new(Cells::$cells(lane), slice.len()) }
            }
        }
    )*};
    (@lane $lane:ident, $slice:ident, $read:expr, direct) => { $lane::Slice($slice) };
    (@lane $lane:ident, $slice:ident, $read:expr,) => { $lane::converted(|row| $read(&$slice[row])) };
}

fn widen<Narrow: Copy + Into<Wide>, Wide>(narrow: &Narrow) -> Wide {
    (*narrow).into()
}

from_slices! {
    f64 => Doubles in Lane, widen, direct;
    i64 => Ints in Lane, widen, direct;
    bool => Bools in Lane, widen, direct;
    &'a str => Texts in TextLane, widen, direct;
    f32 => Doubles in Lane, widen,;
    i32 => Ints in Lane, widen,;
    String => Texts in TextLane, String::as_str,;
}

impl<'a> From<&'a [Value]> for Column<'a> {
    fn from(values: &'a [Value]) -> Self {
        Self::new(Cells::Values(values), values.len())
    }
}

impl<'a, T> From<&'a Vec<T>> for Column<'a>
where
    &'a [T]: Into<Self>,
{
    fn from(values: &'a Vec<T>) -> Self {
        values.as_slice().into()
    }
}

impl<'a, T, const N: usize> From<&'a [T; N]> for Column<'a>
where
    &'a [T]: Into<Self>,
{
    fn from(values: &'a [T; N]) -> Self {
        values.as_slice().into()
    }
}
