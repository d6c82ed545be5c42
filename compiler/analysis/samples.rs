//! A few values of each type, chosen so that a rule's different answers for that type all show.

use polyexpr_vm::unstable::regex::{Flags, Flavor};
use polyexpr_vm::unstable::{Context, Map, RawValue, Text, import, raw_value_of};
use polyexpr_vm::{Dialect, Type, Value};

/// What an undeclared variable may hold.
pub const EVERY_TYPE: [Type; 9] = [
    Type::Null,
    Type::Boolean,
    Type::Number,
    Type::Text,
    Type::List,
    Type::Map,
    Type::Regex,
    Type::DateTime,
    Type::Collection,
];

/// Values of a type as the dialect sees them. Maps have the `keys` that the operation mentions.
pub fn samples(of: Type, keys: &[Text], dialect: Dialect, cx: &mut Context) -> Vec<RawValue> {
    let json = match of {
        Type::Boolean => "[true, false]",
        Type::Integer => "[2, 1, 0, -1]",
        Type::Number => "[2, 1, 0, -1, 1.5]",
        Type::Text => r#"["a", "1", "1.5", "true", ""]"#,
        Type::List => r#"[[], [1], [1.5, 2], ["a", "1"], [true], [["a"]], [{"a": 1}], [null]]"#,
        Type::Map => r#"[1, "a", ["a"], {"a": 1}, true]"#,
        Type::DateTime => r#"[{"$datetime": "2014-03-01T12:00:00Z"}]"#,
        Type::Collection => {
            r#"[{"$collection": {"namespace": "n", "type": "t", "hrefs": ["/1"], "details": [{"name": "a"}]}}]"#
        }
        Type::Regex => {
            return cx
                .regex(Flavor::EcmaScript, "a", Flags::default())
                .map(RawValue::Regex)
                .into_iter()
                .collect();
        }
        _ => "[null]",
    };
    let parsed = Value::from_json(json).unwrap_or_default();
    let mut values = raw_value_of(&parsed).as_list().map_or_else(Vec::new, |list| list.to_vec());
    if of == Type::Map {
        let filled = |member: RawValue| {
            keys.iter().cloned().chain(["a".into()]).map(|key| (key, member.clone())).collect::<Map>()
        };
        values = values.into_iter().map(filled).chain([Map::default()]).map(RawValue::from).collect();
    }
    values.iter().map(|value| import(polyexpr_vm::unstable::rules_of(dialect), value)).collect()
}
