//! Where a module's files come from.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::{fs, io};

use polyexpr_vm::unstable::{Limit, error};
use polyexpr_vm::{Error, Limits, Result};

/// Every path here is from the root module's folder, and is [`cleaned`].
pub enum Folders<'f> {
    OnDisk(&'f Path),
    InMemory(BTreeMap<&'f str, &'f str>),
}

/// A path from another, with no empty or `.` parts, and `..` only at its start.
pub fn cleaned(base: &str, path: &str) -> String {
    let mut parts = Vec::new();
    for part in base.split('/').filter(|_| !path.starts_with('/')).chain(path.split('/')) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    let root = if path.starts_with('/') || base.starts_with('/') { "/" } else { "" };
    if parts.is_empty() && root.is_empty() { ".".to_owned() } else { format!("{root}{}", parts.join("/")) }
}

impl Folders<'_> {
    /// What tells a folder from all others, whatever links lead to it. `None` if it does not exist.
    pub fn identity(&self, folder: &str) -> Option<PathBuf> {
        match self {
            Self::OnDisk(root) => root.join(folder).canonicalize().ok().filter(|path| path.is_dir()),
            Self::InMemory(files) => {
                let is_inside = |path: &&str| {
                    folder == "." || path.strip_prefix(folder).is_some_and(|it| it.starts_with('/'))
                };
                files.keys().any(is_inside).then(|| folder.into())
            }
        }
    }

    /// The names of the files directly in a folder, in byte order.
    pub fn names(&self, folder: &str) -> Result<Vec<String>> {
        match self {
            Self::OnDisk(root) => names_in(&root.join(folder)),
            Self::InMemory(files) => {
                let split = files.keys().map(|path| path.rsplit_once('/').unwrap_or((".", path)));
                Ok(split.filter(|(parent, _)| *parent == folder).map(|(_, name)| name.to_owned()).collect())
            }
        }
    }

    pub fn has_file(&self, path: &str) -> bool {
        match self {
            Self::OnDisk(root) => root.join(path).is_file(),
            Self::InMemory(files) => files.contains_key(path),
        }
    }

    pub fn read(&self, path: &str, limits: &Limits) -> Result<String> {
        match self {
            Self::OnDisk(root) => read_text(&root.join(path), Limit::SourceSize, limits),
            Self::InMemory(files) => {
                decoded(files.get(path).unwrap_or(&"").as_bytes().to_vec(), Limit::SourceSize, limits)
            }
        }
    }
}

fn unreadable(path: &Path, cause: &io::Error) -> Error {
    error!(Io, "cannot read {}: {cause}", path.display())
}

/// The names of the files in a folder on disk, in byte order.
pub fn names_in(folder: &Path) -> Result<Vec<String>> {
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let files = entries
        .map_err(|cause| unreadable(folder, &cause))?
        .into_iter()
        .filter(|entry| !entry.path().is_dir());
    let mut names: Vec<_> = files.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    names.sort_unstable();
    Ok(names)
}

fn most_bytes(limit: Limit, limits: &Limits) -> usize {
    if let Limit::SourceSize = limit { limits.source_size() } else { limits.memory() }.min(u32::MAX as usize)
}

/// Reads a file that must not be larger than `limit` allows, which is `SourceSize` or `Memory`.
pub fn read_text(path: &Path, limit: Limit, limits: &Limits) -> Result<String> {
    let mut bytes = Vec::new();
    // A pipe or a device, which a link may lead to, would never end.
    let read = fs::metadata(path).and_then(|it| match it.is_file() || matches!(limit, Limit::Memory) {
        true => fs::File::open(path)?.take(2 * most_bytes(limit, limits) as u64 + 4).read_to_end(&mut bytes),
        false => Err(io::Error::other("it is not a regular file")),
    });
    read.map_err(|cause| unreadable(path, &cause))?;
    decoded(bytes, limit, limits)
}

/// UTF-8, or the UTF-16 with a byte-order mark that PowerShell writes.
fn decoded(mut bytes: Vec<u8>, limit: Limit, limits: &Limits) -> Result<String> {
    let from_utf16 = |units: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, odd) = units.as_chunks();
        String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<_>>())
            .ok()
            .filter(|_| odd.is_empty())
    };
    let is_cut = bytes.len() / 2 > most_bytes(limit, limits) + 1;
    let text = match bytes[..] {
        [0xff, 0xfe, ..] => from_utf16(&bytes[2..], u16::from_le_bytes),
        [0xfe, 0xff, ..] => from_utf16(&bytes[2..], u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, ..] => String::from_utf8(bytes.split_off(3)).ok(),
        _ => String::from_utf8(bytes).ok(),
    };
    match text {
        _ if is_cut || text.as_ref().is_some_and(|text| text.len() > most_bytes(limit, limits)) => {
            Err(limit.exceeded(limits))
        }
        Some(text) => Ok(text),
        None => Err(error!(Data, "the file is not UTF-8").with_hint("save it as UTF-8")),
    }
}
