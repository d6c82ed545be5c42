//! Every way of running a program gives the general interpreter's value or error.

mod support;

use std::sync::atomic::{AtomicI64, Ordering};

use fastrand::Rng;
use polyexpr::unstable::{
    Callee, Function, Types, block_result_type, eval_general, fallbacks, import, raw_value_of, rules_of,
    value_from,
};
use polyexpr::{Batch, Column, Compiler, Dialect, Evaluator, Host, Input, Limits, Program, Result, Value};
use support::generate;

/// Compiles generated programs, and fails if few of them compile, since then little is tested.
fn for_each_program(dialect: Dialect, quick: u64, mut property: impl FnMut(&str, &Program, &mut Rng)) {
    let mut compiled = 0;
    for seed in generate::seeds(quick) {
        let mut random = Rng::with_seed(seed);
        let source = generate::program(dialect, 1 + seed as u32 % 5, &mut random);
        if let Ok(program) =
            generate::compiler(dialect, seed).with_host(support::hostile::host()).compile(&source)
        {
            compiled += 1;
            property(&source, &program, &mut random);
        }
    }
    assert!(compiled > generate::seeds(quick).end / 2, "only {compiled} programs compile");
}

/// Strings are borrowed in every other round, as hosts pass them both ways.
fn inputs_of(values: &[Option<Value>], borrows_text: bool) -> Vec<Input<'_>> {
    let input = |value| match Value::as_str(value) {
        Some(text) if borrows_text => text.into(),
        _ => value.into(),
    };
    values.iter().map(|value| value.as_ref().map_or(Input::MISSING, input)).collect()
}

