//! fasteval, zen-expression, cel and hcl-rs. Each row's scope is built beforehand, in the peer's
//! own types.

use std::cell::Cell;
use std::hint::black_box;

use fasteval::{Compiler, Evaler};
use hcl::eval::Evaluate;
use serde_json::Value as Json;

use crate::workloads::{Formula, Pass, pass};

pub fn fasteval(formula: Formula, rows: &[[f64; 3]]) -> Pass<'_> {
    let variables: &[Cell<f64>; 3] = Box::leak(Box::default());
    let mut slab = fasteval::Slab::new();
    for (name, variable) in ["a", "b", "c"].into_iter().zip(variables) {
        // SAFETY: the variables are leaked, so they outlive the slab that points to them.
        unsafe { slab.ps.add_unsafe_var(name.to_owned(), &*variable.as_ptr()) };
    }
    let source = formula.infix().replace("sqrt(a*a+b*b)", "(a*a+b*b)^0.5");
    let parsed = fasteval::Parser::new().parse(&source, &mut slab.ps).unwrap();
    let compiled = parsed.from(&slab.ps).compile(&slab.ps, &mut slab.cs);
    pass(rows, move |row| {
        variables.iter().zip(row).for_each(|(variable, &value)| variable.set(value));
        compiled.eval(&slab, &mut fasteval::EmptyNamespace).unwrap()
    })
}

pub fn zen(source: &str, rows: &[Json]) -> Pass<'static> {
    use zen_expression::{Scope, Variable};

    fn number(result: &Variable) -> f64 {
        match result {
            Variable::Bool(truth) => (*truth).into(),
            Variable::Number(number) => (*number).try_into().unwrap(),
            Variable::Array(items) => items.borrow().len() as f64 + items.borrow().last().map_or(0.0, number),
            _ => f64::NAN,
        }
    }

    let (expression, mut vm) =
        (zen_expression::compile_expression(source).unwrap(), zen_expression::vm::VM::new());
    let scopes: Vec<_> = rows.iter().map(|row| Scope::new(row.clone().into())).collect();
    pass(scopes, move |scope| number(&expression.evaluate_with_scope(scope, &mut vm).unwrap()))
}

/// Compiles `source` as many times as there are rows. It has no result to check.
pub fn zen_compile(source: &str, rows: usize) -> Pass<'_> {
    let mut isolate = zen_expression::Isolate::new();
    Box::new(move || {
        (0..rows).map(|_| f64::from(black_box(isolate.compile_standard(black_box(source))).is_ok())).sum()
    })
}

pub fn cel(source: &str, rows: &[Json]) -> Pass<'static> {
    use cel::{Context, Value};

    fn number(result: &Value) -> f64 {
        match result {
            Value::Bool(truth) => (*truth).into(),
            Value::Int(int) => *int as f64,
            Value::Float(float) => *float,
            Value::List(items) => items.len() as f64 + items.last().map_or(0.0, number),
            _ => f64::NAN,
        }
    }

    // Through serde, a whole number would arrive unsigned, and CEL does not mix the two.
    fn value(json: &Json) -> Value {
        match json {
            Json::Number(number) => {
                number.as_i64().map_or_else(|| number.as_f64().unwrap().into(), Value::Int)
            }
            Json::Array(items) => items.iter().map(value).collect::<Vec<_>>().into(),
            Json::Object(fields) => fields
                .iter()
                .map(|(key, it)| (key.clone(), value(it)))
                .collect::<std::collections::HashMap<_, _>>()
                .into(),
            other => cel::to_value(other).unwrap(),
        }
    }

    let (program, root): (_, &Context) = (cel::Program::compile(source).unwrap(), Box::leak(Box::default()));
    let scope = |row: &Json| {
        let mut scope = root.new_inner_scope();
        row.as_object().unwrap().iter().for_each(|(name, it)| scope.add_variable_from_value(name, value(it)));
        scope
    };
    let scopes: Vec<_> = rows.iter().map(scope).collect();
    pass(scopes, move |scope| number(&program.execute(scope).unwrap()))
}

pub fn hcl(source: &str, rows: &[Json]) -> Pass<'static> {
    use hcl::Value;

    fn number(result: &Value) -> f64 {
        match result {
            Value::Bool(truth) => (*truth).into(),
            Value::Array(items) => items.len() as f64 + items.last().map_or(0.0, number),
            other => other.as_f64().unwrap_or(f64::NAN),
        }
    }

    let expression: hcl::Expression = source.parse().unwrap();
    let scope = |row: &Json| {
        let mut scope = hcl::eval::Context::new();
        row.as_object()
            .unwrap()
            .iter()
            .for_each(|(name, it)| scope.declare_var(name.as_str(), hcl::to_value(it).unwrap()));
        scope
    };
    let scopes: Vec<_> = rows.iter().map(scope).collect();
    pass(scopes, move |scope| number(&expression.evaluate(scope).unwrap()))
}
