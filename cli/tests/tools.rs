//! `check`, `explain`, `test`, `repl`, `completions` and rule sets, through the built binary.

mod support;

use insta::assert_snapshot;
use support::{folder_with, polyexpr, transcript};

#[test]
fn check_lists_inputs_faults_and_traps() {
    let commands: &[&[&str]] = &[
        &["check", "-d", "opentofu", "var.cfg.port + 1"],
        &["check", "-d", "opentofu", "var.port + 1", "--type", "var.port=boolean"],
        &["check", "-d", "opentofu", "var.x != null && var.x.y"],
        &["check", "-d", "puppet", "$os == 'Debian' or $os in ['RedHat']"],
        &["check", "-d", "rcl", "$n - 'a'", "--type", "n=integer", "--json"],
        &["check", "-d", "jayvee", "n > 1", "--json"],
        &["check", "-d", "cfengine", "2 * 3 ^ 2"],
        &["check", "-d", "cfengine", "pi * 2"],
        &["check", "-d", "cfengine", "1e3"],
    ];
    assert_snapshot!(transcript(&folder_with(&[]), commands));
}

#[test]
fn explain_shows_values_skipped_branches_and_the_failure() {
    let commands: &[&[&str]] = &[
        &["explain", "-d", "jayvee", "n > 1 or n * 2 == 0", "--var", "n=3"],
        &["explain", "-d", "opentofu", "[for x in xs : 6 / x if x > 1][2]", "--var", "xs=[1,2,3]"],
        &["explain", "-d", "puppet", "$os ? { 'a' => upcase($os), default => 0 }", "--var", "os=a"],
        &["explain", "-d", "rcl", "$m = $n + 1; $m / 0", "--var", "n=3"],
        &["explain", "-d", "cfengine", "$(n) * (1 + 2)", "--var", "n=3"],
    ];
    assert_snapshot!(transcript(&folder_with(&[]), commands));
}

#[test]
fn explain_shows_once_what_is_written_once() {
    let explain = |source| ["explain", "-d", "puppet8", source, "--var", "n=2", "--var", "xs=[1,2]"];
    let sources = [
        "$n ? { 3 => a, 2 => b, default => c }",
        "case $n + 0 { 3: { a } 2, 4: { b } default: { c } }",
        "$absent ? { 3 => a, 2 => b }",
        "$xs.filter |$x| { $x > 1 }",
        "$n.then |$x| { $x * $x }",
    ];
    let commands = sources.map(explain);
    assert_snapshot!(transcript(&folder_with(&[]), &commands.each_ref().map(|command| &command[..])));
}

#[test]
fn test_reports_each_failing_case() {
    let cases = br#"{"id":"right","dialect":"rcl","expr":"$n + 1","vars":{"n":1},"value":2}
{"id":"wrong","dialect":"rcl","expr":"1 + 1","value":2.0}
{"id":"fails","dialect":"puppet","expr":"1 / 0","error":"divided by 0"}
"#;
    assert_snapshot!(transcript(&folder_with(&[("cases.jsonl", cases)]), &[&["test", "cases.jsonl"]]));
}

#[test]
fn rule_sets_report_every_faulty_rule_and_run_together() {
    let rules = |first, second| {
        format!(
            "[rules.a]\ndialect = 'rcl'\nexpr = '{first}'\n\n[rules.b]\ndialect = 'hcl'\nexpr = '{second}'\n"
        )
    };
    let (good, bad) = (rules("$n * 2", "n > 1"), rules("$n *", "uper(n)"));
    let folder =
        folder_with(&[("good.toml", good.as_bytes()), ("bad.toml", bad.as_bytes()), ("n.csv", b"n\n1\n2\n")]);
    let commands: &[&[&str]] = &[
        &["compile", "bad.toml", "-o", "rules.pxb"],
        &["check", "good.toml"],
        &["compile", "good.toml", "-o", "rules.pxb"],
        &["run", "rules.pxb", "--var", "n=4"],
        &["run", "rules.pxb", "--rows", "n.csv"],
    ];
    assert_snapshot!(transcript(&folder, commands));
}

#[test]
fn the_repl_keeps_variables_across_dialects() {
    let typed = ":set n 4\n[n,\n n * 2]\n:dialect rcl\n$n / 0\n$n + 1\n:help\n";
    assert_snapshot!(polyexpr(&folder_with(&[]), &["repl", "-d", "opentofu"], typed));
}

#[test]
fn completions_and_version() {
    let folder = folder_with(&[]);
    assert!(polyexpr(&folder, &["completions", "bash"], "").contains("--on-error"));
    assert_eq!(
        polyexpr(&folder, &["--version"], ""),
        format!("status 0\npolyexpr {}\n", env!("CARGO_PKG_VERSION"))
    );
}
