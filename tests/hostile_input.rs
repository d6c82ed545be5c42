//! No source, file or pattern makes anything panic. The seeds are fixed, so a failure repeats.

mod support;

use fastrand::Rng;
use polyexpr::{Dialect, ErrorKind, Program};
use support::generate::{self, pick};
use support::hostile;

/// Cuts, repeats and splices pieces of real expressions.
fn mangled(sources: &[String], random: &mut Rng) -> String {
    const STRAYS: &str = "()[]{}\"'\\/$@%~?:;,.=<>!&|^*+-#\n\r\t 0e9xé\u{301}😀\0";
    let mut text: Vec<char> = pick(sources, random).chars().collect();
    for _ in 0..random.usize(1..4) {
        let donor: Vec<char> =
            if random.bool() { STRAYS.into() } else { pick(sources, random) }.chars().collect();
        let [at, from] = [text.len(), donor.len()].map(|length| random.usize(..=length));
        let (removed, inserted) =
            (random.usize(..=2.min(text.len() - at)), random.usize(..=6.min(donor.len() - from)));
        text.splice(at..at + removed, donor[from..from + inserted].iter().copied());
    }
    text.into_iter().collect()
}

fn sources(dialect: Dialect) -> Vec<String> {
    support::cases(dialect).iter().map(|case| case.source().to_owned()).collect()
}

#[test]
fn arbitrary_text_into_each_parser() {
    for &dialect in Dialect::ALL {
        let (sources, mut random) = (sources(dialect), Rng::with_seed(1));
        let compiled = generate::seeds(1500)
            .filter(|_| hostile::source(dialect, &mangled(&sources, &mut random)))
            .count();
        assert!(compiled > 50, "only {compiled} texts compile in {dialect}");
    }
}

#[test]
fn generated_programs_against_mismatched_values() {
    for &dialect in Dialect::ALL {
        for seed in generate::seeds(100) {
            hostile::source(dialect, &generate::program(dialect, 3, &mut Rng::with_seed(seed)));
        }
    }
}

#[test]
fn mutated_files_with_the_checksum_repaired() {
    for &dialect in Dialect::ALL {
        let unfolded = generate::compiler(dialect, 1).with_folding(false);
        let compiled = sources(dialect)
            .into_iter()
            .flat_map(|source| [polyexpr::compile(dialect, &source), unfolded.compile(&source)]);
        let files: Vec<_> = compiled.flatten().map(|program| program.stripped().to_bytes()).collect();
        let mut random = Rng::with_seed(2);
        let is_accepted = |_: &u64| {
            let mut header = pick(&files, &mut random);
            let mut body = header.split_off(16);
            for _ in 0..random.usize(1..3) {
                let at = random.usize(..body.len());
                body[at] = pick(&[random.u8(..), random.u8(..32), body[at] ^ 1], &mut random);
            }
            hostile::file(&hostile::with_header(header[4], &body))
        };
        let accepted = generate::seeds(4000).filter(is_accepted).count();
        assert!(accepted > 200, "only {accepted} files are accepted in {dialect}");
    }
}

#[test]
fn arbitrary_patterns_in_each_flavour() {
    let patterns = [
        r"^(a|b*)+\1$",
        r"(?<n>[^\d-x]{2,3}?)\k<n>",
        r"(?i)(?<=é)\p{L}+\b",
        r"(?>a++)(?!\Z)[[:alpha:]&&[^a]]",
    ]
    .map(String::from);
    let mut random = Rng::with_seed(3);
    for _ in generate::seeds(500) {
        hostile::pattern(&mangled(&patterns, &mut random), &mangled(&patterns, &mut random));
    }
}

