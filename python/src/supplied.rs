//! What follows for a program from the types that it is supplied with.

use std::collections::{BTreeSet, HashMap};

use arrow_array::Array;
use arrow_array::cast::AsArray;
use arrow_schema::DataType;
use polyexpr::unstable::{
    ALL_VARIABLES, Contents, Instr, Linked, Operation, RawValue, Text, Types, check_date_comparisons,
    infer_supplied_types,
};
use polyexpr::{Dialect, Result};

/// Nothing is known of a field that lies deeper.
const MAX_DEPTH: usize = 16;

const FRACTIONS: Types = Types::NUMBERS.union(Types::DIGITS);

/// The types that a variable has in any row, and those of its fields if it is a record.
#[derive(Default)]
pub struct Supplied {
    pub types: Types,
    pub fields: Option<HashMap<String, Supplied>>,
}

fn types_in(data_type: &DataType) -> Types {
    match data_type {
        DataType::Null => Types::NULL,
        DataType::Boolean => Types::BOOL,
        DataType::UInt64 => Types::INTEGERS,
        _ if data_type.is_integer() => Types::INT,
        _ if data_type.is_floating() => Types::FLOAT,
        _ if data_type.is_numeric() => FRACTIONS,
        DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View => Types::TEXT,
        DataType::Date32 | DataType::Date64 | DataType::Timestamp(..) => Types::DATE_TIME,
        DataType::Struct(_) | DataType::Map(..) => Types::MAP,
        DataType::Dictionary(_, values) => types_in(values),
        _ => Types::LIST,
    }
}

impl Supplied {
    pub fn record(fields: impl Iterator<Item = (String, Self)>) -> Self {
        Self { types: Types::MAP, fields: Some(fields.collect()) }
    }

    /// A column, from all its chunks. With `is_nullable` it may have nulls whatever they hold.
    pub fn of_column(chunks: &[&dyn Array], is_nullable: bool, depth: usize) -> Self {
        let is_nullable = is_nullable || chunks.iter().any(|chunk| chunk.logical_null_count() > 0);
        let field = |(index, name): (usize, &str)| {
            let chunks: Vec<_> =
                chunks.iter().map(|chunk| chunk.as_struct().column(index).as_ref()).collect();
            (name.to_owned(), Self::of_column(&chunks, is_nullable, depth + 1))
        };
        let record = chunks[0].as_struct_opt().filter(|_| depth < MAX_DEPTH);
        let fields = record.map(|record| record.column_names().into_iter().enumerate().map(field).collect());
        Self { types: types_in(chunks[0].data_type()) | Types::NULL.when(is_nullable), fields }
    }

    pub fn of_value(value: &RawValue, depth: usize) -> Self {
        let field = |(key, member): (&Text, _)| (key.to_string(), Self::of_value(member, depth + 1));
        let fields = value.as_map().filter(|_| depth < MAX_DEPTH).map(|map| map.iter().map(field).collect());
        Self { types: if value.may_be_partial() { Types::PARTIAL } else { Types::of(value) }, fields }
    }

    /// `Err` has the length of the part of the path that is surely absent, if any is.
    fn at(&self, name: &str, keys: &[Text]) -> Result<&Self, Option<usize>> {
        let mut path = std::iter::once(name).chain(keys.iter().map(Text::as_str)).zip(1..);
        path.try_fold(self, |outer, (key, length)| {
            outer.fields.as_ref().ok_or(None)?.get(key).ok_or(Some(length))
        })
    }

    fn infer(&self, code: &Linked) -> Vec<Types> {
        infer_supplied_types(code, MAX_DEPTH, &|input, keys| match &*code.inputs[input as usize] {
            ALL_VARIABLES => None,
            name => self.at(name, keys).map_or_else(
                |absent| (absent == Some(1) && keys.is_empty()).then_some(Types::MISSING),
                |it| Some(it.types),
            ),
        })
    }

    /// The types that a result may have. An unknown or a sensitive one may have any.
    pub fn result_types(&self, code: &Linked) -> Types {
        let is_partial =
            code.is_partial() || self.fields.iter().flatten().any(|(_, it)| it.types == Types::PARTIAL);
        let last = self.infer(code).pop().filter(|_| !is_partial);
        last.map_or(Types::ANY, |last| code.rules.result_types(Operation::Result, &[last]))
    }

    /// What the code reads, outside any `try`, that is not there.
    pub fn absent(&self, code: &Linked) -> Vec<String> {
        // A class that is not set is false.
        if code.dialect == Dialect::CfEngineClass || code.is_missing_unknown {
            return Vec::new();
        }
        let (mut absent, mut guards) = (BTreeSet::new(), 0);
        for (position, &instr) in code.code.iter().enumerate() {
            guards += i32::from(instr == Instr::Try) - i32::from(instr == Instr::Catch);
            let (Instr::Input(input), 0) = (instr, guards) else { continue };
            let (mut path, mut next) = (vec![code.inputs[input as usize].clone()], position + 1);
            while let Some((key, length)) = code.key_read_at(next) {
                path.push(key.clone());
                next += length;
            }
            if path[0] != ALL_VARIABLES && matches!(self.at(&path[0], &path[1..]), Err(Some(_))) {
                absent.insert(path.join("."));
            }
        }
        absent.into_iter().collect()
    }

    /// Fails if the code compares a date with text, which in a dialect without dates is never equal.
    pub fn check_dates(&self, code: &Linked) -> Result<()> {
        check_date_comparisons(code, &self.infer(code))
    }

    /// The same for a map of variables, which seldom has a date.
    pub fn check_dates_in(variables: &RawValue, code: &Linked) -> Result<()> {
        if variables.has_contents(Contents::of_types(Types::DATE_TIME)) {
            Self::of_value(variables, 0).check_dates(code)
        } else {
            Ok(())
        }
    }
}
