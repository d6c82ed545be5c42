//! Puts arbitrary source, files and patterns through everything that takes them. The property tests
//! and the fuzz targets share these; a panic is the failure.

use std::sync::LazyLock;

use fastrand::Rng;
use polyexpr::unstable::eval_general;
use polyexpr::{
    Batch, Compiler, Dialect, Edition, ErrorKind, Host, Input, Limits, Module, ModuleCompiler, ModuleError,
    Program, RuleSet, Style, Value,
};

use super::generate;

/// Small enough that a run is quick, and that a missing charge shows as a slow or a large one.
pub fn host() -> Host {
    polyexpr::with_parser(&Host::new().with_limits(Limits::default().with_fuel(300_000).with_memory(4 << 20)))
}

/// Gives whether the text compiles.
pub fn source(dialect: Dialect, text: &str) -> bool {
    let compiler = generate::compiler(dialect, text.len() as u64).with_host(host());
    compiler
        .check(text)
        .diagnostics()
        .iter()
        .for_each(|diagnostic| drop(diagnostic.render(None, Style::Plain)));
    let Ok(program) = compiler.compile(text) else { return false };
    if let Err(error) = Program::from_bytes_with(&program.to_bytes(), &host()) {
        assert_eq!(error.kind(), ErrorKind::Limit, "its own file does not load: {error}");
    }
    let mut random = Rng::with_seed(text.len() as u64);
    for surprise in [100, 3] {
        let values = generate::values(&program, surprise, &mut random);
        let inputs: Vec<_> =
            values.iter().map(|value| value.as_ref().map_or(Input::MISSING, Input::from)).collect();
        // The interpreter goes first, so that the program is then prepared.
        let outcomes =
            [eval_general(&mut program.evaluator(), &inputs, None), program.evaluator().eval(&inputs)];
        assert_eq!(outcomes[0], outcomes[1], "{text:?} on {values:?}");
        outcomes[0].iter().for_each(|value| drop(value.to_json()));
        let variables =
            Value::map(program.inputs().zip(values).filter_map(|(name, value)| Some((name, value?))));
        compiler.explain(text, &variables).iter().for_each(|explanation| drop(explanation.to_string()));
        drop(program.eval(&generate::partly_hidden(&variables, &mut random)));
    }
    true
}

/// A file of this body, with a header that fits it.
pub fn with_header(version: u8, body: &[u8]) -> Vec<u8> {
    [
        b"\x89PXB",
        &u32::from(version).to_le_bytes(),
        &(body.len() as u32).to_le_bytes(),
        &crc32fast::hash(body).to_le_bytes(),
        body,
    ]
    .concat()
}

/// Gives whether the file is accepted, and runs it if it is.
pub fn file(bytes: &[u8]) -> bool {
    let Ok(rules) = RuleSet::from_bytes_with(bytes, &host()) else { return false };
    let (ints, doubles, texts) = ([3; 128], [0.5; 128], ["a"; 128]);
    let mut random = Rng::with_seed(bytes.len() as u64);
    for (_, program) in rules.iter() {
        drop((program.disassemble(), program.input_paths(), program.stripped().to_bytes()));
        let mut evaluator = program.evaluator();
        for surprise in [100, 2] {
            let values = generate::values(program, surprise, &mut random);
            let inputs: Vec<_> =
                values.iter().map(|value| value.as_ref().map_or(Input::MISSING, Input::from)).collect();
            let outcomes = [
                evaluator.eval(&inputs),
                eval_general(&mut evaluator, &inputs, None),
                evaluator.eval(&inputs),
            ];
            for outcome in outcomes {
                drop(
                    outcome
                        .map(|value| value.to_json())
                        .map_err(|error| polyexpr::render(&error, Style::Plain)),
                );
            }
        }
        let variables =
            Value::map(program.inputs().map(|name| (name, generate::value(name, 2, &mut random))));
        drop(program.eval(&generate::partly_hidden(&variables, &mut random)));
        let batch = program.inputs().fold(Batch::new(128), |batch, name| match random.u8(..3) {
            0 => batch.with_column(name, &ints),
            1 => batch.with_column(name, &doubles),
            _ => batch.with_column(name, &texts),
        });
        if polyexpr::unstable::block_result_type(program, &batch).is_some() {
            assert_eq!(evaluator.eval_batch(&batch).unwrap().len(), 128);
        }
    }
    true
}

