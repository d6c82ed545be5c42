//! Arrow arrays as columns.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::types::{
    ArrowDictionaryKeyType, Date32Type, Date64Type, Decimal32Type, Decimal64Type, Decimal128Type,
    Decimal256Type, DecimalType, Float16Type, Float32Type, Float64Type, Int8Type, Int16Type, Int32Type,
    Int64Type, TimestampMicrosecondType, TimestampMillisecondType, TimestampNanosecondType,
    TimestampSecondType, UInt8Type, UInt16Type, UInt32Type, UInt64Type,
};
use arrow_array::{
    Array, ArrowPrimitiveType, DictionaryArray, MapArray, RecordBatch, downcast_dictionary_array,
};
use arrow_schema::{DataType, TimeUnit};

use super::arrow_text::{by_keys, by_offsets, by_views};
use super::column::Cells;
use super::{Batch, Column};
use crate::api::Value;
use crate::base::with_stack;
use crate::block::Lane;
use crate::value::{Input, Map, Projection, RawValue};

/// Borrows every column under its field's name.
impl<'a> From<&'a RecordBatch> for Batch<'a> {
    fn from(batch: &'a RecordBatch) -> Self {
        let columns = batch.schema_ref().fields().iter().zip(batch.columns());
        columns.fold(Self::new(batch.num_rows()), |all, (field, array)| {
            all.with_column(field.name(), array.as_ref())
        })
    }
}

/// Borrows an array of booleans, integers, floats, decimals, strings in any layout, dates or
/// timestamps (as RCL's date/times, to the second), or dictionaries, lists, structs or string-keyed
/// maps of these. A batch fails if its program reads an array of another type.
impl<'a> From<&'a dyn Array> for Column<'a> {
    fn from(array: &'a dyn Array) -> Self {
        let cells =
            with_stack(|| cells(array)).unwrap_or_else(|| Cells::Unsupported(array.data_type().to_string()));
        let mut column = Self::new(cells, array.len());
        let nulls = array.logical_nulls().filter(|nulls| nulls.null_count() > 0);
        column.validity.extend(nulls.map(|nulls| Lane::converted(move |row| nulls.is_valid(row))));
        column
    }
}

fn cells(array: &dyn Array) -> Option<Cells<'_>> {
    const DAY: i64 = 24 * 60 * 60;
    Some(match array.data_type() {
        DataType::Null => Cells::Repeated(Input::NULL),
        DataType::Boolean => {
            let bits = array.as_boolean().values();
            Cells::Bools(Lane::converted(|row| bits.value(row)))
        }
        DataType::Float64 => Cells::Doubles(Lane::Slice(array.as_primitive::<Float64Type>().values())),
        DataType::Float32 => Cells::Doubles(widened::<Float32Type, _>(array)),
        DataType::Float16 => Cells::Doubles(widened::<Float16Type, _>(array)),
        DataType::Int64 => Cells::Ints(Lane::Slice(array.as_primitive::<Int64Type>().values())),
        DataType::Int32 => Cells::Ints(widened::<Int32Type, _>(array)),
        DataType::Int16 => Cells::Ints(widened::<Int16Type, _>(array)),
        DataType::Int8 => Cells::Ints(widened::<Int8Type, _>(array)),
        DataType::UInt32 => Cells::Ints(widened::<UInt32Type, _>(array)),
        DataType::UInt16 => Cells::Ints(widened::<UInt16Type, _>(array)),
        DataType::UInt8 => Cells::Ints(widened::<UInt8Type, _>(array)),
        DataType::UInt64 => unsigned(array.as_primitive::<UInt64Type>().values()),
        DataType::Decimal32(..) => decimals::<Decimal32Type>(array),
        DataType::Decimal64(..) => decimals::<Decimal64Type>(array),
        DataType::Decimal128(..) => decimals::<Decimal128Type>(array),
        DataType::Decimal256(..) => decimals::<Decimal256Type>(array),
        DataType::Utf8 => Cells::Texts(by_offsets(array.as_string::<i32>())),
        DataType::LargeUtf8 => Cells::Texts(by_offsets(array.as_string::<i64>())),
        DataType::Utf8View => Cells::Texts(by_views(array.as_string_view())),
        DataType::Date32 => times::<Date32Type>(array, |days| days * DAY),
        DataType::Date64 => times::<Date64Type>(array, |ticks| ticks.div_euclid(1_000)),
        DataType::Timestamp(unit, _) => match unit {
            TimeUnit::Second => times::<TimestampSecondType>(array, |ticks| ticks),
            TimeUnit::Millisecond => {
                times::<TimestampMillisecondType>(array, |ticks| ticks.div_euclid(1_000))
            }
            TimeUnit::Microsecond => {
                times::<TimestampMicrosecondType>(array, |ticks| ticks.div_euclid(1_000_000))
            }
            TimeUnit::Nanosecond => {
                times::<TimestampNanosecondType>(array, |ticks| ticks.div_euclid(1_000_000_000))
            }
        },
        DataType::Struct(fields) => {
            let columns = fields.iter().zip(array.as_struct().columns());
            Cells::Record(
                columns.map(|(field, array)| (field.name().clone(), array.as_ref().into())).collect(),
            )
        }
        DataType::List(_) => {
            let (offsets, members) =
                (array.as_list::<i32>().value_offsets(), array.as_list::<i32>().values());
            lists(members, |row| offsets[row] as usize..offsets[row + 1] as usize)?
        }
        DataType::LargeList(_) => {
            let (offsets, members) =
                (array.as_list::<i64>().value_offsets(), array.as_list::<i64>().values());
            lists(members, |row| offsets[row] as usize..offsets[row + 1] as usize)?
        }
        &DataType::FixedSizeList(_, size) => lists(array.as_fixed_size_list().values(), move |row| {
            row * size as usize..(row + 1) * size as usize
        })?,
        DataType::Map(..) => maps(array.as_map())?,
        _ => downcast_dictionary_array!(array => dictionary(array)?, _ => return None),
    })
}

