//! Reports and explanations as plain values, which the command line and the bindings to other languages share.

use polyexpr_vm::Value;
use polyexpr_vm::unstable::{Context, RawValue, excerpt, json, raw_value_of, rules_of};

use crate::analysis::Report;
use crate::diagnostic::Diagnostic;
use crate::explain::{Explanation, Outcome};

fn span_as_data(span: std::ops::Range<usize>) -> Value {
    Value::map([("start", span.start), ("end", span.end)])
}

#[doc(hidden)]
impl Report {
    /// The paths that the program reads, if it compiles.
    pub fn input_names(&self) -> Option<Vec<String>> {
        Some(self.program()?.input_paths().iter().map(ToString::to_string).collect())
    }

    pub fn summary(&self) -> [(&'static str, Value); 2] {
        [
            ("inputs", self.input_names().into()),
            ("result_type", self.result_type().map(|it| it.as_str()).into()),
        ]
    }
}

#[doc(hidden)]
impl Diagnostic {
    /// `path` names the file that the source came from.
    pub fn to_data(&self, path: Option<&str>) -> Value {
        let (details, (line, column)) = (self.details(), self.line_and_column().unzip());
        Value::map([
            ("severity", Value::from(self.severity().to_string())),
            ("kind", details.kind().as_str().into()),
            ("message", details.message().into()),
            ("hint", details.hint().into()),
            ("file", path.into()),
            ("rule", self.rule().into()),
            ("line", line.into()),
            ("column", column.into()),
            ("span", details.span().map(span_as_data).into()),
        ])
    }
}

#[doc(hidden)]
impl Explanation {
    /// Printing has a budget of its own. A value that does not fit it has a `preview` in its place.
    pub fn steps_as_data(&self) -> impl Iterator<Item = Value> {
        let (rules, mut cx) = (rules_of(self.dialect), Context::new(self.limits));
        let mut is_printable = move |value: &RawValue| {
            let paid = cx.budget.spend(value.heap_size() as u64 / 4);
            paid.and_then(|()| rules.export(value.clone(), &mut cx)).is_ok() || value.heap_size() == 0
        };
        self.steps().iter().map(move |step| {
            let (outcome, detail) = match step.outcome() {
                Outcome::Value(value) if is_printable(raw_value_of(value)) => {
                    ("value", Some(("value", value.clone())))
                }
                Outcome::Value(value) => {
                    ("value", Some(("preview", json::preview(raw_value_of(value)).into())))
                }
                Outcome::Failed(error) => ("failed", Some(("error", error.message().into()))),
                Outcome::Skipped => ("skipped", None),
                Outcome::Unfinished => ("unfinished", None),
            };
            let fields = [
                ("depth", Value::from(step.depth())),
                ("span", span_as_data(step.span())),
                ("text", excerpt(&self.source[step.span()]).into()),
                ("outcome", outcome.into()),
                ("runs", step.runs().into()),
            ];
            Value::map(fields.into_iter().chain(detail))
        })
    }
}
