//! Runs shell scripts in a copy of `tables/`, where `p` is the command.

use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

pub struct Ran {
    pub status: i32,
    pub out: String,
    pub errors: String,
}

pub fn sh(script: &str) -> Ran {
    let folder = TempDir::new().unwrap();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/tables").read_dir().unwrap() {
        let entry = entry.unwrap();
        std::fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
    }
    let output = Command::new("bash")
        .args(["-c", &format!(r#"p() {{ "$POLYEXPR" "$@"; }}; {script}"#)])
        .env("POLYEXPR", env!("CARGO_BIN_EXE_polyexpr"))
        .current_dir(&folder)
        .output()
        .unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { status: output.status.code().unwrap(), out, errors }
}

/// The script succeeds, prints this, and has nothing else to say.
#[track_caller]
pub fn prints(script: &str, out: &str) {
    says(script, out, "");
}

/// The same, with these words on standard error.
#[track_caller]
pub fn says(script: &str, out: &str, words: &str) {
    let ran = sh(script);
    assert_eq!((ran.status, ran.out.as_str()), (0, out), "{script}\n{}", ran.errors);
    assert!(
        ran.errors.contains(words) && ran.errors.is_empty() == words.is_empty(),
        "{script}\n{}",
        ran.errors
    );
}

/// The script ends with this status, and with all these words on standard error.
#[track_caller]
pub fn fails(script: &str, status: i32, words: &[&str]) {
    let ran = sh(script);
    assert!(
        ran.status == status && words.iter().all(|it| ran.errors.contains(it)),
        "{script}\n{}: {}",
        ran.status,
        ran.errors
    );
}
