//! Shares one program between threads, each with an evaluator of its own.

use polyexpr::{Dialect, Error, Program};

fn sum_over(program: &Program, numbers: std::ops::Range<i64>) -> Result<f64, Error> {
    let mut evaluator = program.evaluator();
    numbers.map(|n| evaluator.eval_f64(&[n.into()])).sum()
}

fn main() -> Result<(), Error> {
    let program = &polyexpr::compile(Dialect::Rcl, "$n % 7 * 2")?;
    let total = std::thread::scope(|scope| {
        let threads =
            [0, 1, 2, 3].map(|part| scope.spawn(move || sum_over(program, part * 7000..(part + 1) * 7000)));
        threads
            .into_iter()
            .map(|thread| thread.join().expect("evaluation does not panic"))
            .sum::<Result<f64, _>>()
    })?;
    println!("total: {total}");
    Ok(())
}
