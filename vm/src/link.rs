//! Joins verified code to its dialect's rules and to the functions that it names.

use std::ops::{Deref, Range};
use std::sync::Arc;

use crate::base::{Dialect, Limits, Result, error, excerpt};
use crate::bytecode::{FunctionName, Instr, Unit, Verified};
use crate::dialects::{cfengine, cfengine_class, jayvee, opentofu, puppet, puppet8, rcl};
use crate::file::too_new;
use crate::semantics::{Callee, Context, HostFunction, InPlace, Rules, operations, unsupported};
use crate::value::RawValue;

/// The rules of a dialect.
pub fn rules_of(dialect: Dialect) -> &'static dyn Rules {
    match dialect {
        Dialect::Puppet => &puppet::Puppet,
        Dialect::OpenTofu => &opentofu::OpenTofu,
        Dialect::Jayvee => &jayvee::Jayvee,
        Dialect::Rcl => &rcl::Rcl,
        Dialect::CfEngine => &cfengine::CfEngine,
        Dialect::Puppet8 => &puppet8::Puppet8,
        Dialect::CfEngineClass => &cfengine_class::CfEngineClass,
    }
}

/// Loaded code, with its constants in the forms that they have today.
pub fn migrated(code: Verified, limits: Limits) -> Result<Verified> {
    let (rules, mut unit) = (rules_of(code.dialect), None::<Unit>);
    let cx = &mut Context::new(limits).with_edition(code.edition);
    for (index, constant) in code.constants.iter().enumerate().filter(|(_, it)| it.depth() > 1) {
        if let Some(migrated) = rules.migrated(constant, cx)? {
            unit.get_or_insert_with(|| Unit::clone(&code)).constants[index] = migrated;
        }
    }
    unit.map_or(Ok(code), Verified::new)
}

/// What to do about a host function that the host has not registered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Linking {
    /// Refuse the code.
    Strict,
    /// Accept the code, for inspection: the function fails if it is called.
    Lenient,
}

/// Code that is ready to run.
#[derive(Clone)]
pub struct Linked {
    /// The code itself.
    pub verified: Verified,
    /// What its instructions mean.
    pub rules: &'static dyn Rules,
    /// One for each name in the code's table of functions.
    pub callees: Vec<Callee>,
    /// The bounds on each evaluation.
    pub limits: Limits,
    /// Whether a variable that the host does not supply is an unknown value.
    pub is_missing_unknown: bool,
}

impl Linked {
    /// The same code without its source.
    pub(crate) fn stripped(&self) -> Self {
        let verified = Verified::new(Unit { source: None, ..Unit::clone(self) })
            .expect("the code is unchanged, and was verified");
        Self { verified, callees: self.callees.clone(), ..*self }
    }

    /// Finds each function, where a later one of the host's hides an earlier one.
    #[inline]
    pub fn new(
        verified: Verified,
        host_functions: &[Arc<HostFunction>],
        linking: Linking,
        limits: Limits,
    ) -> Result<Self> {
        let rules = rules_of(verified.dialect);
        let resolve = |FunctionName { name, is_host }: &FunctionName| {
            if !is_host {
                return Callee::built_in(rules, name).ok_or_else(|| match rules.is_switched_off(name) {
                    true => error!(Bytecode, "the bytecode file calls `{name}`, which this build leaves out")
                        .with_hint("build `polyexpr-vm` with its feature `heavy-functions`"),
                    false => too_new(&format!("calls `{}`, which this release lacks", excerpt(name))),
                });
            }
            match host_functions.iter().rfind(|function| *name == function.name) {
                Some(function) => Ok(Callee::Host(function.clone())),
                None if linking == Linking::Lenient => Ok(Callee::Host(Arc::new(HostFunction::absent(name)))),
                None => Err(HostFunction::not_registered(name)),
            }
        };
        let callees: Vec<_> = verified.functions.iter().map(resolve).collect::<Result<_>>()?;
        for (position, &instr) in verified.code.iter().enumerate().filter(|_| !callees.is_empty()) {
            if let Instr::Call(function, count) = instr
                && callees[function as usize].check_arity(count as usize).is_err()
            {
                return Err(verified.invalid_at(position, "has the wrong number of arguments"));
            }
        }
        Ok(Self { verified, rules, callees, limits, is_missing_unknown: false })
    }

