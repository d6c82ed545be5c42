//! No table is misread: each input gives its right values, or a refusal that names the flag to settle it.

#![cfg(unix)]

mod support;

use polyexpr::Value;
use support::shell::{fails, prints, says, sh};

/// The results, as a JSON array, of `eval` with these arguments on a file of `tables/` or on some text.
#[track_caller]
fn results(input: &str, arguments: &str) -> String {
    let ran = sh(&command(input, &format!("{arguments} --json")));
    assert_eq!(ran.status, 0, "{}", ran.errors);
    Value::list(ran.out.lines().map(|row| Value::from_json(row).unwrap().get("result").unwrap())).to_json()
}

fn command(input: &str, arguments: &str) -> String {
    match input.contains('\n') {
        true => format!("printf '{input}' | p eval {arguments} --rows -"),
        false => format!("p eval {arguments} --rows {input}"),
    }
}

#[track_caller]
fn refused(input: &str, arguments: &str, words: &[&str]) {
    fails(&command(input, arguments), 1, words);
}

#[test]
fn a_stray_quote_swallows_no_row() {
    for file in ["stray-quote.csv", "stray-quote.tsv"] {
        refused(file, "-d jayvee 'qty * 2' --on-error skip", &["line 2", "--quoting none"]);
        assert_eq!(results(file, "-d jayvee 'qty * 2' --quoting none"), "[2,4,6,8]");
    }
    let inches = "t\tqty\n\"Heroes\t1\nSingle 12\"\t2\n";
    refused(inches, "-d jayvee qty", &["line 2", "--quoting"]);
    assert_eq!(results(inches, "-d jayvee qty --quoting cells"), "[2]");
    refused("a,b\n1,\"x\n2,y\n", "-d jayvee a", &["line 2", "never closed"]);
    refused("a,b\n1,\"x,y\"z\n", "-d jayvee a", &["line 2", "--quoting none"]);
}

