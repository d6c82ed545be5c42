//! Decodes text as people save it: UTF-8 or UTF-16, with or without a byte-order mark, or Windows-1252.

use std::io::{self, Cursor, Read, Write};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How much is read at a time.
const BLOCK: usize = 256 << 10;

/// Reads a stream as UTF-8, a block at a time.
pub struct TextReader<'r> {
    source: Box<dyn Read + 'r>,
    block: Vec<u8>,
    /// How many bytes at the start of `block` are the beginning of a character.
    carried: usize,
    /// `None` while all has been ASCII, which both UTF-8 and Windows-1252 could go on from.
    is_utf8: Option<bool>,
    /// For any other encoding that is known from the start.
    decoder: Option<Decoder>,
    /// Whether it starts with a byte-order mark.
    pub has_mark: bool,
}

fn malformed(message: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message)
}

/// Whether sound characters beyond ASCII outnumber the stray bytes, which in a code page they do not.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let sound = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|it| !it.is_ascii());
    sound.count() > bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum()
}

impl<'r> TextReader<'r> {
    /// A byte-order mark wins over `encoding`.
    pub fn new(mut source: impl Read + 'r, encoding: Option<&'static Encoding>) -> io::Result<Self> {
        let mut head = Vec::new();
        while let Err(cause) = source.by_ref().take(4 - head.len() as u64).read_to_end(&mut head) {
            // A pipe may pause before its first bytes.
            if cause.kind() != io::ErrorKind::WouldBlock {
                return Err(cause);
            }
        }
        let (encoding, mark_length) = match head[..] {
            [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] => {
                return Err(malformed("it is UTF-32; save it as UTF-8"));
            }
            [b'P', b'K', 3, 4] | [0x1f, 0x8b, ..] => {
                return Err(malformed("it is a workbook or an archive, and no text"));
            }
            _ if encoding.is_some() || Encoding::for_bom(&head).is_some() => {
                Encoding::for_bom(&head).map_or((encoding, 0), |(marked, length)| (Some(marked), length))
            }
            [1..=255, 0, ..] => (Some(UTF_16LE), 0),
            [0, 1..=255, ..] => (Some(UTF_16BE), 0),
            _ => (None, 0),
        };
        let bytes = Cursor::new(head.split_off(mark_length)).chain(source);
        let foreign = encoding.filter(|&encoding| encoding != UTF_8);
        Ok(Self {
            source: Box::new(bytes),
            block: vec![0; BLOCK],
            carried: 0,
            is_utf8: encoding.map(|_| true),
            decoder: foreign.map(Encoding::new_decoder_without_bom_handling),
            has_mark: mark_length > 0,
        })
    }

    /// Whether all so far has been UTF-8.
    pub fn is_utf8(&self) -> bool {
        self.decoder.is_none() && self.is_utf8 != Some(false)
    }

    /// Appends more text, and gives whether there was any more input.
    pub fn read_into(&mut self, text: &mut String) -> io::Result<bool> {
        let count = loop {
            match self.source.read(&mut self.block[self.carried..]) {
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                outcome => break outcome?,
            }
        };
        let (length, has_more) = (std::mem::take(&mut self.carried) + count, count > 0);
        let bytes = &self.block[..length];
        if let Some(decoder) = &mut self.decoder {
            text.reserve(decoder.max_utf8_buffer_length_without_replacement(length).unwrap_or(0));
            let (result, _) = decoder.decode_to_string_without_replacement(bytes, text, !has_more);
            return match result {
                DecoderResult::InputEmpty => Ok(has_more),
                _ => Err(malformed("it has bytes that are no character in its encoding")),
            };
        }
        let (valid, is_cut) = match str::from_utf8(bytes) {
            _ if self.is_utf8 == Some(false) => ("", false),
            Ok(all) => (all, false),
            Err(fault) => (
                bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid()),
                fault.error_len().is_none() && has_more,
            ),
        };
        if self.is_utf8.is_none() && !valid.is_ascii() {
            self.is_utf8 = Some(true);
        }
        text.push_str(valid);
        let decoded = valid.len();
        if is_cut {
            self.block.copy_within(decoded..length, 0);
            self.carried = length - decoded;
        } else if decoded < length {
            if self.is_utf8 == Some(true) || is_mostly_utf8(&bytes[decoded..]) && self.is_utf8.is_none() {
                return Err(malformed("it is partly UTF-8, but has bytes that are not"));
            }
            if self.is_utf8.replace(false).is_none() {
                // Nothing tells one code page from another, so the guess must not be silent.
                let _ = writeln!(io::stderr(), "note: the input is not UTF-8, so it is read as Windows-1252");
            }
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(&bytes[decoded..]).0);
        }
        Ok(has_more)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives one byte a read, so that every character is cut.
    struct Trickle<'b>(&'b [u8]);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.by_ref().take(1).read(buffer)
        }
    }

    fn decoded(bytes: &[u8]) -> io::Result<String> {
        let (mut reader, mut text) = (TextReader::new(Trickle(bytes), None)?, String::new());
        while reader.read_into(&mut text)? {}
        Ok(text)
    }

    #[test]
    fn every_encoding_survives_any_cut() {
        let text = "name,Zoë €,café";
        let utf16 = |to_bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(to_bytes).collect::<Vec<_>>();
        let forms = [
            text.as_bytes().to_vec(),
            [b"\xef\xbb\xbf", text.as_bytes()].concat(),
            [&b"\xff\xfe"[..], &utf16(u16::to_le_bytes)].concat(),
            utf16(u16::to_be_bytes),
            WINDOWS_1252.encode(text).0.into_owned(),
        ];
        forms.iter().for_each(|bytes| assert_eq!(decoded(bytes).unwrap(), text));
        assert_eq!(decoded(b"name,Zo\xc3\xab,caf\xe9 ").unwrap_err().kind(), io::ErrorKind::InvalidData);
    }
}
