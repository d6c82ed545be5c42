//! One parser for the three flavours. This file has the cursor, sequences and repetition.

mod class;
mod escape;
mod group;
mod reference;

use super::char_set::{CharRange, CharSet};
use super::subject::Subject;
use super::tree::{Assertion, Count, Node, NodeId, Repeat, Tree};
use super::{Flags, Flavor, Footprint, named_sets};
use crate::base::{Error, Limits, Result, error, excerpt, with_stack};

const MAX_RE2_COPIES: u32 = 1_000;
const MAX_RUBY_COPIES: u32 = 100_000;

/// Gives the tree and its root.
pub fn parse(
    flavor: Flavor,
    pattern: &str,
    flags: Flags,
    limits: &Limits,
    footprint: &mut Footprint,
) -> Result<(Tree, NodeId)> {
    let mut pass = |all_groups: Option<&[Option<Box<str>>]>| {
        let mut parser = Parser {
            flavor,
            pattern,
            position: 0,
            options: Options { flags, ..Options::default() },
            nesting: 0,
            behind: None,
            all_groups,
            has_names: all_groups.is_some_and(|groups| groups.iter().any(Option::is_some)),
            tree: Tree::default(),
            limits,
            footprint,
        };
        let root = parser.alternation()?;
        if parser.peek().is_some() {
            Err(parser.invalid("a `)` closes no group"))
        } else {
            Ok((parser.tree, root))
        }
    };
    // What a group or an escape means can depend on groups that come later.
    let (tree, root) = pass(None)?;
    let is_settled = flavor == Flavor::Re2
        || !(tree.has_references()
            || tree.names.iter().any(Option::is_some)
            || tree.nodes().any(|node| matches!(node, Node::Look { is_behind: true, .. })));
    if is_settled { Ok((tree, root)) } else { pass(Some(&tree.names)) }
}

/// What `(?…)` can switch.
#[derive(Clone, Copy, Default)]
struct Options {
    flags: Flags,
    /// RE2's `m`.
    is_multiline: bool,
    /// RE2's `U`.
    swaps_greed: bool,
    /// Ruby's `u` or `a`, which put all named sets in Unicode or in ASCII.
    is_unicode: Option<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Behind {
    Positive,
    Negative,
}

struct Parser<'a> {
    flavor: Flavor,
    pattern: &'a str,
    position: usize,
    options: Options,
    nesting: usize,
    /// The look-behind that is open, if any.
    behind: Option<Behind>,
    /// On the second pass, the groups that the first one found.
    all_groups: Option<&'a [Option<Box<str>>]>,
    /// On the second pass, whether any group has a name.
    has_names: bool,
    tree: Tree,
    limits: &'a Limits,
    footprint: &'a mut Footprint,
}

/// The parts of one branch so far.
#[derive(Default)]
struct Branch {
    parts: Vec<NodeId>,
    /// The number of the first group in the last part, if a quantifier may follow that part.
    repeatable_from: Option<u32>,
}

impl<'a> Parser<'a> {
    fn alternation(&mut self) -> Result<NodeId> {
        let branches = self.branches()?;
        Ok(self.join(branches, Node::Choice))
    }

    fn branches(&mut self) -> Result<Vec<NodeId>> {
        with_stack(|| {
            let mut branches = vec![self.branch()?];
            while self.eat("|") {
                branches.push(self.branch()?);
            }
            Ok(branches)
        })
    }

    fn branch(&mut self) -> Result<NodeId> {
        let mut branch = Branch::default();
        loop {
            self.skip_comments()?;
            if matches!(self.peek(), None | Some(b'|' | b')')) {
                return Ok(self.join(branch.parts, Node::Sequence));
            }
            match self.quantifier()? {
                Some(count) => self.repeat(count, &mut branch)?,
                None => self.atom(&mut branch)?,
            }
        }
    }

