//! Doors into the opaque public types, for the other crates of this project.

use std::ops::RangeInclusive;

pub use super::batch::{Stretches, block_result_type};
pub use super::program::{input_named, projection_of};
use super::{Evaluator, Host, Module, ModuleEvaluator, Program, RuleSet, Value};
use crate::base::{Error, Result};
use crate::bytecode::Verified;
use crate::bytecode::module::ModuleTree;
pub use crate::file::{AtomicFile, is_bytecode};
use crate::interpreter::Observer;
use crate::link::{Linked, Linking};
use crate::partial;
use crate::semantics::{Callee, Context, HostFunction, HostKind, in_context};
use crate::threaded::Fallbacks;
use crate::value::{Input, Map, RawValue};

/// Links verified code to a host's functions and limits.
#[inline]
pub fn program_from(code: Verified, host: &Host) -> Result<Program> {
    host.link(code, Linking::Strict).map(Program::new)
}

/// Links a tree of modules and its expressions to a host, or gives all that stands in the way.
pub fn module_from(tree: ModuleTree, code: Vec<Verified>, host: &Host) -> Result<Module, Vec<Error>> {
    host.link_module(tree, code).map(Module::new)
}

/// What a module declares.
pub fn tree_of(module: &Module) -> &ModuleTree {
    &module.linked.tree
}

/// A map of the inputs of a program that reads a module by addresses, and the references through which
/// unknown values reach it.
pub fn inputs_from_module(
    evaluator: &mut ModuleEvaluator,
    program: &Program,
    variables: &Value,
) -> Result<(RawValue, Vec<String>)> {
    let values = evaluator.run.inputs_of(program.code(), &variables.0)?;
    evaluator.refuse_failures()?;
    let inputs: Map = program.code().inputs.iter().cloned().zip(values).collect();
    Ok((inputs.into(), evaluator.run.awaited_by(program.code())?.into_iter().collect()))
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

/// Evaluates an OpenTofu program that has no inputs, on a context's budget.
pub fn eval_within(program: &Program, cx: &mut Context) -> Result<RawValue> {
    partial::evaluate(program.code(), &[], None, cx)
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

/// A host with a function of another language, whose parameters are known only at run time.
pub fn with_dynamic_function(
    host: Host,
    name: String,
    arity: RangeInclusive<usize>,
    is_pure: bool,
    function: impl Fn(&[Value]) -> Result<Value> + Send + Sync + 'static,
) -> Host {
    host.with_dynamic(name, arity, if is_pure { HostKind::Pure } else { HostKind::Impure }, function)
}

/// Loads a file even if it calls host functions that are not registered.
pub fn load_for_inspection(bytes: &[u8], host: &Host) -> Result<RuleSet> {
    RuleSet::read(bytes, host, Linking::Lenient)
}

/// Stands, in a tree, for the host function that [`with_template_parser`] adds.
pub fn template_callee() -> Callee {
    Callee::Host(HostFunction::absent(HostFunction::TEMPLATE).into())
}

/// Compiles a template whose one input is the object of its variables. It pays through the context.
pub type TemplateParser = fn(&str, &Host, &mut Context) -> Result<Program>;

/// A host whose programs can call `templatestring` on text that is known only at run time.
pub fn with_template_parser(host: &Host, parse: TemplateParser) -> Host {
    let outer = host.clone().with_missing_as_unknown(false);
    let body = Box::new(move |arguments: &[RawValue], cx: &mut Context| {
        let in_template = |error| in_context("the template", error);
        let program =
            parse(arguments[0].as_text().map_or("", |text| text), &outer, cx).map_err(in_template)?;
        cx.budget.check_nesting(cx.inner_programs + 1)?;
        cx.inner_programs += 1;
        let outcome = partial::evaluate(program.code(), &[input_from(&arguments[1])], None, cx);
        cx.inner_programs -= 1;
        outcome.map_err(in_template)
    });
    host.clone().with_erased(HostFunction {
        name: HostFunction::TEMPLATE.into(),
        arity: 2..=2,
        kind: HostKind::Partial,
        body,
    })
}
