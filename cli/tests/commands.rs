//! `eval`, `compile`, `run`, `disasm` and `bench`, through the built binary.

mod support;

use insta::assert_snapshot;
use support::{polyexpr, transcript};
use tempfile::TempDir;

fn eval(arguments: &[&str]) -> String {
    polyexpr(&TempDir::new().unwrap(), &[&["eval"], arguments].concat(), "")
}

#[test]
fn an_expression_may_start_with_a_minus() {
    assert_eq!(eval(&["-d", "cfengine", "-100 + 1"]), "status 0\n-99.000000\n");
    assert_eq!(
        eval(&["-d", "CFEngine", "--json", "--mode", "class", "--", "-1 + 1"]),
        "status 0\n\"!any\"\n"
    );
}

#[test]
fn a_variable_is_json_or_else_text() {
    let variables = ["--var", "n=7", "--var", "code=007", "--var", "$on=true", "--var", "xs=[1]"];
    let shown = eval(&[&["-d", "rcl", "[$n, $code, $on, $xs]"], &variables[..]].concat());
    assert_eq!(shown, "status 0\n[7,\"007\",true,[1]]\n");
    assert_eq!(
        eval(&["-d", "hcl", "var.a.b + var.c", "--var", "var.a.b=1", "--var", "var.c=2"]),
        "status 0\n3\n"
    );
    assert_eq!(eval(&["-d", "cfengine", "$(sys.cpus)", "--var", "sys.cpus=4"]), "status 0\n4.000000\n");
}

#[test]
fn a_compiled_file_runs_and_keeps_its_spans_unless_stripped() {
    let folder = &TempDir::new().unwrap();
    let compile = ["compile", "-d", "opentofu", "var.price * var.qty > 100", "-o", "rule.pxb"];
    let run = |variables| polyexpr(folder, &["run", "rule.pxb", "--vars", "-"], variables);
    assert_eq!(polyexpr(folder, &compile, ""), "status 0\n");
    assert_eq!(run(r#"{"var": {"price": 19.99, "qty": 6}}"#), "status 0\ntrue\n");
    assert_snapshot!("run_time_error", run(r#"{"var": {"price": 19.99}}"#));
    assert_snapshot!("disassembly", polyexpr(folder, &["disasm", "rule.pxb"], ""));
    polyexpr(folder, &[&compile[..], &["--strip"]].concat(), "");
    assert_snapshot!("stripped_run_time_error", run(r#"{"var": {"price": 19.99}}"#));
}

#[test]
fn a_failed_compilation_leaves_the_old_file_alone() {
    let folder = &TempDir::new().unwrap();
    polyexpr(folder, &["compile", "-d", "jayvee", "1 + 2", "-o", "rule.pxb"], "");
    assert!(
        polyexpr(folder, &["compile", "-d", "jayvee", "1 +", "-o", "rule.pxb"], "").starts_with("status 1")
    );
    assert_eq!(polyexpr(folder, &["run", "rule.pxb"], ""), "status 0\n3\n");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn the_status_tells_a_fault_from_wrong_usage() {
    let folder = &TempDir::new().unwrap();
    std::fs::write(folder.path().join("notes.txt"), "no bytecode").unwrap();
    let commands: [&[&str]; 7] = [
        &["eval", "-d", "jayvee", "1 +"],
        &["eval", "-d", "jayvee", "1", "--vars", "notes.txt"],
        &["run", "notes.txt"],
        &["eval", "-d", "jayvee", "((1))", "--max-nesting", "1"],
        &["eval", "1 + 1"],
        &["eval", "-d", "jayvee", "1", "--mode", "class"],
        &["eval", "-d", "cobol", "1"],
    ];
    assert_snapshot!(transcript(folder, &commands));
    assert!(
        polyexpr(folder, &["run", "absent.pxb"], "").starts_with("status 2\nerror: cannot read absent.pxb: ")
    );
}

#[test]
fn bench_reports_the_result_and_each_time() {
    let report =
        polyexpr(&TempDir::new().unwrap(), &["bench", "-d", "jayvee", "x * 2", "--var", "x=4", "--json"], "");
    let report = polyexpr::Value::from_json(report.strip_prefix("status 0\n").unwrap()).unwrap();
    assert_eq!(report.get("result"), Some(8.into()));
    for time in ["eval_ns", "compile_ns", "load_ns"] {
        assert!(report.get(time).and_then(|it| it.as_f64()).is_some_and(|it| it > 0.0), "{time}");
    }
}
