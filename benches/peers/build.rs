//! Compiles the ExprTk row loops against the header that the `exprtk_sys` crate ships.

use std::path::Path;
use std::process::Command;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let cargo = std::env::var("CARGO")?;
    let output = Command::new(cargo).args(["metadata", "--format-version=1", "--all-features"]).output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    let metadata: serde_json::Value = serde_json::from_slice(&output.stdout)?;
    let mut packages = metadata["packages"].as_array().into_iter().flatten();
    let manifest = packages
        .find(|package| package["name"] == "exprtk_sys")
        .and_then(|package| package["manifest_path"].as_str())
        .ok_or("cargo does not know the exprtk_sys crate")?;
    println!("cargo::rerun-if-changed=src/exprtk.cpp");
    cc::Build::new()
        .cpp(true)
        .opt_level(2)
        .warnings(false)
        .include(Path::new(manifest).with_file_name("cpp/exprtk"))
        .file("src/exprtk.cpp")
        .try_compile("exprtk_rows")?;
    Ok(())
}
