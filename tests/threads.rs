//! Eight threads share one program for ten million evaluations. It is alone in its crate, since it
//! measures the memory of the whole process.

mod support;

use polyexpr::Dialect;
use support::counting::{CountingAllocator, peak_bytes_in};

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

#[test]
fn answers_are_right_and_memory_is_flat() {
    let program =
        &polyexpr::compile(Dialect::Rcl, "$n % 1000 == 0 && size([$n, $tag + $n]) || $n * 3").unwrap();
    // All eight evaluators are alive at once, however brief the run.
    let together = &std::sync::Barrier::new(8);
    let run = |numbers: std::ops::Range<i64>| {
        let mut evaluator = program.evaluator();
        for n in numbers {
            let result = evaluator.eval_f64(&[n.into(), "a tag that is too long to be inline".into()]);
            assert_eq!(result.unwrap(), if n % 1000 == 0 { 2.0 } else { 3.0 * n as f64 });
        }
        together.wait();
    };
    let peak = |each: i64| {
        peak_bytes_in(|| {
            std::thread::scope(|scope| {
                (0..8).for_each(|part| drop(scope.spawn(move || run(part * each..(part + 1) * each))))
            })
        })
    };
    // A leak of one small string in a thousand evaluations would be ten times this margin.
    let (brief, long) = (peak(1_000), peak(1_250_000));
    assert!(long < brief.max(8 << 10) + (16 << 10), "{brief} bytes, then {long}");
}
