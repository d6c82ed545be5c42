//! `polyexpr repl`.

mod editor;
mod session;

use std::io::{self, BufRead, IsTerminal, Write};
use std::path::PathBuf;

use clap::Args;
use polyexpr::{Dialect, Edition, Mode};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use self::session::{Flow, Session};
use crate::failure::{Failure, Outcome};
use crate::files::Setup;
use crate::module::ConsoleOptions;
use crate::names::{DIALECTS, EDITIONS, MODES};
use crate::variables::{VariableOptions, Variables};

const EXAMPLES: &str = "\
An unfinished expression goes on in the next line, and an empty line ends it. Tab completes
functions, variables and commands; :help lists the commands. The history is kept in
~/.polyexpr_history, or in the file that POLYEXPR_HISTORY names.

Examples:
  polyexpr repl
  polyexpr repl -d puppet --vars facts.json";

/// Evaluate expressions as you type them
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Repl {
    /// The language to start in: puppet8, puppet (Puppet 3), opentofu, jayvee, rcl, cfengine or cfengine-class
    #[arg(short, long, default_value = "opentofu", value_parser = DIALECTS, hide_possible_values = true)]
    dialect: Dialect,

    /// The release of OpenTofu to follow: 1.6, or 1.12, which is the default for a module
    #[arg(long, value_parser = EDITIONS, hide_possible_values = true)]
    edition: Option<Edition>,

    /// How CFEngine reports its result: math or class
    #[arg(long, default_value = "math", value_parser = MODES, hide_possible_values = true)]
    mode: Mode,

    #[command(flatten)]
    variables: VariableOptions,

    #[command(flatten)]
    console: ConsoleOptions,
}

impl Repl {
    pub fn run(self, setup: &Setup, out: &mut dyn Write) -> Outcome {
        let setup = self.variables.setup(setup);
        let console = self.console.open(Some(self.dialect), self.edition, &self.variables, &setup)?;
        let variables =
            if console.is_some() { Variables::default() } else { self.variables.read(&[], &setup)? };
        let session = Session {
            dialect: self.dialect,
            edition: self.edition.unwrap_or_default(),
            console,
            mode: self.mode,
            setup,
            variables,
            shows_sensitive: self.variables.show_sensitive,
        };
        if io::stdin().is_terminal() { converse(session, out) } else { run_script(session, out) }
    }
}

/// Without a terminal there is no prompt and no history, and the status tells whether any entry failed.
fn run_script(mut session: Session, out: &mut dyn Write) -> Outcome {
    let (mut entry, mut has_failed) = (String::new(), false);
    for line in io::stdin().lock().lines() {
        let line = line.map_err(|cause| Failure::usage(format!("cannot read standard input: {cause}")))?;
        entry += &line;
        if session.is_unfinished(&entry) || (line.is_empty() && session.is_inside_brackets(&entry)) {
            entry.push('\n');
            continue;
        }
        match session.respond(&std::mem::take(&mut entry), out)? {
            Flow::Quit => break,
            flow => has_failed |= flow == Flow::Failed,
        }
    }
    if session.respond(&entry, out)? == Flow::Failed || has_failed { Err(Failure::Reported) } else { Ok(()) }
}

fn converse(session: Session, out: &mut dyn Write) -> Outcome {
    let terminal_fault = |cause: ReadlineError| Failure::usage(format!("cannot use the terminal: {cause}"));
    let config = Config::builder().completion_type(CompletionType::List).auto_add_history(true).build();
    let mut editor = Editor::<Session, FileHistory>::with_config(config).map_err(terminal_fault)?;
    editor.set_helper(Some(session));
    // A history that cannot be read or written is no reason to stop.
    let history = history_path();
    let _ = history.as_ref().map(|path| editor.load_history(path));
    writeln!(out, "polyexpr {}. Type :help for the commands.", env!("CARGO_PKG_VERSION"))?;
    while let Some(prompt) = editor.helper().map(|session| format!("{}> ", session.dialect)) {
        let entry = match editor.readline(&prompt) {
            Ok(entry) => entry,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => break,
            Err(cause) => return Err(terminal_fault(cause)),
        };
        let _ = history.as_ref().map(|path| editor.append_history(path));
        if editor
            .helper_mut()
            .map(|session| session.respond(&entry, out))
            .transpose()?
            .is_none_or(|flow| flow == Flow::Quit)
        {
            break;
        }
        out.flush()?;
    }
    Ok(())
}

fn history_path() -> Option<PathBuf> {
    let named = std::env::var_os("POLYEXPR_HISTORY").map(PathBuf::from);
    named.or_else(|| std::env::home_dir().map(|home| home.join(".polyexpr_history")))
}
