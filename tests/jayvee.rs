//! Jayvee beyond its conformance cases: messages, bytecode, and when the static check runs.

use polyexpr::{Compiler, Dialect, ErrorKind, Host, Limits, Program, Type, Value, compile};

mod support;

const VARS: &str = r#"{"n": 2, "half": 0.5, "s": "a", "p": true, "ints": [1, 2], "mixed": [1, "a"]}"#;

fn run(program: &Program, vars: &str) -> polyexpr::Result<String> {
    support::evaluate(program, &Value::from_json(vars).unwrap()).map(|value| value.to_json())
}

#[test]
fn errors() {
    let sources = [
        "1 +",
        "[1, 2",
        "p && p",
        "n not in ints",
        "1e3",
        r#""a\"b""#,
        "1 /* one",
        "s matches /a/i",
        "s matches /(?i)a/",
        "s.length",
        "TRUE",
        "s + s",
        "1 < n < 3",
        "not n == 4",
        "p and n",
        "n == s",
        "n in []",
        "s in ints",
        "[[1], [half]]",
        "1 if p else s",
        "mixed",
        "false and 1 / 0 > n",
        "-8 root (n + 1)",
        "sqrt -n",
        "asInteger s",
        "10 pow 308 * 5 * n",
    ];
    insta::assert_snapshot!(support::rendered_errors(Dialect::Jayvee, &sources, VARS));
}

#[test]
fn disassembly() {
    let sources =
        ["round (x * 9 / 5) + 2 pow 5", "s matches /^a/ and n in [1, 2]", "s replace /a/ with t if p else s"];
    insta::assert_snapshot!(support::listings(Dialect::Jayvee, &sources));
}

#[test]
fn declared_types_are_checked_when_compiling() {
    let compiler = Compiler::new(Dialect::Jayvee).with_type("s", Type::Text).with_type("n", Type::Number);
    assert_eq!(compiler.compile("false and s > 1").unwrap_err().kind(), ErrorKind::Type);
    compiler.compile("[[n], [1]]").unwrap();
    compiler.compile("[[n], [1.5]]").unwrap();
}

#[test]
fn a_loaded_file_is_checked_on_every_entry() {
    let bytes = compile(Dialect::Jayvee, "true or lengthof [[x], [1]] > 0").unwrap().stripped().to_bytes();
    let mut evaluator = Program::from_bytes(&bytes).unwrap().evaluator();
    for _ in 0..100 {
        assert_eq!(evaluator.eval_bool(&[2.0.into()]), Ok(true));
        assert_eq!(evaluator.eval_bool(&[2.5.into()]).unwrap_err().kind(), ErrorKind::Type);
    }
}

#[test]
fn folding_keeps_static_types() {
    let evaluate = |source| run(&compile(Dialect::Jayvee, source)?, VARS);
    assert!(evaluate("[[4 / 2], [half]]").is_ok());
    assert!(evaluate("[[4 / 2], [n]]").is_err());
    assert_eq!(evaluate("n in ([] if true else [1])").unwrap(), "false");
}

#[test]
fn a_replacement_is_refused_before_it_outgrows_memory() {
    let host = Host::new().with_limits(Limits::default().with_memory(1 << 20));
    let program = Compiler::new(Dialect::Jayvee).with_host(host).compile("s replace /^/ with s").unwrap();
    let vars = format!(r#"{{"s": "{}"}}"#, "$'".repeat(100_000));
    assert_eq!(run(&program, &vars).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn long_and_deep_source_needs_little_stack() {
    let on_small_stack = || {
        let nested = format!("{}n{}", "[".repeat(200), "]".repeat(200));
        for source in ["- ".repeat(10_000) + "n", "p and ".repeat(10_000) + "p", nested] {
            run(&compile(Dialect::Jayvee, &source).unwrap(), VARS).unwrap();
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(on_small_stack).unwrap().join().unwrap();
}

#[test]
fn an_error_value_s_word_still_names_a_variable_where_it_did() {
    let evaluate = |source| run(&compile(Dialect::Jayvee, source)?, r#"{"missing": 2, "x": null}"#);
    assert_eq!(evaluate("missing + 1").unwrap(), "3");
    assert_eq!(evaluate("x == missing").unwrap(), "true");
    let declared = Compiler::new(Dialect::Jayvee).with_type("missing", polyexpr::Type::Integer);
    assert_eq!(run(&declared.compile("2 == missing").unwrap(), r#"{"missing": 2}"#).unwrap(), "true");
}
