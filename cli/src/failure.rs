//! Why a command failed, and the exit status that says so.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use polyexpr::{Diagnostic, Error, ErrorKind, Style};

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// The expression, the bytecode file or the data is at fault.
    Faulty(Error),
    /// The same, when the errors have been shown already; or the answer is no.
    Reported,
    /// Wrong usage, or a path that cannot be read or written.
    Usage(Error),
    /// Whoever read our output has gone, which is no fault of anyone's.
    ClosedPipe,
}

impl Failure {
    pub fn usage(message: impl Into<String>) -> Self {
        Self::Usage(Error::new(ErrorKind::Io, message))
    }

    /// `action` is a verb, such as "read".
    pub fn on_path(action: &str, path: &Path, cause: &io::Error) -> Self {
        Self::usage(format!("cannot {action} {}: {cause}", path.display()))
    }

    /// A text that cannot be read, or cannot be decoded, which is the fault of the data.
    pub fn on_text(place: &str, cause: &io::Error, hint: &str) -> Self {
        match cause.kind() {
            io::ErrorKind::InvalidData => {
                Self::Faulty(Error::new(ErrorKind::Data, format!("{place}: {cause}")).with_hint(hint))
            }
            _ => Self::usage(format!("cannot read {place}: {cause}")),
        }
    }

    /// The same failure, with its error changed.
    pub fn map(self, change: impl FnOnce(Error) -> Error) -> Self {
        match self {
            Self::Faulty(error) => Self::Faulty(change(error)),
            Self::Usage(error) => Self::Usage(change(error)),
            other => other,
        }
    }

    pub fn within(self, place: &str) -> Self {
        self.map(|error| error.within(place))
    }

    pub fn report(self) -> ExitCode {
        if let Self::Faulty(error) | Self::Usage(error) = &self {
            show(error);
        }
        ExitCode::from(match self {
            Self::ClosedPipe => 0,
            Self::Faulty(_) | Self::Reported => 1,
            Self::Usage(_) => 2,
        })
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        if error.kind() == ErrorKind::Io { Self::Usage(error) } else { Self::Faulty(error) }
    }
}

/// A failure to write the output.
impl From<io::Error> for Failure {
    fn from(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::usage(format!("cannot write the output: {cause}")),
        }
    }
}

/// The same error, with the file or the rule that it is about before its message.
pub fn within(place: impl std::fmt::Display, error: &Error) -> Error {
    error.clone().within(place)
}

/// Shows an error on standard error.
pub fn show(error: &Error) {
    // If standard error is closed too, there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{}", polyexpr::render(error, style_for(&io::stderr())));
}

/// Tells the user something that is no error.
pub fn note(message: &str) {
    let _ = writeln!(io::stderr(), "note: {message}");
}

/// Tells the user of something that may be a mistake.
pub fn warn(message: &str) {
    let _ = writeln!(io::stderr(), "warning: {message}");
}

/// Shows a diagnostic about the file at `path` on standard error.
pub fn show_diagnostic(diagnostic: &Diagnostic, path: Option<&str>) {
    let _ = writeln!(io::stderr(), "{}\n", diagnostic.render(path, style_for(&io::stderr())));
}

/// Colour on a terminal, unless `NO_COLOR` is set.
pub fn style_for(stream: &impl IsTerminal) -> Style {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    if stream.is_terminal() && !is_refused { Style::Colored } else { Style::Plain }
}

pub fn counted(count: u64, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}
