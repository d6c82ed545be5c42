//! Holds the inferred types to what the rules and the built-ins really give.

mod support;

use polyexpr::unstable::{
    BinaryOp, Callee, Context, Operation, RawValue, Text, Types, UnaryOp, import, operations, rules_of,
};
use polyexpr::{Compiler, Dialect, Limits, Mode, Result, Type};
use support::varied::{own_values, supplied_values};

const ROUNDS: usize = 1500;

/// Applies an operation by the general rules.
fn apply(dialect: Dialect, operation: Operation<'_>, operands: &[RawValue]) -> Result<RawValue> {
    let (rules, cx) = (rules_of(dialect), &mut Context::new(Limits::default().with_fuel(100_000)));
    match operation {
        Operation::Input(name) => operations::input(rules, name, operands.first().cloned(), cx),
        Operation::Condition => rules.truth((&operands[0]).into()).map(RawValue::Bool),
        Operation::Unary(op) => operations::unary(rules, op, &operands[0], cx),
        Operation::Binary(op) => operations::binary(rules, op, &operands[0], &operands[1], cx),
        Operation::Field => operations::field(rules, &operands[0], &Text::from("a"), cx),
        Operation::Map => operations::map(rules, operands, cx),
        Operation::Template => operations::template(rules, operands, cx),
        Operation::Loop => rules.rounds(&operands[0]).and_then(|(length, key)| match length {
            0 => Err(polyexpr::unstable::error!(Lookup, "there is no key")),
            _ => Ok(key.at(&operands[0], 0).to_raw()),
        }),
        Operation::Call(function) => operations::call(rules, &Callee::BuiltIn(function), operands, cx),
        Operation::Result => rules.export(operands[0].clone(), cx).map(|it| rules.present(it, Mode::Math)),
    }
}

/// The result must lie within the types for the operands' own, and for any wider ones.
fn assert_sound(
    dialect: Dialect,
    operation: Operation<'_>,
    operands: &[RawValue],
    random: &mut fastrand::Rng,
) {
    let Ok(result) = apply(dialect, operation, operands) else { return };
    let exact: Vec<_> = if operands.is_empty() && matches!(operation, Operation::Input(_)) {
        vec![Types::MISSING]
    } else {
        operands.iter().map(Types::of).collect()
    };
    let wider = exact
        .iter()
        .map(|&it| it | Types::from_bits_truncate(random.u32(..) & random.u32(..)) & Types::ANY)
        .collect();
    for types in [exact, wider] {
        let (name, declared) = match operation {
            Operation::Call(function) => (function.name.to_owned(), function.result_types(&types)),
            other => (format!("{other:?}"), rules_of(dialect).result_types(other, &types)),
        };
        // As in arithmetic, what rounding leaves of an infinity counts as whole.
        let is_rounded = matches!(&*name, "floor" | "ceil") && dialect == Dialect::OpenTofu;
        let is_infinite = result.to_f64().is_some_and(f64::is_infinite);
        assert!(
            declared.contains(if is_rounded && is_infinite {
                Types::BIG_INT
            } else {
                Types::of(result.unmarked())
            }),
            "{dialect}: {name} of {operands:?} gives {result:?}, not {declared:?}"
        );
    }
}

#[test]
fn every_result_lies_within_its_declared_types() {
    let (supplied, random) = (supplied_values(), &mut fastrand::Rng::with_seed(12));
    for &dialect in Dialect::ALL {
        let rules = rules_of(dialect);
        let mut values: Vec<_> = supplied.iter().map(|value| import(rules, value)).collect();
        values.extend(own_values(dialect));

        for operation in ["x", "@x", "*"].map(Operation::Input) {
            assert_sound(dialect, operation, &[], random);
            supplied.chunks(1).for_each(|value| assert_sound(dialect, operation, value, random));
        }
        let others = [Operation::Condition, Operation::Field, Operation::Loop, Operation::Result];
        for operation in UnaryOp::ALL.iter().copied().map(Operation::Unary).chain(others) {
            values.chunks(1).for_each(|value| assert_sound(dialect, operation, value, random));
        }
        for operation in
            BinaryOp::ALL.iter().copied().map(Operation::Binary).chain([Operation::Map, Operation::Template])
        {
            for (left, right) in values.iter().flat_map(|left| values.iter().map(move |right| (left, right)))
            {
                assert_sound(dialect, operation, &[left.clone(), right.clone()], random);
            }
        }
        for function in rules.functions() {
            let (least, most) = (*function.arity.start(), *function.arity.end());
            for _ in 0..ROUNDS {
                let count = random.usize(least..=most.min(least + 2));
                let arguments: Vec<_> =
                    (0..count).map(|_| values[random.usize(..values.len())].clone()).collect();
                assert_sound(dialect, Operation::Call(function), &arguments, random);
            }
        }
    }
}

