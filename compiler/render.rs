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
    render_as(Severity::Error, error.message(), error, None, style)
}

pub(crate) fn render_as(
    severity: Severity,
    title: &str,
    error: &Error,
    path: Option<&str>,
    style: Style,
) -> String {
    let level = if severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let mut group = Group::with_title(level.primary_title(title));
    let located = error.source_text().zip(error.span());
    if let Some((source, span)) = located.filter(|(source, span)| source.get(span.clone()).is_some()) {
        group =
            group.element(Snippet::source(source).path(path).annotation(AnnotationKind::Primary.span(span)));
    }
    if let Some(hint) = error.hint() {
        group = group.element(Level::HELP.message(hint));
    }
    let renderer = if style == Style::Colored { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&[group])
}