/// Searches and replaces with a pattern in each flavour.
pub fn pattern(pattern: &str, subject: &str) {
    let variables = Value::map([("p", pattern), ("s", subject), ("d", &format!("/{pattern}/"))]);
    let ecmascript =
        format!("[s replace /{pattern}/ with '$1$<n>$`', 'a' if s matches /{pattern}/ else 'b']");
    let sources = [
        (Dialect::Rcl, r"[$s =~ $p, gsub($s, $d, '\1\0'), split($s, $d), rindex($s, $d)]"),
        (Dialect::OpenTofu, r#"[replace(s, d, "$1"), regexall(p, s)]"#),
        (Dialect::Jayvee, &ecmascript),
    ];
    for (dialect, source) in sources {
        drop(
            Compiler::new(dialect)
                .with_host(host())
                .compile(source)
                .and_then(|program| program.eval(&variables)),
        );
    }
}

/// Hands a text to each OpenTofu function that parses one, and gives how many take it.
pub fn document(text: &str) -> usize {
    const SOURCES: [&str; 13] = [
        "yamlencode(yamldecode(s))",
        "yamlencode({(s) = [s]})",
        "csvdecode(s)",
        "urldecode(s)",
        "base64gunzip(s)",
        r#"timeadd(s, "1h")"#,
        r#"timeadd("2025-03-09T07:04:05Z", s)"#,
        r#"formatdate(s, "2025-03-09T07:04:05Z")"#,
        r#"uuidv5(s, "a")"#,
        r#"cidrcontains("10.0.0.0/8", s)"#,
        r#"templatestring(s, {a = 1, s = s})"#,
        r#"[for it in ["UTF-16", "Shift_JIS", "latin5"] : try(textdecodebase64(s, it), textencodebase64(s, it))]"#,
        "jsondecode(s)",
    ];
    static PROGRAMS: LazyLock<Vec<Program>> = LazyLock::new(|| {
        let compilers = [Edition::V1_6, Edition::V1_12]
            .map(|it| Compiler::new(Dialect::OpenTofu).with_edition(it).with_host(host()));
        let later = SOURCES.map(|source| compilers[1].compile(source).unwrap());
        later.into_iter().chain(compilers[0].compile(SOURCES[0])).collect()
    });
    PROGRAMS.iter().filter(|program| program.evaluator().eval(&[text.into()]).is_ok()).count()
}

/// Gives the module's `.pxb` file, if the text compiles as its only source.
pub fn module(text: &str) -> Option<Vec<u8>> {
    let compiled = ModuleCompiler::new().with_host(host()).compile_texts([("main.tf", text)]);
    let render = |faults: ModuleError| {
        faults.diagnostics().iter().for_each(|fault| drop(fault.render(None, Style::Plain)));
    };
    let bytes = compiled.map_err(render).ok()?.to_bytes();
    if let Err(error) = module_file(&bytes) {
        assert_eq!(error.kind(), ErrorKind::Limit, "its own file does not load: {error}");
    }
    Some(bytes)
}

/// Loads a module's file, and runs it with no variables, with unknown ones and with strings.
pub fn module_file(bytes: &[u8]) -> polyexpr::Result<()> {
    for missing_as_unknown in [false, true] {
        let module = Module::from_bytes_with(bytes, &host().with_missing_as_unknown(missing_as_unknown))?;
        let mut evaluator = module.evaluator();
        for variables in [Value::NULL, Value::map(module.variables().map(|name| (name, "1")))] {
            let outcome = evaluator.eval_with_resources(&variables).map(|result| result.to_value());
            drop(outcome.map_err(|error| polyexpr::render(&error, Style::Plain)));
        }
        drop(module.stripped().to_bytes());
    }
    Ok(())
}