/// Holds an evaluator to the interpreter's outcome, and gives whether that is a value. Once it has
/// seen the inputs, it gives whether it found that without the interpreter.
fn agrees(typed: &mut Evaluator, inputs: &[Input<'_>], source: &str) -> (bool, bool) {
    // A program of its own, so that the interpreter tells the other nothing.
    let general = Program::from_bytes_with(&typed.program().to_bytes(), &support::hostile::host());
    let expected = eval_general(&mut general.unwrap().evaluator(), inputs, None);
    assert_eq!(typed.eval(inputs), expected, "{source}\non {inputs:?}");
    let before = fallbacks(typed);
    assert_eq!(typed.eval(inputs), expected, "{source}\nagain on {inputs:?}");
    (expected.is_ok(), expected.is_ok() && fallbacks(typed) == before)
}

fn typed_code_agrees_with_the_general_rules(dialect: Dialect) {
    let (mut successes, mut typed_successes) = (0, 0);
    for_each_program(dialect, 1200, |source, program, random| {
        let mut typed = program.evaluator();
        // The later rounds vary the types of the inputs enough to widen every guess.
        for surprise in [[200; 8], [12; 8], [2; 8]].concat() {
            let values = generate::values(program, surprise, random);
            let (succeeds, is_typed) = agrees(&mut typed, &inputs_of(&values, random.bool()), source);
            successes += u64::from(succeeds);
            typed_successes += u64::from(is_typed);
        }
    });
    assert!(successes > generate::seeds(1200).end * 24 / 5, "only {successes} evaluations succeed");
    assert!(typed_successes > successes * 9 / 10, "only {typed_successes} of {successes} are typed code's");
}

/// The source of a call on variables, in each form that the dialect has.
fn calls_of(dialect: Dialect, name: &str, count: usize) -> Vec<String> {
    let variable = |n| match dialect {
        Dialect::Puppet | Dialect::Puppet8 | Dialect::Rcl => format!("$v{n}"),
        Dialect::CfEngine => format!("$(v{n})"),
        _ => format!("v{n}"),
    };
    let arguments = (0..count).map(variable).collect::<Vec<_>>().join(", ");
    match (dialect, name) {
        // No host has a type to give.
        (Dialect::Puppet8, "assert_type" | "convert_to" | "is_a" | "new") => {
            let position = if matches!(name, "assert_type" | "new") { "$v0" } else { "$v1" };
            let types =
                ["Integer", "Float", "Numeric", "String", "Boolean", "Array", "Hash", "Regexp", "Data"];
            types.map(|of| format!("{name}({})", arguments.replace(position, of))).into()
        }
        (Dialect::Jayvee, "replace") => vec!["v0 replace /(a)|,/ with v2".to_owned()],
        (Dialect::Jayvee, _) => vec![format!("{name} v0")],
        (Dialect::OpenTofu, _) => vec![format!("{name}({arguments})"), format!("can({name}({arguments}))")],
        // One argument a collection, which only an `@` variable holds.
        (Dialect::Rcl, _) => {
            vec![format!("{name}({arguments})"), format!("{name}({})", arguments.replacen('$', "@", 1))]
        }
        _ => vec![format!("{name}({arguments})")],
    }
}

/// Arguments that a function takes, where few others do.
const RARELY_DRAWN: [(&str, &[&str]); 5] = [
    ("cidrsubnet", &["10.0.0.0/8", "8", "1"]),
    ("timeadd", &["2025-03-09T07:04:05Z", "1h"]),
    ("timecmp", &["2025-03-09T07:04:05Z", "2025-03-09T08:04:05+01:00"]),
    ("textdecodebase64", &["YQ==", "UTF-8"]),
    ("cidrcontains", &["10.0.0.0/8", "10.1.0.0/16"]),
];

/// Calls each built-in on values that its signature takes, and on a few that it does not. Built-ins
/// that have no source form are reached by the generated programs.
fn every_built_in_agrees_in_typed_code(dialect: Dialect) {
    let values: Vec<_> = support::varied::supplied_values().into_iter().map(value_from).collect();
    let (rules, mut random) = (rules_of(dialect), Rng::with_seed(3));
    let compiler = generate::compiler(dialect, 1).with_host(support::hostile::host());
    // A program that makes marks is never typed code.
    let is_typed = |it: &&'static Function| !it.name.starts_with('%') && !Callee::BuiltIn(it).is_partial();
    for function in rules.functions().iter().filter(is_typed).filter(|it| !Callee::BuiltIn(it).is_refusal()) {
        let (least, mut typed_successes) = (*function.arity.start(), 0);
        for count in least..=(least + 2).min(*function.arity.end()) {
            let fits = |position, value: &Value| {
                let mut types = vec![Types::ANY; count];
                types[position] = Types::of(&import(rules, raw_value_of(value)));
                !function.result_types(&types).is_empty()
            };
            let fitting: Vec<Vec<_>> =
                (0..count).map(|at| values.iter().filter(|it| fits(at, it)).collect()).collect();
            for source in calls_of(dialect, function.name, count) {
                let program = compiler.compile(&source).unwrap();
                let mut typed = program.evaluator();
                for round in
                    generate::seeds(400 * count.max(1) as u64).take_while(|&round| count > 0 || round < 2)
                {
                    let argument = |name: &str| {
                        let fitting = &fitting[usize::from(name.as_bytes()[name.len() - 1] - b'0')];
                        Some(
                            if round % 8 == 7 || fitting.is_empty() {
                                &values[random.usize(..values.len())]
                            } else {
                                generate::pick(fitting, &mut random)
                            }
                            .clone(),
                        )
                    };
                    let mut arguments: Vec<_> = program.inputs().map(argument).collect();
                    if let Some((_, texts)) =
                        RARELY_DRAWN.iter().find(|it| it.0 == function.name && round == 9)
                    {
                        arguments = texts.iter().map(|&text| Some(text.into())).collect();
                    }
                    let (_, is_typed) = agrees(&mut typed, &inputs_of(&arguments, round % 2 == 0), &source);
                    typed_successes += u64::from(is_typed && count > 0 && !source.starts_with("can("));
                }
            }
        }
        assert!(typed_successes > 0, "typed code never ran `{}` to its end", function.name);
    }
}

/// Under limits that some evaluations pass and others do not, typed code refuses the same ones.
fn typed_code_is_refused_where_the_interpreter_is(dialect: Dialect) {
    let long = Value::from("a long string, ".repeat(40));
    for_each_program(dialect, 300, |source, program, random| {
        let limits = Limits::default().with_fuel(random.u64(..200)).with_memory(random.usize(2000..6000));
        let Ok(program) = Program::from_bytes_with(&program.to_bytes(), &Host::new().with_limits(limits))
        else {
            return;
        };
        let mut typed = program.evaluator();
        for _ in 0..8 {
            let mut values = generate::values(&program, 100, random);
            values
                .iter_mut()
                .flatten()
                .filter(|it| it.as_str().is_some() && random.bool())
                .for_each(|it| *it = long.clone());
            let inputs = inputs_of(&values, random.bool());
            let outcome = typed.eval(&inputs);
            assert_eq!(
                outcome,
                eval_general(&mut program.evaluator(), &inputs, None),
                "{source}\non {values:?}\nunder {limits:?}"
            );
        }
    });
}

fn folded_and_loaded_code_agrees_with_unfolded_code(dialect: Dialect) {
    for_each_program(dialect, 600, |source, folded, random| {
        let unfolded = Compiler::new(dialect)
            .with_edition(folded.edition())
            .with_host(support::hostile::host())
            .with_folding(false)
            .compile(source)
            .unwrap();
        let loaded = Program::from_bytes_with(&folded.to_bytes(), &support::hostile::host()).unwrap();
        assert_eq!(loaded.to_bytes(), folded.to_bytes(), "{source}");
        for _ in 0..4 {
            let values = generate::values(folded, 30, random);
            let inputs = support::inputs(&values);
            let expected =
                eval_general(&mut unfolded.evaluator(), &inputs, None).map_err(|error| error.kind());
            for program in [folded, &unfolded, &loaded] {
                let outcome = program.evaluator().eval(&inputs).map_err(|error| error.kind());
                assert_eq!(outcome, expected, "{source}\non {values:?}");
            }
        }
    });
}

/// Two whole blocks and a part of a third.
const ROWS: usize = 300;

/// A column of each type, of which a variable uses one.
struct Table {
    name: String,
    ints: Vec<i64>,
    doubles: Vec<f64>,
    bools: Vec<bool>,
    texts: Vec<&'static str>,
    values: Vec<Value>,
    is_valid: Vec<bool>,
    fields: Vec<Table>,
}

impl Table {
    fn new(name: &str, random: &mut Rng) -> Self {
        fn column<T>(is_used: bool, cell: impl FnMut() -> T) -> Vec<T> {
            std::iter::repeat_with(cell).take(if is_used { ROWS } else { 0 }).collect()
        }
        let has_nulls = random.u8(..4) == 0;
        let keys: &[&str] = if name == "m" { &["n", "s", "p", "x"] } else { &[] };
        Self {
            name: name.to_owned(),
            ints: column(matches!(name, "i" | "j" | "n"), || generate::integer(random)),
            doubles: column(matches!(name, "x" | "y"), || generate::double(random)),
            bools: column(matches!(name, "p" | "q"), || random.bool()),
            texts: column(matches!(name, "s" | "t"), || generate::text(random)),
            values: column(true, || generate::value(name, 30, random)),
            is_valid: column(true, || !has_nulls || random.u8(..10) > 0),
            fields: keys.iter().map(|key| Self::new(key, random)).collect(),
        }
    }

    fn column(&self) -> Column<'_> {
        let column: Column<'_> = match self.name.as_str() {
            "i" | "j" | "n" => (&self.ints).into(),
            "x" | "y" => (&self.doubles).into(),
            "p" | "q" => (&self.bools).into(),
            "s" | "t" => (&self.texts).into(),
            "m" => Column::record(self.fields.iter().map(|field| (&field.name, field.column()))),
            _ => (&self.values).into(),
        };
        column.with_validity(&self.is_valid)
    }

    fn value(&self, row: usize) -> Value {
        match self.name.as_str() {
            _ if !self.is_valid[row] => Value::NULL,
            "i" | "j" | "n" => self.ints[row].into(),
            "x" | "y" => self.doubles[row].into(),
            "p" | "q" => self.bools[row].into(),
            "s" | "t" => self.texts[row].into(),
            "m" => Value::map(self.fields.iter().map(|field| (&field.name, field.value(row)))),
            _ => self.values[row].clone(),
        }
    }
}

