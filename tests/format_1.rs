//! Files of format 1 must open and give these answers for good. Nothing regenerates them.
//!
//! `hosted.pxb` has a host function and folded constants. `assembled.pxb` was written byte by byte from
//! the specification, for what the compiler seldom emits.

use std::path::Path;

use polyexpr::{Host, RuleSet, Value};

#[test]
fn frozen_files_give_their_answers() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format_1");
    let read = |name: &str| std::fs::read(folder.join(name)).unwrap();
    let json = |name: &str| Value::from_json(&String::from_utf8(read(name)).unwrap()).unwrap();
    let host = Host::new().with_function("twice", |n: i64| n * 2);
    let (variables, answers) = (json("variables.json"), json("answers.json"));
    for (file, expected) in answers.entries().unwrap() {
        let rules = RuleSet::from_bytes_with(&read(file), &host).unwrap();
        let results = rules.eval(&variables).unwrap().into_iter();
        let found = Value::map(results.map(|(name, result)| (name, result.unwrap())));
        assert_eq!(found.to_json(), expected.to_json(), "{file}");
    }
    assert_eq!(answers.entries().unwrap().len(), 4);
}
