//! The library as a host uses it: serde, host functions, input paths, declared types, rule sets.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use polyexpr::{Compiler, Dialect, ErrorKind, Host, Program, RuleSet, Type, Value, compile};
use serde::{Deserialize, Serialize};
use serde_json::json;

/// Fails the evaluation if anything tries to convert it.
struct Unconvertible;

impl Serialize for Unconvertible {
    fn serialize<S: serde::Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
        Err(serde::ser::Error::custom("this field was converted"))
    }
}

#[test]
fn only_the_fields_that_are_read_are_converted() {
    #[derive(Serialize)]
    struct Config {
        port: u16,
        secret: Unconvertible,
    }
    let variables = BTreeMap::from([("cfg", Config { port: 80, secret: Unconvertible })]);
    for (dialect, source) in [
        (Dialect::OpenTofu, "cfg.port + 1"),
        (Dialect::Puppet, "$cfg['port'] + 1"),
        (Dialect::Rcl, "$cfg['port'] + 1"),
    ] {
        assert_eq!(compile(dialect, source).unwrap().eval(&variables).unwrap(), Value::from(81));
    }
    let error = compile(Dialect::OpenTofu, "keys(cfg)").unwrap().eval(&variables).unwrap_err();
    assert_eq!(error.message(), "this field was converted");
}

