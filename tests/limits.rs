//! Each limit, just inside it and just past it, and what the defaults must allow and refuse.

use polyexpr::Dialect::{CfEngine, CfEngineClass, Jayvee, OpenTofu, Puppet, Puppet8, Rcl};
use polyexpr::{Cancellation, Compiler, Dialect, ErrorKind, Host, Limits, Program, Result, Value};

fn evaluate_within(limits: Limits, dialect: Dialect, source: &str, variables: &Value) -> Result<Value> {
    let host = Host::new().with_limits(limits);
    let program = Compiler::new(dialect).with_host(host.clone()).compile(source)?;
    Program::from_bytes_with(&program.to_bytes(), &host)?.eval(variables)
}

fn evaluate(dialect: Dialect, source: &str, variables: &Value) -> Result<Value> {
    evaluate_within(Limits::default(), dialect, source, variables)
}

#[track_caller]
fn assert_refused(outcome: Result<Value>, limit: &str) {
    let error = outcome.map(drop).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    assert!(error.message().starts_with(&format!("the {limit} limit")), "{error}");
    assert!(error.hint().unwrap().contains(&format!("--max-{}", limit.replace(' ', "-"))));
}

fn on_a_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

/// How each dialect reads the variable `x`.
const X: [(Dialect, &str); 6] =
    [(Puppet, "$x"), (Puppet8, "$x"), (OpenTofu, "x"), (Jayvee, "x"), (Rcl, "$x"), (CfEngine, "$(x)")];

fn x(value: impl Into<Value>) -> Value {
    Value::map([("x", value.into())])
}

fn nested(open: &str, inside: &str, close: &str, levels: usize) -> String {
    open.repeat(levels) + inside + &close.repeat(levels)
}

fn nested_list(levels: usize) -> Value {
    (0..levels).fold(Value::from(1), |inner, _| Value::list([inner]))
}

#[test]
fn source_size() {
    let padded = |size: usize| "1".to_owned() + &" ".repeat(size - 1);
    assert_eq!(evaluate(Rcl, &padded(Limits::default().source_size()), &Value::NULL).unwrap(), 1.into());
    assert_refused(evaluate(Rcl, &padded(Limits::default().source_size() + 1), &Value::NULL), "source size");
    assert!(Limits::default().source_size() >= 1 << 20);
}

#[test]
fn long_flat_source_needs_no_stack() {
    on_a_small_stack(|| {
        for (dialect, variable) in X {
            let chain = variable.to_owned() + &format!(" + {variable}").repeat(10_000);
            assert_eq!(
                polyexpr::compile(dialect, &chain).unwrap().evaluator().eval_f64(&[1.into()]).unwrap(),
                10_001.0
            );
            assert!(!Compiler::new(dialect).check(&chain).has_errors());
            if dialect != CfEngine {
                let list =
                    evaluate(dialect, &format!("[{}]", vec![variable; 50_000].join(", ")), &x(1)).unwrap();
                assert_eq!(list.items().unwrap().len(), 50_000);
            }
        }
        let chains = [
            (OpenTofu, "x == 0 ? x : ".repeat(10_000) + "7"),
            (OpenTofu, "-".repeat(10_000) + "x * 7"),
            (Puppet, "$x ? 1 => ".repeat(10_000) + "7"),
            (Puppet8, "-".repeat(10_000) + "$x" + &".abs".repeat(10_000) + " * 7"),
            (Puppet8, "$x".to_owned() + &" ? { 1 => 1 }".repeat(10_000) + " * 7"),
            (Puppet8, "if !$x { 0 }".to_owned() + &" elsif $x == 0 { 0 }".repeat(10_000) + " else { 7 }"),
            (Puppet8, (0..10_000).map(|n| format!("$v{n} = ")).collect::<String>() + "7"),
            (Jayvee, "7".to_owned() + &" if x == 1 else 0".repeat(10_000)),
            (Rcl, "$x == 0 || ".repeat(10_000) + "7"),
            (Rcl, "$a = []\n".to_owned() + &"$a << $x\n".repeat(10_000) + "size($a) - 9993"),
            (Rcl, "size([$x]".to_owned() + &" + [$x]".repeat(10_000) + ") - 9994"),
        ];
        for (dialect, chain) in chains {
            assert_eq!(evaluate(dialect, &chain, &x(1)).unwrap(), 7.into(), "{}", &chain[..40]);
        }
    });
}

