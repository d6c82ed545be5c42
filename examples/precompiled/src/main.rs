//! Runs an embedded `.pxb` file. No parser is linked into this program.

use polyexpr_vm::{Error, Program, Value};

const RULE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/rule.pxb"));

fn main() -> Result<(), Error> {
    let rule = Program::from_bytes(RULE)?;
    let order = Value::from_json(r#"{"var": {"price": 19.99, "qty": 6}}"#)?;
    println!("large order: {}", rule.eval(&order)?);
    Ok(())
}
