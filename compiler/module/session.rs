//! What one compilation of a module has made so far, and its diagnostics.

use std::collections::HashMap;
use std::sync::Arc;

use polyexpr_vm::unstable::module::{ExprId, File, ModuleTree, Position};
use polyexpr_vm::unstable::{RawValue, Unit, Verified, code_of, error, eval_within, program_from};
use polyexpr_vm::{Dialect, Edition, Error, ErrorKind, Host, Result};

use crate::analysis::findings::findings;
use crate::builder::{Builder, Reading};
use crate::compile::Compiler;
use crate::diagnostic::Diagnostic;
use crate::emit::emit;
use crate::fold::{Failure, fold};
use crate::hoist::hoist;
use crate::opentofu::body::{Body, Parsed, Place};
use crate::opentofu::{FRONT_END, parse_file};
use crate::tree::NodeId;

/// About the memory that the syntax and the code of one byte of source take.
const MEMORY_PER_BYTE: usize = 24;

pub struct Session<'h> {
    pub builder: Builder<'h>,
    pub tree: ModuleTree,
    /// One for each expression.
    pub units: Vec<Verified>,
    /// For each file, where its lines start.
    lines: Vec<Vec<u32>>,
    diagnostics: Vec<Diagnostic>,
    /// Whether some file did not parse.
    pub has_lost_file: bool,
    /// When checking, this holds the types of the variables that are in scope.
    pub checker: Option<Compiler>,
}

/// Whether an expression is evaluated whenever its module is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evaluated {
    Always,
    /// A wrong call in it is then no fault until it is.
    Perhaps,
}

impl<'h> Session<'h> {
    pub fn new(host: &'h Host, edition: Edition, reading: Reading, checks: bool) -> Self {
        let mut builder = Builder::new(Dialect::OpenTofu, edition, host, FRONT_END.omitted_functions, 0);
        builder.reading = reading;
        let (units, lines, diagnostics, has_lost_file) = Default::default();
        let checker = checks.then(|| Compiler::new(Dialect::OpenTofu));
        Self {
            builder,
            tree: ModuleTree { edition, ..ModuleTree::default() },
            units,
            lines,
            diagnostics,
            has_lost_file,
            checker,
        }
    }

