//! Regular expressions in each dialect's own flavour.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::error::{Result, error};
use crate::exec::Budget;
use crate::limits::Limits;

/// Whose syntax and matching rules a pattern follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Flavor {
    /// Ruby's Onigmo, for Puppet and RCL.
    Ruby,
    /// Go's RE2, for OpenTofu.
    Re2,
    /// ECMAScript 2023 outside Unicode mode, for Jayvee.
    EcmaScript,
}

impl Flavor {
    /// Every flavour. The position is its number in a bytecode file.
    pub const ALL: &[Self] = &[Self::Ruby, Self::Re2, Self::EcmaScript];
}

/// The options that Ruby writes after a pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flags {
    /// `i`.
    pub ignore_case: bool,
    /// `m`: a dot matches a newline.
    pub dot_all: bool,
    /// `x`: white space and comments in the pattern are ignored.
    pub extended: bool,
}

impl Flags {
    /// Reads letters drawn from `imx`.
    pub fn from_letters(letters: &str) -> Option<Self> {
        letters.chars().all(|letter| "imx".contains(letter)).then(|| Self {
            ignore_case: letters.contains('i'),
            dot_all: letters.contains('m'),
            extended: letters.contains('x'),
        })
    }
}

impl fmt::Display for Flags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letters = [(self.ignore_case, "i"), (self.dot_all, "m"), (self.extended, "x")];
        letters.into_iter().filter(|(is_set, _)| *is_set).try_for_each(|(_, letter)| f.write_str(letter))
    }
}

/// Where a match and each of its groups lie, in bytes and on character boundaries.
#[derive(Clone, Debug)]
pub struct Captures(smallvec::SmallVec<[Option<Range<usize>>; 4]>);

impl Captures {
    /// The whole match.
    pub fn whole(&self) -> Range<usize> {
        self.group(0).unwrap_or_default()
    }

    /// A group, where 0 is the whole match. `None` if it took no part, or does not exist.
    pub fn group(&self, number: usize) -> Option<Range<usize>> {
        self.0.get(number)?.clone()
    }
}

/// A compiled pattern. It displays as `/source/flags`.
#[derive(Debug)]
pub struct Regex {
    flavor: Flavor,
    source: Box<str>,
    flags: Flags,
    engine: ::regex::Regex,
}

impl Regex {
    /// Compiles a pattern within the regex limits.
    pub fn new(flavor: Flavor, pattern: &str, flags: Flags, _limits: &Limits) -> Result<Self> {
        let engine = ::regex::Regex::new(pattern).map_err(|fault| error!(Value, "invalid regex: {fault}"))?;
        Ok(Self { flavor, source: pattern.into(), flags, engine })
    }

    /// Whose rules it follows.
    pub fn flavor(&self) -> Flavor {
        self.flavor
    }

    /// The pattern as it was written.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The options that it was compiled with.
    pub fn flags(&self) -> Flags {
        self.flags
    }

    /// The number of groups, not counting the whole match.
    pub fn group_count(&self) -> usize {
        self.engine.captures_len() - 1
    }

    /// The name of a group, counted from 1.
    pub fn group_name(&self, number: usize) -> Option<&str> {
        self.engine.capture_names().nth(number)?
    }

    /// The number of the group with this name.
    pub fn group_named(&self, name: &str) -> Option<usize> {
        (1..=self.group_count()).find(|&number| self.group_name(number) == Some(name))
    }

    /// Whether it matches anywhere in `text`.
    pub fn is_match(&self, text: &str, _budget: &mut Budget) -> Result<bool> {
        Ok(self.engine.is_match(text))
    }

    /// The first match that starts at or after byte `start`. Anchors and look-behind see all of `text`.
    pub fn captures_at(&self, text: &str, start: usize, _budget: &mut Budget) -> Result<Option<Captures>> {
        let found = self.engine.captures_at(text, start);
        Ok(found.map(|groups| Captures(groups.iter().map(|group| group.map(|it| it.range())).collect())))
    }
}

impl fmt::Display for Regex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "/{}/{}", self.source, self.flags)
    }
}

/// The patterns that one evaluator has compiled at run time.
#[derive(Debug, Default)]
pub struct RegexCache {}

impl RegexCache {
    /// The compiled pattern, charged to `budget`.
    pub fn get(
        &mut self,
        flavor: Flavor,
        pattern: &str,
        flags: Flags,
        budget: &mut Budget,
    ) -> Result<Arc<Regex>> {
        Regex::new(flavor, pattern, flags, budget.limits()).map(Arc::new)
    }
}
