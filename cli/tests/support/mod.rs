//! Runs the built binary.

#![allow(dead_code, reason = "each test crate uses its own part of this module")]

pub mod shell;

use std::io::Write;
use std::process::{Command, Stdio};

use tempfile::TempDir;

/// The exit status, then standard output, then standard error.
pub fn polyexpr(folder: &TempDir, arguments: &[&str], input: &str) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_polyexpr"));
    command
        .args(arguments)
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // A command that fails early never reads its input.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    format!("status {}\n{out}{errors}", output.status.code().unwrap())
}

pub fn folder_with(files: &[(&str, &[u8])]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, content) in files {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    folder
}

/// Each command, followed by what it gave.
pub fn transcript(folder: &TempDir, commands: &[&[&str]]) -> String {
    let shown = |command: &&[&str]| format!("$ {}\n{}", command.join(" "), polyexpr(folder, command, ""));
    commands.iter().map(shown).collect::<Vec<_>>().join("\n")
}
