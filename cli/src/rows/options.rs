//! The flags of `--rows`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use encoding_rs::Encoding;

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Rows")]
#[group(requires = "rows")]
pub struct RowOptions {
    /// Evaluate for each row of a CSV, TSV or JSON Lines file, or of standard input with -
    #[arg(long, value_name = "FILE", conflicts_with = "json")]
    pub rows: Option<PathBuf>,

    /// Keep the rows whose result is true in the dialect, and add nothing to them
    #[arg(long)]
    pub filter: bool,

    /// Bind each row under one name, as OpenTofu's var.x needs
    #[arg(long = "as", value_name = "NAME")]
    pub row_name: Option<String>,

    /// Write to this file, all at once. It may be the input
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,

    /// What a failing row does
    #[arg(long, value_enum, default_value_t)]
    pub on_error: OnError,

    /// Evaluate on this many threads. The order of the rows is kept
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,

    /// Name the new column or key, which is `result`. For a rule set, put this before each rule's name
    #[arg(long, value_name = "NAME")]
    pub result_name: Option<String>,

    /// The format, if the file's extension and its first line do not tell
    #[arg(long, value_enum)]
    pub format: Option<Format>,

    /// The encoding, such as windows-1251, if it is none of UTF-8, UTF-16 and Windows-1252
    #[arg(long, value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,

    /// The character between cells, if it is none of , ; | and tab
    #[arg(long, value_name = "CHARACTER", value_parser = delimiter)]
    pub delimiter: Option<u8>,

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

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum OnError {
    /// It ends the run with status 1
    #[default]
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
    Jsonl,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Decimal {
    Point,
    Comma,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Duplicates {
    First,
    Last,
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("expected a name such as utf-8, utf-16le or windows-1251")
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] if !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => Err("expected one ASCII character, or `tab`"),
    }
}
