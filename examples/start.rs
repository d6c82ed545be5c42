//! The three calls that most hosts need: compile, evaluate, and save or load.

use polyexpr::{Dialect, Program};
use serde::Serialize;

#[derive(Serialize)]
struct Order {
    price: f64,
    qty: u32,
}

fn main() -> Result<(), polyexpr::Error> {
    let program = polyexpr::compile(Dialect::OpenTofu, "price * qty")?;
    println!("total: {}", program.eval(&Order { price: 19.5, qty: 3 })?);

    let loaded = Program::from_bytes(&program.to_bytes())?;
    let total: f64 = loaded.eval(&Order { price: 0.1, qty: 3 })?.to_serde()?;
    println!("from the file: {total}");
    Ok(())
}