fn built<'a>(build: impl Fn(usize) -> RawValue + Send + Sync + 'a) -> Cells<'a> {
    Cells::Built(Box::new(build))
}

fn widened<P: ArrowPrimitiveType<Native: Into<Wide>>, Wide: Copy>(array: &dyn Array) -> Lane<'_, Wide> {
    let narrow: &[P::Native] = array.as_primitive::<P>().values();
    Lane::converted(|row| narrow[row].into())
}

fn unsigned(values: &[u64]) -> Cells<'_> {
    match values.iter().all(|&value| i64::try_from(value).is_ok()) {
        true => Cells::Ints(Lane::converted(|row| values[row] as i64)),
        false => built(|row| Value::from(values[row]).0),
    }
}

fn decimals<D: DecimalType<Native: ToString>>(array: &dyn Array) -> Cells<'_> {
    let decimals = array.as_primitive::<D>();
    built(|row| RawValue::from_json_number(&decimal_text(&decimals.value(row).to_string(), decimals.scale())))
}

/// `unscaled × 10^-scale` in JSON's syntax.
fn decimal_text(unscaled: &str, scale: i8) -> String {
    let (sign, magnitude) = unscaled.split_at(unscaled.starts_with('-').into());
    let places = usize::from(scale.unsigned_abs());
    if scale <= 0 {
        return format!("{sign}{magnitude}{}", "0".repeat(if magnitude == "0" { 0 } else { places }));
    }
    let digits = format!("{magnitude:0>width$}", width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    format!("{sign}{whole}.{fraction}")
}

fn times<P: ArrowPrimitiveType<Native: Into<i64>>>(array: &dyn Array, seconds: fn(i64) -> i64) -> Cells<'_> {
    let ticks = widened::<P, i64>(array);
    built(move |row| RawValue::DateTime(seconds(ticks.get(row))))
}

/// An array that is only ever read whole.
fn whole(array: &dyn Array) -> Option<Column<'_>> {
    Some(Column::from(array)).filter(|column| column.check("", &Projection::Whole, array.len()).is_ok())
}

fn lists<'a>(
    members: &'a dyn Array,
    range: impl Fn(usize) -> Range<usize> + Send + Sync + 'a,
) -> Option<Cells<'a>> {
    let members = whole(members)?;
    Some(built(move |row| {
        with_stack(|| RawValue::list(range(row).map(|at| members.build(at, &Projection::Whole)).collect()))
    }))
}

fn maps(array: &MapArray) -> Option<Cells<'_>> {
    let (Cells::Texts(keys), values) = (cells(array.keys())?, whole(array.values())?) else { return None };
    let offsets = array.value_offsets();
    Some(built(move |row| {
        let entry = |at| (keys.get(at).into(), values.build(at, &Projection::Whole));
        with_stack(|| (offsets[row] as usize..offsets[row + 1] as usize).map(entry).collect::<Map>().into())
    }))
}

fn dictionary<K: ArrowDictionaryKeyType>(array: &DictionaryArray<K>) -> Option<Cells<'_>> {
    fn through<'a, T: Copy + Sync + 'a>(
        lane: Lane<'a, T>,
        key: impl Fn(usize) -> usize + Send + Sync + 'a,
    ) -> Lane<'a, T> {
        Lane::converted(move |row| lane.get(key(row)))
    }

    if array.values().is_empty() {
        return Some(Cells::Repeated(Input::NULL));
    }
    let values = whole(array.values())?;
    // A null row's key may be anything.
    let key = |row| array.key(row).unwrap_or(0);
    Some(match values.cells {
        Cells::Doubles(lane) => Cells::Doubles(through(lane, key)),
        Cells::Ints(lane) => Cells::Ints(through(lane, key)),
        Cells::Bools(lane) => Cells::Bools(through(lane, key)),
        Cells::Texts(_) => Cells::Texts(by_keys(array.values(), key)?),
        _ => built(move |row| values.build(key(row), &Projection::Whole)),
    })
}
