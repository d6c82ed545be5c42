//! Each workload as a batch, beside our own scalar loop that stores the same results.

use std::hint::black_box;

use polyexpr::{Batch, Evaluator, Result, Value};

use super::columns::Cells;
use super::ours::{self, Answer, Host};
use super::shuffled_order;
use super::summary::Summary;
use crate::contest::Contest;
use crate::everyday::Workload;
use crate::workloads::{Pass, filling};

const ROWS: usize = 8192;

pub fn beside_scalar_loop(contest: &Contest, group: &str, workloads: &[Workload]) {
    let mut summary = Summary::default();
    for workload in workloads {
        let name = format!("{group}/{}", workload.name);
        if !contest.wants(&name) {
            continue;
        }
        let order = shuffled_order(workload, ROWS);
        let columns = columns(workload, &order);
        let batch =
            columns.iter().fold(Batch::new(ROWS), |batch, (name, it)| batch.with_column(*name, it.column()));
        let (ours, scalar) = contenders(workload, &order, &batch);
        if let Some(ratio) = contest.run(&name, ROWS, || (ours, vec![("scalar", scalar)])) {
            summary.add(workload, ratio);
        }
    }
    summary.print(contest, group);
}

fn columns<'a>(workload: &'a Workload, order: &[usize]) -> Vec<(&'a str, Cells)> {
    let paths = workload.program.input_paths();
    let column = |(slot, name): (usize, &'a str)| {
        let paths = paths.iter().filter(|path| path.name() == name).map(|path| path.fields().collect());
        let values = order.iter().map(|&row| workload.rows[row][slot].clone()).collect();
        (name, Cells::new(values, &Vec::from_iter(paths)))
    };
    workload.program.inputs().enumerate().map(column).collect()
}

/// The batch's pass and the scalar loop's, once the two have agreed on every row.
fn contenders<'a>(workload: &'a Workload, order: &[usize], batch: &'a Batch<'_>) -> (Pass<'a>, Pass<'a>) {
    let (mut evaluator, mut host) = (workload.program.evaluator(), Host::new(workload, order));
    let agrees = evaluator.eval_batch(batch).unwrap().into_iter().eq(host.map(Evaluator::eval));
    assert!(agrees, "{}: the batch differs from the scalar loop", workload.name);

    let (answer, _) = ours::results(workload);
    let in_batch = match answer {
        Answer::Bool => {
            filling(ROWS, move |out| assert!(evaluator.eval_batch_bool(batch, out).unwrap().is_empty()))
        }
        Answer::Double => {
            filling(ROWS, move |out| assert!(evaluator.eval_batch_f64(batch, out).unwrap().is_empty()))
        }
        Answer::Number | Answer::Other => {
            let in_batch = collecting(move || evaluator.eval_batch(batch).unwrap());
            return (in_batch, collecting(move || host.map(Evaluator::eval).collect()));
        }
    };
    (in_batch, ours::pass(workload, order, answer))
}

/// A pass that makes a vector of results, and drops it.
fn collecting<'a>(mut results: impl FnMut() -> Vec<Result<Value>> + 'a) -> Pass<'a> {
    Box::new(move || black_box(results()).len() as f64)
}
