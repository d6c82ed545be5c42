//! The flags of `--rows`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ValueEnum};

use crate::dates::DateOrder;
use crate::notation::Decimal;

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Rows")]
#[group(requires = "rows")]
pub struct RowOptions {
    /// Evaluate for each row of one or more CSV, TSV or JSON files, or of standard input with -
    #[arg(long, value_name = "FILE")]
    pub rows: Vec<PathBuf>,

    /// Keep the rows whose result is true in the dialect, and add nothing to them
    #[arg(long)]
    pub filter: bool,

    /// Read a column under another name, such as price='Unit Price'
    #[arg(long = "column", value_name = "NAME=HEADER", value_parser = renaming)]
    pub columns: Vec<(String, String)>,

    /// Write to this file, all at once. It may be the input
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,

    /// What a failing row does [default: stop]
    #[arg(long, value_enum)]
    pub on_error: Option<OnError>,

    /// Keep failing rows, and add a column of this name that says why each failed
    #[arg(long, value_name = "NAME")]
    pub error_column: Option<String>,

    /// Evaluate on this many threads. The order of the rows is kept
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,

    /// Name the new column or key, which is `result`. For a rule set, put this before each rule's name
    #[arg(long, value_name = "NAME")]
    pub result_name: Option<String>,

    /// Overwrite a column or key that has the name of a result
    #[arg(long)]
    pub replace: bool,

    /// The format, if the file's extension and its first line do not tell
    #[arg(long, value_enum)]
    pub format: Option<Format>,

    /// The character between cells, if it is none of , ; | and tab
    #[arg(long, value_name = "CHARACTER", value_parser = delimiter)]
    pub delimiter: Option<u8>,

    /// What a double quote means
    #[arg(long, value_enum)]
    pub quoting: Option<Quoting>,

    /// What comes first in a date such as 01/02/2024
    #[arg(long, value_enum, value_name = "ORDER")]
    pub date_order: Option<DateOrder>,

    /// The mark before a number's fraction. The other one then groups thousands
    #[arg(long, value_enum)]
    pub decimal: Option<Decimal>,

    /// The line that holds the header, counted from 1
    #[arg(long, value_name = "LINE")]
    pub header_line: Option<NonZeroUsize>,

    /// Which of two columns with one name to read
    #[arg(long, value_enum)]
    pub duplicates: Option<Duplicates>,

    /// Take a short row's missing cells as empty, and keep a long row's extra cells at its end
    #[arg(long)]
    pub allow_ragged: bool,

    /// Write a result that starts with = + - or @ as it is, though a spreadsheet will run it
    #[arg(long)]
    pub allow_formulas: bool,
}

impl RowOptions {
    pub fn on_error(&self) -> OnError {
        self.on_error.unwrap_or(if self.error_column.is_some() { OnError::Keep } else { OnError::Stop })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum OnError {
    /// It ends the run with status 1
    Stop,
    /// It is left out, and counted
    Skip,
    /// It is written with an empty result, and counted
    Keep,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Csv,
    Tsv,
    #[value(alias = "json")]
    Jsonl,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Quoting {
    /// It may enclose a cell, as in a spreadsheet's export
    Cells,
    /// It is text, as in a database's
    None,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Duplicates {
    First,
    Last,
}

fn renaming(text: &str) -> Result<(String, String), &'static str> {
    let (name, header) = text.split_once('=').ok_or("expected NAME=HEADER, such as `price='Unit Price'`")?;
    Ok((name.to_owned(), header.trim().to_owned()))
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] if !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => Err("expected one ASCII character, or `tab`"),
    }
}
