//! A workload's twin in LuaJIT, and the check that it gives our results.

use std::ffi::c_int;

use mlua::{Function, Lua, MultiValue, Value as LuaValue, ffi};
use polyexpr::{Type, Value};

use super::ours::Answer;
use crate::contest::is_close;
use crate::everyday::Workload;
use crate::luajit::{calling, number, push_number, push_prepared, truth};
use crate::workloads::Pass;

pub struct Twin<'a> {
    workload: &'a Workload,
    lua: Lua,
    function: Function,
    /// The arguments of each of the workload's rows.
    rows: Vec<Vec<LuaValue>>,
}

/// An argument as the timed loop pushes it.
#[derive(Clone, Copy)]
enum Argument {
    Number(f64),
    /// Its position in the table of prepared values.
    Prepared(usize),
}

impl<'a> Twin<'a> {
    pub fn new(workload: &'a Workload) -> Self {
        let (lua, parameters) = (Lua::new(), Vec::from_iter(workload.program.inputs()).join(", "));
        let chunk = format!("{} return function({parameters}) {} end", workload.setup, workload.lua);
        let function = lua.load(chunk).set_name(&workload.name).eval().unwrap();
        let convert = |row: &Vec<Value>| row.iter().map(|value| to_lua(&lua, value).unwrap()).collect();
        let rows = workload.rows.iter().map(convert).collect();
        Self { workload, lua, function, rows }
    }

    /// Panics unless each row's whole result is ours.
    pub fn check(&self, results: &[Value]) {
        for (index, (row, ours)) in self.rows.iter().zip(results).enumerate() {
            let theirs = self.function.call(MultiValue::from_vec(row.clone())).unwrap();
            assert!(is_same(ours, &theirs), "{}, row {index}: {ours:?}, not {theirs:#?}", self.workload.name);
        }
    }

    pub fn pass(self, order: &[usize], answer: Answer) -> Pass<'static> {
        let (width, values) = (self.rows[0].len(), self.rows.concat());
        let argument = |index: usize| match values[index] {
            LuaValue::Number(number) => Argument::Number(number),
            _ => Argument::Prepared(index),
        };
        let arguments: Vec<_> =
            order.iter().flat_map(|row| row * width..(row + 1) * width).map(argument).collect();
        let push = move |state: *mut ffi::lua_State, row: usize| {
            arguments[row * width..][..width].iter().for_each(|&argument| match argument {
                Argument::Number(number) => push_number(state, number),
                Argument::Prepared(index) => push_prepared(state, index),
            });
            width as c_int
        };
        let prepared = self.lua.create_sequence_from(values).unwrap();
        let (Self { lua, function, .. }, rows) = (self, order.len());
        match answer {
            Answer::Bool => calling(lua, function, prepared, rows, push, truth),
            Answer::Double | Answer::Number => calling(lua, function, prepared, rows, push, number),
            Answer::Other => calling(lua, function, prepared, rows, push, |_| 0.0),
        }
    }
}

fn to_lua(lua: &Lua, value: &Value) -> mlua::Result<LuaValue> {
    Ok(match value.type_of() {
        Type::Boolean => LuaValue::Boolean(value.as_bool().unwrap()),
        Type::Integer | Type::Number => LuaValue::Number(value.as_f64().unwrap()),
        Type::Text => LuaValue::String(lua.create_string(value.as_str().unwrap())?),
        Type::List => {
            let table = lua.create_table()?;
            value.items().unwrap().try_for_each(|item| table.push(to_lua(lua, &item)?))?;
            LuaValue::Table(table)
        }
        Type::Map => {
            let table = lua.create_table()?;
            value.entries().unwrap().try_for_each(|(key, it)| table.set(key, to_lua(lua, &it)?))?;
            LuaValue::Table(table)
        }
        _ => LuaValue::Nil,
    })
}

fn is_same(ours: &Value, theirs: &LuaValue) -> bool {
    match theirs {
        LuaValue::Nil => ours.is_null(),
        LuaValue::Boolean(truth) => ours.as_bool() == Some(*truth),
        LuaValue::Integer(int) => ours.as_f64().is_some_and(|ours| is_close(ours, *int as f64)),
        LuaValue::Number(number) => ours.as_f64().is_some_and(|ours| is_close(ours, *number)),
        LuaValue::String(text) => ours.as_str().is_some_and(|ours| *text == ours),
        LuaValue::Table(table) => {
            let count = table.pairs::<LuaValue, LuaValue>().count();
            let is_same_list = ours.items().is_some_and(|items| {
                items.len() == count
                    && items.zip(1..).all(|(it, index)| is_same(&it, &table.get(index).unwrap()))
            });
            let is_same_map = ours.entries().is_some_and(|mut entries| {
                entries.len() == count && entries.all(|(key, it)| is_same(&it, &table.get(key).unwrap()))
            });
            is_same_list || is_same_map
        }
        _ => false,
    }
}
