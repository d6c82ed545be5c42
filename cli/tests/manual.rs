//! Runs the commands in the `console` blocks of the README and the docs, and compares what they print.

#![cfg(unix)]

use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

fn replayed(block: &str, folder: &TempDir) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_polyexpr")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let replay = |command| {
        let script = format!("exec 2>&1; {command}");
        let output = Command::new("sh").args(["-c", &script]).env("PATH", &path).current_dir(folder).output();
        format!("$ {command}\n{}", String::from_utf8(output.unwrap().stdout).unwrap())
    };
    block.lines().filter_map(|line| line.strip_prefix("$ ")).map(replay).collect()
}

#[test]
fn the_manual_shows_what_the_commands_print() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let docs = root.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let docs = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let mut blocks = 0;
    for page in docs.chain([root.join("README.md")]) {
        let (text, folder) = (std::fs::read_to_string(&page).unwrap(), TempDir::new().unwrap());
        std::os::unix::fs::symlink(root.join("examples"), folder.path().join("examples")).unwrap();
        for rest in text.split("```console\n").skip(1) {
            let block = rest.split("```").next().unwrap();
            assert_eq!(replayed(block, &folder), block, "in {}", page.display());
            blocks += 1;
        }
    }
    assert!(blocks >= 10);
}