#[test]
fn nesting_of_source() {
    on_a_small_stack(|| {
        let most = Limits::default().nesting();
        assert!(most >= 200);
        let forms = [
            (OpenTofu, "[", "]"),
            (OpenTofu, "{a = ", "}"),
            (OpenTofu, "\"a${", "}\""),
            (OpenTofu, "try(", ", 0)"),
            (OpenTofu, "x == 1 ? [", "] : []"),
            (Puppet, "\"a${(", ")}\""),
            (Puppet8, "\"a${(", ")}\""),
            (Puppet8, "if $x { ", " }"),
            (Puppet8, "$x.then |$x| { ", " }"),
            (Puppet8, "$x.map |$i| { ", " }"),
            (Rcl, "{a: ", "}"),
            (Jayvee, "[", "]"),
        ];
        for (dialect, open, close) in X.map(|(dialect, _)| (dialect, "(", ")")).into_iter().chain(forms) {
            let variable = X.iter().find(|known| known.0 == dialect).unwrap().1;
            let levels = most / open.matches(['(', '[', '{']).count();
            let inside = evaluate(dialect, &nested(open, variable, close, levels), &x(1));
            assert!(inside.is_ok_and(|value| value.to_json().contains('1')), "{dialect} {open}");
            assert_refused(evaluate(dialect, &nested(open, variable, close, levels + 1), &x(1)), "nesting");
            assert_refused(evaluate(dialect, &nested(open, variable, close, 50_000), &x(1)), "nesting");
        }
        let unbracketed =
            [(Puppet8, nested("if ", "$x", " {}", 50_000)), (Puppet8, "$x ? 1 => ".repeat(50_000) + "1")];
        for (dialect, source) in
            unbracketed.into_iter().chain([(CfEngineClass, nested("$(", "x", ")", 50_000))])
        {
            assert_refused(evaluate(dialect, &source, &x(1)), "nesting");
        }
    });
}

#[test]
fn nesting_of_data() {
    on_a_small_stack(|| {
        let most = Limits::default().nesting();
        let uses = [
            (OpenTofu, "[x == x, jsonencode(x), true ? x : x][2]"),
            (Puppet, "\"${x}\" == $x"),
            (
                Puppet8,
                "[\"${x}\", $x == $x, $x =~ Data, $x ? { $x => 1 }, $x.upcase.sort, {$x[0] => 1}[$x[0]]][0]",
            ),
            (Rcl, "to_json($x) + size($x - $x)"),
        ];
        for (dialect, source) in uses {
            assert!(evaluate(dialect, source, &x(nested_list(most - 1))).is_ok(), "{source}");
        }
        assert_eq!(evaluate(Rcl, "$x", &x(nested_list(most))).unwrap(), nested_list(most));
        assert_refused(evaluate(Rcl, "$x", &x(nested_list(most + 1))), "nesting");
        assert_refused(evaluate(Rcl, "[$x]", &x(nested_list(most))), "nesting");
        assert_refused(evaluate(OpenTofu, "x", &x(nested_list(100_000))), "nesting");
        assert!(Value::from_json(&nested("[", "", "]", most)).is_ok());
        assert_refused(Value::from_json(&nested("[", "", "]", most + 1)), "nesting");
        assert_refused(
            evaluate(OpenTofu, "try(jsondecode(x), 0)", &x(nested("[", "", "]", 100_000))),
            "nesting",
        );
    });
}

