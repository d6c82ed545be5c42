//! Errors and warnings about source, as data for people, editors and CI.

use std::fmt;

use polyexpr_vm::Error;

use crate::render::{Style, render_as};
use crate::severity::Severity;

/// An error or a warning about an expression, a rule set or a module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub(crate) severity: Severity,
    pub(crate) rule: Option<String>,
    pub(crate) details: Error,
    /// The line on which the span starts, where counting it for each of many would take too long.
    pub(crate) line: Option<usize>,
}

impl Diagnostic {
    #[doc(hidden)]
    pub fn error(details: Error) -> Self {
        Self { severity: Severity::Error, rule: None, details, line: None }
    }

    pub(crate) fn warning(details: Error) -> Self {
        Self { severity: Severity::Warning, rule: None, details, line: None }
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_hint(self, hint: String) -> Self {
        Self { details: self.details.with_hint(hint), ..self }
    }

    /// How serious it is.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The rule that it is about, in a rule set.
    pub fn rule(&self) -> Option<&str> {
        self.rule.as_deref()
    }

    /// The kind, message, hint and span. In a rule set, the span is in the TOML text.
    pub fn details(&self) -> &Error {
        &self.details
    }

    /// Where the span starts: the line, and the character in that line, both counted from 1.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        let before = self.details.source_text()?.get(..self.details.span()?.start)?;
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        Some((
            self.line.unwrap_or_else(|| 1 + before.matches('\n').count()),
            1 + before[line_start..].chars().count(),
        ))
    }

    /// The diagnostic as a person should see it, with its source underlined. `path` names the file
    /// that the source came from.
    pub fn render(&self, path: Option<&str>, style: Style) -> String {
        let title = match &self.rule {
            Some(rule) => format!("rule `{rule}`: {}", self.details),
            None => self.details.to_string(),
        };
        render_as(self.severity, &title, &self.details, (path.or(self.details.file()), self.line), style)
    }
}

/// One line: the place, the rule and the message.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.details.file(), self.line_and_column()) {
            (Some(file), Some((line, _))) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some((line, _))) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        if let Some(rule) = &self.rule {
            write!(f, "rule `{rule}`: ")?;
        }
        self.details.fmt(f)
    }
}

impl std::error::Error for Diagnostic {}
