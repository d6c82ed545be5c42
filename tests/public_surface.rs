//! A program that uses everything that release 0.1 offers. Later changes must leave it unedited.

use polyexpr::{
    Batch, Cancellation, Case, Column, Compiler, Diagnostic, Dialect, Error, ErrorKind, Evaluator,
    Explanation, Host, HostFn, Input, InputPath, Limits, Mode, Outcome, Program, Report, Result, RowError,
    RuleSet, RuleSetError, Severity, Step, Style, Type, Value,
};

fn compiled(source: &str) -> Program {
    polyexpr::compile(Dialect::Jayvee, source).unwrap()
}

#[test]
fn values() -> Result<()> {
    let list = Value::list([Value::NULL, true.into(), 1.into(), 1.5.into(), "a".into(), None::<i64>.into()]);
    let map = Value::map([("list", list.clone()), ("more", vec![String::from("b")].into())]);
    assert_eq!(Value::from_json(&map.to_json())?, map);
    assert_eq!((map.get("list"), map.entries().unwrap().len()), (Some(list.clone()), 2));
    let items: Vec<Value> = list.items().unwrap().collect();
    assert!(items[0].is_null());
    assert_eq!((items[1].as_bool(), items[2].as_i64()), (Some(true), Some(1)));
    assert_eq!((items[3].as_f64(), items[4].as_str()), (Some(1.5), Some("a")));
    assert_eq!(Value::from_timestamp(7).as_timestamp(), Some(7));
    assert_eq!(Value::from_serde(&[1, 2])?.to_serde::<Vec<u8>>()?, [1, 2]);
    assert_eq!((list.type_of().as_str(), items[2].to_string()), ("list", "1".to_owned()));
    assert_eq!("text".parse::<Type>()?, Type::Text);
    let types = [Type::Null, Type::Boolean, Type::Integer, Type::Number, Type::List, Type::Map];
    assert!(![Type::Regex, Type::DateTime, Type::Collection].iter().any(|other| types.contains(other)));
    Ok(())
}

#[test]
fn programs_and_evaluators() -> Result<()> {
    assert_eq!(
        Dialect::ALL[..5],
        [Dialect::Puppet, Dialect::OpenTofu, Dialect::Jayvee, Dialect::Rcl, Dialect::CfEngine]
    );
    assert_eq!(
        (Dialect::Rcl.as_str().parse::<Dialect>()?, "math".parse::<Mode>()?),
        (Dialect::Rcl, Mode::Math)
    );
    let compiler = Compiler::new(Dialect::CfEngine).with_mode(Mode::Class).with_type("n", Type::Number);
    let program = Program::from_bytes(&compiler.with_folding(false).compile("$(n)")?.to_bytes())?;
    assert_eq!((program.dialect(), program.mode()), (Dialect::CfEngine, Mode::Class));
    assert_eq!((program.source(), program.stripped().source()), (Some("$(n)"), None));
    assert_eq!((program.inputs().collect::<Vec<_>>(), program.slot("n")), (vec!["n"], Some(0)));
    assert_eq!(program.eval(&Value::map([("n", 1)]))?, "any".into());
    assert!(program.disassemble().contains("input"));

    let paths: Vec<InputPath> = polyexpr::compile(Dialect::OpenTofu, "var.a")?.input_paths();
    assert_eq!(
        (paths[0].name(), paths[0].fields().next(), &*paths[0].to_string()),
        ("var", Some("a"), "var.a")
    );

    let mut evaluator: Evaluator = polyexpr::compile(Dialect::Rcl, "$n")?.evaluator();
    assert_eq!(evaluator.program().inputs().len(), 1);
    assert_eq!((evaluator.eval_f64(&[1.5.into()])?, evaluator.eval_bool(&[true.into()])?), (1.5, true));
    let (text, value) = (String::from("a"), Value::from("a"));
    for input in [Input::from("a"), (&text).into(), (&value).into(), Some("a").into()] {
        assert_eq!(evaluator.eval(&[input])?, value);
    }
    assert!(evaluator.eval(&[Input::NULL])?.is_null());
    assert!(compiled("n + 1").evaluator().eval(&[Input::MISSING]).is_err());

    let cancellation = Cancellation::new();
    evaluator.watch(&cancellation);
    cancellation.cancel();
    assert!(cancellation.is_cancelled());
    cancellation.reset();
    Ok(())
}

#[test]
fn hosts_and_limits() -> Result<()> {
    fn host_with<Signature>(function: impl HostFn<Signature>) -> Host {
        Host::new().with_function("parse", function).with_pure_function("twice", |n: i64| n * 2)
    }
    let limits = Limits::default().with_source_size(100).with_nesting(9).with_fuel(9000).with_memory(8000);
    let host = host_with(|text: String| text.parse::<i64>())
        .with_limits(limits.with_regex_length(5).with_regex_size(6));
    let limits = host.limits();
    assert_eq!((limits.source_size(), limits.nesting(), limits.fuel()), (100, 9, 9000));
    assert_eq!((limits.memory(), limits.regex_length(), limits.regex_size()), (8000, 5, 6));
    let file = Compiler::new(Dialect::Rcl).with_host(host.clone()).compile("twice(parse('4'))")?.to_bytes();
    assert_eq!(Program::from_bytes_with(&file, &host)?.eval(&Value::NULL)?, 8.into());
    Ok(())
}

