//! Runs every case under `tests/cases`, from source, unfolded, and through a bytecode file.
//!
//! `POLYEXPR_CASES=DIR` runs the folders `DIR/DIALECT/` in their place.

mod support;

use polyexpr::{Case, Dialect, Program};

const FAILURES_SHOWN: usize = 40;

fn fault(case: &Case) -> Option<String> {
    let host = polyexpr::with_parser(&polyexpr::Host::new());
    let compiled = case.compiler().compile(case.source());
    let loaded = compiled
        .clone()
        .map(|program| Program::from_bytes_with(&program.to_bytes(), &host).expect("its own file loads"));
    let unfolded = case.compiler().with_folding(false).compile(case.source());
    [("source", compiled), ("file", loaded), ("unfolded", unfolded)].into_iter().find_map(|(way, program)| {
        // The first evaluation is interpreted, and the later ones run typed code.
        let outcome = || program.clone().and_then(|program| program.eval(case.variables()));
        let mismatch = (0..3).find_map(|_| case.judge(&outcome()).err())?;
        Some(format!("{} ({way}): {:?}: {mismatch}", case.id().unwrap_or_default(), case.source()))
    })
}

fn passes_all_cases(dialect: Dialect) {
    let cases = support::cases(dialect);
    assert!(!cases.is_empty());
    let faults: Vec<_> = cases.iter().filter_map(fault).collect();
    let shown = faults[..faults.len().min(FAILURES_SHOWN)].join("\n");
    assert!(faults.is_empty(), "{} of {} cases fail:\n{shown}", faults.len(), cases.len());
}

#[test]
fn puppet() {
    passes_all_cases(Dialect::Puppet);
}

#[test]
fn opentofu() {
    passes_all_cases(Dialect::OpenTofu);
}

#[test]
fn jayvee() {
    passes_all_cases(Dialect::Jayvee);
}

#[test]
fn rcl() {
    passes_all_cases(Dialect::Rcl);
}

#[test]
fn cfengine() {
    passes_all_cases(Dialect::CfEngine);
}

#[test]
fn puppet8() {
    passes_all_cases(Dialect::Puppet8);
}

#[test]
fn cfengine_class() {
    passes_all_cases(Dialect::CfEngineClass);
}
