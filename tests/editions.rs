//! OpenTofu's editions, and the files that hold them.

use polyexpr::{Compiler, Dialect, Edition, Host, Limits, Program, Value};

fn later() -> Compiler {
    Compiler::new(Dialect::OpenTofu).with_edition(Edition::V1_12)
}

#[test]
fn the_hint_names_the_edition_exactly_where_that_would_succeed() {
    let variables = Value::map([("x", Value::NULL), ("xs", Value::list([1]))]);
    let sources = [
        "x == null || x > 0",
        "[for it in [x, 1] : it != null && it > 0]",
        "x.a && false",
        "element(xs, -1)",
        "nonsensitive(xs)",
        r#"regex("\\p{Letter}", "a")"#,
        r#"urldecode("a")"#,
        r#"templatestring("a", {})"#,
        "core::length(xs)",
        "x != null || x > 0",
        "false && x + 1",
        "xs[-1]",
        "upper(x)",
        "nosuch(1)",
    ];
    for source in sources {
        let works_later = later().compile(source).and_then(|program| program.eval(&variables)).is_ok();
        let program = polyexpr::compile(Dialect::OpenTofu, source);
        for _ in 0..3 {
            let error = program.clone().and_then(|program| program.eval(&variables)).unwrap_err();
            assert_eq!(
                error.hint().is_some_and(|hint| hint.contains("edition 1.12")),
                works_later,
                "{source}"
            );
        }
    }
}

#[test]
fn a_file_has_the_oldest_format_that_holds_it() {
    let files =
        [Compiler::new(Dialect::OpenTofu), later()].map(|it| it.compile("a || b").unwrap().to_bytes());
    let described = files.map(|file| (file[4], Program::from_bytes(&file).unwrap().edition()));
    assert_eq!(described, [(1, Edition::V1_6), (2, Edition::V1_12)]);
}

#[test]
fn each_rule_of_a_set_has_its_own_edition() {
    let rule =
        |name, edition| format!("[rules.{name}]\ndialect = 'opentofu'\nexpr = 'true || null'\n{edition}\n");
    let rules =
        polyexpr::compile_rules(&(rule("old", "") + &rule("new", "edition = '1.12'")), &Host::new()).unwrap();
    let loaded = polyexpr::RuleSet::from_bytes(&rules.to_bytes()).unwrap();
    let results: Vec<_> = loaded.eval(&()).unwrap().into_iter().map(|(_, result)| result.ok()).collect();
    assert_eq!(results, [None, Some(true.into())]);
}

/// The file holds `[for s in [toset([[80], [443], [9]])] : [s, [for x in xs : contains(s, x)]]][0]`.
#[test]
fn a_set_that_release_0_1_folded_is_put_in_order() {
    let program = Program::from_bytes(include_bytes!("files/sets-in-0.1.pxb")).unwrap();
    let result = program.eval(&Value::from_json(r#"{"xs": [[9], [80], [443], [1]]}"#).unwrap());
    assert_eq!(result.unwrap().to_json(), "[[[443],[80],[9]],[true,true,true,false]]");
}

#[test]
fn only_a_template_that_is_not_constant_needs_the_parser() {
    let variables = Value::map([("text", "${n}!")]);
    let [constant, variable] = [r#""$${n}!""#, "text"]
        .map(|text| later().compile(&format!("templatestring({text}, {{n = 1}})")).unwrap().to_bytes());
    assert_eq!(Program::from_bytes(&constant).unwrap().eval(&variables), Ok("1!".into()));
    assert!(Program::from_bytes(&variable).unwrap_err().message().contains("needs a parser"));
    let loaded = Program::from_bytes_with(&variable, &polyexpr::with_parser(&Host::new())).unwrap();
    assert_eq!(loaded.eval(&variables), Ok("1!".into()));
}

#[test]
fn what_expands_vastly_is_refused() {
    let doubling = |level: usize| format!("a{}: &a{} [*a{level}, *a{level}]\n", level + 1, level + 1);
    let zeros = r#"base64gzip(format("%0300000d", 0))"#;
    let variables = Value::map([
        ("aliases", Value::from("a0: &a0 x\n".to_owned() + &(0..60).map(doubling).collect::<String>())),
        ("zeros", later().compile(zeros).unwrap().eval(&()).unwrap()),
        ("itself", "${templatestring(s, {s = s})}".into()),
        ("twice", "${n > 0 ? \"${templatestring(s, {s = s, n = n - 1})}${templatestring(s, {s = s, n = n - 1})}\" : \"\"}".into()),
    ]);
    let host = Host::new().with_limits(Limits::default().with_fuel(1_000_000).with_memory(200_000));
    let sources = [
        "yamldecode(aliases)",
        "base64gunzip(zeros)",
        "templatestring(itself, {s = itself})",
        "templatestring(twice, {s = twice, n = 60})",
    ];
    for source in sources {
        let outcome =
            later().with_host(host.clone()).compile(&format!("try({source}, 0)")).unwrap().eval(&variables);
        assert_eq!(outcome.unwrap_err().kind(), polyexpr::ErrorKind::Limit, "{source}");
    }
}
