//! Replaces a file all at once, or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

/// A file that takes the place of its target only when it is committed.
#[derive(Debug)]
pub struct AtomicFile {
    file: File,
    /// The draft and the target. A device or a pipe cannot be replaced, so it is written directly.
    rename: Option<(PathBuf, PathBuf)>,
}

impl AtomicFile {
    /// Starts a draft beside `target`. A symbolic link is followed, and permissions are kept.
    pub fn create(target: &Path) -> io::Result<Self> {
        static DRAFTS: AtomicU32 = AtomicU32::new(0);
        let existing = fs::metadata(target).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return Ok(Self { file: File::options().write(true).open(target)?, rename: None });
        }
        let target = fs::canonicalize(target).unwrap_or_else(|_| target.to_owned());
        let serial = DRAFTS.fetch_add(1, Ordering::Relaxed);
        let draft = target.with_file_name(format!(".polyexpr-{}-{serial}.tmp", std::process::id()));
        let atomic = Self { file: File::create_new(&draft)?, rename: Some((draft, target)) };
        if let Some(metadata) = existing {
            atomic.file.set_permissions(metadata.permissions())?;
        }
        Ok(atomic)
    }

    /// Where the draft lies, if there is one.
    pub fn draft(&self) -> Option<&Path> {
        self.rename.as_ref().map(|(draft, _)| draft.as_path())
    }

    /// Puts the draft in the target's place.
    pub fn commit(mut self) -> io::Result<()> {
        if let Some((draft, target)) = &self.rename {
            self.file.sync_data()?;
            fs::rename(draft, target)?;
            self.rename = None;
        }
        Ok(())
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        if let Some((draft, _)) = &self.rename {
            // The error that abandoned the draft matters more than a failure to tidy up.
            let _ = fs::remove_file(draft);
        }
    }
}
