//! Builds and runs the examples.

use std::process::Command;

fn printed_by(selection: &[&str]) -> String {
    let output = Command::new(env!("CARGO")).args(["run", "--quiet"]).args(selection).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    format!("{}:\n{}", selection[1], String::from_utf8(output.stdout).unwrap())
}

#[test]
fn examples_print_what_they_should() {
    let examples = ["start", "hot_loop", "host_functions", "threads", "columns"];
    insta::assert_snapshot!(
        examples.map(|name| printed_by(&["--example", name, "--all-features"])).join("\n")
    );
}

#[test]
fn a_build_script_compiles_for_the_vm_alone() {
    insta::assert_snapshot!(printed_by(&["--manifest-path", "examples/precompiled/Cargo.toml"]));
}
