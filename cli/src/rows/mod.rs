//! `--rows`: evaluates rules for each row of some files, in constant memory.

mod bindings;
mod column;
mod csv_output;
mod destination;
mod documents;
mod header;
mod input;
mod json_output;
mod line_count;
mod lines;
mod modules;
mod options;
mod pauses;
mod progress;
mod records;
mod stream;
mod table;
mod uses;
mod worker;

use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;

pub use destination::Destination;
pub use modules::ModuleRows;
pub use options::{Format, OnError, RowOptions};
use polyexpr::unstable::code_of;
use polyexpr::unstable::dialects::jayvee::columns_of;
use polyexpr::{Dialect, Mode, RuleSet, Type};
pub use stream::Tally;

use self::bindings::Bindings;
use self::destination::Shape;
use self::header::Header;
use self::input::Input;
use self::lines::Lines;
use self::progress::Progress;
use self::table::{SAMPLE, Table};
use self::worker::{Job, Layout, Purpose, Results};
use crate::comparison::Comparison;
use crate::failure::{Failure, Outcome, counted, note, show, within};
use crate::files::{self, Setup};
use crate::replacement::Replacement;
use crate::variables::Variables;

/// Rules, and how to run them over rows.
#[derive(Clone, Copy)]
pub struct Rows<'r> {
    pub rules: &'r RuleSet,
    /// The file that a lone rule was read from.
    pub source_file: Option<&'r Path>,
    /// What the rules are the sides of, if only the rows on which they differ are wanted.
    pub comparison: Option<&'r Comparison>,
    pub variables: &'r Variables,
    pub types: &'r [(String, Type)],
    /// The name that each row is bound under.
    pub row_name: Option<&'r str>,
    pub options: &'r RowOptions,
    pub setup: &'r Setup,
    pub writes_json: bool,
    pub shows_sensitive: bool,
}

