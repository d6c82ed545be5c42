//! The state of a REPL, and what it does with each entry.

use std::io::Write;
use std::path::Path;

use polyexpr::unstable::{json, raw_value_of, value_from};
use polyexpr::{Compiler, Dialect, Edition, ErrorKind, Mode, Program};

use crate::failure::{Failure, Outcome, show, show_diagnostic};
use crate::files::Setup;
use crate::module::{Console, waiting};
use crate::variables::{Variables, shown};

const END_OF_TEXT: &str = "end of the text";

/// Each command, its argument, and what it does.
pub const COMMANDS: [(&str, &str, &str); 13] = [
    (":set", "NAME=VALUE", "set a variable to JSON, or else to text"),
    (":unset", "NAME", "remove a variable"),
    (":mark", "NAME", "mark an OpenTofu variable as sensitive"),
    (":load", "FILE", "add the variables of a JSON object"),
    (":vars", "", "list the variables"),
    (":dialect", "NAME", "switch to another language, such as puppet8"),
    (":edition", "NUMBER", "switch OpenTofu to 1.6 or 1.12"),
    (":mode", "NAME", "switch CFEngine to math or class"),
    (":bytecode", "EXPR", "show an expression's bytecode"),
    (":explain", "EXPR", "show the value of each part of an expression"),
    (":check", "EXPR", "show an expression's type, faults and traps"),
    (":help", "", "show this list"),
    (":quit", "", "leave, as `exit` and Ctrl-D do"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Continue,
    /// The entry failed, and the session goes on.
    Failed,
    Quit,
}

pub struct Session {
    pub dialect: Dialect,
    pub edition: Edition,
    pub mode: Mode,
    pub setup: Setup,
    pub variables: Variables,
    /// A module that takes the place of the dialect and the variables.
    pub console: Option<Console>,
    pub shows_sensitive: bool,
}

/// The command, which is empty for a plain expression, and the rest. Puppet's `::x` is no command.
fn split(entry: &str) -> (&str, &str) {
    let trimmed = entry.trim();
    if !trimmed.starts_with(':') || trimmed.starts_with("::") {
        return ("", entry);
    }
    trimmed
        .split_once(char::is_whitespace)
        .map_or((trimmed, ""), |(command, rest)| (command, rest.trim_start()))
}

impl Session {
    /// The variables for a program, and the references through which unknown values reach it.
    fn variables_for(&self, program: &Program) -> Outcome<(Variables, Vec<String>)> {
        self.console
            .as_ref()
            .map_or_else(|| Ok((self.variables.clone(), Vec::new())), |it| it.inputs_for(program))
    }

    fn compiler(&self) -> Compiler {
        if let Some(console) = &self.console {
            return console.compiler();
        }
        let mode = if self.dialect == Dialect::CfEngine { self.mode } else { Mode::default() };
        let edition = if self.dialect == Dialect::OpenTofu { self.edition } else { Edition::default() };
        Compiler::new(self.dialect).with_edition(edition).with_mode(mode).with_host(self.setup.host.clone())
    }

    /// Whether the entry is an expression that stops short. An empty last line ends it regardless.
    pub fn is_unfinished(&self, entry: &str) -> bool {
        !entry.ends_with('\n') && self.missing_end(entry).is_some()
    }

    /// Whether it stops short inside brackets, a string or a heredoc.
    pub fn is_inside_brackets(&self, entry: &str) -> bool {
        let has_open_bracket =
            || entry.matches(['(', '[', '{']).count() > entry.matches([')', ']', '}']).count();
        self.missing_end(entry).is_some_and(|words| words != END_OF_TEXT || has_open_bracket())
    }

    /// The words in which the compiler says that an expression stops short.
    fn missing_end(&self, entry: &str) -> Option<&'static str> {
        let ("" | ":bytecode" | ":explain" | ":check", source) = split(entry) else { return None };
        let error = self.compiler().compile(Some(source).filter(|it| !it.trim().is_empty())?).err()?;
        let message = Some(error.message())
            .filter(|it| error.kind() == ErrorKind::Syntax && !it.starts_with("expected the end"))?;
        [END_OF_TEXT, "never closed", "not closed", "unclosed", "unterminated", "no line ends"]
            .into_iter()
            .find(|words| message.contains(words))
    }

    /// Carries out an entry. A fault in it is shown, and only lost output ends the session.
    pub fn respond(&mut self, entry: &str, out: &mut dyn Write) -> Outcome<Flow> {
        let (command, argument) = split(entry);
        let says_exit = entry.trim() == "exit" && self.variables.find("exit").is_none();
        if says_exit || matches!(command, ":quit" | ":q" | ":exit") {
            return Ok(Flow::Quit);
        }
        match self.carry_out(command, argument, out) {
            Err(Failure::Faulty(error) | Failure::Usage(error)) => {
                show(&error);
                Ok(Flow::Failed)
            }
            outcome => outcome.map(|()| Flow::Continue),
        }
    }

    fn carry_out(&mut self, command: &str, argument: &str, out: &mut dyn Write) -> Outcome {
        let limits = *self.setup.limits();
        if let Some((_, wanted, _)) =
            COMMANDS.iter().find(|it| it.0 == command && !it.1.is_empty() && argument.is_empty())
        {
            return Err(Failure::usage(format!("write `{command} {wanted}`")));
        }
        match command {
            "" if argument.trim().is_empty() => {}
            "" => {
                let program = self.compiler().compile(argument)?;
                let result = self.variables_for(&program)?.0.evaluate(&program)?;
                writeln!(out, "{}", shown(result, self.shows_sensitive).to_json())?;
            }
            ":unset" | ":mark" | ":load" | ":vars" | ":dialect" | ":edition" | ":mode"
                if self.console.is_some() =>
            {
                return Err(Failure::usage(format!("`{command}` does not apply in a module")));
            }
            ":set" => {
                let assignment = argument.split_once('=').or_else(|| argument.split_once(' '));
                let (name, value) = assignment.ok_or_else(|| Failure::usage("write `:set NAME=VALUE`"))?;
                match &mut self.console {
                    Some(console) => console.set(name.trim(), value.trim())?,
                    None => self.variables.assign(name.trim(), value.trim(), None, &limits)?,
                }
            }
            ":unset" => self.variables.unset(argument),
            ":load" => self.variables.load(Path::new(argument), None, &self.setup)?,
            ":mark" => self.variables.mark(argument)?,
            ":vars" => self.variables.0.iter().try_for_each(|(name, value)| {
                let value = shown(value_from(value.clone()), self.shows_sensitive);
                writeln!(out, "{name} = {}", json::preview(raw_value_of(&value)))
            })?,
            ":edition" => self.edition = argument.parse()?,
            ":dialect" => self.dialect = argument.parse()?,
            ":mode" => self.mode = argument.parse()?,
            ":bytecode" => write!(out, "{}", self.compiler().compile(argument)?.disassemble())?,
            ":explain" => {
                let (variables, mut awaited) = self.variables_for(&self.compiler().compile(argument)?)?;
                let explanation = self.compiler().explain(argument, &value_from(variables.0.into()))?;
                awaited.retain(|_| explanation.result().is_ok_and(|value| !value.is_known()));
                let explanation = if self.shows_sensitive { explanation.revealed() } else { explanation };
                write!(out, "{explanation}{}", waiting(&awaited))?;
            }
            ":check" => {
                let report = self.compiler().check(argument);
                report.diagnostics().iter().for_each(|diagnostic| show_diagnostic(diagnostic, None));
                writeln!(out, "result: {}", report.result_type().map_or("unknown", |it| it.as_str()))?;
            }
            ":help" => COMMANDS
                .iter()
                .try_for_each(|(name, argument, job)| writeln!(out, "{name:9} {argument:11} {job}"))?,
            _ => return Err(Failure::usage(format!("unknown command `{command}`; :help lists them"))),
        }
        Ok(())
    }
}
