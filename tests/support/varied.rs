//! Values of every form that a host can supply.

use polyexpr::unstable::regex::{Flags, Flavor};
use polyexpr::unstable::{Context, RawValue, code_of, raw_value_of};
use polyexpr::{Dialect, Limits, Value};

const SUPPLIED: &str = r#"[
    null, true, false, 0, 1, 2, -3, 24, 9223372036854775807, -9223372036854775808, 1180591620717411303424,
    -0, 0.5, -1.25, 2.0, 1e300, 0.10000000000000000001, {"$number": "inf"}, {"$number": "nan"},
    "", "a", "A b,é", "1", "-2.5", "1e3", "99999999999999999999", "true", "/a/", "%s", "desc", "YQ==", "[1]",
    "10.0.0.0/8", "10.1.0.0/16", "fd00::/56", "2014/03/01", "2025-03-09T07:04:05Z", "UTF-8", "dns",
    "H4sIAAAAAAAAAwMAAAAAAAAAAAA=",
    [], [1], [1.5, 2], ["a", "1"], [true], [["a"], []], [{"a": 1}], [null],
    {}, {"a": 1}, {"a": {"a": "x"}, "1": null}, {"a": ["b"]},
    {"$datetime": "2014-03-01T12:00:00Z"},
    {"$collection": {"namespace": "n", "type": "t", "hrefs": ["/1"], "details": [{"name": "a", "a": 1}]}}
]"#;

/// What only OpenTofu makes, and a host may hand to any dialect.
const MADE: [&str; 8] = [
    "length([1, 2])",
    "length([])",
    "length([1]) / length([1, 2, 3])",
    "1e30",
    "1 / 0",
    "tostring(null)",
    "toset([1, 2])",
    "tomap({a = 1})",
];

pub fn supplied_values() -> Vec<RawValue> {
    let mut values = raw_value_of(&Value::from_json(SUPPLIED).unwrap()).as_list().unwrap().to_vec();
    let made = |source| polyexpr::compile(Dialect::OpenTofu, source).unwrap().evaluator().eval(&[]).unwrap();
    values.extend(MADE.map(|source| raw_value_of(&made(source)).clone()));
    values.push(RawValue::Regex(
        Context::new(Limits::default()).regex(Flavor::Ruby, "(a)|b", Flags::default()).unwrap(),
    ));
    values
}

/// Values that only a dialect's own source makes.
pub fn own_values(dialect: Dialect) -> Vec<RawValue> {
    const PUPPET8: &str =
        "[default, String, Integer[0, 3], Hash, Array[Variant[String, Integer]], Data, {1 => a}]";
    match dialect {
        Dialect::Puppet => ["2", "0.5"].map(|it| RawValue::Numeral(it.into())).into(),
        Dialect::Puppet8 => {
            code_of(&polyexpr::compile(dialect, PUPPET8).unwrap()).constants[0].as_list().unwrap().to_vec()
        }
        _ => Vec::new(),
    }
}
