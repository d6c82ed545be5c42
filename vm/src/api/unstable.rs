//! Doors into the opaque public types, for the other crates of this project.

use super::{Evaluator, Host, Input, Program, RuleSet, Type, Value};
pub use crate::batch::block_result_type;
use crate::bytecode::{Callee, Verified};
use crate::datum::Datum;
use crate::error::Result;
use crate::exec::Observer;
pub use crate::file::AtomicFile;
use crate::file::Linking;
use crate::limits::Limits;

/// Wraps verified code.
pub fn program_from(code: Verified, limits: Limits) -> Program {
    Program::new(code, limits)
}

/// A program's code.
pub fn code_of(program: &Program) -> &Verified {
    &program.0.code
}

/// Wraps a datum.
pub fn value_from(datum: Datum) -> Value {
    Value(datum)
}

/// The datum inside a value.
pub fn datum_of(value: &Value) -> &Datum {
    &value.0
}

/// Borrows a datum as an input.
#[inline]
pub fn input_from(datum: &Datum) -> Input<'_> {
    Input::from_datum(datum)
}

/// Evaluates by the general rules alone, telling `observer` of each instruction that runs.
pub fn eval_general(
    evaluator: &mut Evaluator,
    inputs: &[Input<'_>],
    observer: Option<Observer<'_>>,
) -> Result<Value> {
    evaluator.eval_general(inputs, observer)
}

/// The parts of a host's variables that a program reads, as a map or null.
pub fn convert_variables(program: &Program, variables: &(impl serde::Serialize + ?Sized)) -> Result<Datum> {
    super::program::convert_variables(variables, program.wanted(), &program.0.limits)
}

/// The public type of a datum.
pub fn type_of(datum: &Datum) -> Type {
    Type::of(datum)
}

/// The host's functions, latest first.
pub fn host_functions(host: &Host) -> impl Iterator<Item = Callee> {
    host.functions().iter().rev().cloned().map(Callee::Host)
}

/// Loads a file even if it calls host functions that are not registered.
pub fn load_for_inspection(bytes: &[u8], host: &Host) -> Result<RuleSet> {
    RuleSet::read(bytes, host, Linking::Lenient)
}
