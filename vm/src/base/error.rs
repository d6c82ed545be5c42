//! The one error type: a kind, a message, a span and a hint, as data.

use std::cell::Cell;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// The result of anything that can fail with an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, broadly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source is not in the dialect's grammar.
    Syntax,
    /// A variable or function does not exist, or a call has the wrong number of arguments.
    Name,
    /// An operation does not take values of these types, whatever they hold.
    Type,
    /// An operation does not take this particular value.
    Value,
    /// A calculation has no result, such as a division by zero.
    Arithmetic,
    /// A key or an index is not in its collection.
    Lookup,
    /// One of the [`Limits`](crate::Limits) was passed.
    Limit,
    /// The host cancelled the evaluation.
    Cancelled,
    /// A host function failed or panicked.
    Host,
    /// Input data is malformed, or a value does not convert to what the host asked for.
    Data,
    /// A bytecode file is truncated, corrupt, foreign or too new.
    Bytecode,
    /// A file could not be read or written.
    Io,
    /// A number or a truth value was asked for, and the result is not known yet.
    Unknown,
}

impl ErrorKind {
    fn is_catchable(self) -> bool {
        !matches!(self, Self::Limit | Self::Cancelled | Self::Unknown)
    }

    /// The kind as one lower-case word, such as `syntax`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::Name => "name",
            Self::Type => "type",
            Self::Value => "value",
            Self::Arithmetic => "arithmetic",
            Self::Lookup => "lookup",
            Self::Limit => "limit",
            Self::Cancelled => "cancelled",
            Self::Host => "host",
            Self::Data => "data",
            Self::Bytecode => "bytecode",
            Self::Io => "io",
            Self::Unknown => "unknown",
        }
    }
}

/// A range of source bytes. Sources are far below 4 GiB, so two `u32`s hold it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }
}

impl From<Span> for Range<usize> {
    fn from(span: Span) -> Self {
        span.start as usize..span.end as usize
    }
}

/// Why compiling, loading or evaluating failed.
///
/// `Display` gives the message alone. `polyexpr::render` shows it with the faulty source underlined.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Option<Box<Details>>);

thread_local! {
    /// False while an error that the expression can catch is certain to be dropped unread.
    static ARE_WORDED: Cell<bool> = const { Cell::new(true) };
}

/// Stands for the details of an error that nobody will read, which has none.
static NO_DETAILS: Details = Details {
    kind: ErrorKind::Value,
    message: String::new(),
    hint: None,
    span: None,
    source_text: None,
    file: None,
};

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    hint: Option<String>,
    span: Option<Range<usize>>,
    source_text: Option<Arc<str>>,
    file: Option<Arc<str>>,
}

impl Error {
    /// An error that must be dropped unread.
    pub(crate) const UNWORDED: Self = Self(None);

    /// An error with no span and no hint.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Some(Box::new(Details { kind, message: message.into(), ..NO_DETAILS.clone() })))
    }

    /// Runs `work`. Unless `are_worded`, the errors that it raises and an expression can catch have no
    /// details, so that they cost next to nothing. They must then be dropped unread.
    #[inline]
    pub(crate) fn with_wording<T>(are_worded: bool, work: impl FnOnce() -> T) -> T {
        struct Restore(bool);

        impl Drop for Restore {
            fn drop(&mut self) {
                ARE_WORDED.set(self.0);
            }
        }

        let _restore = Restore(ARE_WORDED.replace(are_worded));
        work()
    }

    pub(crate) fn are_worded() -> bool {
        ARE_WORDED.get()
    }

    fn details(&self) -> &Details {
        self.0.as_deref().unwrap_or(&NO_DETAILS)
    }

    fn with(mut self, change: impl FnOnce(&mut Details)) -> Self {
        self.0.as_deref_mut().map(change);
        self
    }

    /// Adds advice that names the way out.
    #[must_use]
    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        self.with(|details| details.hint = Some(hint.into()))
    }

    /// Points the error at these bytes of the source.
    #[must_use]
    pub fn with_span(self, span: impl Into<Range<usize>>) -> Self {
        self.with(|details| details.span = Some(span.into()))
    }

    /// Attaches the text that the span refers to.
    #[must_use]
    pub fn with_source_text(self, source: impl Into<Arc<str>>) -> Self {
        self.with(|details| details.source_text = Some(source.into()))
    }

    /// Names the file that the source text came from.
    #[must_use]
    pub fn with_file(self, file: impl Into<Arc<str>>) -> Self {
        self.with(|details| details.file = Some(file.into()))
    }

    /// The same error, with what it is about before its message.
    #[doc(hidden)]
    #[must_use]
    pub fn within(self, place: impl fmt::Display) -> Self {
        self.with(|details| details.message = format!("{place}: {}", details.message))
    }

    /// What went wrong, broadly.
    pub fn kind(&self) -> ErrorKind {
        self.details().kind
    }

    /// What was found and what was expected, in the dialect's own terms.
    pub fn message(&self) -> &str {
        &self.details().message
    }

    /// Advice that names the way out, if there is any.
    pub fn hint(&self) -> Option<&str> {
        self.details().hint.as_deref()
    }

    /// The faulty bytes of [`source_text`](Self::source_text). A stripped program has no spans.
    pub fn span(&self) -> Option<Range<usize>> {
        self.details().span.clone()
    }

    /// The text that [`span`](Self::span) refers to.
    pub fn source_text(&self) -> Option<&str> {
        self.details().source_text.as_deref()
    }

    /// The file of a module that holds the fault, by its path from the module's folder.
    pub fn file(&self) -> Option<&str> {
        self.details().file.as_deref()
    }

    /// Whether the expression itself may recover, as OpenTofu's `try` does.
    pub(crate) fn is_catchable(&self) -> bool {
        self.kind().is_catchable()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())
    }
}

impl std::error::Error for Error {}

/// An error, whose message is made only if it may be read.
#[cold]
pub fn raise(kind: ErrorKind, message: &mut dyn FnMut() -> String) -> Error {
    if kind.is_catchable() && !Error::are_worded() { Error::UNWORDED } else { Error::new(kind, message()) }
}

/// Builds an [`Error`] from a kind and a format string: `error!(Type, "expected {what}")`.
#[doc(hidden)]
#[macro_export]
macro_rules! __error {
    ($kind:ident, $($message:tt)+) => {
        $crate::unstable::raise($crate::ErrorKind::$kind, &mut || format!($($message)+))
    };
}
pub use __error as error;

/// Shortens a user's text for a message, which must stay small however large the text is.
pub fn excerpt(text: &str) -> String {
    const SHOWN_CHARACTERS: usize = 60;
    match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}