impl Rows<'_> {
    /// Runs on all the files of `--rows`, and gives what became of their rows.
    pub fn run_on_files(&self, stdout: &mut dyn Write) -> Outcome<Tally> {
        let paths = &self.options.rows;
        let target = self.options.output.as_deref().filter(|target| !files::is_standard_stream(target));
        let mut file = target.map(Replacement::create).transpose()?;
        let mut destination = match file.as_mut().zip(target) {
            Some((file, target)) => {
                files::check_is_no_input(target, &paths[1..])?;
                Destination::file(file, files::are_same(&paths[0], target))
            }
            None => Destination::stream(stdout),
        };
        let mut total = Tally::default();
        for path in paths {
            let (source, length) = input::open(path)?;
            let source = Progress::new(source, length, target.is_none() && io::stdout().is_terminal());
            let tally = self.run(path, source, &mut destination)?;
            self.report(&files::name_of(path), &tally)?;
            total.add(tally);
        }
        file.map_or(Ok(()), Replacement::commit).map(|()| total)
    }

    /// `path` only names the source, and may show its format.
    pub fn run(&self, path: &Path, source: impl Read, destination: &mut Destination<'_>) -> Outcome<Tally> {
        if self.options.filter && self.rules.len() != 1 {
            return Err(Failure::usage("`--filter` takes one rule; choose it with `--name`"));
        }
        let mut input = Input::new(files::name_of(path), source, self.setup)?;
        let bindings =
            Bindings::new(self.rules, self.variables, self.row_name, self.types, &self.options.columns);
        let results = self.results()?;
        match self.format(path, &mut input)? {
            Format::Jsonl => {
                let is_spread = input.unfold_json()?;
                destination.begin(Shape::Json, is_spread).map_err(|failure| failure.within(&input.name))?;
                bindings.warn_of_stray_flags(|name| bindings.may_read(name));
                let lines = Lines::new(&bindings, &results, self.options, *self.setup.limits());
                self.stream(lines, &results, &bindings, &mut input, destination.out)
            }
            format => self.run_on_table(format, &results, &bindings, &mut input, destination),
        }
    }

    fn run_on_table(
        &self,
        format: Format,
        results: &Results<'_>,
        bindings: &Bindings,
        input: &mut Input<'_>,
        destination: &mut Destination<'_>,
    ) -> Outcome<Tally> {
        let Some((header, length)) = self.header(format, bindings, input)? else {
            return Ok(Tally::default());
        };
        let text = &input.pending[..length];
        let table = Table::new(&header, text, bindings, self.options, results, *self.setup.limits())
            .map_err(|error| within(&input.name, &error))?;
        let shape = match self.writes_json {
            true => Shape::Json,
            false => Shape::Table { delimiter: header.syntax.delimiter, names: header.names.clone() },
        };
        let is_first =
            destination.begin(shape, self.writes_json).map_err(|failure| failure.within(&input.name))?;
        let keeps_titles = is_first && destination.is_input;
        if is_first && !self.writes_json {
            // Excel takes a file without the mark for one in its own code page.
            let needs_mark = (destination.is_file && input.has_mark()) || (keeps_titles && !input.is_utf8());
            let mark = if needs_mark { "\u{feff}" } else { "" };
            let titles = if keeps_titles { &text[..header.span.start] } else { "" };
            write!(destination.out, "{mark}{titles}{}", table.header_line(&text[header.span.clone()]))?;
        }
        input.take(header.span.end, &mut String::new());
        let tally = self.stream(table, results, bindings, input, destination.out)?;
        Ok(Tally { titles: if keeps_titles { 0 } else { header.titles as u64 }, ..tally })
    }

    /// The header, unless the input is blank, and how much of the pending text is whole rows.
    fn header(
        &self,
        format: Format,
        bindings: &Bindings,
        input: &mut Input<'_>,
    ) -> Outcome<Option<(Header, usize)>> {
        let (preferred, mut wanted) = (if format == Format::Tsv { b'\t' } else { b',' }, 2 * SAMPLE);
        loop {
            let has_more = input.fill_to(wanted)?;
            let text = &input.pending;
            input.delimiters = header::delimiters(text, preferred, self.options).0;
            if let Some(header) = Header::find(text, bindings, preferred, self.options) {
                let length = if has_more { table::complete_length(text, header.syntax) } else { text.len() };
                // A lone line in a pipe may yet prove to be a title.
                if !has_more
                    || text.get(header.span.end..length).is_some_and(|rows| !rows.trim_ascii().is_empty())
                {
                    input.delimiters = vec![header.syntax.delimiter];
                    return Ok(Some((header, length)));
                }
            } else if !has_more && self.options.header_line.is_some() {
                return Err(Failure::usage("the input ends before `--header-line`"));
            } else if !has_more {
                return Ok(None);
            }
            wanted = wanted.max(2 * text.len());
        }
    }

    fn format(&self, path: &Path, input: &mut Input<'_>) -> Outcome<Format> {
        let by_extension =
            match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
                Some("csv") => Some(Format::Csv),
                Some("tsv" | "tab") => Some(Format::Tsv),
                Some("jsonl" | "ndjson" | "json") => Some(Format::Jsonl),
                _ => None,
            };
        fn after_bracket(text: &str) -> &str {
            text.trim_start().strip_prefix('[').unwrap_or(text).trim_start()
        }
        while after_bracket(&input.pending).is_empty() && input.fill_to(2 * input.pending.len() + 1)? {}
        let is_json = after_bracket(&input.pending).starts_with('{') || input.pending.trim() == "[]";
        Ok(self.options.format.or(by_extension).unwrap_or(if is_json { Format::Jsonl } else { Format::Csv }))
    }

    fn results(&self) -> Outcome<Results<'_>> {
        let options = self.options;
        let name = |(rule, _)| match (rule, &options.result_name) {
            ("", None) => "result".to_owned(),
            (rule, prefix) => format!("{}{rule}", prefix.as_deref().unwrap_or_default()),
        };
        let lone = self.rules.get("").filter(|it| self.rules.len() == 1 && it.dialect() == Dialect::Jayvee);
        let (purpose, mut names): (_, Vec<_>) =
            match (self.comparison, lone.and_then(|it| columns_of(code_of(it)))) {
                (Some(sides), _) => {
                    (Purpose::Compare(sides), sides.0.iter().map(|side| side.name.clone()).collect())
                }
                _ if options.filter => (Purpose::Filter, Vec::new()),
                (_, Some(columns)) if options.result_name.is_none() => {
                    (Purpose::Replace, columns.iter().map(ToString::to_string).collect())
                }
                _ => (Purpose::Add, self.rules.iter().map(name).collect()),
            };
        if let Some(name) = options.error_column.as_ref().filter(|name| names.contains(name)) {
            return Err(Failure::usage(format!(
                "`{name}` names a result, and cannot be the column of errors too"
            )));
        }
        names.extend(options.error_column.clone());
        let numeric =
            self.rules.iter().map(|(_, it)| it.dialect() == Dialect::CfEngine && it.mode() == Mode::Math);
        let mut are_numerals: Vec<_> = numeric.filter(|_| matches!(purpose, Purpose::Add)).collect();
        are_numerals.resize(names.len(), false);
        let has_errors = options.error_column.is_some();
        Ok(Results { purpose, names, are_numerals, has_errors, are_json: self.writes_json })
    }

    fn stream(
        &self,
        layout: impl Layout,
        results: &Results<'_>,
        bindings: &Bindings,
        input: &mut Input<'_>,
        out: &mut dyn Write,
    ) -> Outcome<Tally> {
        let Self { rules, options, shows_sensitive, .. } = *self;
        let (limits, on_error) = (*self.setup.limits(), options.on_error());
        let job = Job { layout, rules, bindings, limits, shows_sensitive, results, on_error };
        stream::run(&job, input, options.threads, out)
    }

    fn report(&self, name: &str, tally: &Tally) -> Outcome {
        let (&Tally { rows, titles, blank, failed, ref errors, is_stopped, .. }, on_error) =
            (tally, self.options.on_error());
        errors.iter().for_each(|error| show(&files::locate(within(name, error), self.source_file)));
        if is_stopped {
            if on_error == OnError::Stop && failed > 0 {
                note("`--on-error skip` or `--on-error keep` goes on past a failing row");
            }
            return Err(Failure::Reported);
        }
        if titles > 0 {
            note(&format!("left out {} above the header", counted(titles, "line")));
        }
        if blank > 0 {
            note(&format!("left out {}", counted(blank, "blank row")));
        }
        if failed > 0 {
            let fate = if on_error == OnError::Keep { "kept" } else { "skipped" };
            let are_hidden = failed > errors.len() as u64 && self.options.error_column.is_none();
            let advice = if are_hidden { "; `--error-column` says why for each" } else { "" };
            note(&format!("{failed} of {} failed ({fate}){advice}", counted(rows, "row")));
        }
        Ok(())
    }
}