/// These have a value only because they skip a part that always fails.
const SKIPPING: &[&str] = &[
    "puppet/logic/001",
    "puppet/logic/002",
    "puppet/logic/005",
    "puppet/logic/006",
    "puppet/selectors/042",
    "opentofu/generated-1.6/40",
    "opentofu/generated-1.12/40",
    "opentofu/unknown/054",
    "opentofu/unknown/055",
    "opentofu/unknown/104",
    "opentofu/unknown/114",
    "puppet8/iteration/002",
    "puppet8/iteration/037",
    "puppet8/lambdas/054",
    "puppet8/logic/011",
    "puppet8/logic/013",
    "puppet8/selectors/024",
    "puppet8/types/085",
];

#[test]
fn check_agrees_with_every_case_that_has_a_value() {
    let mut blamed = Vec::new();
    for case in Dialect::ALL.iter().flat_map(|&dialect| support::cases(dialect)) {
        let report = case.compiler().check(case.source());
        let Some(Ok(value)) = report.program().map(|program| program.eval(case.variables())) else {
            continue;
        };
        blamed.extend(report.has_errors().then(|| case.id().unwrap().to_owned()));
        let found = (report.result_type().unwrap_or(value.type_of()), value.type_of());
        // What rounding leaves of an infinity counts as whole.
        let is_infinite = found.0 == Type::Integer && value.as_f64().is_some_and(f64::is_infinite);
        assert!(
            found.0 == found.1
                || found.1 == Type::Unknown
                || is_infinite
                || found == (Type::Number, Type::Integer),
            "{}: {found:?}",
            case.source()
        );
    }
    assert_eq!(blamed, SKIPPING);
}

#[test]
fn only_what_is_whole_is_an_integer() {
    use Dialect::{Jayvee, OpenTofu, Puppet, Rcl};
    let expected = [
        (OpenTofu, "var.price * 100", Type::Number),
        (OpenTofu, "var.n * n + 1", Type::Integer),
        (OpenTofu, "n / 2", Type::Number),
        (OpenTofu, "ceil(var.price)", Type::Integer),
        (Puppet, "$n / 2", Type::Integer),
        (Puppet, "$price * 100", Type::Number),
        (Rcl, "$m = $n ^ 2; $m + 1", Type::Integer),
        (Rcl, "2 ^ $n", Type::Number),
        // From 2^53 on, a whole number comes out as a double.
        (Jayvee, "n + 1", Type::Number),
    ];
    for (dialect, source, expected) in expected {
        let compiler = Compiler::new(dialect).with_type("n", Type::Integer).with_type("var.n", Type::Integer);
        assert_eq!(compiler.check(source).result_type(), Some(expected), "{source}");
    }
}

#[test]
fn check_blames_no_part_that_can_succeed() {
    let valid = [
        (Dialect::Rcl, r#"@task.summary =~ "failed""#),
        (Dialect::Puppet, r"$v =~ /^(\d+)\.(\d+)/ and $1 * 100 + $2 > 310"),
        (Dialect::Puppet, "1 ? { $x => a }"),
        (Dialect::Puppet8, "if $x { fail('no') } else { 1 }"),
    ];
    for (dialect, source) in valid {
        assert!(!Compiler::new(dialect).check(source).has_errors(), "{source}");
    }
    assert!(Compiler::new(Dialect::Puppet8).check("fail('always')").has_errors());
}
