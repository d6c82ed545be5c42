//! The workloads that speed is measured on run as typed code, and give the interpreter's answers.

#[path = "../benches/everyday.rs"]
mod everyday;
mod support;

use everyday::Workload;
use polyexpr::unstable::{eval_general, fallbacks};
use polyexpr::{Evaluator, Input, Type, Value};
use support::counting::{CountingAllocator, allocations_in};

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

fn rows(workload: &Workload) -> Vec<Vec<Input<'_>>> {
    let input = |value| Value::as_str(value).map_or(value.into(), Input::from);
    workload.rows.iter().map(|row| row.iter().map(input).collect()).collect()
}

/// An evaluator that has seen every row, and has been prepared for them.
fn warm(workload: &Workload) -> Evaluator {
    let mut evaluator = workload.program.evaluator();
    rows(workload).iter().cycle().take(2 * workload.rows.len()).for_each(|row| drop(evaluator.eval(row)));
    evaluator
}

fn all() -> impl Iterator<Item = Workload> {
    everyday::everyday().into_iter().chain(everyday::later_edition()).chain(everyday::variations())
}

#[test]
fn no_workload_falls_back() {
    let mut fell_back = Vec::new();
    for workload in all() {
        let mut evaluator = warm(&workload);
        let before = fallbacks(&evaluator);
        for row in rows(&workload) {
            let expected = eval_general(&mut workload.program.evaluator(), &row, None);
            assert_eq!(evaluator.eval(&row), Ok(expected.unwrap()), "{}", workload.name);
        }
        fell_back.extend((fallbacks(&evaluator) != before).then_some(workload.name));
    }
    assert_eq!(fell_back, [""; 0]);
}

#[test]
fn only_new_text_and_collections_allocate() {
    /// Its result is a new number of 512 bits.
    const EXACT: &str = "poly-opentofu";
    let mut allocating = Vec::new();
    for workload in
        everyday::everyday().iter().chain(&everyday::later_edition()).filter(|it| it.name != EXACT)
    {
        let mut evaluator = warm(workload);
        for row in rows(workload) {
            let count = allocations_in(|| drop(evaluator.eval(&row)));
            let is_new = matches!(evaluator.eval(&row).unwrap().type_of(), Type::List | Type::Map);
            allocating.extend((count > 0 && !is_new).then(|| workload.name.clone()));
        }
    }
    allocating.dedup();
    assert_eq!(allocating, [""; 0]);
}
