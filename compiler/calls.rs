//! Resolves the names of functions.

use polyexpr_vm::unstable::{Callee, Span, error, excerpt, host_functions, rules_of};
use polyexpr_vm::{Error, Result};

use crate::builder::Builder;
use crate::tree::{Call, Node, NodeId};

/// The fuel for comparing an unknown name with every known one.
const SUGGESTION_FUEL: u64 = 5_000;

impl Builder<'_> {
    /// A call that the source spells out. It fails if the name or the number of arguments is wrong.
    pub fn call(&mut self, name: &str, arguments: Vec<NodeId>, span: impl Into<Span>) -> Result<NodeId> {
        let span = span.into();
        let callee = self.resolve(name).map_err(|error| error.with_span(span))?;
        callee.check_arity(arguments.len()).map_err(|error| error.with_span(span))?;
        Ok(self.add(Node::Call(Box::new(Call { callee, arguments, spreads_last: false })), span))
    }

    /// A call of a built-in that the front end itself chose, which no host function can hide.
    pub fn built_in(&mut self, name: &'static str, arguments: Vec<NodeId>, span: impl Into<Span>) -> NodeId {
        let callee =
            Callee::built_in(rules_of(self.dialect), name).expect("a front end names only its own built-ins");
        self.add(Node::Call(Box::new(Call { callee, arguments, spreads_last: false })), span)
    }

    /// The function of this name. A host's function hides a built-in.
    pub fn resolve(&mut self, name: &str) -> Result<Callee> {
        self.host_function(name).map_or_else(|| self.resolve_built_in(name), Ok)
    }

    pub fn host_function(&self, name: &str) -> Option<Callee> {
        host_functions(self.host).find(|callee| callee.name() == name)
    }

    pub fn resolve_built_in(&mut self, name: &str) -> Result<Callee> {
        match Callee::built_in(rules_of(self.dialect), name) {
            Some(Callee::BuiltIn(function)) if function.since > self.cx.edition => {
                Err(function.since.suggest(error!(Name, "unknown function `{name}`")))
            }
            found => found.ok_or_else(|| self.unknown_function(name)),
        }
    }

    pub fn unknown_function(&mut self, name: &str) -> Error {
        if self.omitted_functions.contains(&name) {
            return error!(Name, "`{name}` is a function of the real tool that polyexpr leaves out")
                .with_hint("pass its result in as a variable, or register a host function of that name");
        }
        let name = excerpt(name);
        let error = error!(Name, "unknown function `{name}`");
        // Puppet compiles on past an unknown name, so the searches must be paid for.
        if self.cx.budget.spend(SUGGESTION_FUEL).is_err() {
            return error;
        }
        let hosts: Vec<_> = host_functions(self.host).collect();
        let built_ins = rules_of(self.dialect).functions().iter().map(|function| function.name);
        let known = built_ins.filter(|known| !known.starts_with('%')).chain(hosts.iter().map(Callee::name));
        match closest(&name, known) {
            Some(suggestion) => error.with_hint(format!("did you mean `{suggestion}`?")),
            None => error,
        }
    }
}

/// The known name that `name` is most likely a misspelling of.
pub fn closest<'k>(name: &str, known: impl IntoIterator<Item = &'k str>) -> Option<&'k str> {
    let name = name.to_lowercase();
    let tolerance = (name.len() / 3).max(1);
    let distances =
        known.into_iter().map(|known| (strsim::osa_distance(&name, &known.to_lowercase()), known));
    distances.filter(|(distance, _)| *distance <= tolerance).min().map(|(_, known)| known)
}
