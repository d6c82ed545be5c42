//! Splits the text of a table into records.

use std::ops::Range;

use csv::StringRecord;

/// The records of a text, each with where it lies.
pub struct Records<'t> {
    text: &'t str,
    reader: csv::Reader<&'t [u8]>,
    pub record: StringRecord,
}

impl<'t> Records<'t> {
    pub fn new(text: &'t str, delimiter: u8) -> Self {
        let reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        Self { text, reader, record: StringRecord::new() }
    }

    /// Reads the next record, and gives its bytes without any line ends around them.
    #[inline]
    pub fn advance(&mut self) -> Option<Range<usize>> {
        let start = self.reader.position().byte() as usize;
        // Valid UTF-8 in memory, with any number of cells, cannot fail.
        self.reader.read_record(&mut self.record).ok().filter(|&is_read| is_read)?;
        let raw = &self.text.as_bytes()[start..self.reader.position().byte() as usize];
        let is_line_end = |byte: &&u8| matches!(byte, b'\r' | b'\n');
        let before = raw.iter().take_while(is_line_end).count();
        Some(start + before..start + raw.len() - raw[before..].iter().rev().take_while(is_line_end).count())
    }
}

pub fn is_blank(record: &StringRecord) -> bool {
    record.as_slice().trim_ascii().is_empty()
}
