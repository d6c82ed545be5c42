//! Whole modules through the command line: the recorded cases, then each command.

mod support;

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use polyexpr::unstable::json::{self, Tags};
use polyexpr::unstable::value_from;
use polyexpr::{Limits, Value};
use support::{folder_with, polyexpr, transcript};
use tempfile::TempDir;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

fn parsed(text: &str) -> Value {
    value_from(json::read(text, Tags::Ignore, &Limits::default()).unwrap())
}

/// A module's files, the arguments to run it with, and what must come of it.
struct Case {
    fields: serde_json::Value,
    expected: Option<Value>,
    folder: TempDir,
}

impl Case {
    fn new(line: &str) -> Self {
        let expected = parsed(line).get("value");
        let case =
            Self { fields: serde_json::from_str(line).unwrap(), expected, folder: TempDir::new().unwrap() };
        if let Some(base) = case.text("base") {
            for file in Path::new(ROOT).join("benches").join(base).read_dir().unwrap().flatten() {
                fs::copy(file.path(), case.folder.path().join(file.file_name())).unwrap();
            }
        }
        for (name, text) in case.entries("files") {
            let path = case.folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        case
    }

    fn text(&self, field: &str) -> Option<&str> {
        self.fields[field].as_str()
    }

    fn entries(&self, field: &str) -> impl Iterator<Item = (&String, &str)> {
        self.fields[field]
            .as_object()
            .into_iter()
            .flatten()
            .map(|(name, text)| (name, text.as_str().unwrap()))
    }

    fn arguments(&self) -> Vec<&str> {
        self.fields["args"].as_array().into_iter().flatten().map(|it| it.as_str().unwrap()).collect()
    }

    fn module(&self) -> &str {
        self.text("dir").unwrap_or(".")
    }

    fn run(&self, arguments: &[&[&str]]) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_polyexpr"));
        command.args(arguments.concat()).env_clear().envs(self.entries("env")).current_dir(&self.folder);
        command.output().unwrap()
    }

    /// The flags that name the `.tfvars` files which a folder reads by itself, and a `.pxb` file does not.
    fn automatic_files(&self) -> Vec<String> {
        let entries = self.folder.path().join(self.module()).read_dir().unwrap().flatten();
        let mut names: Vec<_> = entries.map(|entry| entry.file_name().into_string().unwrap()).collect();
        let stem = |name: &str| name.trim_end_matches(".json").to_owned();
        names.retain(|name| stem(name) == "terraform.tfvars" || stem(name).ends_with(".auto.tfvars"));
        names.sort_by_key(|name| (stem(name) != "terraform.tfvars", name.clone()));
        names.iter().map(|name| format!("--var-file={}/{name}", self.module())).collect()
    }

    fn run_from_file(&self) -> Output {
        let arguments = self.arguments();
        let edition = arguments.windows(2).find(|pair| pair[0] == "--edition").unwrap_or_default();
        let compiled = self.run(&[&["compile", self.module(), "-o", "m.pxb"], edition]);
        if !compiled.status.success() {
            return compiled;
        }
        let files = self.automatic_files();
        self.run(&[&["module", "m.pxb"], &files.iter().map(String::as_str).collect::<Vec<_>>(), &arguments])
    }

    fn check(&self, output: &Output) {
        let [out, errors] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        let context = format!("{}: {out}{errors}", self.fields["id"]);
        assert_eq!((!out.is_empty()).then(|| parsed(&out)), self.expected, "{context}");
        let succeeds = self.fields["value"]["failed"].as_array().is_some_and(Vec::is_empty);
        assert_eq!(output.status.code(), Some(i32::from(!succeeds)), "{context}");
        assert!(self.text("warning").is_none_or(|warning| errors.contains(warning)), "{context}");
        assert!(self.text("secret").is_none_or(|it| !out.contains(it) && !errors.contains(it)), "{context}");
    }
}

fn cases() -> Vec<Case> {
    let read = |name| fs::read_to_string(format!("{ROOT}/tests/modules/{name}.jsonl")).unwrap();
    let cases: Vec<_> = ["cases", "children", "network"].map(read).concat().lines().map(Case::new).collect();
    assert!(cases.len() > 200);
    cases
}

#[test]
fn every_case_from_its_folder() {
    cases().iter().for_each(|case| case.check(&case.run(&[&["module", case.module()], &case.arguments()])));
}

#[test]
fn every_case_from_a_compiled_file() {
    cases().iter().for_each(|case| case.check(&case.run_from_file()));
}

const SERVICE: &str = include_str!("../../examples/service/main.tf");

