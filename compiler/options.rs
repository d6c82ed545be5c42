//! The options of compiling and loading as one map, which is how C and JavaScript pass them.

use polyexpr_vm::unstable::{error, excerpt};
use polyexpr_vm::{Edition, Host, Limits, Mode, Program, Result, RuleSet, Type, Value};

use crate::compile::Compiler;
use crate::module::ModuleCompiler;
use crate::templates::with_parser;

#[doc(hidden)]
#[derive(Default)]
pub struct Options {
    edition: Option<Edition>,
    mode: Mode,
    types: Vec<(String, Type)>,
    pub limits: Limits,
    missing_as_unknown: bool,
    omitted_as_unknown: bool,
    /// The rule to load from a rule set.
    name: Option<String>,
}

fn entries<'v>(map: &'v Value, what: &str) -> Result<impl Iterator<Item = (&'v str, Value)> + use<'v>> {
    map.entries().ok_or_else(|| error!(Data, "expected an object of {what}, found {}", map.type_of()))
}

fn with_limit(limits: Limits, (name, value): (&str, Value)) -> Result<Limits> {
    let count = value.as_i64().and_then(|count| u64::try_from(count).ok());
    let count = count
        .ok_or_else(|| error!(Data, "the limit `{}` must be a whole number, 0 or more", excerpt(name)))?;
    let size = usize::try_from(count).unwrap_or(usize::MAX);
    Ok(match name {
        "source_size" => limits.with_source_size(size),
        "nesting" => limits.with_nesting(size),
        "fuel" => limits.with_fuel(count),
        "memory" => limits.with_memory(size),
        "regex_length" => limits.with_regex_length(size),
        "regex_size" => limits.with_regex_size(size),
        "files" => limits.with_files(size),
        "module_depth" => limits.with_module_depth(size),
        "instances" => limits.with_instances(size),
        _ => return Err(error!(Name, "unknown limit `{}`", excerpt(name))),
    })
}

#[doc(hidden)]
impl Options {
    /// Reads a map, or null for the defaults.
    pub fn read(map: &Value) -> Result<Self> {
        let mut options = Self::default();
        if map.is_null() {
            return Ok(options);
        }
        for (key, value) in entries(map, "options")?.filter(|(_, value)| !value.is_null()) {
            let wrong =
                |wanted| error!(Data, "the option `{key}` must be {wanted}, but is {}", value.type_of());
            let text = || value.as_str().ok_or_else(|| wrong("text"));
            let truth = || value.as_bool().ok_or_else(|| wrong("a boolean"));
            match key {
                "edition" => options.edition = Some(text()?.parse()?),
                "mode" => options.mode = text()?.parse()?,
                "name" => options.name = Some(text()?.to_owned()),
                "missing_as_unknown" => options.missing_as_unknown = truth()?,
                "omitted_as_unknown" => options.omitted_as_unknown = truth()?,
                "limits" => options.limits = entries(&value, key)?.try_fold(options.limits, with_limit)?,
                "types" => {
                    let declared = |(name, of): (&str, Value)| Ok((name.to_owned(), of.to_string().parse()?));
                    options.types = entries(&value, key)?.map(declared).collect::<Result<_>>()?;
                }
                _ => return Err(error!(Name, "unknown option `{}`", excerpt(key))),
            }
        }
        Ok(options)
    }

    pub fn host(&self) -> Host {
        with_parser(&Host::new().with_limits(self.limits)).with_missing_as_unknown(self.missing_as_unknown)
    }

    pub fn compiler(&self, dialect: &str) -> Result<Compiler> {
        let compiler = Compiler::new(dialect.parse()?).with_edition(self.edition.unwrap_or_default());
        let compiler = compiler.with_mode(self.mode).with_host(self.host());
        Ok(self.types.iter().fold(compiler, |compiler, (name, declared)| compiler.with_type(name, *declared)))
    }

    pub fn module_compiler(&self) -> ModuleCompiler {
        let compiler =
            ModuleCompiler::new().with_host(self.host()).with_omitted_as_unknown(self.omitted_as_unknown);
        self.edition.into_iter().fold(compiler, ModuleCompiler::with_edition)
    }

    pub fn load(&self, bytes: &[u8]) -> Result<Program> {
        load_rule(bytes, self.name.as_deref(), &self.host())
    }
}

/// Loads the rule of this name from a file, or else its only one.
#[doc(hidden)]
pub fn load_rule(bytes: &[u8], name: Option<&str>, host: &Host) -> Result<Program> {
    let rules = RuleSet::from_bytes_with(bytes, host)?;
    let chosen = match name {
        Some(name) => rules.get(name),
        None => rules.iter().next().filter(|_| rules.len() == 1).map(|(_, only)| only),
    };
    let names = || rules.iter().map(|(name, _)| name).collect::<Vec<_>>();
    chosen.cloned().ok_or_else(|| error!(Name, "`name` must be one of the file's rules: {:?}", names()))
}
