//! Shows an error with its source underlined.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use polyexpr_vm::Error;

use crate::severity::Severity;

/// How [`render`] dresses its text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// Plain text.
    #[default]
    Plain,
    /// With a terminal's colour codes.
    Colored,
}

/// An error as a person should see it: the message, the source with the faulty span underlined,
/// and the hint.
pub fn render(error: &Error, style: Style) -> String {
    render_as(Severity::Error, error.message(), error, (error.file(), None), style)
}

pub(crate) fn render_as(
    severity: Severity,
    title: &str,
    error: &Error,
    (path, line): (Option<&str>, Option<usize>),
    style: Style,
) -> String {
    let level = if severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let located = error.source_text().zip(error.span());
    let title = error
        .file()
        .filter(|_| located.is_none())
        .map_or_else(|| title.to_owned(), |file| format!("{file}: {title}"));
    let mut group = Group::with_title(level.primary_title(&title));
    if let Some((source, span)) = located.filter(|(source, span)| source.get(span.clone()).is_some()) {
        // Only the lines of the span are handed on, since rendering takes time for every line.
        let start = source[..span.start].rfind('\n').map_or(0, |newline| newline + 1);
        let end = source[span.end..].find('\n').map_or(source.len(), |newline| span.end + newline + 1);
        let (start, end, line) = line.map_or((0, source.len(), 1), |line| (start, end, line));
        let snippet = Snippet::source(&source[start..end]).line_start(line).path(path);
        group = group
            .element(snippet.annotation(AnnotationKind::Primary.span(span.start - start..span.end - start)));
    }
    if let Some(hint) = error.hint() {
        group = group.element(Level::HELP.message(hint));
    }
    let renderer = if style == Style::Colored { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&[group])
}