fn each_row_of_a_batch_agrees_with_the_scalar_vm(dialect: Dialect) {
    let mut in_blocks = 0;
    for_each_program(dialect, 250, |source, program, random| {
        // The map of all variables is made of the other columns.
        let names = program.inputs().flat_map(|name| if name == "*" { vec!["s", "i"] } else { vec![name] });
        let tables: Vec<_> = names.map(|name| Table::new(name, random)).collect();
        let batch = tables
            .iter()
            .fold(Batch::new(ROWS), |batch, table| batch.with_column(&table.name, table.column()));
        let runs_in_blocks = block_result_type(program, &batch).is_some();
        in_blocks += u64::from(runs_in_blocks);
        if !runs_in_blocks && random.u8(..4) > 0 {
            return;
        }
        let mut evaluator = program.evaluator();
        let values = evaluator.eval_batch(&batch).unwrap();
        let doubles = with_failures(|out| evaluator.eval_batch_f64(&batch, out));
        let bools = with_failures(|out| evaluator.eval_batch_bool(&batch, out));
        // All NaNs are one value here, and the two zeros are not.
        let spelt = |double: &Result<f64>| double.clone().map(|double| format!("{double:?}"));
        for row in 0..ROWS {
            let cells =
                support::values_for(program, &Value::map(tables.iter().map(|it| (&it.name, it.value(row)))));
            let inputs = support::inputs(&cells);
            assert_eq!(values[row], evaluator.eval(&inputs), "{source}\non {cells:?}");
            assert_eq!(spelt(&doubles[row]), spelt(&evaluator.eval_f64(&inputs)), "{source}\non {cells:?}");
            assert_eq!(bools[row], evaluator.eval_bool(&inputs), "{source}\non {cells:?}");
        }
    });
    assert!(in_blocks > generate::seeds(250).end / 20, "only {in_blocks} programs run in blocks");
}

