//! Splits the text of a table into records. The `csv` crate would do, but it reads past a stray quote in silence.

use std::borrow::Cow;
use std::ops::Range;

/// How a table parts its cells.
#[derive(Clone, Copy)]
pub struct Syntax {
    pub delimiter: u8,
    pub has_quotes: bool,
}

/// What is wrong with the quotes of a record.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum QuoteFault {
    NeverClosed,
    /// Text follows a closing quote, and the quotes hold a delimiter or a line end.
    Stray,
}

/// A record of a text. [`advance`](Self::advance) moves it on to the next.
#[derive(Clone)]
pub struct Record<'t> {
    text: &'t str,
    syntax: Syntax,
    /// Its bytes, without any line end.
    pub span: Range<usize>,
    /// Where each cell ends.
    ends: Vec<usize>,
    has_quoted_cell: bool,
    pub fault: Option<QuoteFault>,
}

impl Syntax {
    #[inline]
    fn ends_cell(self, byte: u8) -> bool {
        byte == self.delimiter || byte == b'\n' || byte == b'\r'
    }

    /// The first byte from `start` on that is no padding.
    #[inline]
    fn after_spaces(self, bytes: &[u8], start: usize) -> usize {
        start + bytes[start..].iter().take_while(|&&byte| byte == b' ' && byte != self.delimiter).count()
    }
}

/// The first quote after the opening one that is not doubled.
fn closing_quote(bytes: &[u8], opening: usize) -> Option<usize> {
    let mut at = opening + 1;
    loop {
        at += memchr::memchr(b'"', &bytes[at..])?;
        if bytes.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

impl<'t> Record<'t> {
    /// Stands before the first record from `start` on.
    pub fn before(text: &'t str, start: usize, syntax: Syntax) -> Self {
        Self { text, syntax, span: start..start, ends: Vec::new(), has_quoted_cell: false, fault: None }
    }

    /// Gives whether there is another record. An empty line is none.
    #[inline]
    pub fn advance(&mut self) -> bool {
        let (bytes, syntax) = (self.text.as_bytes(), self.syntax);
        let line_ends =
            bytes[self.span.end..].iter().take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
        let start = self.span.end + line_ends;
        if start == bytes.len() {
            return false;
        }
        self.ends.clear();
        (self.has_quoted_cell, self.fault) = (false, None);
        let mut at = start;
        loop {
            if matches!(bytes.get(at), Some(b'"' | b' ')) && syntax.has_quotes {
                at = self.after_quotes(at);
            }
            at += bytes[at..].iter().take_while(|&&byte| !syntax.ends_cell(byte)).count();
            self.ends.push(at);
            if bytes.get(at) != Some(&syntax.delimiter) {
                self.span = start..at;
                return true;
            }
            at += 1;
        }
    }

    /// Passes over any quoted part at the start of a cell.
    fn after_quotes(&mut self, start: usize) -> usize {
        let (bytes, syntax) = (self.text.as_bytes(), self.syntax);
        let opening = syntax.after_spaces(bytes, start);
        if bytes.get(opening) != Some(&b'"') {
            return opening;
        }
        let Some(closing) = closing_quote(bytes, opening) else {
            self.fault = Some(QuoteFault::NeverClosed);
            return bytes.len();
        };
        let after = syntax.after_spaces(bytes, closing + 1);
        if bytes.get(after).is_none_or(|&byte| syntax.ends_cell(byte)) {
            self.has_quoted_cell = true;
        } else if bytes[opening..closing].iter().any(|&byte| syntax.ends_cell(byte)) {
            self.fault = Some(QuoteFault::Stray);
        }
        after
    }

    /// Whether a line end follows it, so that more text could not change it.
    pub fn is_ended(&self) -> bool {
        self.span.end < self.text.len()
    }

    pub fn width(&self) -> usize {
        self.ends.len()
    }

    pub fn raw(&self) -> &'t str {
        &self.text[self.span.clone()]
    }

    /// A cell as it is written. One past the last is empty.
    #[inline(always)]
    pub fn raw_cell(&self, column: usize) -> &'t str {
        let Some(&end) = self.ends.get(column) else { return "" };
        &self.text[column.checked_sub(1).map_or(self.span.start, |before| self.ends[before] + 1)..end]
    }

    /// The text of a cell. Quotes that do not enclose all of it are text.
    #[inline(always)]
    pub fn cell(&self, column: usize) -> Cow<'t, str> {
        let raw = self.raw_cell(column);
        if self.has_quoted_cell { unquoted(raw) } else { raw.into() }
    }

    pub fn cells(&self) -> impl DoubleEndedIterator<Item = Cow<'t, str>> + ExactSizeIterator {
        (0..self.width()).map(|column| self.cell(column))
    }

    /// How many cells it has, up to the last that is not blank.
    pub fn extent(&self) -> usize {
        self.cells().rposition(|cell| !cell.trim_ascii().is_empty()).map_or(0, |last| last + 1)
    }

    #[inline]
    pub fn is_blank(&self) -> bool {
        let first = self.text.as_bytes()[self.span.start];
        (first <= b'"' || first == self.syntax.delimiter) && self.extent() == 0
    }

    /// Whether it spans lines that would each be a whole row if quotes were text.
    pub fn may_be_several(&self, width: usize) -> bool {
        let is_whole =
            |line: &str| line.bytes().filter(|&byte| byte == self.syntax.delimiter).count() + 1 == width;
        self.has_quoted_cell && width > 1 && self.raw().contains('\n') && self.raw().lines().all(is_whole)
    }
}

fn unquoted(raw: &str) -> Cow<'_, str> {
    let quoted = raw.trim_matches(' ');
    if !quoted.starts_with('"') || closing_quote(quoted.as_bytes(), 0) != Some(quoted.len() - 1) {
        return raw.into();
    }
    let inner = &quoted[1..quoted.len() - 1];
    if inner.contains('"') { inner.replace("\"\"", "\"").into() } else { inner.into() }
}
