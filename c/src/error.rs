//! Errors as data, and the guard that turns a failure or a panic into one.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

use polyexpr::unstable::Limit;
use polyexpr::{Error, Result, Style};

/// Why a call failed. Only the library makes one, so later versions may add fields. Any thread may read it.
#[repr(C)]
pub struct PolyexprError {
    /// Such as "syntax", "name", "type", "arithmetic", "limit", "data" or "bytecode"; "internal" is our own fault.
    pub kind: *const c_char,
    pub message: *const c_char,
    /// Advice, or NULL.
    pub hint: *const c_char,
    /// The file of a module that it is about, or NULL.
    pub file: *const c_char,
    /// All of it as a person should see it, with the source underlined.
    pub rendered: *const c_char,
    /// Whether `start` and `end` give the faulty bytes of the source.
    pub has_span: bool,
    pub start: usize,
    pub end: usize,
}

/// A NUL would cut the text short, so it is spelt out.
pub(crate) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\\0")).unwrap_or_default()
}

impl PolyexprError {
    fn new(kind: &str, error: Error) -> Box<Self> {
        let hint = Limit::named_by(&error)
            .map(|limit| format!(r#"raise it in the options, as {{"limits": {{"{limit}": …}}}}"#));
        let error = hint.into_iter().fold(error, Error::with_hint);
        let owned =
            |text: Option<&str>| text.map_or(std::ptr::null(), |text| c_string(text).into_raw().cast_const());
        let span = error.span();
        Box::new(Self {
            kind: owned(Some(kind)),
            message: owned(Some(error.message())),
            hint: owned(error.hint()),
            file: owned(error.file()),
            rendered: owned(Some(&polyexpr::render(&error, Style::Plain))),
            has_span: span.is_some(),
            start: span.as_ref().map_or(0, |span| span.start),
            end: span.map_or(0, |span| span.end),
        })
    }
}

impl Drop for PolyexprError {
    fn drop(&mut self) {
        for text in [self.kind, self.message, self.hint, self.file, self.rendered]
            .into_iter()
            .filter(|it| !it.is_null())
        {
            // SAFETY: `new` made each with `into_raw`, and C only reads them.
            drop(unsafe { CString::from_raw(text.cast_mut()) });
        }
    }
}

/// Frees an error, with its texts.
#[unsafe(no_mangle)]
pub extern "C" fn polyexpr_error_free(error: Option<Box<PolyexprError>>) {
    drop(error);
}

/// Runs the work of a call. An evaluator stays usable after a panic, as it does after a host function's.
#[inline(always)]
pub(crate) fn guarded<T>(
    out: Option<&mut MaybeUninit<Box<PolyexprError>>>,
    work: impl FnOnce() -> Result<T>,
) -> Option<T> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(value)) => return Some(value),
        Ok(Err(error)) => report(out, Some(error)),
        Err(_) => report(out, None),
    }
    None
}

#[cold]
#[inline(never)]
fn report(out: Option<&mut MaybeUninit<Box<PolyexprError>>>, error: Option<Error>) {
    let Some(out) = out else { return };
    let described =
        error.and_then(|error| catch_unwind(|| PolyexprError::new(error.kind().as_str(), error)).ok());
    let internal =
        || Error::new(polyexpr::ErrorKind::Host, "polyexpr has a fault of its own; please report it");
    out.write(described.unwrap_or_else(|| PolyexprError::new("internal", internal())));
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;

    use super::*;

    #[test]
    fn a_panic_becomes_an_error() {
        let mut out = MaybeUninit::uninit();
        assert_eq!(guarded::<()>(Some(&mut out), || panic!("on purpose")), None);
        // SAFETY: a call that fails has stored an error, whose kind is a string.
        let error = unsafe { out.assume_init() };
        // SAFETY: as above.
        assert_eq!(unsafe { CStr::from_ptr(error.kind) }, c"internal");
    }
}