#[test]
fn only_quotes_around_a_whole_cell_are_dropped() {
    assert_eq!(results("quoted-word.tsv", "-d jayvee artist"), r#"["\"Weird Al\" Band"]"#);
    assert_eq!(results("a\tb\n\"x \"\"y\"\"\"\t\"1\n2\"\n", "-d rcl '[$a, $b]'"), r#"[["x \"y\"","1\n2"]]"#);
    assert_eq!(results("space-before-quote.csv", r#"-d jayvee 'name == "Anna"'"#), "[true,false]");
    assert_eq!(results("id, \"name\"\n1, \" a, b\" \n", "-d jayvee name"), r#"[" a, b"]"#);
}

#[test]
fn a_column_settles_its_own_decimal_mark() {
    refused("mark-from-version.csv", "-d jayvee kg", &["line 2", "--decimal"]);
    assert_eq!(results("mark-from-version.csv", "-d jayvee kg --decimal comma"), "[1.25,3.5]");
    refused("mark-from-list.tsv", "-d jayvee kg", &["line 2", "--decimal"]);
    assert_eq!(results("kg\tpages\n1.250\t7\n", "-d jayvee kg"), "[1.25]");
    prints(
        "p eval -d jayvee kg --rows mark-from-list.tsv --decimal point | cut -f4",
        "result\n1.25\n5.125\n",
    );
    assert_eq!(results("thousands.csv", "-d jayvee price"), "[1250,1250.5,1000000]");
    assert_eq!(results("a;b\n1,250;1,250\n0,5;0.5\n", "-d rcl '[$a, $b]'"), "[[1.25,1250],[0.5,0.5]]");
    fails(
        "(echo 'a;b'; yes '1,5;x' | head -99999; echo '1.5;x') | p eval -d jayvee a --rows -",
        1,
        &["line 100001", "--decimal"],
    );
}

#[test]
fn a_full_first_row_is_no_title() {
    refused("cell-like-name.csv", r#"-d jayvee 'size == "large"'"#, &["no column `size`"]);
    assert_eq!(results("cell-like-name.csv", "-d opentofu size --var size=1"), "[1,1,1]");
    refused("item\nsize\nlarge\n", "-d jayvee size", &["no column `size`"]);
    refused(",kind\n0,size\n1,large\n", "-d jayvee size", &["no column `size`"]);
    assert_eq!(results("one-column.csv", "-d jayvee name"), r#"["Berg, Anna"]"#);
    for titled in ["Report\n\nqty\n2\n", "Report,,\nid,qty,x\n1,2,3\n", "Made,today\nid,qty,x\n1,2,3\n"] {
        assert_eq!(results(titled, "-d jayvee qty"), "[2]");
    }
}

#[test]
fn every_column_can_be_named() {
    assert_eq!(results("spaced-name.csv", "-d opentofu 'try(r.qty, 0) + length(r)' --as r"), "[4]");
    refused("spaced-name.csv", "-d jayvee price", &["--column 'price=HEADER'"]);
    assert_eq!(results("spaced-name.csv", "-d jayvee 'price * qty' --column 'price=Unit Price'"), "[3]");
    assert_eq!(results("{\"a b\": 2}\n", "-d cfengine '$(x)' --column 'x=a b'"), r#"["2.000000"]"#);
}

#[test]
fn codes_stay_text_and_numbers_stay_numbers() {
    assert_eq!(results("zip.csv", r#"-d opentofu 'zip == "10001"'"#), "[false,true]");
    assert_eq!(
        results("hex.csv", r#"-d puppet '"c-${commit}"'"#),
        r#"["c-2b4b47a5","c-73928e03","c-4e872096"]"#
    );
    assert_eq!(results("versions.csv", r#"-d opentofu '"v${release}"'"#), r#"["v1.2.3","v1.10","v3.0"]"#);
    assert_eq!(results("versions.csv", "-d rcl '$release'"), r#"["1.2.3","1.10","3.0"]"#);
    says("p eval -d rcl '$zip' --rows zip.csv", "zip,result\n02134,02134\n10001,10001\n", "--type");
    assert_eq!(results("\"n\"\n\"1\"\n\"n/a\"\n\"#DIV/0!\"\n", "-d rcl '$n'"), r##"[1,"n/a","#DIV/0!"]"##);
    assert_eq!(results("n\n3\nn/a\n", r#"-d rcl '$n == "n/a" || $n'"#), "[3,true]");
    says(
        "(echo a; seq 99999; echo 007) | p eval -d rcl '$a' --rows - | tail -1",
        "007,007\n",
        "--type a=text",
    );
}

#[test]
fn the_use_of_a_column_shows_its_type() {
    assert_eq!(results("power\n110\n", "-d jayvee 'asInteger power'"), "[110]");
    assert_eq!(results("zip\n10001\n", r#"-d opentofu 'var.zip == "10001"' --as var"#), "[true]");
    assert_eq!(results("zip\n10001\n", r#"-d opentofu 'contains(["10001"], zip)'"#), "[true]");
    assert_eq!(results("v\n1.10\n", "-d puppet8 'versioncmp($v, \"1.9\")'"), "[1]");
    assert_eq!(results("on\nTRUE\n", "-d opentofu '!on'"), "[false]");
    assert_eq!(results("n\n2\n1O\n", "-d jayvee 'n * 2' --on-error keep"), "[4,null]");
}

#[test]
fn a_declared_type_is_how_a_value_is_read() {
    prints(r#"p eval -d opentofu '"v${v}"' --var v=1.10 --type v=text"#, "v1.10\n");
    prints("p compile -d rcl '$v + 1' --type v=integer -o r.pxb; p run r.pxb --var v=007", "8\n");
    says("p eval -d jayvee 1 --rows zip.csv --type zpi=text | head -1", "zip,result\n", "`zpi`");
    let day = |date: &str| format!(r#"{{"$datetime":"{date}Z"}}"#);
    let dates = |input, more| results(input, &format!("-d rcl '$day' --type day=datetime {more}"));
    let second = day("2024-01-02T00:00:00");
    assert_eq!(dates("{\"day\": \"2024-01-02\"}\n", ""), format!("[{second}]"));
    assert_eq!(dates("iso-fraction.csv", ""), format!("[{}]", day("2024-01-02T03:04:05")));
    assert_eq!(dates("day\n2024-01-02 02:00:00.5+02\n", ""), format!("[{second}]"));
    assert_eq!(dates("us-dates.csv", ""), format!("[{second},{}]", day("2024-01-13T00:00:00")));
    assert_eq!(dates("day\n02/01/2024\n", "--date-order day-first"), format!("[{second}]"));
    refused("day\n02/01/2024\n", "-d rcl '$day' --type day=datetime", &["line 2", "--date-order"]);
    assert_eq!(dates("day\n2.1.2024\n13.01.2024\n", ""), dates("us-dates.csv", ""));
    refused("day\n1.2.3\n", "-d rcl '$day' --type day=datetime", &["no date/time"]);
    let compared = r#"'day == "2024-01-02"' --type day=datetime --var day=2024-01-02 2>&1"#;
    let warning = "warning: opentofu has no dates, so a date equals no text; declare it as `text` to compare it with one";
    prints(&format!("p eval -d opentofu {compared}"), &format!("{warning}\nfalse\n"));
    let compared = r#"'contains(["2024-01-02"], r.day)' --as r --type day=datetime --rows - 2>&1 > o"#;
    prints(&format!(r"printf 'day\n2024-01-02\n' | p eval -d opentofu {compared}"), &format!("{warning}\n"));
    refused("day\n2023-02-29\n", "-d rcl '$day' --type day=datetime", &["no date/time"]);
    prints("p eval -d rcl '$day' --type day=datetime --var day=2024-01-02 --json", &format!("{second}\n"));
}

#[test]
fn json_is_read_as_tools_save_it() {
    let doubled = "{\"qty\":1,\"result\":2}\n{\"qty\":2,\"result\":4}\n";
    prints("p eval -d jayvee 'qty * 2' --rows array.json", doubled);
    prints("p eval -d jayvee 'qty * 2' --rows - < array.json", doubled);
    for text in [
        "{\n  \"qty\": 1\n}\n{\n  \"qty\": 2\n}\n",
        "[{\"qty\":1},{\"qty\":2}]\n",
        "{\"qty\":\n1}\n{\"qty\":2}",
    ] {
        prints(&command(text, "-d jayvee 'qty * 2'"), doubled);
    }
    refused("[\n{\n\"a\": 1\n},\n{\n\"a\": 0\n}]\n", "-d jayvee '1 / a'", &["line 5"]);
    refused("[{\"a\": 1},\n", "-d jayvee a", &["cut short"]);
    refused("[{\"a\": 1 2}]\n", "-d jayvee a", &["invalid JSON"]);
    refused("[{\"a\": 1}, 2]\n", "-d jayvee a", &["expected an object"]);
    refused("{\"qty\": 1, \"x\": NaN}\n", "-d jayvee qty", &["`NaN`"]);
    refused("{\"qty\": -Infinity}\n", "-d jayvee qty", &["`Infinity`"]);
}

#[test]
fn every_file_takes_an_encoding() {
    let cyrillic = r"\xcc\xe8\xf0";
    let flags = "--encoding windows-1251";
    prints(&format!(r#"printf '"{cyrillic}"' > e; p eval -d rcl -f e {flags}"#), "Мир\n");
    prints(&format!(r#"printf '{{"a": "{cyrillic}"}}' > v; p eval -d jayvee a --vars v {flags}"#), "Мир\n");
    let rule = format!(r#"printf '[rules.a]\ndialect = "puppet"\nexpr = "\x27{cyrillic}\x27"' > r.toml"#);
    prints(&format!("{rule}; p eval r.toml {flags}"), "a: Мир\n");
    let beside_utf8 =
        format!(r#"echo 'a == "Мир"' > e; printf 'a\n{cyrillic}' | p eval -d jayvee -f e --rows - {flags}"#);
    prints(&beside_utf8, "a,result\nМир,true\n");
}

#[test]
fn several_files_make_one_table() {
    let files = r"printf 'a\n1\n' > x.csv; printf 'a\n2\n' > y.csv; echo a > e";
    for arguments in [
        "a --rows x.csv y.csv",
        "--rows x.csv y.csv a",
        "-f e --rows x.csv --rows y.csv",
        "-f e --rows x.csv y.csv",
    ] {
        prints(&format!("{files}; p eval -d jayvee {arguments}"), "a,result\n1,1\n2,2\n");
    }
    fails("p eval -d jayvee 1 --rows zip.csv hex.csv", 1, &["hex.csv", "--json"]);
    prints(
        "p eval -d jayvee true --filter --json --rows zip.csv array.json",
        "{\"zip\":\"02134\"}\n{\"zip\":\"10001\"}\n{\"qty\":1}\n{\"qty\":2}\n",
    );
}
