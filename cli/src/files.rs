//! Reads whole files, where `-` is standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use polyexpr::unstable::Limit;
use polyexpr::{Error, Host, Limits};
use same_file::Handle;

use crate::failure::{Failure, Outcome, within};
use crate::text::TextReader;

/// What the flags that every command takes come to.
#[derive(Clone, Default)]
pub struct Setup {
    pub host: Host,
    pub encoding: Option<&'static Encoding>,
}

impl Setup {
    pub fn limits(&self) -> &Limits {
        self.host.limits()
    }

    /// Reads a text file, which must not be larger than `limit` allows.
    pub fn read_text(&self, path: &Path, limit: Limit) -> Outcome<String> {
        self.decode(&read_bytes(path, limit, self.limits())?, path)
    }

    /// One `--encoding` serves all the files of a command, so one that is plainly UTF-8 is read as that.
    pub fn decode(&self, bytes: &[u8], path: &Path) -> Outcome<String> {
        let is_utf8 = || str::from_utf8(bytes).is_ok_and(|text| !text.contains(['\0', '\x1b']));
        let mut text = String::new();
        let mut decode = || {
            let mut reader = TextReader::new(bytes, self.encoding.filter(|_| !is_utf8()))?;
            while reader.read_into(&mut text)? {}
            Ok(())
        };
        decode().map_err(|cause| {
            Failure::on_text(&name_of(path), &cause, "name its encoding with `--encoding`")
        })?;
        Ok(text)
    }
}

pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn check_one_reads_standard_input(flags: &[(&str, &[PathBuf])]) -> Outcome {
    let paths = flags.iter().flat_map(|&(flag, paths)| paths.iter().map(move |path| (flag, path)));
    let mut readers = paths.filter(|(_, path)| is_standard_stream(path));
    match readers.next().zip(readers.next()) {
        Some(((first, _), (second, _))) => {
            Err(Failure::usage(format!("`{first}` and `{second}` cannot both read standard input")))
        }
        None => Ok(()),
    }
}

/// Whether writing to `output` would replace an input.
pub fn are_same(input: &Path, output: &Path) -> bool {
    // Opening a named pipe would wait for its other end.
    let of_file = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok()).flatten();
    let read = || if is_standard_stream(input) { Handle::stdin().ok() } else { of_file(input) };
    !is_standard_stream(output) && of_file(output).is_some_and(|written| Some(written) == read())
}

pub fn check_is_no_input<'p>(output: &Path, inputs: impl IntoIterator<Item = &'p PathBuf>) -> Outcome {
    match inputs.into_iter().any(|input| are_same(input, output)) {
        true => Err(Failure::usage(format!("`-o` would overwrite {}, which is an input", output.display()))),
        false => Ok(()),
    }
}

/// Names the file that an error's source was read from.
pub fn locate(error: Error, source_file: Option<&Path>) -> Error {
    match source_file.filter(|path| !is_standard_stream(path)) {
        Some(path) if error.source_text().is_some() && error.span().is_some() && error.file().is_none() => {
            error.with_file(name_of(path))
        }
        _ => error,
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
