//! The values of one variable, row by row.

use std::fmt;

use super::lane::{Lane, TextLane};
use crate::api::Value;
use crate::base::{Result, error, with_stack};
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

    /// A row as an input, unless it has to be built.
    #[inline]
    pub(super) fn borrow(&self, row: usize) -> Option<Input<'_>> {
        if !self.validity.iter().all(|is_valid| is_valid.get(row)) {
            return Some(Input::NULL);
        }
        match &self.cells {
            Cells::Doubles(lane) => Some(lane.get(row).into()),
            Cells::Ints(lane) => Some(lane.get(row).into()),
            Cells::Bools(lane) => Some(lane.get(row).into()),
            Cells::Texts(lane) => Some(lane.get(row).into()),
            Cells::Repeated(input) => Some(*input),
            _ => None,
        }
    }

    /// The wanted parts of a row.
    pub(super) fn build(&self, row: usize, wanted: &Projection) -> RawValue {
        match (self.borrow(row), &self.cells) {
            (Some(input), _) => input.to_raw().unwrap_or_default(),
            (_, Cells::Built(build)) => build(row),
            (_, Cells::Record(fields)) => {
                record_of(fields, wanted, |column, wanted| column.build(row, wanted))
            }
            _ => RawValue::Null,
        }
    }

    /// A value of the type that every row has where it is not null, for the checks that depend on
    /// types alone. It is null if the rows have no one type.
    pub(super) fn sample(&self, wanted: &Projection) -> RawValue {
        match &self.cells {
            Cells::Doubles(_) => RawValue::Float(0.5),
            Cells::Ints(_) => RawValue::Int(1),
            Cells::Bools(_) => RawValue::Bool(true),
            Cells::Texts(_) => RawValue::text(""),
            Cells::Repeated(input) => input.to_raw().unwrap_or_default(),
            Cells::Record(fields) => record_of(fields, wanted, Self::sample),
            _ => RawValue::Null,
        }
    }
}

fn record_of<'a>(
    fields: &[(String, Column<'a>)],
    wanted: &Projection,
    value: impl Fn(&Column<'a>, &Projection) -> RawValue,
) -> RawValue {
    let entry = |(key, column): &(String, Column<'a>)| Some((key.into(), value(column, wanted.field(key)?)));
    with_stack(|| fields.iter().filter_map(entry).collect::<Map>().into())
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
        Self::new(Cells::Built(Box::new(|row| values[row].0.clone())), values.len())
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
