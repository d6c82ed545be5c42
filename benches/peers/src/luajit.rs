//! LuaJIT on its fastest call path: raw `lua_pcall`, with every argument built beforehand.

use std::ffi::c_int;

use mlua::{Function, Lua, Table, ffi};

use crate::workloads::{Booking, Formula, Pass, Purchase, filling, member};

/// Where `calling` keeps the function and the prepared arguments on Lua's stack.
const FUNCTION: c_int = 1;
const ARGUMENTS: c_int = 2;

/// Room on Lua's stack for the function and the arguments of one call.
const STACK_SLOTS: c_int = 64;

/// A pass over the function that `chunk` returns. Each line of `arguments` is a value to prepare.
fn pass<'a>(
    chunk: &str,
    rows: usize,
    arguments: &str,
    push: impl Fn(*mut ffi::lua_State, usize) -> c_int + 'a,
    read: impl Fn(*mut ffi::lua_State) -> f64 + 'a,
) -> Pass<'a> {
    let lua = Lua::new();
    let function: Function = lua.load(chunk).eval().unwrap();
    let table: Table = lua.create_table().unwrap();
    // One chunk a line, since a chunk may hold only so many constants.
    arguments.lines().for_each(|line| table.push(lua.load(line).eval::<mlua::Value>().unwrap()).unwrap());
    calling(lua, function, table, rows, push, read)
}

/// Calls `function` once a row. `push` pushes a row's arguments and gives their count; `read` turns
/// the result on top of the stack into a number.
pub fn calling<'a>(
    lua: Lua,
    function: Function,
    prepared: Table,
    rows: usize,
    push: impl Fn(*mut ffi::lua_State, usize) -> c_int + 'a,
    read: impl Fn(*mut ffi::lua_State) -> f64 + 'a,
) -> Pass<'a> {
    filling(rows, move |results: &mut [f64]| {
        // SAFETY: each round pushes fewer than `STACK_SLOTS` values, and pops what it leaves.
        let outcome = unsafe {
            lua.exec_raw::<()>((&function, &prepared), |state| {
                ffi::luaL_checkstack(state, STACK_SLOTS, std::ptr::null());
                for (row, result) in results.iter_mut().enumerate() {
                    ffi::lua_pushvalue(state, FUNCTION);
                    let has_failed = ffi::lua_pcall(state, push(state, row), 1, 0) != 0;
                    *result = if has_failed { f64::NAN } else { read(state) };
                    ffi::lua_settop(state, ARGUMENTS);
                }
            })
        };
        outcome.unwrap();
    })
}

// SAFETY, for the helpers below: `calling` calls them with its own live state.

#[inline]
pub fn push_prepared(state: *mut ffi::lua_State, index: usize) {
    unsafe { ffi::lua_rawgeti_(state, ARGUMENTS, index as c_int + 1) }
}

#[inline]
pub fn push_number(state: *mut ffi::lua_State, number: f64) {
    unsafe { ffi::lua_pushnumber(state, number) }
}

#[inline]
pub fn number(state: *mut ffi::lua_State) -> f64 {
    unsafe { ffi::lua_tonumber(state, -1) }
}

#[inline]
pub fn truth(state: *mut ffi::lua_State) -> f64 {
    unsafe { ffi::lua_toboolean(state, -1).into() }
}

fn length_plus_last(state: *mut ffi::lua_State) -> f64 {
    unsafe {
        let length = ffi::lua_objlen(state, -1);
        ffi::lua_rawgeti_(state, -1, length as c_int);
        length as f64 + number(state)
    }
}

fn one_prepared(state: *mut ffi::lua_State, row: usize) -> c_int {
    push_prepared(state, row);
    1
}

fn two_prepared(state: *mut ffi::lua_State, row: usize) -> c_int {
    push_prepared(state, 2 * row);
    push_prepared(state, 2 * row + 1);
    2
}

fn lines<Row>(rows: &[Row], line: impl Fn(&Row) -> String) -> String {
    rows.iter().map(|row| line(row) + "\n").collect()
}

pub fn formula(formula: Formula, rows: &[[f64; 3]]) -> Pass<'_> {
    let chunk = format!(
        "local sqrt, sin = math.sqrt, math.sin return function(a, b, c) return {} end",
        formula.infix()
    );
    let push = |state, row: usize| {
        rows[row].into_iter().for_each(|operand| push_number(state, operand));
        3
    };
    pass(&chunk, rows.len(), "", push, number)
}

pub fn rule(rows: &[Booking]) -> Pass<'_> {
    let chunk = format!("return function(Origin, Country, Value, Adults) return {} end", Booking::JAYVEE);
    let push = |state, row: usize| {
        two_prepared(state, row);
        push_number(state, rows[row].value as f64);
        push_number(state, rows[row].adults as f64);
        4
    };
    pass(&chunk, rows.len(), &lines(rows, |row| format!("{:?}\n{:?}", row.origin, row.country)), push, truth)
}

pub fn member(rows: &[String]) -> Pass<'_> {
    let set = member::MEMBERS.map(|member| format!("{member} = true")).join(", ");
    let chunk = format!("local set = {{{set}}} return function(tag) return set[tag] end");
    pass(&chunk, rows.len(), &lines(rows, |tag| format!("{tag:?}")), one_prepared, truth)
}

pub fn pattern(rows: &[String]) -> Pass<'_> {
    let chunk = r#"local find = string.find
        return function(code) return find(code, "^[A-Z][A-Z][0-9][0-9][0-9][0-9]?[0-9]?%-[a-z]+$") end"#;
    pass(chunk, rows.len(), &lines(rows, |code| format!("{code:?}")), one_prepared, truth)
}

pub fn nested(rows: &[Purchase]) -> Pass<'_> {
    let chunk = r#"return function(user, order)
        if user.address.country == "DE" then return order.total * 2 else return user.age end
    end"#;
    let arguments = lines(rows, |Purchase { country, age, total }| {
        format!(
            "{{address = {{city = 'Ulm', country = '{country}'}}, age = {age}, name = 'user'}}\n{{id = 1, total = {total}}}"
        )
    });
    pass(chunk, rows.len(), &arguments, two_prepared, number)
}

pub fn list(rows: &[Vec<i64>]) -> Pass<'_> {
    let chunk = "return function(xs)
        local kept, count = {}, 0
        for i = 1, #xs do
            local x = xs[i]
            if x > 50 then count = count + 1 kept[count] = x * 2 end
        end
        return kept
    end";
    let arguments = lines(rows, |xs| format!("{xs:?}").replace('[', "{").replace(']', "}"));
    pass(chunk, rows.len(), &arguments, one_prepared, length_plus_last)
}
