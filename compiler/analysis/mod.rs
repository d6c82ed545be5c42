//! What can be said of an expression without running it.

pub mod findings;

use polyexpr_vm::unstable::code_of;
use polyexpr_vm::{Error, Host, Program, Type};

use self::findings::Findings;
use crate::compile::Compiler;
use crate::diagnostic::Diagnostic;
use crate::front_end::FrontEnd;
use crate::severity::Severity;

/// After this many errors, or this many warnings, the rest of an expression's are left out.
const MAX_OF_A_KIND: usize = 50;

/// The outcome of [`Compiler::check`].
#[derive(Clone, Debug)]
pub struct Report {
    program: Option<Program>,
    result_type: Option<Type>,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl Report {
    pub(crate) fn failed(error: Error) -> Self {
        Self { program: None, result_type: None, diagnostics: vec![Diagnostic::error(error)] }
    }

    /// What can be said of a program that is loaded, perhaps as a rule. Only its source shows its traps.
    #[doc(hidden)]
    pub fn of_compiled(program: &Program, rule: Option<&str>, host: &Host) -> Self {
        let from_source = program.source().map(|source| Compiler::like(program, host).check(source));
        let mut report = from_source.filter(|report| report.program.is_some()).unwrap_or_else(|| {
            let Findings { result_type, failures } = findings::findings(code_of(program));
            let diagnostics = failures.into_iter().map(Diagnostic::error).take(MAX_OF_A_KIND).collect();
            Self { program: Some(program.clone()), result_type, diagnostics }
        });
        report.diagnostics.iter_mut().for_each(|diagnostic| diagnostic.rule = rule.map(str::to_owned));
        report
    }

    /// The program, if the source compiles. It knows its [inputs](Program::input_paths).
    pub fn program(&self) -> Option<&Program> {
        self.program.as_ref()
    }

    /// The type of every result, where that is known. [`Type::Number`] includes integers.
    pub fn result_type(&self) -> Option<Type> {
        self.result_type
    }

    /// The errors and warnings, in the order of the source.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether any diagnostic is an error.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }
}

impl Compiler {
    /// Compiles without running. It reports the operations that must fail given the constants and
    /// the declared types, unless a `try` guards them, and warns of the dialect's traps.
    ///
    /// ```
    /// use polyexpr::{Compiler, Dialect, Type};
    ///
    /// let compiler = Compiler::new(Dialect::Rcl).with_type("count", Type::Integer);
    /// assert_eq!(compiler.check("$count > 2").result_type(), Some(Type::Boolean));
    /// assert!(compiler.check("$count + 'items'").has_errors());
    /// ```
    pub fn check(&self, source: &str) -> Report {
        let (program, (builder, root)) =
            match self.compile(source).and_then(|it| Ok((it, self.parse(source)?))) {
                Ok(compiled) => compiled,
                Err(error) => return Report::failed(error),
            };
        let folded = (!self.folds).then(|| self.clone().with_folding(true).compile(source).ok()).flatten();
        let findings = findings::findings(code_of(folded.as_ref().unwrap_or(&program)));
        let traps = (FrontEnd::of(builder.dialect).traps)(&builder, root, source);
        let errors = findings.failures.into_iter().map(Diagnostic::error).take(MAX_OF_A_KIND);
        let mut diagnostics: Vec<_> =
            errors.chain(traps.into_iter().map(Diagnostic::warning).take(MAX_OF_A_KIND)).collect();
        diagnostics.sort_by_key(|diagnostic| diagnostic.details.span().map(|span| (span.start, span.end)));
        diagnostics.dedup();
        let source: std::sync::Arc<str> = source.into();
        diagnostics
            .iter_mut()
            .for_each(|it| it.details = it.details.clone().with_source_text(source.clone()));
        Report { program: Some(program), result_type: findings.result_type, diagnostics }
    }
}
