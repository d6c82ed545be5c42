//! CFEngine beyond its conformance cases: messages and bytecode.

use polyexpr::Dialect;

mod support;

#[test]
fn errors() {
    let sources = [
        "1 +",
        "(1",
        "2pi",
        "-pi",
        "1 != 2",
        "1 && 1",
        "sqrt (4)",
        "sqr(4)",
        "load * 2",
        "$load",
        "$(missing)",
        "$(sum) * 2",
        "$(list)",
        "5 % 0.9",
    ];
    let vars = r#"{"sum": "1 + 2", "list": [1]}"#;
    insta::assert_snapshot!(support::rendered_errors(Dialect::CfEngine, &sources, vars));
}

#[test]
fn disassembly() {
    let sources = ["2 * 3 ^ 2", "sqrt($(x)) + -$(n)k", "$(used) / $(size) >= 0.9"];
    insta::assert_snapshot!(support::listings(Dialect::CfEngine, &sources));
}