#[test]
fn assumptions_the_console_and_bad_paths() {
    let folder = folder_with(&[
        ("main.tf", SERVICE.as_bytes()),
        ("image.json", br#"{"data.acme_image.base": {"id": "i-1"}}"#),
        ("typo.json", br#"{"data.acme_image.bsae": {"id": "i-1"}}"#),
        ("one.tfvars", b"zones = [\"c\"]\n"),
    ]);
    fs::create_dir(folder.path().join("empty")).unwrap();
    let shown = transcript(
        &folder,
        &[
            &["module", ".", "--resources", "--var-file", "one.tfvars", "--assume", "image.json"],
            &["module", ".", "--assume", "typo.json"],
            &["module", ".", "--var", "zone=a"],
            &["module", ".", "--resources", "--max-instances", "1"],
            &["module", ".", "--max-files", "0"],
            &["module", "empty"],
            &["module", "main.tf"],
            &["eval", "--module", ".", "--var-file", "one.tfvars", "local.subnets"],
            &["eval", "--module", ".", "local.subnet"],
            &[
                "eval",
                "--module",
                ".",
                "--assume",
                "image.json",
                "[data.acme_image.base.id, data.acme_image.base.size]",
            ],
            &["explain", "--module", ".", "upper(data.acme_image.base.id)"],
            &["eval", "-d", "opentofu", "--vars", "one.tfvars", "var.zones"],
        ],
    );
    insta::assert_snapshot!(shown);
}

#[test]
fn check_reports_every_fault() {
    let faulty =
        "locals {\n  a = local.b\n  b = local.a\n  c = var.nope\n  d = uper(\"x\")\n  e = 1 + true\n}\n";
    let folder = folder_with(&[("main.tf", faulty.as_bytes())]);
    insta::assert_snapshot!(transcript(&folder, &[&["check", "."]]));
}

#[test]
fn a_bad_row_does_not_stop_the_rest() {
    let folder = folder_with(&[("main.tf", SERVICE.as_bytes())]);
    let rows = "{\"zones\": []}\r\n{\"environment\": \"qa\"}\n{\"zones\": 1}\nnope\n\n{\"zones\": [\"z\"]}";
    insta::assert_snapshot!(polyexpr(&folder, &["module", ".", "--rows", "-"], rows));
}

#[test]
fn threads_keep_the_order_of_rows() {
    let (network, folder) = (format!("{ROOT}/benches/network"), folder_with(&[]));
    fs::write(folder.path().join("rows"), fs::read(format!("{network}/rows.jsonl")).unwrap().repeat(4))
        .unwrap();
    let run = |threads| polyexpr(&folder, &["module", &network, "--rows", "rows", "--threads", threads], "");
    let alone = run("1");
    assert!(alone.contains("of 800 rows, 80 fail a validation and 0 have an error"));
    assert!(alone == run("3"));
}

#[test]
fn files_as_windows_saves_them_read_the_same() {
    let run = |encode: fn(&str) -> Vec<u8>| {
        let folder =
            folder_with(&[("main.tf", &encode(SERVICE)), ("terraform.tfvars", &encode("zones = [\"é\"]\n"))]);
        polyexpr(&folder, &["module", ".", "--resources"], "")
    };
    fn marked(text: &str) -> String {
        format!("\u{feff}{}", text.replace('\n', "\r\n"))
    }
    let plain = run(|text| text.into());
    assert!(plain.starts_with("status 0") && plain.contains('é'));
    assert_eq!(run(|text| marked(text).into()), plain);
    assert_eq!(run(|text| marked(text).encode_utf16().flat_map(u16::to_le_bytes).collect()), plain);
}

#[test]
fn a_compiled_file_holds_no_value_of_a_variable() {
    let folder =
        folder_with(&[("main.tf", SERVICE.as_bytes()), ("terraform.tfvars", b"zones = [\"hunter2\"]")]);
    assert_eq!(polyexpr(&folder, &["compile", ".", "-o", "m.pxb"], ""), "status 0\n");
    assert!(!String::from_utf8_lossy(&fs::read(folder.path().join("m.pxb")).unwrap()).contains("hunter2"));
}

#[test]
fn the_case_of_a_json_extension_does_not_matter() {
    let folder = folder_with(&[("main.tf", SERVICE.as_bytes()), ("A.JSON", br#"{"environment": "prod"}"#)]);
    let shown = polyexpr(&folder, &["eval", "--module", ".", "--var-file", "A.JSON", "var.environment"], "");
    assert_eq!(shown, "status 0\nprod\n");
}
