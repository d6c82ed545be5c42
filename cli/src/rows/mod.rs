//! `--rows`: evaluates rules for each row of a file, in constant memory.

mod bindings;
mod cell;
mod header;
mod line_count;
mod lines;
mod modules;
mod options;
mod progress;
mod records;
mod stream;
mod table;
mod worker;

use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;

pub use modules::ModuleRows;
pub use options::{Format, OnError, RowOptions};
use polyexpr::unstable::dialects::jayvee::columns_of;
use polyexpr::unstable::{AtomicFile, code_of};
use polyexpr::{Dialect, Limits, RuleSet, Type};

use self::bindings::Bindings;
use self::header::Header;
use self::lines::Lines;
use self::progress::Progress;
use self::stream::{Input, Tally};
use self::table::Table;
use self::worker::{Job, Layout, Purpose};
use crate::comparison::Comparison;
use crate::failure::{Failure, Outcome, note, show, within};
use crate::files;
use crate::text::TextReader;
use crate::variables::Variables;

/// The header, and the rows that show the delimiter and the decimal mark, lie within this much text.
const SAMPLE: usize = 64 << 10;

/// Rules, and how to run them over rows.
pub struct Rows<'r> {
    pub rules: &'r RuleSet,
    /// What the rules are the sides of, if only the rows on which they differ are wanted.
    pub comparison: Option<&'r Comparison>,
    pub variables: &'r Variables,
    pub types: &'r [(String, Type)],
    pub options: &'r RowOptions,
    pub limits: Limits,
    pub shows_sensitive: bool,
}

/// What a run has to tell the user.
#[derive(Default)]
pub struct Summary {
    tally: Tally,
    titles: usize,
}

