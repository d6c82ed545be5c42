//! Reads and writes whole files, where `-` is standard input.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use polyexpr::Limits;
use polyexpr::unstable::{AtomicFile, Limit};

use crate::failure::{Failure, Outcome, within};
use crate::text::TextReader;

pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn check_one_reads_standard_input([source, variables, rows]: [&Option<PathBuf>; 3]) -> Outcome {
    let flags = [("-f", source), ("--vars", variables), ("--rows", rows)];
    let mut readers = flags.into_iter().filter(|(_, path)| path.as_deref().is_some_and(is_standard_stream));
    match readers.next().zip(readers.next()) {
        Some(((first, _), (second, _))) => {
            Err(Failure::usage(format!("`{first}` and `{second}` cannot both read standard input")))
        }
        None => Ok(()),
    }
}

/// What a message calls an input.
pub fn name_of(path: &Path) -> String {
    if is_standard_stream(path) { "standard input".to_owned() } else { path.display().to_string() }
}

pub fn open(path: &Path) -> Outcome<Box<dyn Read + Send>> {
    if is_standard_stream(path) {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path).map_err(|cause| Failure::on_path("read", path, &cause))?))
}

/// Reads a file that must not be larger than `limit` allows, which is `SourceSize` or `Memory`.
pub fn read_bytes(path: &Path, limit: Limit, limits: &Limits) -> Outcome<Vec<u8>> {
    // UTF-16 takes two bytes for a character of source; the compiler applies the exact limit.
    let most = match limit {
        Limit::SourceSize => limits.source_size().saturating_add(2).saturating_mul(2),
        _ => limits.memory(),
    };
    let mut bytes = Vec::new();
    let mut reader = open(path)?.take((most as u64).saturating_add(1));
    reader.read_to_end(&mut bytes).map_err(|cause| Failure::on_path("read", path, &cause))?;
    if bytes.len() > most {
        return Err(within(name_of(path), &limit.exceeded(limits)).into());
    }
    Ok(bytes)
}

/// Reads a text file, in any encoding that [`TextReader`] knows.
pub fn read_text(path: &Path, limit: Limit, limits: &Limits) -> Outcome<String> {
    let (bytes, mut text) = (read_bytes(path, limit, limits)?, String::new());
    let mut decode = || {
        let mut reader = TextReader::new(&bytes[..], None)?;
        while reader.read_into(&mut text)? {}
        Ok(())
    };
    decode().map_err(|cause| Failure::on_text(&name_of(path), &cause, "save it as UTF-8"))?;
    Ok(text)
}

/// Replaces a file all at once.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Outcome {
    let write = || {
        let mut file = AtomicFile::create(path)?;
        file.write_all(bytes)?;
        file.commit()
    };
    write().map_err(|cause| Failure::on_path("write", path, &cause))
}
