//! The file that `-o` names, which is replaced all at once or not at all.

use std::io::{self, Write};
use std::path::Path;

use polyexpr::unstable::AtomicFile;

use crate::failure::{Failure, Outcome};

pub struct Replacement<'p> {
    file: AtomicFile,
    target: &'p Path,
}

impl<'p> Replacement<'p> {
    pub fn create(target: &'p Path) -> Outcome<Self> {
        let file = draft_of(target).map_err(|cause| Failure::on_path("write", target, &cause))?;
        Ok(Self { file, target })
    }

    pub fn commit(self) -> Outcome {
        self.file.commit().map_err(|cause| Failure::on_path("write", self.target, &cause))
    }
}

impl Write for Replacement<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// A signal ends the process with no destructor run, so a thread waits to remove the draft.
#[cfg(unix)]
fn draft_of(target: &Path) -> io::Result<AtomicFile> {
    use signal_hook::consts::{SIGINT, SIGTERM};

    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM])?;
    let file = AtomicFile::create(target)?;
    let draft = file.draft().map(Path::to_owned);
    std::thread::Builder::new().spawn(move || {
        if let Some(signal) = signals.forever().next() {
            let _ = draft.map(std::fs::remove_file);
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    })?;
    Ok(file)
}

#[cfg(not(unix))]
fn draft_of(target: &Path) -> io::Result<AtomicFile> {
    AtomicFile::create(target)
}