impl Rows<'_> {
    pub fn run_on_file(&self, path: &Path, stdout: &mut dyn Write) -> Outcome {
        let target = self.options.output.as_deref().filter(|target| !files::is_standard_stream(target));
        let on_target = |cause| Failure::on_path("write", target.unwrap_or(path), &cause);
        let length = path
            .metadata()
            .ok()
            .filter(|it| it.is_file() && !files::is_standard_stream(path))
            .map(|it| it.len());
        let source =
            Progress::new(files::open(path)?, length, target.is_none() && io::stdout().is_terminal());
        let mut file = target.map(AtomicFile::create).transpose().map_err(on_target)?;
        let summary = self.run(path, source, file.as_mut().map_or(stdout, |file| file))?;
        summary.report(&files::name_of(path), self.options.on_error)?;
        file.map_or(Ok(()), AtomicFile::commit).map_err(on_target)?;
        let Tally { rows, flagged, .. } = summary.tally;
        self.comparison
            .iter()
            .for_each(|_| note(&format!("they differ on {flagged} of {}", counted(rows, "row"))));
        if flagged == 0 { Ok(()) } else { Err(Failure::Reported) }
    }

    /// `path` only names the source, and may show its format.
    pub fn run(&self, path: &Path, source: impl Read, out: &mut dyn Write) -> Outcome<Summary> {
        let (options, name) = (self.options, files::name_of(path));
        if options.filter && self.rules.len() != 1 {
            return Err(Failure::usage("`--filter` takes one rule; choose it with `--name`"));
        }
        let reader = TextReader::new(source, options.encoding)
            .map_err(|cause| Failure::on_text(&name, &cause, "save it as CSV in UTF-8"))?;
        let mut input = Input::new(name, reader, self.limits);
        let bindings = Bindings::new(self.rules, self.variables, options.row_name.as_deref(), self.types);
        let (format, purpose) = (self.format(path, &mut input)?, &self.purpose());
        if format == Format::Jsonl {
            return Ok(Summary {
                tally: self.stream(
                    Lines::new(self.added_names(purpose)),
                    purpose,
                    &bindings,
                    &mut input,
                    out,
                )?,
                titles: 0,
            });
        }
        let preferred = if format == Format::Tsv { b'\t' } else { b',' };
        let header = loop {
            let has_more = input.fill_to(SAMPLE.max(2 * input.pending.len()))?;
            input.delimiters = header::delimiters(&input.pending, preferred, options).0;
            match Header::find(&input.pending, &bindings.fields, preferred, options) {
                Some(header) if header.span.end < input.pending.len() || !has_more => break header,
                None if !has_more && options.header_line.is_some() => {
                    return Err(Failure::usage("the input ends before `--header-line`"));
                }
                None if !has_more => return Ok(Summary::default()),
                _ => {}
            }
        };
        input.delimiters = vec![header.delimiter];
        let opened = Table::new(&header, &input.pending, &bindings, options, self.comparison.is_some())
            .and_then(|table| {
                let line = match purpose {
                    Purpose::Replace(columns) => table.new_header_line(columns),
                    _ => {
                        table.header_line(&input.pending[header.span.clone()], &self.added_names(purpose))?
                    }
                };
                Ok((line, table))
            });
        let (header_line, table) = opened.map_err(|error| within(&input.name, &error))?;
        out.write_all(header_line.as_bytes())?;
        input.take(header.span.end, &mut String::new());
        Ok(Summary { tally: self.stream(table, purpose, &bindings, &mut input, out)?, titles: header.titles })
    }

    fn format(&self, path: &Path, input: &mut Input<'_>) -> Outcome<Format> {
        let by_extension =
            match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
                Some("csv") => Some(Format::Csv),
                Some("tsv" | "tab") => Some(Format::Tsv),
                Some("jsonl" | "ndjson" | "json") => Some(Format::Jsonl),
                _ => None,
            };
        while input.pending.trim_start().is_empty() && input.fill_to(2 * input.pending.len() + 1)? {}
        let by_content =
            if input.pending.trim_start().starts_with('{') { Format::Jsonl } else { Format::Csv };
        Ok(self.options.format.or(by_extension).unwrap_or(by_content))
    }

    fn purpose(&self) -> Purpose<'_> {
        let lone = self.rules.get("").filter(|it| self.rules.len() == 1 && it.dialect() == Dialect::Jayvee);
        match (self.comparison, lone.and_then(|program| columns_of(code_of(program)))) {
            (Some(comparison), _) => Purpose::Compare(comparison),
            _ if self.options.filter => Purpose::Filter,
            (_, Some(columns)) if self.options.result_name.is_none() => Purpose::Replace(columns),
            _ => Purpose::Add,
        }
    }

    /// The columns or keys that the output gains.
    fn added_names(&self, purpose: &Purpose<'_>) -> Vec<String> {
        let name = |(rule, _)| match (rule, &self.options.result_name) {
            ("", None) => "result".to_owned(),
            (rule, prefix) => format!("{}{rule}", prefix.as_deref().unwrap_or_default()),
        };
        match purpose {
            Purpose::Add => self.rules.iter().map(name).collect(),
            Purpose::Compare(comparison) => comparison.0.iter().map(|side| side.name.clone()).collect(),
            Purpose::Filter | Purpose::Replace(_) => Vec::new(),
        }
    }

    fn stream(
        &self,
        layout: impl Layout,
        purpose: &Purpose<'_>,
        bindings: &Bindings,
        input: &mut Input<'_>,
        out: &mut dyn Write,
    ) -> Outcome<Tally> {
        let Self { rules, options, limits, shows_sensitive, .. } = *self;
        let job =
            Job { layout, rules, bindings, limits, shows_sensitive, purpose, on_error: options.on_error };
        stream::run(&job, input, options.threads, out)
    }
}

impl Summary {
    fn report(&self, name: &str, on_error: OnError) -> Outcome {
        let Tally { rows, blank, failed, ref errors, is_stopped, .. } = self.tally;
        errors.iter().for_each(|error| show(&within(name, error)));
        if is_stopped {
            if on_error == OnError::Stop && failed > 0 {
                note("`--on-error skip` or `--on-error keep` goes on past a failing row");
            }
            return Err(Failure::Reported);
        }
        if self.titles > 0 {
            note(&format!("left out {} above the header", counted(self.titles as u64, "line")));
        }
        if blank > 0 {
            note(&format!("left out {}", counted(blank, "blank row")));
        }
        if failed > 0 {
            let fate = if on_error == OnError::Keep { "kept" } else { "skipped" };
            note(&format!("{failed} of {} failed ({fate})", counted(rows, "row")));
        }
        Ok(())
    }
}

fn counted(count: u64, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}
