//! Many named programs in one file.

use std::collections::HashMap;
use std::sync::OnceLock;

use serde::Serialize;

use super::program::{convert_variables, projection_of};
use super::{Host, Program, Value};
use crate::base::{Limits, Result, error, excerpt};
use crate::file;
use crate::link::Linking;
use crate::value::Projection;

/// Named programs in order, in any mix of dialects.
#[derive(Clone, Debug, Default)]
pub struct RuleSet {
    rules: Vec<(String, Program)>,
    positions: HashMap<String, usize>,
    wanted: OnceLock<Projection>,
}

impl RuleSet {
    /// The name that a lone [`Program`] has in its file.
    pub(crate) const LONE_NAME: &str = "";

    /// A set with no rules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Loads and verifies a `.pxb` file, with the default limits and no host functions. The file of
    /// a lone [`Program`] gives one rule, whose name is empty.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::from_bytes_with(bytes, &Host::new())
    }

    /// Loads and verifies a `.pxb` file, with a host's limits and functions.
    pub fn from_bytes_with(bytes: &[u8], host: &Host) -> Result<Self> {
        Self::read(bytes, host, Linking::Strict)
    }

    pub(crate) fn read(bytes: &[u8], host: &Host, linking: Linking) -> Result<Self> {
        let mut set = Self::new();
        for (name, code) in file::read(bytes, *host.limits())? {
            if set.insert(name.as_str(), Program::new(host.load(code, linking)?)).is_some() {
                return Err(error!(
                    Bytecode,
                    "the bytecode file has two programs named `{}`",
                    excerpt(&name)
                ));
            }
        }
        Ok(set)
    }

    /// The rules as a `.pxb` file. The same rules always give the same bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        file::write(self.iter().map(|(name, program)| (name, &***program.code())))
    }

    /// Adds a rule at the end, or replaces and returns the one of that name.
    pub fn insert(&mut self, name: impl Into<String>, program: Program) -> Option<Program> {
        let name = name.into();
        self.wanted.take();
        if let Some(&position) = self.positions.get(&name) {
            return Some(std::mem::replace(&mut self.rules[position].1, program));
        }
        self.positions.insert(name.clone(), self.rules.len());
        self.rules.push((name, program));
        None
    }

    /// Evaluates every rule, in order, against one set of variables, as [`Program::eval`] does. The
    /// variables are converted once, and one rule's error leaves the others alone.
    pub fn eval(&self, variables: &(impl Serialize + ?Sized)) -> Result<Vec<(&str, Result<Value>)>> {
        let programs = || self.rules.iter().map(|(_, program)| program);
        let most_lenient = programs().map(|program| program.code().limits).max_by_key(Limits::nesting);
        let wanted = self.wanted.get_or_init(|| projection_of(programs()));
        let variables = convert_variables(variables, wanted, &most_lenient.unwrap_or_default())?;
        Ok(self.iter().map(|(name, program)| (name, program.eval_converted(&variables))).collect())
    }

    /// The rule of this name.
    pub fn get(&self, name: &str) -> Option<&Program> {
        self.positions.get(name).map(|&position| &self.rules[position].1)
    }

    /// The names and programs, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Program)> {
        self.rules.iter().map(|(name, program)| (name.as_str(), program))
    }

    /// The number of rules.
    pub fn len(&self) -> usize {
        self.rules.len()
    }

    /// Whether there are no rules.
    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }
}