fn with_failures<T: Clone + Default>(
    fill: impl FnOnce(&mut [T]) -> Result<Vec<polyexpr::RowError>>,
) -> Vec<Result<T>> {
    let mut out = vec![T::default(); ROWS];
    let failures = fill(&mut out).unwrap();
    assert!(failures.is_sorted_by_key(|failure| failure.row()));
    let mut results: Vec<_> = out.into_iter().map(Ok).collect();
    failures.iter().for_each(|failure| results[failure.row()] = Err(failure.error().clone()));
    results
}

macro_rules! in_each_dialect {
    ($($module:ident: $dialect:ident),*) => {$(
        mod $module {
            use super::*;

            #[test]
            fn typed() {
                typed_code_agrees_with_the_general_rules(Dialect::$dialect);
            }

            #[test]
            fn built_ins() {
                every_built_in_agrees_in_typed_code(Dialect::$dialect);
            }

            #[test]
            fn limits() {
                typed_code_is_refused_where_the_interpreter_is(Dialect::$dialect);
            }

            #[test]
            fn folded() {
                folded_and_loaded_code_agrees_with_unfolded_code(Dialect::$dialect);
            }

            #[test]
            fn batch() {
                each_row_of_a_batch_agrees_with_the_scalar_vm(Dialect::$dialect);
            }
        }
    )*};
}

in_each_dialect!(puppet: Puppet, opentofu: OpenTofu, jayvee: Jayvee, rcl: Rcl, cfengine: CfEngine, puppet8: Puppet8, cfengine_class: CfEngineClass);

/// Evaluates each JSON value in turn as the one input, with one evaluator.
fn results(source: &str, values: &[&str]) -> Vec<String> {
    let mut evaluator = polyexpr::compile(Dialect::OpenTofu, source).unwrap().evaluator();
    let result = |json| evaluator.eval(&[(&Value::from_json(json).unwrap()).into()]);
    values.iter().copied().map(result).map(|it| it.map_or("error".into(), |value| value.to_json())).collect()
}