/// The least setting of a limit under which an evaluation succeeds, which must be refused one below.
fn threshold(
    limit: &str,
    with: impl Fn(usize) -> Limits,
    dialect: Dialect,
    source: &str,
    variables: &Value,
) -> usize {
    let outcome = |setting| evaluate_within(with(setting), dialect, source, variables);
    let (mut refused, mut allowed) = (0, 1 << 24);
    while allowed - refused > 1 {
        let middle = (refused + allowed) / 2;
        *if outcome(middle).is_ok() { &mut allowed } else { &mut refused } = middle;
    }
    assert_eq!(outcome(allowed), evaluate(dialect, source, variables));
    assert_refused(outcome(allowed - 1), limit);
    allowed
}

#[test]
fn fuel() {
    let with = |fuel| Limits::default().with_fuel(fuel as u64);
    let [short, long] = [1000, 2000]
        .map(|count| threshold("fuel", with, OpenTofu, "[for n in x : n + 1]", &x(Value::list(0..count))));
    assert_eq!(long - short, 6000, "a round of six instructions costs six");
    let doubled =
        evaluate(OpenTofu, "length([for n in x : n * 2 if n % 3 != 0])", &x(Value::list(0..1_000_000)));
    assert_eq!(doubled.unwrap(), 666_666.into());
}

#[test]
fn an_operator_on_fractions_costs_more_in_every_executor() {
    let with = |fuel| Limits::default().with_fuel(fuel as u64);
    let rounds = [
        ("n * 2 > 1", 8 + 32 + 10),
        ("n + n == 1", 8 + 32 + 10),
        ("n > 0.25", 6 + 10),
        ("-(n / 3) < n", 9 + 32 + 10 + 10),
        ("floor(1000 / 7 / n) > 1", 17 + 32),
    ];
    for (body, fuel) in rounds {
        let source = format!("[for n in x : {body}]");
        let halves = |count| x(Value::list((0..count).map(|n| f64::from(n) + 0.75)));
        let [short, long] =
            [1000, 2000].map(|count| threshold("fuel", with, OpenTofu, &source, &halves(count)));
        assert_eq!(long - short, 1000 * fuel, "{body}");
    }
}

#[test]
fn memory() {
    let with = |bytes| Limits::default().with_memory(bytes);
    assert!((100_000..=200_000).contains(&threshold("memory", with, Rcl, "ljust('', $x)", &x(100_000))));
}

#[test]
fn regex_length_and_size() {
    let subject = x("a".repeat(40));
    let length = threshold(
        "regex length",
        |bytes| Limits::default().with_regex_length(bytes),
        Rcl,
        "$x =~ /^a+$/",
        &subject,
    );
    assert_eq!(length, "^a+$".len());
    threshold(
        "regex size",
        |bytes| Limits::default().with_regex_size(bytes),
        Jayvee,
        "x matches /(a|bc){20}/",
        &subject,
    );
}

