//! Doors into the opaque public types, for the other crates of this project.

pub use super::batch::block_result_type;
pub use super::program::projection_of;
use super::{Evaluator, Host, Program, RuleSet, Value};
use crate::base::Result;
use crate::bytecode::Verified;
pub use crate::file::AtomicFile;
use crate::interpreter::Observer;
use crate::link::{Linked, Linking};
use crate::semantics::Callee;
use crate::threaded::Fallbacks;
use crate::value::{Input, RawValue};

/// Links verified code to a host's functions and limits.
#[inline]
pub fn program_from(code: Verified, host: &Host) -> Result<Program> {
    host.link(code, Linking::Strict).map(Program::new)
}

/// A program's code.
pub fn code_of(program: &Program) -> &Linked {
    program.code()
}

/// Wraps a raw value.
pub fn value_from(value: RawValue) -> Value {
    Value(value)
}

/// The raw value inside a value.
pub fn raw_value_of(value: &Value) -> &RawValue {
    &value.0
}

/// Borrows a raw value as an input.
#[inline]
pub fn input_from(value: &RawValue) -> Input<'_> {
    Input::from_raw(value)
}

/// Evaluates by the general rules alone, telling `observer` of each instruction that runs.
pub fn eval_general(
    evaluator: &mut Evaluator,
    inputs: &[Input<'_>],
    observer: Option<Observer<'_>>,
) -> Result<Value> {
    evaluator.runner.interpret(inputs, observer)
}

/// How often an evaluator has used the interpreter.
pub fn fallbacks(evaluator: &Evaluator) -> Fallbacks {
    evaluator.runner.machine.fallbacks
}

/// The parts of a host's variables that a program reads, as a map or null.
pub fn convert_variables(
    program: &Program,
    variables: &(impl serde::Serialize + ?Sized),
) -> Result<RawValue> {
    super::program::convert_variables(variables, program.projection(), &program.code().limits)
}

/// The host's functions, latest first.
pub fn host_functions(host: &Host) -> impl Iterator<Item = Callee> {
    host.functions().iter().rev().cloned().map(Callee::Host)
}

/// Loads a file even if it calls host functions that are not registered.
pub fn load_for_inspection(bytes: &[u8], host: &Host) -> Result<RuleSet> {
    RuleSet::read(bytes, host, Linking::Lenient)
}
