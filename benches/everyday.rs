//! Expressions as people write them, each with rows of inputs and a twin in Lua.
//!
//! A line of `everyday.jsonl` has `name`, `dialect`, `expr`, `lua` and `rows`, and may have `setup`.
//! A line of `variations.jsonl` has no rows. It makes them, with these keys:
//!
//! | key | meaning |
//! | --- | --- |
//! | `of` | the everyday workload that gives the rows, and any other key that is left out |
//! | `set` | for a path such as `var.name`, or several parted by spaces, the values to deal to the rows |
//! | `grow` | for such paths, the bytes or members to repeat their values up to |
//! | `types` | for such paths, their declared type |

#![allow(dead_code, reason = "each test and benchmark uses its own part of this module")]

use polyexpr::{Compiler, Dialect, Edition, Program, Type, Value};

const EVERYDAY: &str = include_str!("everyday.jsonl");
const VARIATIONS: &str = include_str!("variations.jsonl");

/// The rows of a variation that inherits none.
const ROWS: usize = 16;

pub struct Workload {
    pub name: String,
    pub dialect: Dialect,
    pub expr: String,
    pub program: Program,
    /// In each row, a value for each of the program's inputs, in their order.
    pub rows: Vec<Vec<Value>>,
    /// The body of a Lua function whose parameters are the program's inputs.
    pub lua: String,
    /// Lua that runs once, before the function is defined.
    pub setup: String,
}

/// The workloads that the headline figures are about.
pub fn everyday() -> Vec<Workload> {
    lines(EVERYDAY).map(|line| workload(&line, &Value::NULL, Edition::V1_6)).collect()
}

/// Those of them that are OpenTofu's, in its later edition.
pub fn later_edition() -> Vec<Workload> {
    let lines = lines(EVERYDAY).filter(|line| line.get("dialect") == Some("opentofu".into()));
    lines.map(|line| workload(&line, &Value::NULL, Edition::V1_12)).collect()
}

/// The neighbours of the everyday workloads, and further idioms.
pub fn variations() -> Vec<Workload> {
    let originals: Vec<_> = lines(EVERYDAY).collect();
    let named = |name| originals.iter().find(|it| it.get("name").as_ref() == Some(&name)).expect("`of`");
    lines(VARIATIONS)
        .map(|line| workload(&line, line.get("of").map_or(&Value::NULL, named), Edition::V1_6))
        .collect()
}

fn lines(file: &str) -> impl Iterator<Item = Value> {
    file.lines().map(|line| Value::from_json(line).expect(line))
}

fn workload(line: &Value, original: &Value, edition: Edition) -> Workload {
    let field = |key| line.get(key).or_else(|| original.get(key));
    let text = |key| field(key).map(|text| text.to_string()).unwrap_or_default();
    let (name, expr, dialect) = (text("name"), text("expr"), text("dialect").parse().expect("a dialect"));

    let mut compiler = Compiler::new(dialect).with_edition(edition);
    for (path, declared) in by_path(line, "types") {
        compiler = compiler.with_type(path, declared.to_string().parse().expect("a type"));
    }
    let program = compiler.compile(&expr).unwrap_or_else(|error| panic!("{name}: {error}"));

    let mut rows = field("rows").map_or_else(|| vec![Value::NULL; ROWS], |rows| members(&rows));
    vary(&mut rows, line);
    let inputs = |row: &Value| program.inputs().map(|name| from_host(row.get(name).expect(name))).collect();
    let rows = rows.iter().map(inputs).collect();
    Workload { name, dialect, expr, program, rows, lua: text("lua"), setup: text("setup") }
}

/// A fraction at the top of a row is a host's double. A nested one keeps the digits of its JSON.
fn from_host(value: Value) -> Value {
    if value.type_of() == Type::Number { value.as_f64().into() } else { value }
}

fn vary(rows: &mut [Value], line: &Value) {
    let mut random = fastrand::Rng::with_seed(7);
    for (path, choices) in by_path(line, "set") {
        let mut dealt: Vec<_> = members(&choices).into_iter().cycle().take(rows.len()).collect();
        random.shuffle(&mut dealt);
        rows.iter_mut().zip(dealt).for_each(|(row, value)| *row = edited(row, &path, &|_| value.clone()));
    }
    for (path, size) in by_path(line, "grow") {
        let size = size.as_i64().expect("a size") as usize;
        rows.iter_mut().for_each(|row| *row = edited(row, &path, &|value| grown(value, size)));
    }
}

/// The entries under `key`, with a path each.
fn by_path(line: &Value, key: &str) -> Vec<(String, Value)> {
    let table = line.get(key).unwrap_or_default();
    let entries = table.entries().into_iter().flatten();
    entries.flat_map(|(paths, it)| paths.split(' ').map(move |path| (path.to_owned(), it.clone()))).collect()
}

/// A copy of `map` in which `edit` has replaced the value at `path`.
fn edited(map: &Value, path: &str, edit: &dyn Fn(&Value) -> Value) -> Value {
    let (key, value) = match path.split_once('.') {
        Some((key, rest)) => (key, edited(&map.get(key).unwrap_or_default(), rest, edit)),
        None => (path, edit(&map.get(path).unwrap_or_default())),
    };
    Value::map(map.entries().into_iter().flatten().chain([(key, value)]))
}

/// Repeats a text, the members of a list, or the entries of a map under numbered keys.
fn grown(value: &Value, size: usize) -> Value {
    if let Some(text) = value.as_str() {
        return text.repeat(size.div_ceil(text.len().max(1))).into();
    }
    let Some(entries) = value.entries().map(Vec::from_iter) else {
        return Value::list(members(value).into_iter().cycle().take(size));
    };
    let numbered = entries.iter().cycle().take(size).enumerate().map(|(index, (key, value))| {
        (if index < entries.len() { key.to_string() } else { format!("{key}{index}") }, value.clone())
    });
    Value::map(numbered)
}

fn members(list: &Value) -> Vec<Value> {
    list.items().expect("a list").collect()
}