#[test]
fn input_paths_stop_at_what_is_read_whole() {
    let source =
        r#"[var.cfg.port, var.cfg["a b"], var.tags[k].x, local.a.b, local.a, [for v in xs : v.name]]"#;
    let paths = compile(Dialect::OpenTofu, source).unwrap().input_paths();
    let paths: Vec<_> = paths.iter().map(ToString::to_string).collect();
    assert_eq!(paths, [r#"var.cfg["a b"]"#, "var.cfg.port", "var.tags", "k", "local.a", "xs"]);
}

#[test]
fn results_convert_back_through_serde() {
    #[derive(Debug, PartialEq, Deserialize, Serialize)]
    enum Tier {
        Free,
        Paid { seats: u8 },
    }
    #[derive(Debug, PartialEq, Deserialize, Serialize)]
    struct Account {
        tiers: Vec<Tier>,
        id: u64,
        note: Option<String>,
    }
    let account = Account { tiers: vec![Tier::Free, Tier::Paid { seats: 3 }], id: u64::MAX, note: None };
    for (dialect, source) in [(Dialect::OpenTofu, "it"), (Dialect::Rcl, "$it"), (Dialect::Puppet, "$it")] {
        let result = compile(dialect, source).unwrap().eval(&BTreeMap::from([("it", &account)])).unwrap();
        assert_eq!(result.to_serde::<Account>().unwrap(), account);
    }
    assert_eq!(Value::from("x").to_serde::<u8>().unwrap_err().kind(), ErrorKind::Data);
}

#[test]
fn no_digit_is_lost_on_the_way_in() {
    let program = compile(Dialect::OpenTofu, "n + 0").unwrap();
    let digits = "0.12345678901234567890123456789";
    let raw = serde_json::value::RawValue::from_string(digits.to_owned()).unwrap();
    assert_eq!(program.eval(&BTreeMap::from([("n", raw)])).unwrap().to_json(), digits);
    assert_eq!(
        program.eval(&BTreeMap::from([("n", Value::from_json(digits).unwrap())])).unwrap().to_json(),
        digits
    );

    // How serde_json presents a number when a user's build turns on `arbitrary_precision`.
    #[derive(Serialize)]
    #[serde(rename = "$serde_json::private::Number")]
    struct Precise(#[serde(serialize_with = "as_field")] &'static str);
    fn as_field<S: serde::Serializer>(digits: &&str, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;
        let mut number = serializer.serialize_struct("$serde_json::private::Number", 1)?;
        number.serialize_field("$serde_json::private::Number", digits).and_then(|()| number.end())
    }
    assert_eq!(program.eval(&BTreeMap::from([("n", Precise(digits))])).unwrap().to_json(), digits);
}

#[test]
fn a_value_passes_through_other_formats() {
    let text = r#"{"b":[1,2.5,null,"x"],"at":{"$datetime":"2014-03-01T12:00:00Z"},"far":{"$number":"inf"}}"#;
    let value: Value = serde_json::from_str(text).unwrap();
    assert_eq!(value.get("at").unwrap().type_of(), Type::DateTime);
    assert_eq!(serde_json::to_string(&value).unwrap(), text);
}

#[test]
fn host_functions_are_callable_in_each_dialect_with_calls() {
    let host = Host::new().with_function("twice", |n: i64| 2 * n);
    let calls = [
        (Dialect::Puppet, "twice($n) + twice(1)"),
        (Dialect::OpenTofu, "twice(n) + twice(1)"),
        (Dialect::Rcl, "twice($n) + twice(1)"),
        (Dialect::CfEngine, "twice($(n)) + twice(1)"),
    ];
    for (dialect, source) in calls {
        let bytes = Compiler::new(dialect).with_host(host.clone()).compile(source).unwrap().to_bytes();
        let loaded = Program::from_bytes_with(&bytes, &host).unwrap();
        assert_eq!(loaded.evaluator().eval_f64(&[20.into()]).unwrap(), 42.0);
        let missing = Program::from_bytes(&bytes).unwrap_err();
        assert_eq!(missing.message(), "the program calls the host function `twice`, which is not registered");
    }
}

#[test]
fn a_cfengine_host_function_may_take_any_number_of_arguments() {
    let host = Host::new().with_pure_function("hypot", f64::hypot).with_function("seven", || 7);
    let program =
        Compiler::new(Dialect::CfEngine).with_host(host).compile("hypot($(a), 4) + seven()").unwrap();
    assert_eq!(program.eval(&json!({"a": 3})).unwrap(), Value::from("12.000000"));
}

#[test]
fn only_pure_functions_are_folded_and_impure_ones_run_exactly_once() {
    let calls = Arc::new(AtomicU32::new(0));
    let counter = |calls: Arc<AtomicU32>| move || calls.fetch_add(1, Ordering::Relaxed) + 1;
    let host = Host::new()
        .with_pure_function("pure", counter(calls.clone()))
        .with_function("next", counter(calls.clone()));
    let program = Compiler::new(Dialect::Rcl).with_host(host).compile("[pure(), next(), $n + 1]").unwrap();
    assert_eq!(calls.load(Ordering::Relaxed), 1);
    // The overflow would make tuned code start again.
    assert_eq!(program.eval(&json!({"n": i64::MAX})).unwrap().to_json(), "[1,2,9223372036854775808]");
    assert_eq!(program.eval(&json!({"n": 0})).unwrap().to_json(), "[1,3,1]");
}

#[test]
fn an_evaluator_outlives_a_host_functions_error_or_panic() {
    let host = Host::new().with_pure_function("checked", |n: u8| match n {
        0 => Err("zero"),
        1 => panic!("a bug in the host"),
        _ => Ok(n),
    });
    let compiler = Compiler::new(Dialect::OpenTofu).with_host(host);
    let mut evaluator = compiler.compile("[for x in [2, n] : checked(x)]").unwrap().evaluator();
    let mut outcome =
        |n: i64| evaluator.eval(&[n.into()]).map_or_else(|error| error.to_string(), |it| it.to_json());
    assert_eq!(outcome(0), "`checked` failed: zero");
    assert_eq!(outcome(1), "the host function `checked` panicked");
    assert_eq!(outcome(300), "argument 1 of `checked`: invalid value: integer `300`, expected u8");
    assert_eq!(outcome(5), "[2,5]");
    assert_eq!(
        compiler.compile("checked(1, 2)").unwrap_err().message(),
        "`checked` takes 1 argument, but got 2"
    );
}

#[test]
fn declared_types_are_enforced_and_survive_a_file() {
    let compiler =
        Compiler::new(Dialect::OpenTofu).with_type("var.port", Type::Integer).with_type("on", Type::Boolean);
    let program = Program::from_bytes(&compiler.compile("on ? var.port : 0").unwrap().to_bytes()).unwrap();
    assert_eq!(program.eval(&json!({"on": true, "var": {"port": 80}})).unwrap(), Value::from(80));
    let error = program.eval(&json!({"on": true, "var": {"port": "80"}})).unwrap_err();
    assert_eq!(error.message(), "`var.port` is declared as integer, but holds text");
    assert_eq!(
        program.eval(&json!({"on": "true", "var": {"port": 80}})).unwrap_err().kind(),
        ErrorKind::Type
    );
}

#[test]
fn a_rule_set_mixes_dialects_over_one_set_of_inputs() {
    let mut rules = RuleSet::new();
    for (name, dialect, source) in [
        ("exact", Dialect::OpenTofu, "n + 0.2"),
        ("double", Dialect::Rcl, "$n + 0.2"),
        ("broken", Dialect::Jayvee, "1 / (n - n)"),
        ("text", Dialect::CfEngine, "$(n) + 0.2"),
    ] {
        rules.insert(name, compile(dialect, source).unwrap());
    }
    let bytes = rules.to_bytes();
    let loaded = RuleSet::from_bytes(&bytes).unwrap();
    let results = loaded.eval(&json!({"n": 0.1})).unwrap();
    let shown: Vec<_> =
        results.iter().map(|(name, it)| (*name, it.as_ref().map(Value::to_json).ok())).collect();
    let expected = [
        ("exact", Some("0.3")),
        ("double", Some("0.30000000000000004")),
        ("broken", None),
        ("text", Some("\"0.300000\"")),
    ];
    assert_eq!(shown, expected.map(|(name, json)| (name, json.map(String::from))));
    assert_eq!(
        Program::from_bytes(&bytes).unwrap_err().message(),
        "the bytecode file holds 4 programs, not one"
    );
}

#[test]
fn one_dialects_result_is_anothers_input() {
    let result =
        compile(Dialect::OpenTofu, r#"{set = toset([2, 1.5]), none = tostring(null), n = length("ab")}"#);
    let result = result.unwrap().eval(&()).unwrap();
    let program = compile(Dialect::Rcl, "[$set + [3], $none == null, $n / 4]").unwrap();
    assert_eq!(program.eval(&result).unwrap().to_json(), "[[1.5,2,3],true,0]");
}

#[test]
fn the_wrong_number_of_inputs_is_an_error() {
    let mut evaluator = compile(Dialect::Jayvee, "a + b").unwrap().evaluator();
    assert_eq!(evaluator.eval_f64(&[1.into(), 2.into()]).unwrap(), 3.0);
    assert_eq!(
        evaluator.eval_f64(&[1.into()]).unwrap_err().message(),
        "the program reads 2 inputs, but got 1"
    );
    assert!(evaluator.eval_f64(&[1.into(), 2.into(), 3.into()]).is_err());
}
