//! Finds performance cliffs: `cargo bench --bench cliffs [-- PART_OF_AN_ID...]`.
//!
//! Times each conformance case that reads a variable and has a value, and lists those that take the
//! longest for each instruction that they run.

use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use polyexpr::unstable::eval_general;
use polyexpr::{Case, Dialect, Evaluator, Input};

const SHOWN: usize = 100;
const SHOWN_CHARACTERS: usize = 70;

/// Enough evaluations for an evaluator to prepare its code.
const WARM_UP: usize = 300;

/// A figure is the fastest of this many samples, each long enough to hide the cost of the clock.
const SAMPLES: usize = 8;
const EVALUATIONS_PER_SAMPLE: usize = 32;

struct Timing {
    case: Case,
    nanoseconds: f64,
    instructions: usize,
}

impl Timing {
    /// `None` if the case fails, or reads no variable.
    fn of(case: Case) -> Option<Self> {
        let program = case.compiler().compile(case.source()).ok()?;
        let values: Vec<_> = program.inputs().map(|name| case.variables().get(name)).collect();
        if values.iter().all(Option::is_none) {
            return None;
        }
        let inputs: Vec<_> =
            values.iter().map(|it| it.as_ref().map_or(Input::MISSING, Input::from)).collect();
        let mut instructions = 0;
        eval_general(&mut program.evaluator(), &inputs, Some(&mut |_, _| instructions += 1)).ok()?;
        Some(Self { case, nanoseconds: fastest(&mut program.evaluator(), &inputs), instructions })
    }

    fn per_instruction(&self) -> f64 {
        self.nanoseconds / self.instructions as f64
    }
}

fn main() {
    let only: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let is_wanted = |case: &Case| only.is_empty() || only.iter().any(|part| id(case).contains(part));
    let mut timings: Vec<_> =
        Dialect::ALL.iter().flat_map(cases).filter(is_wanted).filter_map(Timing::of).collect();
    timings.sort_by(|a, b| b.per_instruction().total_cmp(&a.per_instruction()));

    println!("{:>9} {:>9} {:>6}  case", "ns/instr", "ns", "instrs");
    for timing @ Timing { case, nanoseconds, instructions } in timings.iter().take(SHOWN) {
        let (each, source) = (timing.per_instruction(), case.source().replace('\n', " "));
        println!(
            "{each:9.1} {nanoseconds:9.0} {instructions:6}  {:32} {source:.SHOWN_CHARACTERS$}",
            id(case)
        );
    }
    if !timings.is_empty() {
        let [p99, p90, median] = [100, 10, 2].map(|share| timings[timings.len() / share].per_instruction());
        println!("{} cases, ns/instr: median {median:.1}, p90 {p90:.1}, p99 {p99:.1}", timings.len());
    }
}

fn id(case: &Case) -> &str {
    case.id().unwrap_or_default()
}

fn cases(dialect: &Dialect) -> Vec<Case> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(dialect.as_str());
    let files = folder.read_dir().unwrap().map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap());
    let parse =
        |text: String| text.lines().map(|line| Case::from_json(line).expect(line)).collect::<Vec<_>>();
    files.flat_map(parse).collect()
}

/// The time of one evaluation, in nanoseconds.
fn fastest(evaluator: &mut Evaluator, inputs: &[Input<'_>]) -> f64 {
    let mut mean_of = |times: usize| {
        let start = Instant::now();
        (0..times).for_each(|_| drop(black_box(evaluator.eval(black_box(inputs)))));
        start.elapsed().as_secs_f64() * 1e9 / times as f64
    };
    mean_of(WARM_UP);
    (0..SAMPLES).map(|_| mean_of(EVALUATIONS_PER_SAMPLE)).fold(f64::INFINITY, f64::min)
}
