//! Files of format 2 must open and give these answers for good. Nothing regenerates them.
//!
//! `rules.pxb` has a conformance case for each instruction and built-in that the cases of each dialect
//! compile to. `module.pxb` is `module/`, which has each part that a module's file can hold.

use std::path::Path;

use polyexpr::{Host, Module, RuleSet, Value};

fn read(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format_2").join(name)).unwrap()
}

#[test]
fn frozen_rules_give_their_answers() {
    let answers = String::from_utf8(read("answers.jsonl")).unwrap();
    for file in ["rules.pxb", "stripped.pxb"] {
        let rules = RuleSet::from_bytes_with(&read(file), &polyexpr::with_parser(&Host::new())).unwrap();
        assert_eq!((read(file)[4], rules.len()), (2, answers.lines().count()));
        for line in answers.lines().map(|line| Value::from_json(line).unwrap()) {
            let [rule, variables, answer] =
                ["rule", "variables", "answer"].map(|key| line.get(key).unwrap().to_string());
            let found = rules.get(&rule).unwrap().eval(&Value::from_json(&variables).unwrap());
            assert_eq!(found.unwrap().to_json(), answer, "{file}: {rule}");
        }
    }
}

#[test]
fn frozen_modules_give_their_answers() {
    let expected = Value::from_json(str::from_utf8(&read("module.json")).unwrap()).unwrap();
    for file in ["module.pxb", "stripped_module.pxb"] {
        let mut evaluator = Module::from_bytes(&read(file)).unwrap().evaluator();
        assert_eq!(
            evaluator.eval_with_resources(&()).unwrap().to_value().to_json(),
            expected.to_json(),
            "{file}"
        );
        assert_eq!(evaluator.validate(&Value::map([("size", 0)])).unwrap()[0].message(), "0 is too few.");
    }
}