#[test]
fn arbitrary_text_into_each_function_that_parses() {
    let documents = [
        "a: &x [1, !!str 2, {b: 0x1F}]\nc:\n  <<: {d: *x}\ne: |+\n  text\n",
        "[!, \"\\",
        ">\n -",
        "- ? 'a'\n  : 2001-1-2 3:4:5.6\n- [!!null, !<a,b>, \"\\u00e9\"]",
        "a,b\r\n1,\"x\"\"y\"\n",
        "2025-03-09T07:04:05.25-03:30",
        "-1h30.5m2µs",
        "EEEE, D MMM 'at' HH:mm ZZZ",
        "{6ba7b810-9dad-11d1-80b4-00c04fd430c8}",
        "H4sIAAAAAAAAA1NW1E/KzNMvzuBKTc7IV8jP5gIAKE6j3hIAAAA=",
        "%{ for x in [a] ~}${templatestring(s, {s = s, a = x})}%{ endfor }",
        "10.0.0.1/32",
    ]
    .map(String::from);
    documents.iter().for_each(|text| assert!(hostile::document(text) > 0));
    let mut random = Rng::with_seed(4);
    let taken: usize =
        generate::seeds(1500).map(|_| hostile::document(&mangled(&documents, &mut random))).sum();
    assert!(taken > 4000, "only {taken} calls succeed");
}

#[test]
fn each_kind_of_bad_file_has_its_own_error() {
    let file = polyexpr::compile(Dialect::Jayvee, "n + 1").unwrap().stripped().to_bytes();
    let changed = |at: usize, byte: u8| [&file[..at], &[byte], &file[at + 1..]].concat();
    let mut underflow = file[16..].to_vec();
    // The `constant 0` before the last instruction becomes `unary negate`.
    underflow[file.len() - 16 - 5] = 6;
    let files = [
        file[..20].to_vec(),
        changed(20, 0xff),
        b"PK\x03\x04".to_vec(),
        changed(4, 3),
        hostile::with_header(1, &underflow),
    ];
    let errors = files.map(|bytes| Program::from_bytes(&bytes).unwrap_err());
    assert!(errors.iter().all(|error| error.kind() == ErrorKind::Bytecode));
    insta::assert_snapshot!(errors.map(|error| error.to_string()).join("\n"), @r"
    the bytecode file is truncated after 20 bytes
    the bytecode file is corrupt: its length or checksum does not match
    this is not a polyexpr bytecode file
    the bytecode file is from a newer polyexpr: it has format version 3, and this release reads up to 2
    invalid code: `binary add` at 2 underflows the stack
    ");
    assert!(
        (0..file.len())
            .all(|length| Program::from_bytes(&file[..length]).unwrap_err().message().contains("truncated"))
    );
}

fn module_sources() -> Vec<String> {
    let text = |line| {
        Some(serde_json::from_str::<serde_json::Value>(line).ok()?["files"]["main.tf"].as_str()?.into())
    };
    include_str!("modules/cases.jsonl").lines().filter_map(text).collect()
}

#[test]
fn arbitrary_text_into_the_file_parser() {
    let (sources, mut random) = (module_sources(), Rng::with_seed(3));
    let compiled =
        generate::seeds(3000).filter_map(|_| hostile::module(&mangled(&sources, &mut random))).count();
    assert!(compiled > 100, "only {compiled} modules compile");
}

#[test]
fn mutated_module_files_with_the_checksum_repaired() {
    let caller = "module \"m\" {\n  source = \"./m\"\n  count = 2\n  v = count.index\n}\noutput \"o\" { value = module.m[0].o }";
    let child = "variable \"v\" { type = number }\noutput \"o\" { value = var.v }";
    let tree =
        polyexpr::ModuleCompiler::new().compile_texts([("main.tf", caller), ("m/main.tf", child)]).unwrap();
    let mut files: Vec<_> = module_sources().iter().filter_map(|text| hostile::module(text)).collect();
    files.extend(vec![tree.stripped().to_bytes(); 50]);
    let mut random = Rng::with_seed(4);
    let is_accepted = |_: &u64| {
        let mut body = pick(&files, &mut random).split_off(16);
        let at = random.usize(..body.len());
        body[at] = if random.bool() { random.u8(..4) } else { random.u8(..) };
        hostile::module_file(&hostile::with_header(2, &body)).is_ok()
    };
    assert!(generate::seeds(5000).filter(is_accepted).count() > 100);
}
