//! Compiles the rule, so that a mistake in it fails the build.

use std::path::Path;

use polyexpr::{Dialect, Style};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let program = polyexpr::compile(Dialect::OpenTofu, "var.price * var.qty > 100")
        .inspect_err(|error| eprintln!("{}", polyexpr::render(error, Style::Plain)))?;
    Ok(std::fs::write(Path::new(&std::env::var("OUT_DIR")?).join("rule.pxb"), program.to_bytes())?)
}
