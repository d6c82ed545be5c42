//! Splits the text of a table into records.

use std::io::{Chain, Read};
use std::ops::Range;

use csv::StringRecord;

/// The reader drops a U+FEFF at its very start, which may be in the middle of the file.
const LEAD: &[u8] = b"\n";

/// The records of a text, each with where it lies.
pub struct Records<'t> {
    text: &'t str,
    reader: csv::Reader<Chain<&'static [u8], &'t [u8]>>,
    pub record: StringRecord,
}

impl<'t> Records<'t> {
    pub fn new(text: &'t str, delimiter: u8) -> Self {
        let reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(LEAD.chain(text.as_bytes()));
        Self { text, reader, record: StringRecord::new() }
    }

    fn position(&self) -> usize {
        (self.reader.position().byte() as usize).saturating_sub(LEAD.len())
    }

    /// Reads the next record, and gives its bytes without any line ends around them.
    #[inline]
    pub fn advance(&mut self) -> Option<Range<usize>> {
        let start = self.position();
        // Valid UTF-8 in memory, with any number of cells, cannot fail.
        self.reader.read_record(&mut self.record).ok().filter(|&is_read| is_read)?;
        let raw = &self.text.as_bytes()[start..self.position()];
        let is_line_end = |byte: &&u8| matches!(byte, b'\r' | b'\n');
        let before = raw.iter().take_while(is_line_end).count();
        Some(start + before..start + raw.len() - raw[before..].iter().rev().take_while(is_line_end).count())
    }
}

pub fn is_blank(record: &StringRecord) -> bool {
    record.as_slice().trim_ascii().is_empty()
}
