//! Compiles and checks rule sets: TOML with a table `[rules.NAME]` for each rule.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;
use std::sync::Arc;

use polyexpr_vm::unstable::{Limit, code_of, error, excerpt};
use polyexpr_vm::{Error, Host, Result, RuleSet};
use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};
use toml_parser::lexer::{Token, TokenKind};

use crate::analysis::Report;
use crate::calls::closest;
use crate::compile::Compiler;
use crate::diagnostic::Diagnostic;

/// Compiles a rule set. If any rule is faulty, the error lists them all.
///
/// ```
/// let rules = polyexpr::compile_rules(
///     r#"
///     [rules.is_large]
///     dialect = "opentofu"
///     expr = "qty > 10"
///     types = { qty = "integer" }
///
///     [rules.is_odd]
///     dialect = "cfengine"
///     expr = "$(qty) % 2"
///     mode = "class"
///     "#,
///     &polyexpr::Host::new(),
/// )?;
/// let results = rules.eval(&polyexpr::Value::map([("qty", 13)]))?;
/// assert_eq!(results, [("is_large", Ok(true.into())), ("is_odd", Ok("any".into()))]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn compile_rules(toml: &str, host: &Host) -> Result<RuleSet, RuleSetError> {
    let (mut set, mut faults, mut bytes) = (RuleSet::new(), Vec::new(), 0);
    let file = RuleFile::new(toml, host);
    for (name, rule) in file.rules().map_err(|fault| RuleSetError(vec![fault]))? {
        let compiled = rule.and_then(|rule| {
            rule.compiler.compile(&rule.source).map_err(|error| rule.in_file(&error, &file.text))
        });
        bytes += compiled.as_ref().map_or(0, |program| code_of(program).heap_size());
        match compiled {
            Ok(_) if bytes > host.limits().memory() => {
                return Err(file.too_large(&name));
            }
            Ok(program) => drop(set.insert(name, program)),
            Err(error) => faults.push(file.about(&name, Diagnostic::error(error))),
        }
    }
    if faults.is_empty() { Ok(set) } else { Err(RuleSetError(faults)) }
}

/// Checks each rule of a rule set, as [`Compiler::check`] does, and gives it with its name. It
/// fails only if the text is no rule set at all, or too large a one.
pub fn check_rules(toml: &str, host: &Host) -> Result<Vec<(String, Report)>, RuleSetError> {
    let file = RuleFile::new(toml, host);
    let mut bytes = 0;
    let check = |(name, rule): (String, Result<Rule>)| {
        if bytes > host.limits().memory() {
            return Err(file.too_large(&name));
        }
        let mut report = match rule {
            Ok(rule) => {
                let mut report = rule.compiler.check(&rule.source);
                bytes += report.program().map_or(0, |program| code_of(program).heap_size());
                report
                    .diagnostics
                    .iter_mut()
                    .for_each(|it| it.details = rule.in_file(&it.details, &file.text));
                report
            }
            Err(error) => Report::failed(error),
        };
        report.diagnostics = report.diagnostics.into_iter().map(|it| file.about(&name, it)).collect();
        Ok((name, report))
    };
    file.rules().map_err(|fault| RuleSetError(vec![fault]))?.into_iter().map(check).collect()
}

/// Why a rule set does not compile. It displays as one line for each fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RuleSetError(Vec<Diagnostic>);

impl RuleSetError {
    /// The faults, in the order of the file. There is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl fmt::Display for RuleSetError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for RuleSetError {}

struct RuleFile<'h> {
    text: Arc<str>,
    host: &'h Host,
    /// Where each line starts.
    lines: Vec<usize>,
}

struct Rule {
    compiler: Compiler,
    source: String,
    /// The string that holds the source, with its quotes.
    literal: Range<usize>,
}

type Item<'t> = Spanned<DeValue<'t>>;

impl<'h> RuleFile<'h> {
    fn new(toml: &str, host: &'h Host) -> Self {
        let lines = [0].into_iter().chain(toml.match_indices('\n').map(|(at, _)| at + 1));
        // A file with more lines than this is refused before any is looked for.
        Self { text: toml.into(), host, lines: lines.take(host.limits().memory() / 64).collect() }
    }

    fn about(&self, rule: &str, diagnostic: Diagnostic) -> Diagnostic {
        let details = diagnostic.details.with_source_text(self.text.clone());
        let line = details.span().map(|span| self.lines.partition_point(|&start| start <= span.start));
        Diagnostic { rule: Some(rule.to_owned()), details, line, ..diagnostic }
    }

    /// The refusal of rules that together, up to this one, take too much memory.
    fn too_large(&self, rule: &str) -> RuleSetError {
        RuleSetError(vec![self.about(rule, Diagnostic::error(Limit::Memory.exceeded(self.host.limits())))])
    }

    fn rules(&self) -> Result<Vec<(String, Result<Rule>)>, Diagnostic> {
        self.parse().map_err(|error| Diagnostic::error(error.with_source_text(self.text.clone())))
    }

