//! The text of one file of rows, as far as it has been read.

use std::io::{self, Read};
use std::path::Path;

use polyexpr::Limits;
use polyexpr::unstable::Limit;

use super::documents::{Unfolder, is_spread};
use super::line_count::count_lines;
use super::pauses::Pauses;
use crate::failure::{Failure, Outcome, within};
use crate::files::{self, Setup};
use crate::text::TextReader;

/// A row is weighed against the memory limit once it is longer than this.
const LONG_ROW: usize = 1 << 20;

/// A file's bytes, and their number unless it is a pipe.
pub fn open(path: &Path) -> Outcome<(Box<dyn Read>, Option<u64>)> {
    let source = files::open(path)?;
    Ok(match path.metadata().ok().filter(|it| it.is_file() && !files::is_standard_stream(path)) {
        Some(file) => (source, Some(file.len())),
        None => (Box::new(Pauses::of(source).map_err(|cause| Failure::on_path("read", path, &cause))?), None),
    })
}

/// The input, with what has been read of it and not yet handed out.
pub struct Input<'r> {
    pub name: String,
    reader: TextReader<'r>,
    unfolder: Option<Unfolder>,
    pub pending: String,
    /// The line that `pending` starts on.
    line: usize,
    has_more: bool,
    /// Whether the last read met a silent pipe.
    pub is_paused: bool,
    limits: Limits,
    /// The bytes that may part cells.
    pub delimiters: Vec<u8>,
    /// How many of those lie in the first so many bytes of `pending`.
    counted: (usize, usize),
}

impl<'r> Input<'r> {
    pub fn new(name: String, source: impl Read + 'r, setup: &Setup) -> Outcome<Self> {
        let reader = TextReader::new(source, setup.encoding);
        Ok(Self {
            reader: reader.map_err(|cause| Failure::on_text(&name, &cause, "save it as CSV in UTF-8"))?,
            name,
            unfolder: None,
            pending: String::new(),
            line: 1,
            has_more: true,
            is_paused: false,
            limits: *setup.limits(),
            delimiters: Vec::new(),
            counted: (0, 0),
        })
    }

    pub fn has_mark(&self) -> bool {
        self.reader.has_mark
    }

    pub fn is_utf8(&self) -> bool {
        self.reader.is_utf8()
    }

    /// From now on gives one JSON object a line, and tells whether the file has them otherwise.
    pub fn unfold_json(&mut self) -> Outcome<bool> {
        /// Enough for any first line that is short, as that of an indented object is.
        const START: usize = 4 << 10;
        let is_whole_row = |line: &str| line.starts_with("{\"") && line.trim_ascii_end().ends_with('}');
        while self.pending.len() < START
            && !self.pending.split_once('\n').is_some_and(|(first, _)| is_whole_row(first))
            && self.fill_to(self.pending.len() + 1)?
            && !(self.is_paused && self.pending.contains('\n'))
        {}
        if is_spread(&self.pending, &self.limits) {
            self.unfolder = Some(Unfolder::default());
            self.unfold_from(0)?;
        }
        Ok(self.unfolder.is_some())
    }

    fn unfold_from(&mut self, start: usize) -> Outcome {
        let Some(unfolder) = &mut self.unfolder else { return Ok(()) };
        let text = self.pending.split_off(start);
        let outcome = unfolder.push(&text, &mut self.pending);
        let outcome = outcome.and_then(|()| if self.has_more { Ok(()) } else { unfolder.finish() });
        Ok(outcome.map_err(|error| within(&self.name, &error))?)
    }

    /// Reads until `pending` has this many bytes, the input ends or a pipe pauses. Gives whether more may follow.
    pub fn fill_to(&mut self, length: usize) -> Outcome<bool> {
        while self.has_more && self.pending.len() < length {
            let start = self.pending.len();
            let outcome = self.reader.read_into(&mut self.pending);
            self.is_paused = outcome.as_ref().is_err_and(|cause| cause.kind() == io::ErrorKind::WouldBlock);
            if self.is_paused {
                break;
            }
            self.has_more = outcome.map_err(|cause| {
                let place = format!("{}: line {}", self.name, self.line + count_lines(&self.pending));
                Failure::on_text(&place, &cause, "name its encoding with `--encoding`")
            })?;
            self.unfold_from(start)?;
            if self.pending.len() > LONG_ROW && self.row_bytes() > self.limits.memory() {
                let place = format_args!("{}: line {}: the row does not end", self.name, self.line);
                return Err(within(place, &Limit::Memory.exceeded(&self.limits)).into());
            }
        }
        Ok(self.has_more)
    }

    /// About what `pending` would take as one row, as text and as cells.
    fn row_bytes(&mut self) -> usize {
        const COPIES: usize = 4;
        const CELL_BYTES: usize = 80;
        let (count, length) = self.counted;
        let more =
            self.pending.as_bytes()[length..].iter().filter(|byte| self.delimiters.contains(byte)).count();
        self.counted = (count + more, self.pending.len());
        COPIES * self.pending.len() + CELL_BYTES * self.counted.0
    }

    /// Moves the first bytes of `pending` to `text`, and gives their first line.
    pub fn take(&mut self, length: usize, text: &mut String) -> usize {
        self.counted = (0, 0);
        text.clear();
        text.push_str(&self.pending[length..]);
        std::mem::swap(text, &mut self.pending);
        text.truncate(length);
        let next_line = self.line + count_lines(text);
        std::mem::replace(&mut self.line, next_line)
    }
}
