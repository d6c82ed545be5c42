//! Unknown and sensitive values.

mod support;

use fastrand::Rng;
use polyexpr::{Batch, Compiler, Dialect, Edition, ErrorKind, Host, Program, Style, Type, Value};
use support::generate::{self, Grammar};

/// Each branch of a conditional here has one type, and no `try` holds a part whose value is dropped.
/// Without that, the real tool is not sound either, as the test after the property shows.
#[rustfmt::skip]
const TYPE_SAFE: Grammar = [
    (&["i", "j", "x", "m.n", "m.in.n", "xs[0]", "ms[0].n", "m.absent", "0", "2"],
     &["(§N + §N)", "(§N * §N)", "(§N / §N)", "(-§N)", "length(§L)", "§L[§N]", "(§B ? §N + 0 : §N + 0)", "try(xs[i] + m.n, §N)",
       "max(§N, §N)", "max(§L...)", "sum(§L)", "lookup(m, §T, §N)", "index(§L, §N)", "element(§L, §N)", "one(§L)",
       "length(toset([§N + 0, §N + 0]))", "coalesce(§N + 0, §N + 0)", "{a = §N, (§T) = §N}.a", "length(§T)"]),
    (&["p", "q", "true", "false", "m.p", "null"],
     &["(§B && §B)", "(§B || §B)", "(!§B)", "(§N < §N)", "(§A == §A)", "(§A != null)", "can(ms[j].in.n)", "(§L == §L)",
       "contains(§L, §A)", "alltrue([§B, §B])", "anytrue([§B, §B])", "(§B ? !§B : !§B)", "try(m[s], §B)"]),
    (&["s", "t", "m.s", "\"a\"", "\"n\"", "\"\""],
     &["\"${§T}-${§A}\"", "upper(§T)", "try(upper(s), §T)", "join(§T, §L)", "jsonencode(§A)", "format(\"%v\", §A)",
       "\"%{ if §B }${§T}%{ else }b%{ endif }\"", "\"%{ for j in §L }${§N}%{ endfor }\""]),
    (&["xs", "[]", "ms[*].n"],
     &["[§N, §N]", "[for i in §L : §N]", "[for j, i in §L : §A if §B]", "try(ms[*].xs, §L)", "concat(§L, §L)", "reverse(§L)",
       "values({for i in §L : §T => §N...})", "keys({for i in §L : i => §B})", "flatten([§L, §A])", "distinct(§L)",
       "coalescelist(§L, §L)", "formatlist(\"%v%v\", §L, §T)", "tolist(toset([§N + 0, §N + 0]))", "sort(§L)"]),
];

const NAMES: [&str; 11] = ["i", "j", "x", "y", "p", "q", "s", "t", "m", "xs", "ms"];

fn variables(random: &mut Rng) -> Value {
    Value::map(NAMES.map(|name| (name, generate::value(name, 200, random))))
}

fn compiler() -> Compiler {
    Compiler::new(Dialect::OpenTofu).with_edition(Edition::V1_12)
}

fn evaluate(source: &str, variables: &Value) -> polyexpr::Result<Value> {
    compiler().compile(source)?.eval(variables)
}

/// The same variables, with each unknown replaced by a value of its type, which may be null.
fn completed(partial: &Value, random: &mut Rng) -> Value {
    if let Some(items) = partial.items() {
        return Value::list(items.map(|item| completed(&item, random)));
    }
    if let Some(entries) = partial.entries() {
        return Value::map(entries.map(|(key, value)| (key, completed(&value, random))));
    }
    let (name, null) = match partial.to_string().as_str() {
        "(unknown number)" => ("i", "tonumber(null)"),
        "(unknown string)" => ("s", "tostring(null)"),
        "(unknown bool)" => ("p", "tobool(null)"),
        "(unknown any)" => (generate::pick(&NAMES, random), "null"),
        _ => return partial.clone(),
    };
    match random.u8(..10) {
        0 => evaluate(null, &Value::NULL).unwrap(),
        _ => std::iter::repeat_with(|| generate::value(name, 255, random))
            .find(|it| null == "null" || Value::unknown(it.type_of()) == *partial)
            .unwrap(),
    }
}