#[test]
fn a_guess_that_fails_changes_no_answer() {
    let ports = [r#"{"port": 80}"#, "{}", r#"{"port": 80}"#, r#"{"port": "8.5"}"#, r#"{"port": 1}"#];
    assert_eq!(results("var.port * 2", &ports), ["160", "error", "160", "17", "2"]);
    assert_eq!(results("try(var.port, 443)", &ports), ["80", "443", "80", "\"8.5\"", "1"]);
    assert_eq!(results(r#"var.env != "1""#, &[r#"{"env": "1"}"#, r#"{"env": 1}"#]), ["false", "true"]);
    let lists = ["[4, 1]", "[4, null]", "[4, 0.5, 3]", r#"{"a": 8}"#];
    assert_eq!(
        results("try([for x in xs : 4 / x if x != 3], -1)", &lists),
        ["[1,4]", "-1", "[1,8]", "[0.5]"]
    );
}

#[test]
fn a_boolean_arm_is_no_number() {
    let source = "$x * (($x > 9) ? { true => $x / 2, default => ($x != 1) })";
    let mut evaluator = polyexpr::compile(Dialect::Puppet8, source).unwrap().evaluator();
    for x in [10.5, 10.5, 2.5, 2.5, 2.5] {
        assert_eq!(evaluator.eval(&[x.into()]).is_ok(), x > 9.0);
    }
}

#[test]
fn undef_in_a_string_is_empty_but_a_missing_variable_fails_in_puppet_8() {
    for (dialect, if_missing) in [(Dialect::Puppet, Some("<>")), (Dialect::Puppet8, None)] {
        let source = r#""<${x}>""#;
        let mut evaluator = polyexpr::compile(dialect, source).unwrap().evaluator();
        let rows = [("a".into(), Some("<a>")), (Input::NULL, Some("<>")), (Input::MISSING, if_missing)];
        for (input, expected) in rows.into_iter().cycle().take(30) {
            assert_eq!(evaluator.eval(&[input]).ok(), expected.map(Value::from), "{dialect}");
        }
        for (input, expected) in rows {
            assert_eq!(agrees(&mut evaluator, &[input], source), (expected.is_some(), expected.is_some()));
        }
    }
}

#[test]
fn a_guess_that_fails_costs_only_its_own_subexpression() {
    let mut evaluator = polyexpr::compile(Dialect::OpenTofu, "[var.a * 2, var.b + 1]").unwrap().evaluator();
    let [usual, surprising] =
        [r#"{"a": 1, "b": 2}"#, r#"{"a": 1, "b": "2"}"#].map(|it| Value::from_json(it).unwrap());
    (0..2).for_each(|_| drop(evaluator.eval(&[(&usual).into()])));
    let before = fallbacks(&evaluator);
    assert_eq!(evaluator.eval(&[(&surprising).into()]).unwrap().to_json(), "[2,3]");
    let after = fallbacks(&evaluator);
    assert_eq!((after.whole - before.whole, after.partial - before.partial), (0, 1));
}

#[test]
fn an_impure_function_runs_once_and_leaves_the_rest_typed() {
    let counter = AtomicI64::new(0);
    let host = Host::new().with_function("next", move || counter.fetch_add(1, Ordering::Relaxed));
    let mut evaluator =
        Compiler::new(Dialect::OpenTofu).with_host(host).compile("next() + n * 2").unwrap().evaluator();
    for call in 0..5 {
        assert_eq!(evaluator.eval(&[10.into()]), Ok((call + 20).into()));
    }
    assert_eq!((fallbacks(&evaluator).whole, fallbacks(&evaluator).partial), (1, 0));
    assert_eq!(evaluator.eval(&["10".into()]), Ok(25.into()));
}

#[test]
fn loops_nest_deeper_than_typed_code_goes() {
    for depth in 7..=10 {
        let sum = (0..depth).map(|level| format!("x{level}")).collect::<Vec<_>>().join(" + ");
        let source = (0..depth).fold(sum, |body, level| format!("sum([for x{level} in xs : {body}])"));
        assert_eq!(results(&source, &["[0, 1]"]), [(depth << (depth - 1)).to_string()]);
    }
}

/// Blocks start where the first column meets a cache line, and formulas nest as deep as blocks allow.
#[test]
fn a_batch_agrees_at_every_alignment_and_length() {
    let column: Vec<_> = (0..400).map(|n| f64::from(n % 50) - 7.0).collect();
    for depth in [1, 46, 47, 48] {
        let source = (0..depth).fold("1 / x".to_owned(), |inner, n| format!("(x + {n}) - ({inner})"));
        let mut evaluator = polyexpr::compile(Dialect::Jayvee, &source).unwrap().evaluator();
        for (start, length) in (0..8).flat_map(|start| [127, 128, 129, 135, 256, 391].map(|it| (start, it))) {
            let (rows, mut out) = (&column[start..start + length], vec![0.0; length]);
            let failures =
                evaluator.eval_batch_f64(&Batch::new(length).with_column("x", rows), &mut out).unwrap();
            let zeros = (0..length).filter(|&row| rows[row] == 0.0);
            assert!(failures.iter().map(|failure| failure.row()).eq(zeros));
            for (&x, result) in rows.iter().zip(out).filter(|(x, _)| **x != 0.0) {
                assert_eq!(evaluator.eval_f64(&[x.into()]), Ok(result));
            }
        }
    }
}

/// The frame has room for only so many inputs, stack slots and constants.
#[test]
fn programs_that_outgrow_the_frame_still_agree() {
    let mut random = Rng::with_seed(1);
    for (dialect, variable) in [(Dialect::CfEngine, "$(v#)"), (Dialect::Jayvee, "v#"), (Dialect::Rcl, "$v#")]
    {
        for fraction in ["", ".5"] {
            let term = |n: usize| {
                format!("({} * {n}{fraction} - -{})", variable.replace('#', &(n % 24).to_string()), n + 300)
            };
            let source = (0..200).fold(term(0), |inner, n| format!("{} - ({inner})", term(n)));
            let program = polyexpr::compile(dialect, &source).unwrap();
            let inputs: Vec<_> = program.inputs().map(|_| Input::from(random.i64(-9..9))).collect();
            let expected = eval_general(&mut program.evaluator(), &inputs, None).unwrap();
            assert_eq!(program.evaluator().eval(&inputs).unwrap(), expected);
        }
    }
}
