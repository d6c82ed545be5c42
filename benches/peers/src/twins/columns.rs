//! Turns rows into the columns that a host with a table would have.

use polyexpr::{Column, Type, Value};

/// Owns what a [`Column`] borrows.
pub enum Cells {
    Bools(Vec<bool>),
    Ints(Vec<i64>),
    Doubles(Vec<f64>),
    /// Leaked, as the column borrows both the texts and the slice of them.
    Texts(Vec<&'static str>),
    /// Scalars of one type, and whether each row holds one in place of a null.
    Nullable(Box<Cells>, Vec<bool>),
    Record(Vec<(String, Cells)>),
    Values(Vec<Value>),
}

impl Cells {
    /// `paths` has the keys that lead to each part of the values that the program reads.
    pub fn new(values: Vec<Value>, paths: &[Vec<&str>]) -> Self {
        Self::record(&values, paths).or_else(|| Self::scalars(&values)).unwrap_or(Self::Values(values))
    }

    pub fn column(&self) -> Column<'_> {
        match self {
            Self::Bools(bools) => bools.into(),
            Self::Ints(ints) => ints.into(),
            Self::Doubles(doubles) => doubles.into(),
            Self::Texts(texts) => texts.into(),
            Self::Nullable(cells, is_valid) => cells.column().with_validity(is_valid),
            Self::Record(fields) => Column::record(fields.iter().map(|(key, cells)| (key, cells.column()))),
            Self::Values(values) => values.into(),
        }
    }

    /// `None` if the program reads the values whole, or a row lacks a field.
    fn record(values: &[Value], paths: &[Vec<&str>]) -> Option<Self> {
        let mut keys: Vec<_> = paths.iter().map(|path| path.first().copied()).collect::<Option<_>>()?;
        keys.sort_unstable();
        keys.dedup();
        let field = |key: &str| {
            let values = values.iter().map(|value| value.get(key)).collect::<Option<_>>()?;
            let paths: Vec<_> =
                paths.iter().filter(|path| path[0] == key).map(|path| path[1..].to_vec()).collect();
            Some((key.to_owned(), Self::new(values, &paths)))
        };
        keys.into_iter().map(field).collect::<Option<_>>().map(Self::Record)
    }

    /// `None` unless all that are not null are scalars of one type.
    fn scalars(values: &[Value]) -> Option<Self> {
        let mut types = values.iter().map(Value::type_of).filter(|&of| of != Type::Null);
        let shared = types.next().filter(|&first| types.all(|of| of == first))?;
        let cells = match shared {
            Type::Boolean => Self::Bools(unwrapped(values, Value::as_bool)),
            Type::Integer => Self::Ints(unwrapped(values, Value::as_i64)),
            Type::Number => Self::Doubles(unwrapped(values, Value::as_f64)),
            Type::Text => Self::Texts(unwrapped(values.to_vec().leak(), Value::as_str)),
            _ => return None,
        };
        let is_valid: Vec<_> = values.iter().map(|value| !value.is_null()).collect();
        Some(if is_valid.contains(&false) { Self::Nullable(Box::new(cells), is_valid) } else { cells })
    }
}

fn unwrapped<'a, T: Default>(values: &'a [Value], read: fn(&'a Value) -> Option<T>) -> Vec<T> {
    values.iter().map(|value| read(value).unwrap_or_default()).collect()
}