    /// Adds what comes next, which may be no part (`(?i)`) or several (`\Qab\E`).
    fn atom(&mut self, branch: &mut Branch) -> Result<()> {
        let is_assertion = ["^", "$", r"\b", r"\B", "(?<=", "(?<!"].iter().any(|start| self.is_at(start));
        let first_group = self.next_group();
        let is_multiline = self.flavor == Flavor::Ruby || self.options.is_multiline;
        if self.eat("(") {
            branch.parts.extend(self.group()?);
        } else if self.eat("\\") {
            self.escape(&mut branch.parts)?;
        } else {
            let part = match self.next_unit().map(|unit| (unit, char::from_u32(unit))) {
                Some((_, Some('['))) => self.class().and_then(|set| self.unit(set))?,
                Some((_, Some('.'))) => {
                    self.unit(named_sets::dot(self.flavor, self.options.flags.dot_all))?
                }
                Some((_, Some('^'))) if self.flavor == Flavor::Ruby => self.assert(Assertion::RubyLineStart),
                Some((_, Some('^'))) if is_multiline => self.assert(Assertion::LineStart),
                Some((_, Some('^'))) => self.assert(Assertion::TextStart),
                Some((_, Some('$'))) if is_multiline => self.assert(Assertion::LineEnd),
                Some((_, Some('$'))) => self.assert(Assertion::TextEnd),
                Some((unit, _)) => self.literal(unit)?,
                None => return Ok(()),
            };
            branch.parts.push(part);
        }
        let is_repeatable = !(is_assertion && self.flavor == Flavor::EcmaScript);
        branch.repeatable_from = is_repeatable.then_some(first_group);
        Ok(())
    }

    fn quantifier(&mut self) -> Result<Option<Count>> {
        let count = match self.peek() {
            Some(b'*') => Count::at_least(0),
            Some(b'+') => Count::at_least(1),
            Some(b'?') => Count { least: 0, most: 1 },
            Some(b'{') => return self.braces(),
            _ => return Ok(None),
        };
        self.position += 1;
        Ok(Some(count))
    }

    /// Reads `{n}`, `{n,}` or `{n,m}`. Any other `{` is a literal, and is left unread.
    fn braces(&mut self) -> Result<Option<Count>> {
        let rest = &self.pattern[self.position + 1..];
        let inside = rest.split(|next: char| !next.is_ascii_digit() && next != ',').next().unwrap_or(rest);
        let number = |digits: &str| {
            let is_padded = self.flavor == Flavor::Re2 && digits.len() > 1 && digits.starts_with('0');
            let is_number = !digits.is_empty() && !digits.contains(',') && !is_padded;
            is_number.then(|| digits.parse().unwrap_or(Count::UNBOUNDED))
        };
        let ends = match inside.split_once(',') {
            _ if !rest[inside.len()..].starts_with('}') => None,
            None => number(inside).map(|count| (count, Some(count))),
            Some((least, "")) => number(least).map(|least| (least, None)),
            Some(("", most)) if self.flavor == Flavor::Ruby => number(most).map(|most| (0, Some(most))),
            Some((least, most)) => number(least).zip(number(most).map(Some)),
        };
        let Some((least, most)) = ends else { return Ok(None) };
        self.position += inside.len() + 2;
        let allowed = match self.flavor {
            Flavor::Ruby => MAX_RUBY_COPIES,
            Flavor::Re2 => MAX_RE2_COPIES,
            Flavor::EcmaScript => Count::UNBOUNDED,
        };
        match most.unwrap_or(least) {
            largest if largest < least => {
                Err(self.invalid(format!("the counts in `{{{inside}}}` are out of order")))
            }
            largest if largest > allowed => Err(self.invalid(format!("a count is above {allowed}"))),
            _ => Ok(Some(Count { least, most: most.unwrap_or(Count::UNBOUNDED) })),
        }
    }

    /// Applies the quantifier that has just been read to the last part.
    fn repeat(&mut self, count: Count, branch: &mut Branch) -> Result<()> {
        let Some((body, first_group)) = branch.parts.pop().zip(branch.repeatable_from) else {
            return Err(self.invalid("a quantifier has nothing to repeat"));
        };
        if !count.is_exact() {
            self.forbid_behind("a repetition of varying length")?;
        }
        let (is_ruby, read) = (self.flavor == Flavor::Ruby, &self.pattern[..self.position]);
        // Ruby reads `a{2}?` and `a{1,2}+` as two quantifiers each.
        let before_digits =
            read.strip_suffix('}').map(|read| read.trim_end_matches(|last: char| last.is_ascii_digit()));
        let is_lazy = !(is_ruby && before_digits.is_some_and(|read| read.ends_with('{'))) && self.eat("?");
        let is_possessive = is_ruby && !is_lazy && before_digits.is_none() && self.eat("+");
        let (is_greedy, groups) = (is_lazy == self.options.swaps_greed, first_group..self.next_group());
        let repeat = self.tree.add(Node::Repeat(Repeat { body, count, is_greedy, groups }));
        if self.flavor == Flavor::Re2 && self.tree.measures(repeat).copies > MAX_RE2_COPIES {
            return Err(self.invalid(format!("nested counts multiply to more than {MAX_RE2_COPIES}")));
        }
        branch.parts.push(if is_possessive { self.tree.add(Node::Atomic(repeat)) } else { repeat });
        branch.repeatable_from = is_ruby.then_some(first_group);
        Ok(())
    }

