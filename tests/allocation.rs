//! An evaluation allocates only if its result or one of its steps is a new string or collection.

mod support;

use polyexpr::{Dialect, Input, Value};
use support::counting::{CountingAllocator, allocations_in};

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

const LONG: &str = "a string that is too long to be stored inline";

/// The allocations of 100 evaluations, after two that may prepare code and buffers.
fn allocations(dialect: Dialect, source: &str, inputs: &[Input<'_>]) -> usize {
    let mut evaluator = polyexpr::compile(dialect, source).unwrap().evaluator();
    let mut evaluate = |times| {
        for _ in 0..times {
            match dialect {
                Dialect::CfEngine => drop(evaluator.eval_f64(inputs).unwrap()),
                _ => drop(evaluator.eval(inputs).unwrap()),
            }
        }
    };
    evaluate(2);
    allocations_in(|| evaluate(100))
}

#[test]
fn poly_does_not_allocate() {
    let poly = "($(a)*$(a)*3.5 + $(b)*$(c)*2.25 - $(a)*$(b) + 1.5) * ($(c) - 0.75*$(a)) \
        + ($(b)*$(b) - 4.0*$(a)*$(c)) / ($(c)*$(c) + 2.0) - $(b)";
    assert_eq!(allocations(Dialect::CfEngine, poly, &[1.5.into(), 2.5.into(), 3.5.into()]), 0);
}

#[test]
fn rule_does_not_allocate_in_any_dialect() {
    let rules = [
        (Dialect::Jayvee, r#"(Origin == "MOW" or Country == "RU") and (Value >= 100 or Adults == 1)"#),
        (Dialect::Puppet, r#"($origin == "MOW" or $country == "RU") and ($value >= 100 or $adults == 1)"#),
        (Dialect::Rcl, r#"($origin == "MOW" || $country == "RU") && ($value >= 100 || $adults == 1)"#),
        (Dialect::OpenTofu, r#"(origin == "MOW" || country == "RU") && (value >= 100 || adults == 1)"#),
    ];
    for (dialect, rule) in rules {
        assert_eq!(allocations(dialect, rule, &[LONG.into(), "RU".into(), 50.into(), 1.into()]), 0, "{rule}");
    }
}

#[test]
fn tests_on_long_borrowed_strings_do_not_allocate() {
    let tests = [
        (Dialect::Puppet, "$s in ['red', 'green']"),
        (Dialect::Puppet, "$s ? { 'red' => 1, /inline$/ => 2, default => 3 } + 1"),
        (Dialect::Rcl, "$s =~ /^a [a-z ]+$/ && size($s) > 3"),
        (Dialect::Jayvee, "s == s and s matches /long/"),
        (Dialect::OpenTofu, r#"startswith(s, "a ") && length(s) > 3"#),
    ];
    for (dialect, test) in tests {
        assert_eq!(allocations(dialect, test, &[LONG.into()]), 0, "{test}");
    }
}

#[test]
fn reading_fields_does_not_allocate() {
    let var =
        Value::from_json(&format!(r#"{{"z": 0.5, "cfg": {{"port": 80, "name": "{LONG}"}}, "on": true}}"#))
            .unwrap();
    let reads = [
        "var.cfg.name",
        "var.on ? var.cfg.port * 2 : var.cfg.port",
        r#"try(var.cfg.user, "admin")"#,
        r#"lookup(var.cfg, "port", 0)"#,
        r#""p${var.cfg.port}""#,
    ];
    for read in reads {
        assert_eq!(allocations(Dialect::OpenTofu, read, &[(&var).into()]), 0, "{read}");
    }
}

#[test]
fn the_counter_sees_a_new_list() {
    assert!(allocations(Dialect::Rcl, "[$n]", &[1.into()]) >= 100);
}
