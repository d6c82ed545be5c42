//! The parts of a file's path.

use crate::base::{Result, error};

pub fn basename<'a>(path: &'a str, suffix: Option<&str>) -> &'a str {
    let trimmed = path.trim_end_matches('/');
    let name = if trimmed.is_empty() {
        &path[..path.len().min(1)]
    } else {
        trimmed.rsplit('/').next().unwrap_or(trimmed)
    };
    let stem = match suffix {
        Some(".*") => name.rfind('.').map(|dot| &name[..dot]).filter(|stem| stem.contains(|it| it != '.')),
        _ => name.strip_suffix(suffix.unwrap_or("")),
    };
    stem.filter(|stem| !stem.is_empty()).unwrap_or(name)
}

pub fn dirname(path: &str) -> Result<&str> {
    // Leading slashes count as one.
    let rooted = &path[(path.len() - path.trim_start_matches('/').len()).saturating_sub(1)..];
    let folder =
        rooted.trim_end_matches('/').rsplit_once('/').map(|(folder, _)| folder.trim_end_matches('/'));
    match folder.filter(|folder| !folder.is_empty()) {
        _ if path.is_empty() => Err(error!(Value, "`dirname` needs a path that is not empty")),
        Some(folder) => Ok(folder),
        None => Ok(if path.starts_with('/') { "/" } else { "." }),
    }
}
