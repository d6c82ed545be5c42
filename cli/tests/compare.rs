//! `polyexpr compare`.

mod support;

use std::process::Command;

use polyexpr::Value;

#[test]
fn it_finds_each_change_from_puppet_3_to_8() {
    for line in include_str!("../../tests/files/migration.pairs").lines() {
        let pair = Value::from_json(line).unwrap();
        let folder = support::folder_with(&[(
            "v",
            pair.get("vars").map_or("{}".into(), |it| it.to_json()).as_bytes(),
        )]);
        let output = Command::new(env!("CARGO_BIN_EXE_polyexpr"))
            .args(["compare", "-d", "puppet", "--with", "puppet8", "--json", "--vars", "v", "--"])
            .arg(pair.get("expr").unwrap().to_string())
            .current_dir(&folder)
            .output()
            .unwrap();
        let found = Value::from_json(str::from_utf8(&output.stdout).unwrap()).unwrap();
        assert_eq!(found.get("differs"), pair.get("differs"), "{line}");
        assert_eq!(output.status.code(), pair.get("differs").unwrap().as_bool().map(i32::from), "{line}");
        for side in ["puppet", "puppet8"] {
            assert_eq!(found.get(side).unwrap().get("value"), pair.get(side).unwrap().get("value"), "{line}");
        }
    }
}

#[test]
fn it_prints_the_rows_that_differ() {
    let folder = support::folder_with(&[("t.csv", b"host,cores\na,3\nb,4\n")]);
    insta::assert_snapshot!(support::transcript(
        &folder,
        &[
            &["compare", "-d", "puppet3", "--with", "puppet8", "$host < 'B'", "--rows", "t.csv"],
            &["compare", "-d", "puppet3", "--with", "puppet8", "$cores > 3", "--rows", "t.csv"],
            &["compare", "-d", "opentofu", "--with-edition", "1.12", "x == null || x > 0", "--var", "x=null"],
            &["compare", "-d", "puppet", "--with", "puppet3", "1"],
        ]
    ));
}