    /// A context with a full budget, for running it.
    pub fn context(&self) -> Context {
        Context::new(self.limits).with_edition(self.edition)
    }

    /// Whether an evaluation may meet partial values although its inputs have none.
    pub fn is_partial(&self) -> bool {
        (self.is_missing_unknown || self.callees.iter().any(Callee::is_partial))
            && self.rules.partial().is_some()
    }

    /// Runs an instruction that makes one value of its operands, by the general rule.
    pub fn apply(&self, instr: Instr, operands: &[RawValue], cx: &mut Context) -> Result<RawValue> {
        let (rules, callee) = (self.rules, |function: u32| &self.callees[function as usize]);
        match instr {
            Instr::Unary(op) => operations::unary(rules, op, &operands[0], cx),
            Instr::Binary(op) => operations::binary(rules, op, &operands[0], &operands[1], cx),
            Instr::Field(name) => operations::field(rules, &operands[0], self.text_constant(name), cx),
            Instr::List(_) => operations::list(operands.to_vec(), cx),
            Instr::Map(_) => operations::map(rules, operands, cx),
            Instr::Template(_) => operations::template(rules, operands, cx),
            Instr::Call(function, _) => operations::call(rules, callee(function), operands, cx),
            Instr::CallSpread(function, _) => operations::call_spread(rules, callee(function), operands, cx),
            _ => Err(unsupported(format_args!("operation `{instr}`"))),
        }
    }

    /// The form of a call that changes its arguments in place, if the function has one.
    #[inline]
    pub(crate) fn in_place(&self, instr: Instr) -> Option<InPlace> {
        let Instr::Call(function, _) = instr else { return None };
        if let Callee::BuiltIn(function) = self.callees[function as usize] { function.in_place } else { None }
    }

    /// The limits for each of this many parts that together make one evaluation.
    pub(crate) fn shared_limits(&self, shares: usize) -> Limits {
        self.limits.with_fuel(self.limits.fuel() / shares as u64).with_memory(self.limits.memory() / shares)
    }

    /// One of `shares` subexpressions as a program of its own, with no checks on its inputs.
    pub(crate) fn part(&self, range: Range<usize>, shares: usize) -> Self {
        let unit = Unit {
            code: self.code[range].to_vec(),
            source: None,
            declarations: Vec::new(),
            ..Unit::clone(self)
        };
        Self {
            verified: Verified::part(unit),
            limits: self.shared_limits(shares),
            callees: self.callees.clone(),
            ..*self
        }
    }

    /// About the bytes of its code and its constants.
    pub fn heap_size(&self) -> usize {
        let size = |constant: &RawValue| {
            if let RawValue::Regex(regex) = constant { regex.heap_size() } else { constant.heap_size() }
        };
        self.constants.iter().map(size).fold(size_of_val(&self.code[..]), usize::saturating_add)
    }

    /// Whether an evaluation may be run again.
    pub fn is_pure(&self) -> bool {
        self.callees.iter().all(Callee::is_pure)
    }
}

impl Deref for Linked {
    type Target = Verified;

    #[inline]
    fn deref(&self) -> &Verified {
        &self.verified
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heavy_function_links_or_names_its_feature() {
        let unit = Unit {
            dialect: Dialect::OpenTofu,
            edition: Default::default(),
            mode: Default::default(),
            inputs: vec!["text".into()],
            declarations: Vec::new(),
            constants: Vec::new(),
            functions: vec![FunctionName { name: "md5".into(), is_host: false }],
            local_count: 0,
            code: vec![Instr::Input(0), Instr::Call(0, 1)],
            source: None,
        };
        let refusal =
            Linked::new(Verified::new(unit).unwrap(), &[], Linking::Strict, Limits::default()).err();
        let names_feature =
            refusal.map(|error| error.hint().is_some_and(|hint| hint.contains("heavy-functions")));
        assert_eq!(names_feature, (!cfg!(feature = "heavy-functions")).then_some(true));
    }
}