/// Whether the known parts of a partial result are those of a whole one.
fn foretells(partial: &Value, whole: &Value) -> bool {
    match (partial.items().zip(whole.items()), partial.entries().zip(whole.entries())) {
        (Some((parts, wholes)), _) => {
            parts.len() == wholes.len() && parts.zip(wholes).all(|(a, b)| foretells(&a, &b))
        }
        (_, Some((parts, wholes))) => {
            parts.len() == wholes.len() && parts.zip(wholes).all(|(a, b)| a.0 == b.0 && foretells(&a.1, &b.1))
        }
        _ => partial.type_of() == Type::Unknown || partial == whole,
    }
}

#[test]
fn what_is_known_holds_for_any_values_of_the_unknowns() {
    let mut confirmed = 0;
    for seed in generate::seeds(3000) {
        let random = &mut Rng::with_seed(seed);
        let source = generate::fill(&TYPE_SAFE, "§A", 1 + seed as u32 % 4, random);
        let program = generate::compiler(Dialect::OpenTofu, seed / 4).compile(&source).unwrap();
        let partial = generate::with_some(&variables(random), random, &|it, _| Value::unknown(it.type_of()));
        let Ok(foretold) = program.eval(&partial) else { continue };
        for whole in std::iter::repeat_with(|| completed(&partial, random)).take(4) {
            let Ok(result) = program.eval(&whole) else { continue };
            assert!(
                foretells(&foretold, &result),
                "{source}\ngives {foretold:?} on {partial}\nand {result:?} on {whole}"
            );
            confirmed += u64::from(
                foretold.is_known() && program.inputs().any(|it| !partial.get(it).unwrap().is_known()),
            );
        }
    }
    assert!(confirmed > 300, "only {confirmed} known results come of unknown inputs");
}

