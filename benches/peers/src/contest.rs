//! Times polyexpr and its peers on one workload, interleaved, and prints the outcome.

use std::time::{Duration, Instant};

use crate::workloads::Pass;

const ROUNDS: usize = 25;
const QUICK_ROUNDS: usize = 5;

/// In each round a contender makes passes for this long, so that all but the first find warm caches.
const TURN: Duration = Duration::from_millis(3);

/// Peers that calculate in decimals, or reorder a sum, differ from native by no more than this.
const TOLERANCE: f64 = 1e-9;

pub struct Contest {
    pub prints_json: bool,
    pub is_quick: bool,
    /// The workloads to run, or none for all. `a/b` is also chosen by `a`, and by `b`.
    pub only: Vec<String>,
}

impl Contest {
    pub fn wants(&self, workload: &str) -> bool {
        let is_named = |name: &String| format!("/{workload}/").contains(&format!("/{name}/"));
        self.only.is_empty() || self.only.iter().any(is_named)
    }

    /// `contenders` gives our pass and the peers'. Every checksum must match the first peer's.
    /// Gives that peer's time divided by ours, unless the workload is not wanted.
    pub fn run<'a>(
        &self,
        workload: &str,
        rows: usize,
        contenders: impl FnOnce() -> (Pass<'a>, Vec<(&'a str, Pass<'a>)>),
    ) -> Option<f64> {
        if !self.wants(workload) {
            return None;
        }
        let (ours, mut passes) = contenders();
        passes.push(("polyexpr", ours));
        let expected = passes[0].1();
        for (name, pass) in &mut passes {
            let checksum = pass();
            assert!(is_close(checksum, expected), "{name} on {workload}: {checksum}, not {expected}");
        }
        let mut best = vec![Duration::MAX; passes.len()];
        for _ in 0..if self.is_quick { QUICK_ROUNDS } else { ROUNDS } {
            for ((_, pass), best) in passes.iter_mut().zip(&mut best) {
                *best = fastest_in_turn(pass).min(*best);
            }
        }
        let per_row = |time: &Duration| time.as_secs_f64() * 1e9 / rows as f64;
        let ours = per_row(&best.pop().expect("ours is last"));
        for ((peer, _), theirs) in passes.iter().zip(best.iter().map(per_row)) {
            if self.prints_json {
                println!(
                    r#"{{"workload":"{workload}","peer":"{peer}","ours_ns":{ours:.2},"peer_ns":{theirs:.2}}}"#
                );
            } else {
                println!(
                    "{workload:40} {peer:10} ours {ours:8.2} ns   peer {theirs:9.2} ns   {:7.2} ×",
                    theirs / ours
                );
            }
        }
        Some(per_row(&best[0]) / ours)
    }
}

pub fn is_close(number: f64, expected: f64) -> bool {
    (number - expected).abs() <= TOLERANCE * expected.abs()
}

fn fastest_in_turn(pass: &mut Pass<'_>) -> Duration {
    let (turn, mut fastest) = (Instant::now(), Duration::MAX);
    while fastest == Duration::MAX || turn.elapsed() < TURN {
        let start = Instant::now();
        std::hint::black_box(pass());
        fastest = fastest.min(start.elapsed());
    }
    fastest
}