#[test]
fn what_would_not_fit_is_refused_before_it_is_allocated() {
    let doubling = "$a = [$x]\n".to_owned() + &"$a = [$a, $a]\n".repeat(100) + "$a == $a";
    let sources = [
        (Puppet, "1 << 9999999999"),
        (Puppet, "sprintf('%2000000000s', 'a')"),
        (Rcl, "9 ^ 9 ^ 11"),
        (Rcl, "$a = []; $a[4000000000] = 1"),
        (Rcl, "to_a([1..4000000000])"),
        (Rcl, "ljust('a', 4000000000)"),
        (Rcl, "strftime(d\"2014/03/01\", '%2000000000Y')"),
        (Rcl, &doubling),
        (Rcl, &("$s = to_s($x)\n".to_owned() + &"$s = $s + $s\n".repeat(100))),
        (OpenTofu, "1e999999999"),
        (OpenTofu, r#"try("${1e999999999} ", 0)"#),
        (OpenTofu, r#"can(format("%2000000000d", 1))"#),
        (OpenTofu, r#"format("%f", 1e-999999999)"#),
        (OpenTofu, r#"indent(4000000000, "a\nb")"#),
        (OpenTofu, "setproduct(range(1024), range(1024), range(1024))"),
    ];
    for (dialect, source) in sources {
        assert_refused(evaluate(dialect, source, &x(1)), "memory");
    }
    // 9 ^ 9 ^ 9 would fit in 150 MB, but takes too long.
    assert_refused(evaluate(Rcl, "9 ^ 9 ^ 9 ^ 9", &x(1)), "fuel");
    assert_eq!(evaluate(OpenTofu, "1e999999999 + x > 1e999999998", &x(1)).unwrap(), true.into());
}

#[test]
fn hidden_work_counts_and_try_cannot_swallow_the_refusal() {
    let variables = Value::map([("x", Value::list(0..1000)), ("s", "a".repeat(40).into())]);
    let sources = [
        (OpenTofu, "try([for a in x : [for b in x : 1 if b < -a]], 0)"),
        (OpenTofu, "can([for a in x : contains(x, -1 - a)])"),
        (OpenTofu, "true ? [] : [for a in x : a if sum(slice(x, a, 1000)) / 7 < 0]"),
        (Rcl, r"$s =~ /^(a*)*\1b$/"),
        (Jayvee, r"s matches /^(a|a)*\1b/"),
        (Puppet, "(1 << 2000000) * (1 << 2000000) > 0"),
    ];
    for (dialect, source) in sources {
        assert_refused(
            evaluate_within(Limits::default().with_fuel(500_000), dialect, source, &variables),
            "fuel",
        );
    }
}

#[test]
fn another_thread_cancels_and_the_evaluator_stays_usable() {
    let (started, has_started) = std::sync::mpsc::channel();
    let host = Host::new()
        .with_limits(Limits::default().with_fuel(u64::MAX))
        .with_function("start", move || started.send(()).is_ok());
    let endless = "try(start() ? [for a in x : 1 if length([for b in x : 1 if length([for c in x : 1 if false]) > 0]) > 0] : [], 0)";
    let mut evaluator = Compiler::new(OpenTofu).with_host(host).compile(endless).unwrap().evaluator();
    let (cancellation, numbers) = (Cancellation::new(), Value::list(0..100_000));
    evaluator.watch(&cancellation);
    let outcome = std::thread::scope(|scope| {
        let running = scope.spawn(|| evaluator.eval(&[(&numbers).into()]));
        has_started.recv().unwrap();
        cancellation.cancel();
        running.join().unwrap()
    });
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Cancelled);
    cancellation.reset();
    assert_eq!(evaluator.eval(&[(&Value::list([1])).into()]).unwrap().to_json(), "[]");
}

#[test]
fn a_loop_finds_what_does_not_change_once_and_only_if_it_is_reached() {
    let variables =
        Value::from_json(r#"{"m": {"a": [1, 2], "b": [3]}, "ks": ["a", "z", "b"], "none": null}"#).unwrap();
    let sources = [
        "[for k in ks : contains(keys(m), k)]",
        "[for k, v in m : [for n in ks : concat(v, reverse(v), keys(m), [n])]]",
        "[for k, v in m : [for a in [for n in ks : sum(v)] : [for b in ks : [a, max(v...)]]]]",
        r#"[for k in ks : k == "y" ? keys(none) : [k]]"#,
        "[for k in ks : try(keys(none), values(m)[*][0], k)]",
        "[for k in ks : [k, keys(none)]]",
    ];
    for source in sources {
        let [hoisted, plain] =
            [true, false].map(|folds| Compiler::new(OpenTofu).with_folding(folds).compile(source).unwrap());
        (0..3).for_each(|_| assert_eq!(hoisted.eval(&variables), plain.eval(&variables), "{source}"));
    }
    let with = |fuel| Limits::default().with_fuel(fuel as u64);
    let job = "length([for n in x : n if length(reverse(x)) > n])";
    let [short, long] =
        [500, 1000].map(|count| threshold("fuel", with, OpenTofu, job, &x(Value::list(0..count))));
    assert!(long < 2 * short + 100, "{short}, then {long}");
}