/// The real tool gives these answers too.
#[test]
fn what_is_known_may_change_with_a_type_or_a_failure() {
    let breaches = [
        ("true ? 1 : x", "1", r#""1""#),
        ("tolist([1, x])[0]", "1", r#""1""#),
        ("try([x + 1, 1][1], 2)", "1", "2"),
        ("coalesce(1, x)", "1", r#""1""#),
        (r#"length([for it in toset(["a", tostring(x)]) : it])"#, "2", "1"),
    ];
    for (source, foretold, actual) in breaches {
        let results = [Value::unknown(None), "a".into()]
            .map(|x| evaluate(source, &Value::map([("x", x)])).unwrap().to_json());
        assert_eq!(results, [foretold, actual], "{source}");
    }
}

#[test]
fn marks_change_no_result() {
    let mut marked_results = 0;
    for seed in generate::seeds(3000) {
        let random = &mut Rng::with_seed(seed);
        let source = generate::program(Dialect::OpenTofu, 1 + seed as u32 % 5, random);
        let program = generate::compiler(Dialect::OpenTofu, seed).compile(&source).unwrap();
        let plain = variables(random);
        let result = program.eval(&generate::with_some(&plain, random, &|it, _| it.sensitive()));
        marked_results += u64::from(result.as_ref().is_ok_and(Value::is_sensitive));
        assert_eq!(result.ok().map(|it| it.revealed()), program.eval(&plain).ok(), "{source}\non {plain}");
    }
    assert!(marked_results > 300, "only {marked_results} results are marked");
}

#[test]
fn nothing_shows_a_sensitive_value() {
    let secret = Value::from("hunter2");
    let variables = Value::map([
        ("s", secret.clone().sensitive()),
        ("m", Value::map([("hunter2", secret.clone())]).sensitive()),
        ("xs", Value::list([secret.sensitive(), "a".into()])),
    ]);
    let functions = polyexpr::unstable::rules_of(Dialect::OpenTofu).functions().iter().map(|it| it.name);
    let functions =
        functions.chain(["try", "templatestring"]).filter(|it| !it.starts_with('%') && *it != "nonsensitive");
    let calls = functions.flat_map(|name| {
        [
            "s",
            "m",
            "xs",
            "s, s",
            "xs, s",
            "m, s",
            "s, xs",
            "s, {}",
            "s, 1, 1",
            "xs, xs",
            "xs...",
            "tomap({a = 1}), \"b\", s",
        ]
        .map(|arguments| format!("{name}({arguments})"))
    });
    let forms = [
        "s + 1",
        "-s",
        "!s",
        "s && true",
        "s ? 1 : 2",
        "{a = 1}[s]",
        "[1][s]",
        "\"${s}!\"",
        "{(s) = 1}",
        "m.hunter",
        "[for k, v in m : tonumber(k)]",
        "[for v in m : upper(v)]",
        "{for v in [s, s] : v => 1}",
        "[for v in xs : 1 if v]",
        "true ? xs : [1]",
        "m[*]",
        "\"%{ for v in m }${v}%{ endfor }\"",
        "templatestring(\"$${${s}}\", {})",
    ];
    for source in calls.chain(forms.map(String::from)) {
        let Ok(explanation) = compiler().explain(&source, &variables) else { continue };
        let shown = match explanation.result() {
            Ok(value) => format!("{value} {value:?} {}", serde_json::to_string(value).unwrap()),
            Err(error) => format!("{error:?} {}", polyexpr::render(error, Style::Plain)),
        };
        let shown = format!("{shown} {explanation} {explanation:?}");
        assert!(!shown.to_lowercase().contains("hunter2"), "{source}: {shown}");
    }
}

#[test]
fn a_scalar_that_is_not_known_is_an_error_of_its_own_kind() {
    let mut evaluator = compiler().compile("n > 1 ? n : 0").unwrap().evaluator();
    let (unknown, marked) = (Value::unknown(Type::Number), Value::from(2).sensitive());
    for _ in 0..3 {
        assert_eq!(evaluator.eval_f64(&[5.into()]), Ok(5.0));
        assert_eq!(evaluator.eval_f64(&[(&unknown).into()]).unwrap_err().kind(), ErrorKind::Unknown);
        assert_eq!(evaluator.eval_bool(&[(&unknown).into()]).unwrap_err().kind(), ErrorKind::Unknown);
        assert_eq!(evaluator.eval(&[(&marked).into()]), Ok(marked.clone()));
    }
    let mut column = vec![Value::from(5); 300];
    (column[150], column[151]) = (unknown.clone(), marked.clone());
    let results = evaluator.eval_batch(&Batch::new(300).with_column("n", &column)).unwrap();
    assert_eq!(results[149..152], [Ok(5.into()), Ok(unknown), Ok(marked)]);
}

#[test]
fn missing_variables_may_be_unknown() {
    let host = Host::new().with_missing_as_unknown(true);
    let file = polyexpr::compile(Dialect::OpenTofu, "[var.a, var.b + 1, try(var.c, 1), disk.id]")
        .unwrap()
        .to_bytes();
    let result = Program::from_bytes_with(&file, &host)
        .unwrap()
        .eval(&Value::from_json(r#"{"var": {"a": 1}}"#).unwrap());
    assert_eq!(
        result.unwrap().to_json(),
        r#"[1,{"$unknown":"number"},{"$unknown":"any"},{"$unknown":"any"}]"#
    );
}

#[test]
fn only_a_partial_host_function_gives_a_partial_value() {
    let vault = |name: String| Value::from(name).sensitive();
    let run = |host: Host, source| compiler().with_host(host).compile(source).unwrap().eval(&());
    let host =
        Host::new().with_partial_function("vault", vault).with_function("twice", |it: String| it.repeat(2));
    assert_eq!(run(host, r#"twice(vault("a"))"#), Ok(Value::from("aa").sensitive()));
    assert_eq!(
        run(Host::new().with_pure_function("vault", vault), r#"vault("a")"#).unwrap_err().kind(),
        ErrorKind::Host
    );
}

#[test]
fn other_dialects_refuse_partial_values() {
    for value in [Value::unknown(None), Value::list([Value::from(1).sensitive()])] {
        let outcome = polyexpr::compile(Dialect::Rcl, "$x == 1").unwrap().eval(&Value::map([("x", value)]));
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Data);
    }
}
