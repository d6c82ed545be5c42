//! `--rows`, through the built binary.

mod support;

use insta::assert_snapshot;
use support::{folder_with, polyexpr, transcript};

fn over(file: &[u8], arguments: &[&str]) -> String {
    polyexpr(&folder_with(&[("rows.csv", file)]), &[&["eval", "--rows", "rows.csv"], arguments].concat(), "")
}

#[test]
fn a_file_gives_the_same_result_however_it_was_saved() {
    let clean = "name,price,qty\nZoë,1.5,2\n";
    let utf16: Vec<u8> = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let saved: [&[u8]; 10] = [
        clean.as_bytes(),
        &utf16,
        "\u{feff}name,price,qty\r\nZoë,1.5,2\r\n".as_bytes(),
        b"name,price,qty\nZo\xeb,1.5,2",
        "name;price;qty\nZoë;1,5;2\n".as_bytes(),
        "sep=;\nname;price;qty\nZoë;1,5;2\n".as_bytes(),
        "name,price,qty\n\nZoë,1.5,2\n\n".as_bytes(),
        "Orders\n\nname,price,qty\nZoë,1.5,2\n".as_bytes(),
        "Name, PRICE ,Qty\nZoë,1.5,2\n".as_bytes(),
        "name,note,price,qty\nZoë,\"two\nlines\",1.5,2\n".as_bytes(),
    ];
    for file in saved {
        let shown = over(file, &["-d", "opentofu", r#""${name} pays ${price * qty}""#]);
        assert!(shown.starts_with("status 0") && shown.contains("Zoë pays 3\n"), "{shown}");
    }
}

#[test]
fn an_encoding_is_never_guessed_in_silence() {
    let cyrillic = b"name\n\xcc\xe8\xf0\n";
    assert!(over(cyrillic, &["-d", "rcl", "$name"]).contains("read as Windows-1252"));
    assert!(over(cyrillic, &["-d", "rcl", "$name", "--encoding", "windows-1251"]).ends_with("Мир,Мир\n"));
    let damaged = over(b"name\nZo\xeb M\xc3\xbcller-B\xc3\xa4r\n", &["-d", "rcl", "$name"]);
    assert!(damaged.starts_with("status 1") && damaged.contains("partly UTF-8"), "{damaged}");
}

#[test]
fn cells_keep_their_text_and_formulas_stay_text() {
    let file = b"code,n\n007,1.50\n=1+1,-2\n";
    assert_eq!(over(file, &["-d", "rcl", "$code"]), "status 0\ncode,n,result\n007,1.50,007\n=1+1,-2,'=1+1\n");
    assert!(over(file, &["-d", "rcl", "$code", "--allow-formulas"]).ends_with("-2,=1+1\n"));
    assert!(over(file, &["-d", "rcl", "$n"]).ends_with("-2,-2\n"));
}

#[test]
fn faults_name_the_line_and_the_flag_that_settles_them() {
    let folder = folder_with(&[
        ("zero.csv", b"a,b\n6,2\n1,0\n9,3\n"),
        ("grouped.csv", b"a,b\n\"1,234\",2\n"),
        ("twice.csv", b"a,b,b\n6,2,3\n"),
        ("ragged.csv", b"a,b,c\n6,2,0\n8,2\n"),
        ("log.jsonl", b"{\"a\":6,\"b\":2}\n{\"a\":\n{\"a\":1}\n"),
    ]);
    let arguments: [&[&str]; 10] = [
        &["zero.csv"],
        &["zero.csv", "--on-error", "skip"],
        &["zero.csv", "--on-error", "keep"],
        &["grouped.csv"],
        &["grouped.csv", "--decimal", "point"],
        &["twice.csv"],
        &["twice.csv", "--duplicates", "last"],
        &["ragged.csv"],
        &["ragged.csv", "--allow-ragged"],
        &["log.jsonl", "--on-error", "keep"],
    ];
    let commands = arguments.map(|rest| [&["eval", "-d", "jayvee", "a / b", "--rows"], rest].concat());
    assert_snapshot!(transcript(&folder, &commands.each_ref().map(Vec::as_slice)));
}

#[test]
fn the_output_may_be_the_input_and_a_failure_leaves_it_whole() {
    let folder = folder_with(&[("rows.csv", b"n\n1\n0\n")]);
    let rewritten = |source| {
        polyexpr(&folder, &["eval", "-d", "jayvee", source, "--rows", "rows.csv", "-o", "rows.csv"], "");
        std::fs::read_to_string(folder.path().join("rows.csv")).unwrap()
    };
    assert_eq!(rewritten("1 / n"), "n\n1\n0\n");
    assert_eq!(rewritten("n + 1"), "n,result\n1,2\n0,1\n");
}

#[test]
fn threads_keep_the_order_of_filtered_rows() {
    let lines = |step| (0..100_000).step_by(step).map(|n| format!("{{\"n\":{n}}}\n")).collect::<String>();
    let folder = folder_with(&[("log.jsonl", lines(1).as_bytes())]);
    let filter = [
        "eval",
        "-d",
        "hcl",
        "var.n % 7 == 0",
        "--rows",
        "log.jsonl",
        "--as",
        "var",
        "--filter",
        "--threads",
        "3",
    ];
    assert!(polyexpr(&folder, &filter, "") == format!("status 0\n{}", lines(7)));
}

#[test]
fn what_the_parsing_crates_refuse_or_drop_is_read() {
    let utf16: Vec<u8> = "\u{feff}a\n\u{fffd}\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let (marked, digits) = ("a\n".to_owned() + &"\u{feff}x\n".repeat(200_000), "7".repeat(5000));
    let folder = folder_with(&[("wide.csv", &utf16), ("marked.csv", marked.as_bytes())]);
    let rows = |source: &str, file: &str, input: &str| {
        polyexpr(&folder, &["eval", "-d", "jayvee", source, "--rows", file], input)
    };
    assert_eq!(
        rows("a + 1", "-", r#"{"a":1,"note":"cut \ud83d"}"#),
        "status 0\n{\"a\":1,\"note\":\"cut \\ud83d\",\"result\":2}\n"
    );
    assert_eq!(
        rows("a + n", "-", "{\"a\":1,\r\"n\":2}\r{\"a\":2,\"n\":2}"),
        "status 0\n{\"a\":1,\r\"n\":2,\"result\":3}\n{\"a\":2,\"n\":2,\"result\":4}\n"
    );
    assert!(
        rows("a", "-", &format!(r#"{{"n":[{digits}],"m":{digits},"a":1}}"#)).ends_with("\"result\":1}\n")
    );
    assert_eq!(rows("lengthof a", "wide.csv", ""), "status 0\na,result\n\u{fffd},1\n");
    assert_eq!(rows("lengthof a", "marked.csv", "").matches("x,2\n").count(), 200_000);
    let given =
        polyexpr(&folder, &["eval", "-d", "rcl", "[type($x), $x]", "--var", &format!("x={digits}")], "");
    assert_eq!(given, format!("status 0\n[\"number\",{digits}]\n"));
}
