//! `base64gzip` and `base64gunzip`.

use std::io::Read;

use base64::Engine;
use flate2::Compression;
use flate2::bufread::{GzEncoder, MultiGzDecoder};

use crate::base::{Result, error};
use crate::dialects::opentofu::functions::encoding::{BASE64, from_base64, from_utf8};
use crate::semantics::Context;
use crate::value::Text;

/// Clearing the tables of a compressor or a decompressor.
const SETUP_FUEL: u64 = 3000;

/// A byte of input may be a long search for a match, or a part of a block's own table.
const FUEL_PER_BYTE: u64 = 12;

pub fn base64gzip(text: &str, cx: &mut Context) -> Result<Text> {
    cx.budget.spend(SETUP_FUEL + FUEL_PER_BYTE * text.len() as u64)?;
    let mut compressed = Vec::new();
    let mut encoder = GzEncoder::new(text.as_bytes(), Compression::default());
    encoder.read_to_end(&mut compressed).expect("memory is read without fail");
    Ok(BASE64.encode(compressed).into())
}

pub fn base64gunzip(text: &str, cx: &mut Context) -> Result<Text> {
    const STEP: u64 = 1 << 16;
    let (compressed, mut inflated) = (from_base64(text)?, Vec::new());
    cx.budget.spend(SETUP_FUEL + FUEL_PER_BYTE * text.len() as u64)?;
    let mut decoder = MultiGzDecoder::new(&compressed[..]);
    loop {
        let read = decoder.by_ref().take(STEP).read_to_end(&mut inflated);
        let count = read.map_err(|cause| error!(Value, "the decoded bytes are not gzip: {cause}"))?;
        cx.budget.spend(count as u64 / 4).and_then(|()| cx.budget.reserve(inflated.len()))?;
        if count == 0 {
            return from_utf8(&inflated, cx);
        }
    }
}