    /// Skips Ruby's `(?#…)`, and under the option `x` white space and `#` comments.
    fn skip_comments(&mut self) -> Result<()> {
        while self.flavor == Flavor::Ruby {
            if self.eat("(?#") {
                while !self.eat(")") {
                    self.eat("\\");
                    self.next_unit().ok_or_else(|| self.invalid("a comment is never closed"))?;
                }
            } else if self.options.flags.extended && self.eat("#") {
                self.eat_while(|byte| byte != b'\n');
            } else if !self.options.flags.extended
                || self.eat_while(|byte| byte.is_ascii_whitespace()).is_empty()
            {
                break;
            }
        }
        Ok(())
    }

    fn join(&mut self, parts: Vec<NodeId>, node: fn(Vec<NodeId>) -> Node) -> NodeId {
        if let [only] = parts[..] { only } else { self.tree.add(node(parts)) }
    }

    fn assert(&mut self, assertion: Assertion) -> NodeId {
        self.tree.add(Node::Assert(assertion))
    }

    fn literal(&mut self, unit: u32) -> Result<NodeId> {
        let set = self.folded(CharSet::new([(unit, unit)]))?;
        self.unit(set)
    }

    fn unit(&mut self, set: CharSet) -> Result<NodeId> {
        self.footprint.grow(size_of::<CharSet>(), self.limits)?;
        self.tree.sets.push(set);
        Ok(self.tree.add(Node::Unit(self.tree.sets.len() as u32 - 1)))
    }

    /// The set with its case variants, if case is being ignored.
    fn folded(&mut self, set: CharSet) -> Result<CharSet> {
        if !self.options.flags.ignore_case {
            return Ok(set);
        }
        let (folded, variants) = set.case_folded();
        self.count_ranges(2 * variants).map(|()| folded)
    }

    fn count_ranges(&mut self, ranges: usize) -> Result<()> {
        self.footprint.grow(ranges * size_of::<CharRange>(), self.limits)
    }

    /// Parses what a bracket encloses.
    fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.nesting += 1;
        self.footprint.reach(self.nesting, self.limits)?;
        let parsed = with_stack(|| inside(self))?;
        self.nesting -= 1;
        Ok(parsed)
    }

    fn next_group(&self) -> u32 {
        self.tree.names.len() as u32 + 1
    }

    fn rest(&self) -> &'a [u8] {
        &self.pattern.as_bytes()[self.position..]
    }

    fn peek(&self) -> Option<u8> {
        self.rest().first().copied()
    }

    fn is_at(&self, expected: &str) -> bool {
        self.rest().starts_with(expected.as_bytes())
    }

    fn eat(&mut self, expected: &str) -> bool {
        let is_next = self.is_at(expected);
        self.position += if is_next { expected.len() } else { 0 };
        is_next
    }

    /// `fits` must treat all bytes beyond ASCII alike.
    fn eat_while(&mut self, fits: impl Fn(u8) -> bool) -> &'a str {
        let start = self.position;
        self.position += self.rest().iter().take_while(|&&byte| fits(byte)).count();
        self.pattern.get(start..self.position).unwrap_or_default()
    }

    /// Reads up to and over `closer`, and gives what came before it.
    fn eat_through(&mut self, closer: u8) -> Result<&'a str> {
        let inside = self.eat_while(|byte| byte != closer);
        self.next_unit()
            .map(|_| inside)
            .ok_or_else(|| self.invalid(format!("a `{}` is missing", char::from(closer))))
    }

    fn next_unit(&mut self) -> Option<u32> {
        let (unit, after) = Subject::new(self.pattern, self.flavor).next(self.position)?;
        self.position = after;
        Some(unit)
    }

    fn invalid(&self, fault: impl AsRef<str>) -> Error {
        error!(Value, "invalid regex /{}/: {}", excerpt(self.pattern), excerpt(fault.as_ref()))
    }

    /// The error for a part of Ruby's syntax that is left out.
    fn omitted(&self, feature: &str) -> Error {
        error!(Value, "the regex /{}/ uses {feature}, which polyexpr leaves out", excerpt(self.pattern))
    }
}
