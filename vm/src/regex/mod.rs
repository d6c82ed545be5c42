//! Regular expressions in each dialect's own flavour.
//!
//! ```text
//! pattern → parse → tree → program → backtrack     every pattern, every text
//!                                  ↘ automaton     plain patterns, most texts
//! ```
//!
//! The automaton reads each byte once, and pays by the byte. The backtracker pays step by step, and
//! remembers where it failed, which keeps it linear on RE2's patterns.

mod automaton;
mod backtrack;
mod cache;
mod char_set;
mod footprint;
mod named_sets;
mod parse;
mod program;
mod subject;
mod tree;

use std::fmt;
use std::ops::Range;

use automaton::{Automaton, Found};
pub use cache::RegexCache;
use footprint::Footprint;
use program::Program;
use smallvec::SmallVec;

use crate::base::{Budget, Limits, Result};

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
    /// RE2 takes the names of properties as Go does from 1.25. It has no letter.
    pub loose_names: bool,
}

impl Flags {
    /// Reads letters drawn from `imx`.
    pub fn from_letters(letters: &str) -> Option<Self> {
        letters.chars().all(|letter| "imx".contains(letter)).then(|| Self {
            ignore_case: letters.contains('i'),
            dot_all: letters.contains('m'),
            extended: letters.contains('x'),
            loose_names: false,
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
pub struct Captures(Groups);

#[derive(Clone, Debug)]
enum Groups {
    Scanned(Found),
    Listed(SmallVec<[Option<Range<usize>>; 4]>),
}

impl Captures {
    /// A match without groups.
    pub fn of_whole(whole: Range<usize>) -> Self {
        Self(Groups::Listed(smallvec::smallvec![Some(whole)]))
    }

    /// The whole match.
    #[inline]
    pub fn whole(&self) -> Range<usize> {
        self.group(0).unwrap_or_default()
    }

    /// A group, where 0 is the whole match. `None` if it took no part, or does not exist.
    #[inline]
    pub fn group(&self, number: usize) -> Option<Range<usize>> {
        match &self.0 {
            Groups::Scanned(found) => found.group(number),
            Groups::Listed(groups) => groups.get(number)?.clone(),
        }
    }
}

/// A compiled pattern. It displays as `/source/flags`.
pub struct Regex {
    flavor: Flavor,
    source: Box<str>,
    flags: Flags,
    /// One entry a group.
    names: Vec<Option<Box<str>>>,
    /// The numbers of the named groups, in the order of their names.
    by_name: Vec<usize>,
    program: Program,
    automaton: Option<Automaton>,
    footprint: Footprint,
}

impl Regex {
    /// Compiles a pattern within the regex limits.
    pub fn new(flavor: Flavor, pattern: &str, flags: Flags, limits: &Limits) -> Result<Self> {
        Self::compile(flavor, pattern, flags, limits, &mut Footprint::default())
    }

    /// Leaves in `footprint` what the attempt took, even if it fails.
    fn compile(
        flavor: Flavor,
        pattern: &str,
        flags: Flags,
        limits: &Limits,
        footprint: &mut Footprint,
    ) -> Result<Self> {
        footprint.read(pattern, limits)?;
        let (tree, root) = parse::parse(flavor, pattern, flags, limits, footprint)?;
        let program = Program::new(&tree, root, flavor, limits, footprint)?;
        let automaton = Automaton::new(&program);
        footprint.automaton_fuel = automaton.as_ref().map(|_| Automaton::fuel(&program));
        let (source, names, footprint) = (pattern.into(), tree.names, *footprint);
        let mut by_name: Vec<_> = (1..=names.len()).filter(|number| names[number - 1].is_some()).collect();
        by_name.sort_by_key(|number| &names[number - 1]);
        Ok(Self { flavor, source, flags, names, by_name, program, automaton, footprint })
    }

    /// About the most bytes that it will hold.
    pub fn heap_size(&self) -> usize {
        self.footprint.bytes()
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
        self.names.len()
    }

    /// The name of a group, counted from 1.
    pub fn group_name(&self, number: usize) -> Option<&str> {
        self.names.get(number.checked_sub(1)?)?.as_deref()
    }

    /// How many groups have a name.
    pub fn named_group_count(&self) -> usize {
        self.by_name.len()
    }

    /// The numbers of the groups with this name, in order.
    pub fn groups_named(&self, name: &str) -> &[usize] {
        let end = self.by_name.partition_point(|&number| self.group_name(number) <= Some(name));
        let named = &self.by_name[..end];
        &named[named.partition_point(|&number| self.group_name(number) < Some(name))..]
    }

    /// Whether it matches anywhere in `text`.
    #[inline]
    pub fn is_match(&self, text: &str, budget: &mut Budget) -> Result<bool> {
        if let Some(automaton) = &self.automaton
            && let Some(answer) = automaton.is_match(&self.program, text, budget)?
        {
            return Ok(answer);
        }
        backtrack::is_match(&self.program, text, budget)
    }

    /// The first match that starts at or after byte `start`. Anchors and look-behind see all of `text`.
    #[inline]
    pub fn captures_at(&self, text: &str, start: usize, budget: &mut Budget) -> Result<Option<Captures>> {
        let Some(start) = (start..=text.len()).find(|&at| text.is_char_boundary(at)) else { return Ok(None) };
        if let Some(automaton) = &self.automaton
            && let Some(answer) = automaton.find(&self.program, text, start, budget)?
        {
            return Ok(answer.map(|found| Captures(Groups::Scanned(found))));
        }
        backtrack::captures_at(&self.program, text, start, budget)
    }
}

/// Visits the matches that `find_at` gives, from left to right. An empty one may follow right after another.
pub fn each_match<Context>(
    text: &str,
    cx: &mut Context,
    find_at: impl Fn(usize, &mut Context) -> Result<Option<Captures>>,
    mut visit: impl FnMut(&Captures, &mut Context) -> Result<()>,
) -> Result<()> {
    let mut start = 0;
    while start <= text.len()
        && let Some(captures) = find_at(start, cx)?
    {
        visit(&captures, cx)?;
        let whole = captures.whole();
        let step =
            if whole.is_empty() { text[whole.end..].chars().next().map_or(1, char::len_utf8) } else { 0 };
        start = whole.end + step;
    }
    Ok(())
}

impl fmt::Display for Regex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "/{}/{}", self.source, self.flags)
    }
}

impl fmt::Debug for Regex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {self}", self.flavor)
    }
}
