//! What is written loses nothing, and comes out in time.

#![cfg(unix)]

mod support;

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use support::shell::{fails, prints, says};

#[test]
fn a_file_that_is_replaced_keeps_its_mark_and_its_title() {
    let in_place = |file: &str| format!("p eval -d jayvee id --rows {file} -o ./{file}; cat {file}");
    prints(&in_place("excel-utf8.csv"), "\u{feff}id,city,result\n1,Köln,1\n");
    prints(&in_place("titled.csv"), "Report for March\n\nid,qty,result\n1,2,1\n");
    prints(
        "p eval -d jayvee id --rows - -o titled.csv < titled.csv; head -1 titled.csv",
        "Report for March\n",
    );
    says(
        "p eval -d jayvee id --rows titled.csv -o o; cat o",
        "id,qty,result\n1,2,1\n",
        "1 line above the header",
    );
    fails("p eval -d jayvee qty --rows array.json -o array.json", 2, &["another file"]);
    fails("p eval -d jayvee zip --rows zip.csv -o zip.csv --json", 2, &["another file"]);
}

#[test]
fn no_source_is_overwritten() {
    let rules = r#"printf '[rules.a]\ndialect = "rcl"\nexpr = "1"' > r.toml; echo 1 > e"#;
    for command in
        ["compile r.toml -o ./r.toml", "compile -d rcl -f e -o e", "eval -d rcl -f e --rows zip.csv -o e"]
    {
        fails(&format!("{rules}; p {command}"), 2, &["is an input"]);
    }
}

#[test]
fn results_are_written_as_the_table_writes() {
    prints("p eval -d cfengine '$(price) * 2' --rows decimal-comma.csv", "id;price;result\n1;3,5;7,000000\n");
    prints("p eval -d jayvee 'id / 2' --rows decimal-comma.csv", "id;price;result\n1;3,5;0,5\n");
    prints(
        "p eval -d jayvee note --rows formula-after-comma.csv",
        "id;note;result\n1;\"a,=1+1\";\"a,=1+1\"\n",
    );
    prints(r"printf 'a,b\nx;=1,1\n' | p eval -d jayvee a --rows -", "a,b,result\nx;=1,1,\"x;=1\"\n");
}

#[test]
fn a_table_becomes_json() {
    prints(
        r#"printf 'sku,price,note,kg\n007,1.50,,"1,250"\n' | p eval -d jayvee 'price * 2' --rows - --json"#,
        "{\"sku\":\"007\",\"price\":1.50,\"note\":null,\"kg\":\"1,250\",\"result\":3}\n",
    );
    prints(
        r#"p eval -d jayvee '{code: r . "zip"}' --as r --rows zip.csv --json | head -1"#,
        "{\"code\":\"02134\"}\n",
    );
}

#[test]
fn a_second_run_may_replace_the_result() {
    let table = r#"printf 'a,result,b\n1,old,"x"\n' | p eval -d jayvee 'a + 1' --rows -"#;
    fails(table, 1, &["--replace"]);
    prints(&format!("{table} --replace"), "a,result,b\n1,2,\"x\"\n");
    let lines = r#"printf '{"result": [0], "a": 1}\n{"a": 2}' | p eval -d jayvee 'a + 1' --rows - --replace"#;
    prints(lines, "{\"result\": 2, \"a\": 1}\n{\"a\": 2,\"result\":3}\n");
}

#[test]
fn a_column_says_why_each_row_failed() {
    let run = |rows: &str| format!("{rows} | p eval -d rcl '6 / $a' --rows - --error-column why");
    says(
        &format!("{} | grep -c ',,.*zero'", run("(echo a; yes 0 | head -30)")),
        "30\n",
        "30 of 30 rows failed",
    );
    says(
        &format!("{} | cut -c-27", run(r#"printf '{"a":2}\n{"a":0}'"#)),
        "{\"a\":2,\"result\":3,\"why\":nul\n{\"a\":0,\"result\":null,\"why\":\n",
        "1 of 2",
    );
}

fn started(arguments: &[&str], folder: &tempfile::TempDir) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_polyexpr"));
    command.args(["eval", "-d", "jayvee", "a * 2", "--rows", "-"]).args(arguments).current_dir(folder);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap()
}

#[test]
fn rows_come_out_when_a_pipe_pauses() {
    for threads in ["1", "3"] {
        let folder = support::folder_with(&[]);
        let mut child = started(&["--threads", threads], &folder);
        let (mut input, mut lines) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
        input.write_all(b"a,b\n1,\"x\"\n").unwrap();
        assert_eq!([(); 2].map(|()| lines.next().unwrap().unwrap()), ["a,b,result", "1,\"x\",2"]);
        input.write_all(b"2,y\n").unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), "2,y,4");
        drop(input);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn an_interrupted_run_leaves_no_draft() {
    let folder = support::folder_with(&[]);
    let mut child = started(&["-o", "out.csv"], &folder);
    let (_input, files) = (child.stdin.take(), || folder.path().read_dir().unwrap().count());
    while files() == 0 {
        std::thread::yield_now();
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert!(!child.wait().unwrap().success());
    assert_eq!(files(), 0);
}
