//! Bracketed classes.

use super::Parser;
use crate::base::Result;
use crate::regex::char_set::{CharRange, CharSet};
use crate::regex::{Flavor, named_sets};

enum Member {
    Unit(u32),
    /// Such as `\d` or `[:alpha:]`.
    Named(CharSet),
    /// Ruby's class within a class.
    Nested(CharSet),
}

/// The members so far. Named sets have had their case folded already, where the flavour does that.
#[derive(Default)]
struct Union {
    literal: Vec<CharRange>,
    named: Vec<CharRange>,
}

impl Union {
    fn add(&mut self, member: Member) {
        match member {
            Member::Unit(unit) => self.literal.push((unit, unit)),
            Member::Named(set) | Member::Nested(set) => self.named.extend(set.ranges()),
        }
    }
}

impl Parser<'_> {
    /// Reads on from a `[`.
    pub(super) fn class(&mut self) -> Result<CharSet> {
        let is_negated = self.eat("^");
        let mut set = self.union(self.flavor != Flavor::EcmaScript)?;
        while self.eat("&&") {
            set = set.intersection(&self.union(false)?);
            self.count_ranges(set.ranges().len())?;
        }
        self.eat("]");
        Ok(if is_negated { set.negated() } else { set })
    }

    /// Reads members up to the `]`, or up to Ruby's `&&`.
    fn union(&mut self, may_start_with_bracket: bool) -> Result<CharSet> {
        let mut union = Union::default();
        if may_start_with_bracket && self.is_at("]") {
            self.range(&mut union)?;
        }
        while !self.is_union_end(self.rest()) {
            self.range(&mut union)?;
        }
        self.count_ranges(union.literal.len() + union.named.len())?;
        let literal = self.folded(CharSet::new(union.literal))?;
        Ok(CharSet::new(literal.ranges().chain(union.named)))
    }

    fn is_union_end(&self, rest: &[u8]) -> bool {
        rest.starts_with(b"]") || (self.flavor == Flavor::Ruby && rest.starts_with(b"&&"))
    }

    /// Reads one member, or two with a `-` between them.
    fn range(&mut self, union: &mut Union) -> Result<()> {
        let first = self.member(union, true)?;
        let may_open_range = match first {
            Member::Unit(_) => true,
            Member::Named(_) => self.flavor != Flavor::Re2,
            Member::Nested(_) => false,
        };
        if !(may_open_range && self.is_at("-")) || self.is_union_end(&self.rest()[1..]) {
            union.add(first);
            return Ok(());
        }
        self.position += 1;
        match (first, self.member(union, self.flavor != Flavor::Re2)?) {
            (Member::Unit(first), Member::Unit(last)) if first <= last => union.literal.push((first, last)),
            (Member::Unit(_), Member::Unit(_)) => {
                return Err(self.invalid("a range in a class is out of order"));
            }
            (first, last) if self.flavor == Flavor::EcmaScript => {
                [first, Member::Unit('-'.into()), last].into_iter().for_each(|member| union.add(member));
            }
            (first @ Member::Unit(_), last @ Member::Nested(_)) => {
                [first, last].into_iter().for_each(|member| union.add(member));
            }
            _ => {
                let error = self.invalid("a range in a class must be between two characters");
                return Err(error.with_hint(r"write `\-` for a hyphen"));
            }
        }
        Ok(())
    }

    /// Of an escape that stands for several units, all but the last go straight into `union`.
    fn member(&mut self, union: &mut Union, may_be_posix: bool) -> Result<Member> {
        if may_be_posix && let Some(set) = self.posix_class()? {
            return Ok(Member::Named(set));
        }
        if self.flavor == Flavor::Ruby && self.eat("[") {
            return self.nested(Self::class).map(Member::Nested);
        }
        let unit = if !self.eat("\\") {
            self.next_unit()
        } else if let Some(set) = self.set_escape()? {
            return Ok(Member::Named(set));
        } else {
            let mut units = self.escaped_units(true)?;
            let last = units.pop();
            units.into_iter().for_each(|unit| union.add(Member::Unit(unit)));
            last
        };
        unit.map(Member::Unit).ok_or_else(|| self.invalid("a `[` is never closed"))
    }

    /// Reads `[:alpha:]` or `[:^alpha:]`, if that comes next.
    fn posix_class(&mut self) -> Result<Option<CharSet>> {
        if self.flavor == Flavor::EcmaScript || !self.is_at("[:") {
            return Ok(None);
        }
        let is_ruby = self.flavor == Flavor::Ruby;
        let name = self.pattern[self.position + 2..].split_once(":]").map(|(name, _)| name);
        let Some(name) = name.filter(|name| !(is_ruby && name.contains([']', ':']))) else { return Ok(None) };
        self.position += name.len() + "[::]".len();
        let is_unicode = is_ruby && self.options.is_unicode != Some(false);
        let set = named_sets::posix(name.strip_prefix('^').unwrap_or(name), is_unicode);
        let set = set.ok_or_else(|| self.invalid(format!("there is no class `[:{name}:]`")))?;
        // Ruby negates the class first, and then ignores case.
        let (set, is_negated) = if is_ruby && name.starts_with('^') {
            (set.negated(), false)
        } else {
            (set, name.starts_with('^'))
        };
        self.named_set(set, true, is_negated).map(Some)
    }
}
