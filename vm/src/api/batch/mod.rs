//! One program over many rows, given as columns.

#[cfg(feature = "arrow")]
mod arrow;
#[cfg(feature = "arrow")]
mod arrow_text;
mod binding;
mod column;
mod evaluate;
mod flatten;
mod job;

pub use column::Column;
pub use evaluate::{Stretches, block_result_type};
pub(super) use job::Prepared;

use crate::base::Error;

/// Rows of variables, as borrowed columns. Nothing is copied.
///
/// A variable that has no column is not defined, and a column that the program does not read is
/// never touched. Pass it to [`Evaluator::eval_batch`](crate::Evaluator::eval_batch) or its kin.
pub struct Batch<'a> {
    rows: usize,
    columns: Vec<(String, Column<'a>)>,
    #[cfg(feature = "rayon")]
    is_parallel: bool,
}

impl<'a> Batch<'a> {
    /// A batch of this many rows, with no columns yet.
    pub fn new(rows: usize) -> Self {
        Self {
            rows,
            columns: Vec::new(),
            #[cfg(feature = "rayon")]
            is_parallel: false,
        }
    }

    /// Adds the column of a variable, in place of any earlier one of that name.
    #[must_use]
    pub fn with_column(mut self, name: impl Into<String>, column: impl Into<Column<'a>>) -> Self {
        self.columns.push((name.into(), column.into()));
        self
    }

    /// Makes the columns so far the fields of one variable, as OpenTofu's `var.x` needs.
    #[must_use]
    pub fn nested_under(mut self, name: impl Into<String>) -> Self {
        let record = Column::record(std::mem::take(&mut self.columns));
        self.with_column(name, record)
    }

    /// Spreads the rows over the threads of the current rayon pool. Results keep their order.
    #[cfg(feature = "rayon")]
    #[must_use]
    pub fn in_parallel(self) -> Self {
        Self { is_parallel: true, ..self }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    fn column(&self, name: &str) -> Option<&Column<'a>> {
        self.columns.iter().rfind(|(known, _)| known == name).map(|(_, column)| column)
    }
}

impl std::fmt::Debug for Batch<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let names: Vec<_> = self.columns.iter().map(|(name, _)| name).collect();
        f.debug_struct("Batch").field("rows", &self.rows).field("columns", &names).finish()
    }
}

/// The failure of one row of a batch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RowError {
    row: usize,
    error: Error,
}

impl RowError {
    /// The row, counted from 0.
    pub fn row(&self) -> usize {
        self.row
    }

    /// Why it failed.
    pub fn error(&self) -> &Error {
        &self.error
    }
}

impl std::fmt::Display for RowError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "row {}: {}", self.row, self.error)
    }
}

impl std::error::Error for RowError {}
