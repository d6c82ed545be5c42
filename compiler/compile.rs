//! The pipeline: parse, check, fold, emit, verify.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use polyexpr_vm::unstable::{Declaration, Limit, Text, Unit, Verified, code_of, error};
use polyexpr_vm::{Dialect, Edition, Host, Mode, Program, Result, Type};

use crate::builder::{Builder, Reading};
use crate::emit::emit;
use crate::fold::{Failure, fold};
use crate::front_end::{Folding, FrontEnd};
use crate::hoist::hoist;
use crate::templates::link;
use crate::tree::NodeId;

/// Compiles an expression with the default options.
///
/// ```
/// use polyexpr::Dialect;
///
/// let program = polyexpr::compile(Dialect::CfEngine, "$(load) / $(cpus)")?;
/// assert_eq!(program.evaluator().eval_f64(&[6.into(), 4.into()])?, 1.5);
/// # Ok::<(), polyexpr::Error>(())
/// ```
pub fn compile(dialect: Dialect, source: &str) -> Result<Program> {
    Compiler::new(dialect).compile(source)
}

/// Compiles expressions of one dialect, with options.
#[derive(Clone, Debug)]
pub struct Compiler {
    dialect: Dialect,
    edition: Edition,
    mode: Mode,
    host: Host,
    declared: Vec<(String, Type)>,
    pub(crate) folds: bool,
    reading: Reading,
}

impl Compiler {
    /// A compiler with the default limits, no host functions and no declared types.
    pub fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            edition: Edition::default(),
            mode: Mode::default(),
            host: Host::new(),
            declared: Vec::new(),
            folds: true,
            reading: Reading::Variables,
        }
    }

    /// A compiler with the options that a program was compiled with.
    #[doc(hidden)]
    pub fn like(program: &Program, host: &Host) -> Self {
        let code = code_of(program);
        let declared = code.declarations.iter().map(|it| (code.declared_name(it), it.declared)).collect();
        Self {
            edition: code.edition,
            mode: code.mode,
            host: host.clone(),
            declared,
            ..Self::new(code.dialect)
        }
    }

    /// Sets the release of OpenTofu to follow. Other dialects refuse any edition but the default.
    ///
    /// ```
    /// use polyexpr::{Compiler, Dialect, Edition, Value};
    ///
    /// let guard = Compiler::new(Dialect::OpenTofu).with_edition(Edition::V1_12).compile("x == null || x > 0")?;
    /// assert_eq!(guard.eval(&Value::map([("x", ())]))?, Value::from(true));
    /// # Ok::<(), polyexpr::Error>(())
    /// ```
    #[must_use]
    pub fn with_edition(self, edition: Edition) -> Self {
        Self { edition, ..self }
    }

    /// Sets how CFEngine reports its result. Other dialects refuse any mode but the default.
    #[must_use]
    pub fn with_mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// Sets the limits and the host functions.
    #[must_use]
    pub fn with_host(self, host: Host) -> Self {
        Self { host, ..self }
    }

    /// Declares the type of a variable, or of a field in one, such as `var.port`. An evaluation
    /// fails if it holds anything else but null. A name that an expression does not read is ignored.
    #[must_use]
    pub fn with_type(mut self, name: impl Into<String>, declared: Type) -> Self {
        self.declared.push((name.into(), declared));
        self
    }

    /// Turns constant folding on or off. It is on by default.
    #[must_use]
    pub fn with_folding(self, folds: bool) -> Self {
        Self { folds, ..self }
    }

    /// Makes an OpenTofu expression read a module, by inputs that are named by address.
    #[doc(hidden)]
    #[must_use]
    pub fn in_module(self) -> Self {
        Self { reading: Reading::Addresses, ..self }
    }

    /// Compiles one expression.
    pub fn compile(&self, source: &str) -> Result<Program> {
        let limits = self.host.limits();
        // Spans are 32 bits wide, whatever the host allows.
        if source.len() > limits.source_size().min(u32::MAX as usize) {
            return Err(Limit::SourceSize.exceeded(limits));
        }
        if self.mode != Mode::default() && self.dialect != Dialect::CfEngine {
            return Err(error!(Value, "only cfengine has a `{}` mode", self.mode));
        }
        if self.edition != Edition::default() && self.dialect != Dialect::OpenTofu {
            return Err(error!(Value, "only opentofu has an edition {}", self.edition));
        }
        let source = Arc::from(source);
        let unit = self.translate(&source).map_err(|error| error.with_source_text(source))?;
        link(Verified::new(unit)?, &self.host)
    }

    #[inline]
    pub(crate) fn parse(&self, source: &str) -> Result<(Builder<'_>, NodeId)> {
        let front_end = FrontEnd::of(self.dialect);
        let mut builder =
            Builder::new(self.dialect, self.edition, &self.host, front_end.omitted_functions, source.len());
        (builder.reading, builder.declared) = (self.reading, &self.declared);
        let root = (front_end.parse)(source, &mut builder)?;
        Ok((builder, root))
    }

    fn translate(&self, source: &Arc<str>) -> Result<Unit> {
        let front_end = FrontEnd::of(self.dialect);
        let (mut builder, root) = self.parse(source)?;
        let mut unfolded = None;
        if front_end.check.is_some() || !self.folds {
            unfolded = Some(self.unit(&builder, root, source)?.0);
        }
        let mut uses_folded = self.folds;
        if let Some((check, unit)) = front_end.check.zip(unfolded.as_ref()) {
            uses_folded &= check(unit)? == Folding::KeepsTypes;
            fold(&mut builder.tree, self.dialect, Failure::Fatal, &mut builder.cx)?;
        } else if self.folds {
            fold(&mut builder.tree, self.dialect, Failure::Deferred, &mut builder.cx)?;
            hoist(&mut builder.tree, root);
        }
        unfolded.filter(|_| !uses_folded).map_or_else(|| Ok(self.unit(&builder, root, source)?.0), Ok)
    }

    /// The code for the tree as it is, and the node that each instruction belongs to.
    pub(crate) fn unit(
        &self,
        builder: &Builder<'_>,
        root: NodeId,
        source: &Arc<str>,
    ) -> Result<(Unit, Vec<NodeId>)> {
        let (mut unit, owners) = emit(builder, root, source)?;
        unit.mode = self.mode;
        if !self.declared.is_empty() {
            unit.declarations = self.declarations(&unit.inputs);
        }
        Ok((unit, owners))
    }

    /// The last declaration of each name that is read.
    pub(crate) fn declarations(&self, inputs: &[Text]) -> Vec<Declaration> {
        let (slots, mut names) = (inputs.iter().map(Text::as_str).zip(0..).collect(), HashSet::new());
        let last = self.declared.iter().rev().filter(|(name, _)| names.insert(name));
        let mut declarations: Vec<_> =
            last.filter_map(|(name, declared)| declaration(&slots, name, *declared)).collect();
        declarations.reverse();
        declarations
    }
}

/// A name may have dots of its own, as CFEngine's `sys.cpus` does, so the whole name is tried first.
fn declaration(slots: &HashMap<&str, u32>, name: &str, declared: Type) -> Option<Declaration> {
    let slot = |name: &str| slots.get(name).copied();
    if let Some(input) = slot(name) {
        return Some(Declaration { input, fields: Vec::new(), declared });
    }
    let (root, fields) = name.split_once('.')?;
    Some(Declaration { input: slot(root)?, fields: fields.split('.').map(Text::from).collect(), declared })
}
