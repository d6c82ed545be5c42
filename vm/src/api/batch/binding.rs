//! A program's inputs, bound to the columns of a batch.

use std::ops::Range;

use super::Batch;
use super::column::{Cells, Column};
use crate::api::Program;
use crate::base::Result;
use crate::block::{Feed, Lane};
use crate::bytecode::ALL_VARIABLES;
use crate::link::Linked;
use crate::semantics::operations;
use crate::value::{Input, Projection, RawValue};

/// A column, with the parts of it that are read. `None` is a variable that is not defined.
pub type Bound<'c> = Option<(&'c Column<'c>, &'c Projection)>;

/// A column for each input.
pub struct Binding<'c>(pub Vec<Bound<'c>>);

impl<'c> Binding<'c> {
    /// Fails unless each column can be read. `all` keeps the column of all variables, if that is read.
    pub fn new<'b: 'c>(
        program: &'c Program,
        batch: &'b Batch<'_>,
        all: &'c mut Option<Column<'b>>,
    ) -> Result<Self> {
        if program.slot(ALL_VARIABLES).is_some() {
            batch
                .columns
                .iter()
                .try_for_each(|(name, column)| column.check(name, &Projection::Whole, batch.rows))?;
            *all = Some(Column::of_maps(&batch.columns));
        }
        let all = all.as_ref();
        let bind = |name| {
            let bound = if name == ALL_VARIABLES { all } else { batch.column(name) }
                .zip(program.projection().field(name));
            bound.map_or(Ok(()), |(column, wanted)| column.check(name, wanted, batch.rows)).map(|()| bound)
        };
        program.inputs().map(bind).collect::<Result<_>>().map(Self)
    }

    /// The inputs of `count` rows from `start`, row after row. `built` keeps those that had to be made.
    pub fn gather<'r>(
        &'r self,
        start: usize,
        count: usize,
        built: &'r mut Vec<RawValue>,
        inputs: &mut Vec<Input<'r>>,
    ) {
        let (width, rows) = (self.0.len(), start..start + count);
        built.clear();
        for (column, wanted) in self.0.iter().flatten().filter(|(column, _)| column.is_built()) {
            built.extend(rows.clone().map(|row| column.build(row, wanted)));
        }
        let mut built = built.chunks(count.max(1));
        inputs.resize(count * width, Input::MISSING);
        for (index, bound) in self.0.iter().enumerate() {
            let cells = inputs.get_mut(index..).unwrap_or_default();
            match bound {
                Some((column, _)) if column.is_built() => {
                    let values = built.next().unwrap_or_default();
                    cells
                        .iter_mut()
                        .step_by(width)
                        .zip(values)
                        .for_each(|(cell, value)| *cell = Input::from_raw(value))
                }
                Some((column, _)) => column.borrow_into(start, cells, width),
                None => {}
            }
        }
    }

    /// A row of the types that all rows without a null have. An input of no one type is missing.
    pub fn samples(&self) -> Vec<Input<'c>> {
        self.0
            .iter()
            .map(|bound| bound.and_then(|(column, _)| column.sample()).unwrap_or(Input::MISSING))
            .collect()
    }

    /// The columns as block code reads them.
    pub fn feeds(&self, program: &Linked) -> Vec<Feed<'c>> {
        let repeated = |name, input: Input<'_>| {
            let read = operations::input(program.rules, name, input.to_raw(), &mut program.context());
            read.map_or(Feed::Mixed, Feed::Repeated)
        };
        let feed = |(bound, name): (&Bound<'c>, _)| match bound.map(|(column, _)| &column.cells) {
            Some(Cells::Doubles(lane)) => Feed::Doubles(lane),
            Some(Cells::Ints(lane)) => Feed::Ints(lane),
            Some(Cells::Bools(lane)) => Feed::Bools(lane),
            Some(Cells::Texts(lane)) => Feed::Texts(lane),
            Some(Cells::Repeated(input)) => repeated(name, *input),
            None => repeated(name, Input::MISSING),
            Some(_) => Feed::Mixed,
        };
        self.0.iter().zip(program.inputs.iter().map(|name| name.as_str())).map(feed).collect()
    }

    /// Whether any of these rows may have a partial value.
    pub fn may_be_partial(&self, rows: Range<usize>) -> bool {
        fn is_partial(column: &Column<'_>, rows: &Range<usize>) -> bool {
            match &column.cells {
                Cells::Repeated(input) => input.may_be_partial(),
                Cells::Values(values) => {
                    values.get(rows.clone()).unwrap_or_default().iter().any(|value| value.0.may_be_partial())
                }
                Cells::Record(fields) => fields.iter().any(|(_, field)| is_partial(field, rows)),
                _ => false,
            }
        }
        self.0.iter().flatten().any(|(column, _)| is_partial(column, &rows))
    }

    pub fn validity(&self) -> impl Iterator<Item = &'c Lane<'c, bool>> {
        self.0.iter().flatten().flat_map(|(column, _)| &column.validity)
    }
}