    /// Adds a file, and gives its index.
    pub fn add_file(&mut self, name: &str, text: &str) -> Result<usize> {
        self.builder
            .cx
            .budget
            .hold(text.len().saturating_mul(MEMORY_PER_BYTE))
            .map_err(|error| error.with_file(name))?;
        self.lines
            .push([0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect());
        self.tree.files.push(File { name: name.into(), text: Some(text.into()) });
        Ok(self.tree.files.len() - 1)
    }

    pub fn parse(&mut self, name: &str, text: &str) -> Result<Body> {
        let file = self.add_file(name, text)?;
        self.builder.take_tree();
        parse_file(text, file, &mut self.builder)
            .map_err(|error| self.locate(error, Place { file, span: (0..0).into() }))
    }

    pub fn locate(&self, error: Error, place: Place) -> Error {
        self.tree.files[place.file].locate(error, place.span)
    }

    pub fn position(&self, Place { file, span }: Place) -> Position {
        Position { file, line: self.lines[file].partition_point(|&start| start <= span.start) as u32, span }
    }

    pub fn report(&mut self, error: Error) {
        self.diagnostics.push(Diagnostic::error(error));
    }

    pub fn fault(&mut self, place: Place, error: Error) {
        self.report(self.locate(error, place));
    }

    /// A warning, if the module is being checked.
    pub fn warn(&mut self, place: Place, warning: Error) {
        if self.checker.is_some() {
            self.diagnostics.push(Diagnostic::warning(self.locate(warning, place)));
        }
    }

    pub fn into_diagnostics(mut self) -> Vec<Diagnostic> {
        let files: HashMap<&str, usize> = self.tree.files.iter().map(|file| &*file.name).zip(0..).collect();
        for diagnostic in &mut self.diagnostics {
            let place =
                diagnostic.details.file().and_then(|name| files.get(name)).zip(diagnostic.details.span());
            diagnostic.line = place
                .map(|(&file, span)| self.lines[file].partition_point(|&start| start as usize <= span.start));
        }
        let place = |it: &Diagnostic| {
            (it.details.file().map(str::to_owned), it.details.span().map(|span| span.start))
        };
        self.diagnostics.sort_by_cached_key(place);
        self.diagnostics.dedup_by(|a, b| a.details.message() == b.details.message() && place(a) == place(b));
        self.diagnostics
    }

    /// Compiles an expression of the module.
    pub fn expression(&mut self, mut parsed: Parsed, evaluated: Evaluated) -> Result<ExprId> {
        let place = parsed.place;
        self.builder.tree = std::mem::take(&mut parsed.tree);
        if self.checker.is_some() {
            let traps = (FRONT_END.traps)(&self.builder, parsed.root, &self.text(place));
            traps
                .into_iter()
                .filter(|_| parsed.wrong_calls.is_empty())
                .for_each(|trap| self.warn(place, trap));
        }
        let is_sound = parsed.wrong_calls.is_empty();
        if let Some(first) = parsed.wrong_calls.first() {
            let span = first.span().unwrap_or_default();
            let message = self.builder.constant(first.message().into(), span.clone());
            parsed.root = self.builder.built_in("%fail", vec![message], span);
        }
        for error in parsed.wrong_calls {
            if evaluated == Evaluated::Always || self.checker.is_some() {
                self.fault(place, error);
            }
        }
        let mut unit = self.unit(parsed.root, place)?;
        if let Some(checker) = self.checker.as_ref().filter(|_| is_sound) {
            let declared = Unit { declarations: checker.declarations(&unit.inputs), ..unit.clone() };
            let program = program_from(Verified::new(declared)?, self.builder.host)?;
            findings(code_of(&program)).failures.into_iter().for_each(|failure| self.fault(place, failure));
        }
        unit.code.shrink_to_fit();
        self.builder.cx.budget.hold(4 * size_of_val(&unit.code[..]) + size_of::<Unit>())?;
        self.units.push(Verified::new(unit)?);
        self.tree.positions.push(self.position(place));
        Ok(self.units.len() - 1)
    }

    /// The value of an expression that may have no references and no calls.
    pub fn constant(&mut self, parsed: Parsed) -> Result<RawValue> {
        let place = parsed.place;
        if parsed.has_calls || !parsed.tree.inputs.is_empty() {
            let error = error!(Value, "this must be a constant, with no references and no calls");
            let is_word = parsed.tree.len() == 1 && !parsed.has_calls;
            return Err(
                self.locate(if is_word { error.with_hint("text takes double quotes") } else { error }, place)
            );
        }
        self.builder.tree = parsed.tree;
        let unit = self.unit(parsed.root, place)?;
        let value = match self.builder.tree.take_constant(parsed.root) {
            Some(value) => Ok(value),
            None => self.evaluate(unit),
        };
        self.builder.take_tree();
        value.map_err(|error| self.locate(error, place))
    }

    /// A constant with a loop, whose work counts toward that of the whole module.
    fn evaluate(&mut self, unit: Unit) -> Result<RawValue> {
        let program = program_from(Verified::new(unit)?, self.builder.host)?;
        let value = eval_within(&program, &mut self.builder.cx)?;
        self.builder.cx.budget.hold(value.heap_size()).map(|()| value)
    }

    fn text(&self, place: Place) -> Arc<str> {
        self.tree.files[place.file].text.clone().unwrap_or_default()
    }

    /// The code of the builder's tree.
    fn unit(&mut self, root: NodeId, place: Place) -> Result<Unit> {
        fold(&mut self.builder.tree, Dialect::OpenTofu, Failure::Deferred, &mut self.builder.cx)?;
        hoist(&mut self.builder.tree, root);
        let emitted = emit(&self.builder, root, &self.text(place));
        emitted.map(|(unit, _)| unit).map_err(|error| self.locate(error, place))
    }

    /// Notes a fault and goes on without the thing that has it, unless that is a refusal.
    pub fn tolerate<T>(&mut self, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Err(error) if error.kind() != ErrorKind::Limit => {
                self.report(error);
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }
}
