//! Evaluates a table, column by column. One bad row fails alone.

use polyexpr::{Batch, Dialect};

fn main() -> Result<(), polyexpr::Error> {
    let (distance, hours) = (vec![120.0, 80.0, 300.0], vec![2, 0, 4]);
    let batch = Batch::new(3).with_column("distance", &distance).with_column("hours", &hours);

    let mut speeds = vec![0.0; batch.rows()];
    let program = polyexpr::compile(Dialect::Jayvee, "distance / hours")?;
    for failure in program.evaluator().eval_batch_f64(&batch, &mut speeds)? {
        println!("{failure}");
    }
    println!("{speeds:?}");
    Ok(())
}
