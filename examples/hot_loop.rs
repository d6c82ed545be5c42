//! Resolves names to slots once, then evaluates with no copy, hash or allocation.

use polyexpr::{Dialect, Input};

fn main() -> Result<(), polyexpr::Error> {
    let program = polyexpr::compile(Dialect::Jayvee, r#"country == "DE" and total >= 100"#)?;
    let (country_slot, total_slot) = (program.slot("country"), program.slot("total"));
    let mut evaluator = program.evaluator();
    let mut inputs = vec![Input::MISSING; program.inputs().len()];

    let mut matches = 0;
    for (country, total) in ["DE", "FR"].into_iter().cycle().zip(0..1000) {
        // A user's rule need not read every variable that the host offers.
        if let Some(slot) = country_slot {
            inputs[slot] = country.into();
        }
        if let Some(slot) = total_slot {
            inputs[slot] = total.into();
        }
        matches += u32::from(evaluator.eval_bool(&inputs)?);
    }
    println!("{matches} orders match");
    Ok(())
}
