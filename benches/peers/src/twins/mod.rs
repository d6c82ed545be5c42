//! The everyday workloads and their variations, each beside its twin in LuaJIT.

mod batch;
mod columns;
mod lua;
mod ours;
mod summary;

use polyexpr::Value;

use self::summary::Summary;
use crate::contest::Contest;
use crate::everyday::{self, Workload};
use crate::rust_peers::hcl;
use crate::workloads::{Pass, ROWS};

/// It keeps 512 bits where LuaJIT keeps 53, so it is held to hcl-rs and left out of the means.
const EXACT_POLYNOMIAL: &str = "poly-opentofu";

pub fn run(contest: &Contest) {
    let everyday = everyday::everyday();
    beside_luajit(contest, "everyday", &everyday);
    beside_luajit(contest, "later-edition", &everyday::later_edition());
    batch::beside_scalar_loop(contest, "everyday-batch", &everyday);
    beside_luajit(contest, "variations", &everyday::variations());
}

fn beside_luajit(contest: &Contest, group: &str, workloads: &[Workload]) {
    let mut summary = Summary::default();
    for workload in workloads {
        let is_exact = workload.name == EXACT_POLYNOMIAL;
        let ratio = contest.run(&format!("{group}/{}", workload.name), ROWS, || {
            let (order, (answer, results)) = (shuffled_order(workload, ROWS), ours::results(workload));
            let twin = lua::Twin::new(workload);
            twin.check(&results);
            let mut peers = vec![("luajit", twin.pass(&order, answer))];
            peers.extend(is_exact.then(|| ("hcl-rs", in_hcl(workload, &order))));
            (ours::pass(workload, &order, answer), peers)
        });
        if let Some(ratio) = ratio.filter(|_| !is_exact) {
            summary.add(workload, ratio);
        }
    }
    summary.print(contest, group);
}

/// The workload's rows by their positions, repeated to `count` and shuffled.
fn shuffled_order(workload: &Workload, count: usize) -> Vec<usize> {
    let mut order: Vec<_> = (0..workload.rows.len()).cycle().take(count).collect();
    fastrand::Rng::with_seed(7).shuffle(&mut order);
    order
}

fn in_hcl(workload: &Workload, order: &[usize]) -> Pass<'static> {
    let scope = |&row: &usize| Value::map(workload.program.inputs().zip(workload.rows[row].clone()));
    hcl(&workload.expr, &order.iter().map(|row| scope(row).to_serde().unwrap()).collect::<Vec<_>>())
}
