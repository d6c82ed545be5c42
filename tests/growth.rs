//! Memory grows linearly with the size of a program. This test is alone in its process, whose peak
//! it measures.

mod support;

use polyexpr::{Dialect, Program};
use support::counting::{CountingAllocator, peak_bytes_in};

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

/// The peak bytes from source, and from a file, to the first result.
fn peaks(operators: usize) -> [usize; 2] {
    let source = "$(a)".to_owned() + &" * 1.5 - $(b)".repeat(operators / 2);
    let compile = || polyexpr::compile(Dialect::CfEngine, &source).unwrap();
    let run = |program: Program| assert_eq!(program.evaluator().eval_f64(&[0.into(), 0.into()]), Ok(0.0));
    let bytes = compile().to_bytes();
    [peak_bytes_in(|| run(compile())), peak_bytes_in(|| run(Program::from_bytes(&bytes).unwrap()))]
}

#[test]
fn ten_times_the_operators_take_about_ten_times_the_memory() {
    for (small, large) in peaks(1_000).into_iter().zip(peaks(10_000)) {
        println!("{small} bytes for 1,000 operators, {large} for 10,000");
        // A vector that doubles may be up to twice as full at one size as at the other.
        assert!(large <= 20 * small);
    }
}