#[test]
fn errors() {
    use ErrorKind::{Arithmetic, Bytecode, Cancelled, Data, Io, Limit, Lookup, Name, Syntax};
    let kinds = [
        Syntax,
        Name,
        ErrorKind::Type,
        ErrorKind::Value,
        Arithmetic,
        Lookup,
        Limit,
        Cancelled,
        Data,
        Bytecode,
        Io,
    ];
    assert_eq!(kinds.map(ErrorKind::as_str)[0], "syntax");
    let error = Error::new(ErrorKind::Host, "no").with_hint("yes").with_span(0..1).with_source_text("x");
    assert_eq!((error.kind(), error.message(), error.hint()), (ErrorKind::Host, "no", Some("yes")));
    assert_eq!((error.span(), error.source_text()), (Some(0..1), Some("x")));
    assert_ne!(polyexpr::render(&error, Style::Plain), polyexpr::render(&error, Style::Colored));
}

#[test]
fn batches() -> Result<()> {
    let (numbers, is_valid) = ([1, 2], [true, false]);
    let column = Column::from(&numbers).with_validity(&is_valid);
    let batch = Batch::new(2).with_column("n", column).with_column("m", Column::repeat(3));
    let (mut sums, mut tests) = ([0.0; 2], [false; 2]);
    let failures: Vec<RowError> = compiled("n + m").evaluator().eval_batch_f64(&batch, &mut sums)?;
    assert_eq!((sums[0], failures[0].row(), failures[0].error().span().is_some()), (4.0, 1, true));
    compiled("m > 1").evaluator().eval_batch_bool(&batch, &mut tests)?;
    assert_eq!((tests, batch.rows()), ([true; 2], 2));

    let nested = Batch::new(2).with_column("a", Column::record([("b", &numbers)])).nested_under("var");
    #[cfg(feature = "rayon")]
    let nested = nested.in_parallel();
    assert_eq!(
        polyexpr::compile(Dialect::OpenTofu, "var.a.b")?.evaluator().eval_batch(&nested)?[1],
        Ok(2.into())
    );
    Ok(())
}

#[cfg(feature = "arrow")]
#[test]
fn arrow() -> Result<()> {
    use arrow_array::{ArrayRef, Int32Array, RecordBatch};
    let array: ArrayRef = std::sync::Arc::new(Int32Array::from(vec![1]));
    let table = RecordBatch::try_from_iter([("n", array.clone())]).unwrap();
    let batch = Batch::from(&table).with_column("m", Column::from(&*array));
    assert_eq!(compiled("n + m").evaluator().eval_batch(&batch)?, [Ok(2.into())]);
    Ok(())
}

#[test]
fn rule_sets() -> Result<()> {
    let (host, toml) = (Host::new(), "[rules.a]\ndialect = 'rcl'\nexpr = '1'\n");
    let mut rules: RuleSet = polyexpr::compile_rules(toml, &host).unwrap();
    assert!(rules.insert("b", compiled("2")).is_none() && RuleSet::new().is_empty());
    assert_eq!(
        RuleSet::from_bytes(&rules.to_bytes())?.eval(&Value::NULL)?,
        [("a", Ok(1.into())), ("b", Ok(2.into()))]
    );
    assert_eq!(RuleSet::from_bytes_with(&rules.to_bytes(), &host)?.iter().len(), rules.len());
    assert_eq!(rules.get("b").unwrap().source(), Some("2"));
    assert_eq!(polyexpr::check_rules(toml, &host).unwrap()[0].0, "a");

    let faults: RuleSetError = polyexpr::compile_rules(&toml.replace('1', "+"), &host).unwrap_err();
    let fault: &Diagnostic = &faults.diagnostics()[0];
    assert_eq!(
        (fault.severity(), fault.rule(), fault.details().kind()),
        (Severity::Error, Some("a"), ErrorKind::Syntax)
    );
    assert_eq!(fault.line_and_column().unwrap().0, 3);
    assert!(fault.render(Some("rules.toml"), Style::Plain).contains("rules.toml"));
    Ok(())
}

#[test]
fn tools() -> Result<()> {
    let report: Report = Compiler::new(Dialect::CfEngine).check("2 * 3 ^ 2");
    assert_eq!((report.has_errors(), report.diagnostics()[0].severity()), (false, Severity::Warning));
    assert!(report.program().is_some() && report.result_type().is_some());

    let explanation: Explanation =
        Compiler::new(Dialect::Rcl).explain("$n || $n + 1", &Value::map([("n", 1)]))?;
    let root: &Step = &explanation.steps()[0];
    assert_eq!((explanation.result(), root.depth(), root.span(), root.runs()), (Ok(&1.into()), 0, 0..12, 1));
    for step in explanation.steps() {
        assert!(matches!(step.outcome(), Outcome::Value(_) | Outcome::Skipped));
        assert!(!matches!(step.outcome(), Outcome::Failed(_) | Outcome::Unfinished));
    }

    let case = Case::from_json(r#"{"id":"a","dialect":"rcl","expr":"$n","vars":{"n":1},"value":1}"#)?;
    assert_eq!(case.id(), Some("a"));
    assert_eq!(case.source(), "$n");
    case.run(&Host::new())
}