    fn parse(&self) -> Result<Vec<(String, Result<Rule>)>> {
        let limits = self.host.limits();
        let bytes = parsed_bytes(&self.text);
        if bytes > limits.memory() {
            let refusal = Limit::Memory.exceeded(limits);
            let error = error!(Limit, "{refusal}: parsing this TOML would take about {bytes} bytes");
            return Err(refusal.hint().into_iter().fold(error, Error::with_hint));
        }
        let document = DeTable::parse(&self.text).map_err(|fault| {
            fault
                .span()
                .into_iter()
                .fold(error!(Syntax, "invalid TOML: {}", fault.message()), Error::with_span)
        })?;
        let [rules] = known_keys(document.get_ref(), ["rules"])?;
        let rules = rules.map(table).transpose()?.filter(|rules| !rules.is_empty()).ok_or_else(|| {
            error!(Syntax, "the file has no rules")
                .with_hint("give each rule a table `[rules.NAME]` with `dialect` and `expr`")
        })?;
        Ok(in_order(rules)
            .into_iter()
            .map(|(name, rule)| (name.get_ref().to_string(), self.rule(name, rule)))
            .collect())
    }

    fn rule(&self, name: &Spanned<DeString<'_>>, rule: &Item<'_>) -> Result<Rule> {
        if name.get_ref().is_empty() {
            return Err(error!(Syntax, "a rule needs a name").with_span(name.span()));
        }
        let [dialect, edition, expr, mode, types] =
            known_keys(table(rule)?, ["dialect", "edition", "expr", "mode", "types"])?;
        let missing = |key| error!(Syntax, "the rule has no `{key}`").with_span(name.span());
        let mut compiler =
            Compiler::new(word(dialect.ok_or_else(|| missing("dialect"))?)?).with_host(self.host.clone());
        if let Some(edition) = edition {
            compiler = compiler.with_edition(word(edition)?);
        }
        if let Some(mode) = mode {
            compiler = compiler.with_mode(word(mode)?);
        }
        if let Some(types) = types {
            compiler = declare(compiler, "", table(types)?)?;
        }
        let expr = expr.ok_or_else(|| missing("expr"))?;
        Ok(Rule { compiler, source: string(expr)?.to_owned(), literal: expr.span() })
    }
}

impl Rule {
    /// Moves an error's span from the rule's source into the file. Where escapes make the two
    /// differ, it covers the whole string.
    fn in_file(&self, error: &Error, file: &str) -> Error {
        let literal = &file[self.literal.clone()];
        let quotes = if literal.starts_with("'''") || literal.starts_with(r#"""""#) { 3 } else { 1 };
        let content = literal.get(quotes..literal.len().saturating_sub(quotes)).unwrap_or_default();
        let span =
            error.span().filter(|_| content.ends_with(&self.source) && !self.source.is_empty()).map(|span| {
                let offset = self.literal.end - quotes - self.source.len();
                offset + span.start..offset + span.end
            });
        error.clone().with_span(span.unwrap_or_else(|| self.literal.clone()))
    }
}

/// About the memory that parsing TOML takes. A dot or a brace may open a table, which is large.
fn parsed_bytes(toml: &str) -> usize {
    let bytes = |token: Token| {
        if matches!(token.kind(), TokenKind::Dot | TokenKind::LeftCurlyBracket) { 1200 } else { 80 }
    };
    toml_parser::Source::new(toml).lex().map(bytes).fold(2 * toml.len(), usize::saturating_add)
}

/// TOML reads `var.port = "integer"` as nested tables, whose depth its parser bounds.
fn declare(compiler: Compiler, prefix: &str, types: &DeTable<'_>) -> Result<Compiler> {
    in_order(types).into_iter().try_fold(compiler, |compiler, (key, declared)| {
        let name = format!("{prefix}{}", key.get_ref());
        match declared.get_ref().as_table() {
            Some(fields) => declare(compiler, &format!("{name}."), fields),
            None => Ok(compiler.with_type(name, word(declared)?)),
        }
    })
}

fn in_order<'a, 't>(table: &'a DeTable<'t>) -> Vec<(&'a Spanned<DeString<'t>>, &'a Item<'t>)> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);
    entries
}

/// The values of these keys. Any other key is an error, since it is most likely a misspelling.
fn known_keys<'a, 't, const N: usize>(
    table: &'a DeTable<'t>,
    known: [&str; N],
) -> Result<[Option<&'a Item<'t>>; N]> {
    let Some((key, _)) = in_order(table).into_iter().find(|(key, _)| !known.contains(&&**key.get_ref()))
    else {
        return Ok(known.map(|key| table.get(key)));
    };
    let name = excerpt(key.get_ref());
    let hint = match closest(&name, known) {
        Some(suggestion) => format!("did you mean `{suggestion}`?"),
        None => format!("the keys here are: {}", known.join(", ")),
    };
    Err(error!(Syntax, "unknown key `{name}`").with_span(key.span()).with_hint(hint))
}

fn table<'a, 't>(item: &'a Item<'t>) -> Result<&'a DeTable<'t>> {
    item.get_ref().as_table().ok_or_else(|| expected("a table", item))
}

fn string<'a>(item: &'a Item<'_>) -> Result<&'a str> {
    item.get_ref().as_str().ok_or_else(|| expected("a string", item))
}

fn word<T: FromStr<Err = Error>>(item: &Item<'_>) -> Result<T> {
    string(item)?.parse().map_err(|error: Error| error.with_span(item.span()))
}

fn expected(what: &str, found: &Item<'_>) -> Error {
    error!(Syntax, "expected {what}, found {}", found.get_ref().type_str()).with_span(found.span())
}
