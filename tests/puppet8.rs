//! What Puppet 8's cases cannot show: messages, code, and how lambdas behave on large inputs.

mod support;

use polyexpr::Dialect::{Puppet, Puppet8};
use polyexpr::unstable::fallbacks;
use polyexpr::{Compiler, ErrorKind, Host, Limits, Value};

fn evaluate_within(limits: Limits, source: &str, xs: Value) -> polyexpr::Result<Value> {
    let compiler = Compiler::new(Puppet8).with_host(Host::new().with_limits(limits));
    compiler.compile(source)?.eval(&Value::map([("xs", xs)]))
}

#[test]
fn errors() {
    let sources = [
        "$missing",
        "$s + 1",
        "$s >= 7",
        "$n =~ /8/",
        "$h['a']['b']",
        "$n [0]",
        "$n ? 1 : 2",
        "Debian",
        "$n =~ Strng",
        "File['/etc/motd']",
        "defined(Class['apache'])",
        "file { '/tmp/x': ensure => file }",
        "class web {}",
        "include apache",
        "lookup('port')",
        "has_key($h, a)",
        "[1].map",
        "[1].map |String $x| { $x }",
        "$x = 1; $x = 2",
        "Integer('ten')",
        "assert_type(Array[Integer[1], 2], [0])",
        "{80 => http}",
        "fail('no', $n)",
    ];
    insta::assert_snapshot!(support::rendered_errors(Puppet8, &sources, r#"{"n": 80, "s": "8", "h": {}}"#));
}

#[test]
fn lambdas_are_loops() {
    let sources = ["$xs.any |$x| { $x > 1 }", "$xs.reduce(0) |$sum, $x| { $sum + $x }"];
    insta::assert_snapshot!(support::listings(Puppet8, &sources));
}

#[test]
fn puppet_3_points_to_puppet_8() {
    let hint = |source| polyexpr::compile(Puppet, source).unwrap_err().hint().map(str::to_owned);
    for source in
        ["$a.map |$x| { $x }", "$x =~ String", "if $x { 1 }", "$x =~ Integer[1, 2]", "@(A)\nx\nA", "$a[0, 1]"]
    {
        assert!(hint(source).is_some_and(|hint| hint.contains("-d puppet8")), "{source}");
    }
    assert_eq!(hint("1 +"), None);
    let newer = polyexpr::compile(Puppet, "unwrap(1)").unwrap().eval(&()).unwrap_err();
    assert!(newer.hint().unwrap().contains("-d puppet8"));
    assert_eq!("Puppet3".parse(), Ok(Puppet));
}

#[test]
fn a_search_pays_only_for_the_rounds_that_it_runs() {
    let (limits, xs) = (Limits::default().with_fuel(1000), Value::list(0..100_000));
    assert_eq!(evaluate_within(limits, "$xs.any |$x| { $x == 20 }", xs.clone()), Ok(true.into()));
    let refusal = evaluate_within(limits, "$xs.all |$x| { $x >= 0 }", xs).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Limit);
}

#[test]
fn a_reduction_grows_its_value_in_place() {
    let steps = [
        "([]) |$all, $x| { $all + [$x] }",
        "([]) |$all, $x| { if $x >= 0 { $all << $x } else { $all } }",
        r#"({}) |$all, $x| { $all + {"${x}" => $all['0']} }"#,
        r#"({}) |$all, $x| { merge($all, {"${x}" => 1}) }"#,
    ];
    for step in steps {
        let limits = Limits::default().with_fuel(2_000_000);
        let length = evaluate_within(limits, &format!("$xs.reduce{step}.length"), Value::list(0..20_000));
        assert_eq!(length, Ok(20_000.into()), "{step}");
    }
}

#[test]
fn what_a_reduction_keeps_counts_as_memory() {
    let source = r#"$xs.reduce([]) |$all, $x| { $all << sprintf('%10000d', $x) }.length"#;
    let within =
        |count| evaluate_within(Limits::default().with_memory(1 << 20), source, Value::list(0..count));
    assert_eq!(within(50), Ok(50.into()));
    assert!(within(500).unwrap_err().message().contains("memory"));
}

#[test]
fn sorting_by_a_lambda_is_stable_at_every_length() {
    let program = polyexpr::compile(Puppet8, "$xs.sort |$a, $b| { $a / 1000 - $b / 1000 }").unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    for length in (0..70).chain([500]) {
        let mut xs: Vec<i64> = (0..length).map(|position| random.i64(0..9) * 1000 + position).collect();
        let sorted = program.eval(&Value::map([("xs", Value::list(xs.clone()))]));
        xs.sort_unstable();
        assert_eq!(sorted, Ok(Value::list(xs)));
    }
}

#[test]
fn long_loops_run_as_typed_code() {
    let sources = [
        (r#"$xs.reduce(0) |$sum, $x| { $sum + length("item ${x}") }"#, Value::from(88_890)),
        (r#"$xs.any |$i, $x| { "item ${x}" == 'item 9999' and $i == 9999 }"#, true.into()),
    ];
    for (source, expected) in sources {
        let (mut evaluator, xs) =
            (polyexpr::compile(Puppet8, source).unwrap().evaluator(), Value::list(0..10_000));
        (0..3).for_each(|_| assert_eq!(evaluator.eval(&[(&xs).into()]).as_ref(), Ok(&expected)));
        let before = fallbacks(&evaluator);
        assert_eq!((evaluator.eval(&[(&xs).into()]), fallbacks(&evaluator)), (Ok(expected), before));
    }
}

#[test]
fn check_blames_no_deliberate_failure() {
    let source = "$os ? { 'Debian' => apt, default => fail('unsupported') }";
    assert!(!Compiler::new(Puppet8).check(source).has_errors());
    assert!(Compiler::new(Puppet8).check("if $os { nosuch(1) }").has_errors());
}
