//! The criterion benchmarks: `cargo bench`. Throughput is in evaluations, or in instructions.

#[path = "../workloads.rs"]
#[allow(dead_code, reason = "the peer comparison uses the rest")]
mod workloads;

use std::hint::black_box;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use polyexpr::{Compiler, Dialect, Input, Program, Type, Value};
use workloads::{Booking, Formula, Pass, Purchase, ROWS, evaluator, list, member, pattern};

/// Times passes over the same rows, which must agree with the first.
fn compare(criterion: &mut Criterion, workload: &str, passes: Vec<(&str, Pass<'_>)>) {
    let mut group = criterion.benchmark_group(workload);
    group.throughput(Throughput::Elements(ROWS as u64));
    let mut expected = None;
    for (name, mut pass) in passes {
        let checksum = pass();
        assert_eq!(checksum, *expected.get_or_insert(checksum), "{workload}/{name}");
        group.bench_function(name, |bencher| bencher.iter(&mut pass));
    }
}

fn scalar_workloads(criterion: &mut Criterion) {
    let rows = Formula::rows(ROWS);
    for formula in Formula::ALL {
        compare(
            criterion,
            formula.name(),
            vec![("native", formula.native(&rows)), ("cfengine", formula.ours(&rows))],
        );
    }
    let rows = member::rows();
    compare(criterion, "member", vec![("native", member::native(&rows)), ("puppet", member::ours(&rows))]);
    let rows = pattern::rows();
    compare(criterion, "regex", vec![("native", pattern::native(&rows)), ("rcl", pattern::ours(&rows))]);
    let rows = Purchase::rows();
    compare(
        criterion,
        "nested",
        vec![("native", Purchase::native(&rows)), ("opentofu", Purchase::ours(&rows))],
    );
    let rows = list::rows();
    compare(criterion, "list", vec![("native", list::native(&rows)), ("opentofu", list::ours(&rows))]);
}

fn rule_in_each_dialect(criterion: &mut Criterion) {
    let rows = Booking::rows(ROWS);
    let types = [
        ("Origin", Type::Text),
        ("Country", Type::Text),
        ("Value", Type::Integer),
        ("Adults", Type::Integer),
    ];
    let declared =
        types.into_iter().fold(Compiler::new(Dialect::Jayvee), |it, (name, of)| it.with_type(name, of));
    let with_sigils = |source: &str| {
        types.iter().fold(source.to_owned(), |it, (name, _)| it.replace(name, &format!("${name}")))
    };
    let ours = |dialect, source: &str| Booking::ours(&rows, evaluator(dialect, source));
    let passes = vec![
        ("native", Booking::native(&rows)),
        ("jayvee", ours(Dialect::Jayvee, Booking::JAYVEE)),
        ("jayvee-declared", Booking::ours(&rows, declared.compile(Booking::JAYVEE).unwrap().evaluator())),
        ("puppet", ours(Dialect::Puppet, &with_sigils(Booking::JAYVEE))),
        ("opentofu", ours(Dialect::OpenTofu, Booking::C_LIKE)),
        ("rcl", ours(Dialect::Rcl, &with_sigils(Booking::C_LIKE))),
    ];
    compare(criterion, "rule", passes);
}

/// Long chains of one kind of operator, so that entering and leaving do not count.
fn dispatch(criterion: &mut Criterion) {
    const OPERATORS: usize = 1000;
    let record = Value::map([("n", 3)]);
    let chains = [
        ("float", Dialect::CfEngine, "$(x)", " - $(x)", Input::from(1.5)),
        ("integer", Dialect::Rcl, "$x", " - $x", 3.into()),
        ("test", Dialect::Rcl, "$x < 0", " || $x < 0", 3.into()),
        ("boxed", Dialect::OpenTofu, "x.n", " - 1", (&record).into()),
    ];
    let mut group = criterion.benchmark_group("dispatch");
    group.throughput(Throughput::Elements(OPERATORS as u64));
    for (name, dialect, first, link, input) in chains {
        let mut evaluator = evaluator(dialect, &(first.to_owned() + &link.repeat(OPERATORS)));
        group.bench_function(name, |bencher| match name {
            "test" => bencher.iter(|| evaluator.eval_bool(&[black_box(input)]).unwrap()),
            _ => bencher.iter(|| evaluator.eval_f64(&[black_box(input)]).unwrap()),
        });
    }
}

fn opentofu_idioms(criterion: &mut Criterion) {
    let variables = r#"{"cfg": {"db": {"port": 5432}}, "env": "prod", "name": "web", "tags": {"Env": "prod", "Team": "core"}}"#;
    let var = Value::from_json(variables).unwrap();
    let idioms = [
        ("try", r#"try(var.cfg.db.user, "admin")"#),
        ("template", r#""${var.name}-${var.env}""#),
        ("merge", "merge(var.tags, {Name = var.name})"),
        ("lookup", r#"lookup(var.tags, "Team", "none")"#),
    ];
    let mut group = criterion.benchmark_group("opentofu");
    for (name, source) in idioms {
        let mut evaluator = evaluator(Dialect::OpenTofu, source);
        group.bench_function(name, |bencher| {
            bencher.iter(|| evaluator.eval(&[black_box(&var).into()]).unwrap())
        });
    }
    for size in [10, 1_000, 100_000] {
        let var = Value::map((0..size).map(|n| (format!("key{n}"), n)));
        let mut evaluator = evaluator(Dialect::OpenTofu, "var.key7");
        group.bench_function(BenchmarkId::new("field-of", size), |bencher| {
            bencher.iter(|| evaluator.eval(&[black_box(&var).into()]).unwrap());
        });
    }
}

/// Each figure ends with the first evaluation, which is what prepares the code.
fn compile_and_load(criterion: &mut Criterion) {
    let chain = |operators: usize| "$(a)".to_owned() + &" * 1.5 - $(b)".repeat(operators / 2);
    let numbers = [1.5.into(), 2.5.into(), 3.5.into()];
    let booking = ["MOW".into(), "DE".into(), 120.into(), 2.into()];
    let programs: [(&str, Dialect, String, &[Input<'_>]); 4] = [
        ("poly", Dialect::CfEngine, Formula::Poly.cfengine(), &numbers),
        ("rule", Dialect::Jayvee, Booking::JAYVEE.to_owned(), &booking),
        ("1000-operators", Dialect::CfEngine, chain(1_000), &numbers[..2]),
        ("10000-operators", Dialect::CfEngine, chain(10_000), &numbers[..2]),
    ];
    for (name, dialect, source, inputs) in programs {
        let bytes = polyexpr::compile(dialect, &source).unwrap().to_bytes();
        let run =
            |program: polyexpr::Result<Program>| program.unwrap().evaluator().eval_bool(inputs).unwrap();
        let mut group = criterion.benchmark_group(name);
        group.bench_function("compile", |bencher| {
            bencher.iter(|| run(polyexpr::compile(dialect, black_box(&source))))
        });
        group.bench_function("load", |bencher| bencher.iter(|| run(Program::from_bytes(black_box(&bytes)))));
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(800))
        .nresamples(5_000);
    targets = scalar_workloads, rule_in_each_dialect, dispatch, opentofu_idioms, compile_and_load
}
criterion_main!(benches);
