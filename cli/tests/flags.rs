//! The flags and the REPL, as users of jq and `terraform console` expect them.

#![cfg(unix)]

mod support;

use support::shell::{fails, prints, says};

const RULES: &str = r#"printf '[rules.big]\ndialect = "tofu"\nexpr = "n > 9"\n[rules.pair]\ndialect = "rcl"\nexpr = "[$n]"' > r.toml"#;

#[test]
fn a_script_in_the_repl_has_a_status() {
    fails(r#"printf '1 + "a"\n2\n' | p repl"#, 1, &["number"]);
    prints(r"printf '1\nexit\nnot reached\n' | p repl", "1\n");
    prints(r"printf '[\n1,\n\n2]\n<<E\na\n\nE\n' | p repl", "[1,2]\n\"a\\n\\n\"\n");
    prints(r"printf ':set var.a=1\n:set var.b=2\n:unset var.a\nvar\n' | p repl", "{\"b\":2}\n");
    prints(r"printf ':set $x=1\n:unset $x\n:vars\n' | p repl -d puppet", "");
}

#[test]
fn a_slip_is_named() {
    says("p test misspelt-key.jsonl", "1 passed, 0 failed\n", "the key `var`");
    for (value, length) in [("['a','b']", "9\n"), ("{a=1}", "5\n"), ("[1,2,", "5\n")] {
        says(&format!("p eval -d tofu 'length(v)' --var \"v={value}\""), length, "read as text");
    }
    fails("p eval -d opentofu --jsno '1 + 1'", 2, &["'--jsno'", "--json"]);
    for command in ["eval", "explain", "compile -o o", "eval --rows zip.csv"] {
        fails(&format!(r"printf '[\n1 +]' > e.tf; p {command} -d tofu -f e.tf"), 1, &["e.tf:2:4"]);
    }
    fails(r"printf '(\n  x)' > e.tf; p eval -d tofu -f e.tf", 1, &["e.tf:2:3"]);
    fails("echo 1 | p eval -d rcl -f - --rows -", 2, &["both read standard input"]);
}

#[test]
fn bash_completes_the_dialects() {
    let complete = "source <(p completions bash); COMP_WORDS=(polyexpr eval -d pu); COMP_CWORD=3; _polyexpr polyexpr pu -d";
    prints(&format!("{complete}; echo ${{COMPREPLY[@]}}"), "puppet puppet8\n");
}

#[test]
fn the_status_may_follow_the_result() {
    let status = |arguments: &str| format!("{RULES}; p eval {arguments} --exit-status > o; echo $?");
    for passing in [
        "-d tofu true",
        "-d tofu '[]'",
        "-d cfengine 2",
        "r.toml --var n=10",
        "-d jayvee true --filter --rows zip.csv",
    ] {
        prints(&status(passing), "0\n");
    }
    for failing in [
        "-d tofu false",
        "-d tofu null",
        "-d cfengine --mode class 0",
        "r.toml --var n=1",
        "-d jayvee false --filter --rows zip.csv",
    ] {
        prints(&status(failing), "1\n");
    }
}

#[test]
fn json_may_be_indented() {
    prints(
        r#"p eval -d tofu '{a = [1, []], b = "\",{"}' --pretty"#,
        "{\n  \"a\": [\n    1,\n    []\n  ],\n  \"b\": \"\\\",{\"\n}\n",
    );
    prints(
        &format!("{RULES}; p eval r.toml --var n=1 --pretty"),
        "{\n  \"big\": false,\n  \"pair\": [\n    1\n  ]\n}\n",
    );
}

#[test]
fn variables_come_from_several_files() {
    let files = r#"echo '{"a": 1, "b": 1}' > x.json; echo '{"b": 2}' > y.tfvars.json"#;
    prints(&format!("{files}; p eval -d tofu '[a, b]' --vars x.json --vars y.tfvars.json"), "[1,2]\n");
    prints(
        &format!("{files}; p eval -d tofu var --vars x.json --vars y.tfvars.json --var c=3 --as var"),
        "{\"a\":1,\"b\":2,\"c\":3}\n",
    );
}

#[test]
fn a_rule_set_is_evaluated_explained_and_checked_in_either_form() {
    let both = format!("{RULES}; p compile r.toml -o r.pxb; p compile r.toml --strip -o bare.pxb");
    for file in ["r.toml", "r.pxb"] {
        prints(&format!("{both}; p eval {file} --var n=1"), "big: false\npair: [1]\n");
        prints(&format!("{both}; p explain {file} --var n=1 --name pair"), "[$n] → [1]\n└─ $n → 1\n");
        prints(&format!("{both}; p explain {file} --var n=1 | grep rule"), "rule big\nrule pair\n");
    }
    for file in ["r.toml", "r.pxb", "bare.pxb"] {
        prints(
            &format!("{both}; p check {file}"),
            "rule big\n  inputs: n\n  result: boolean\nrule pair\n  inputs: n\n  result: list\n",
        );
    }
    fails("p compile -d rcl '1 / 0' -o r.pxb; p check r.pxb", 1, &["zero"]);
}
