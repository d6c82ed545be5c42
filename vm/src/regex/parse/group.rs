//! Everything that starts with `(`.

use super::{Behind, Options, Parser};
use crate::base::Result;
use crate::regex::Flavor;
use crate::regex::tree::{Node, NodeId};

impl Parser<'_> {
    /// Reads on from a `(`. RE2's `(?i)` gives no node.
    pub(super) fn group(&mut self) -> Result<Option<NodeId>> {
        let is_ruby = self.flavor == Flavor::Ruby;
        if !self.eat("?") {
            return if is_ruby && self.has_names { self.body() } else { self.capture(None) }.map(Some);
        }
        for (opener, is_behind, is_negated) in
            [("=", false, false), ("!", false, true), ("<=", true, false), ("<!", true, true)]
        {
            if self.eat(opener) {
                return self.look(is_behind, is_negated).map(Some);
            }
        }
        let node = match () {
            () if self.eat(":") => self.body()?,
            () if self.eat("<") || (self.flavor == Flavor::Re2 && self.eat("P<")) => self.named(b'>')?,
            () if is_ruby && self.eat("'") => self.named(b'\'')?,
            () if is_ruby && self.eat(">") => {
                self.forbid_behind("an atomic group")?;
                self.body().map(|body| self.tree.add(Node::Atomic(body)))?
            }
            () if is_ruby && self.eat("(") => self.conditional()?,
            () if is_ruby && self.eat("~") => return Err(self.omitted("the absence operator `(?~…)`")),
            () => return self.option_group(),
        };
        Ok(Some(node))
    }

    /// Ruby allows only simple patterns in a look-behind.
    pub(super) fn forbid_behind(&self, what: &str) -> Result<()> {
        match self.behind {
            Some(_) if self.flavor == Flavor::Ruby => {
                Err(self.invalid(format!("a look-behind cannot hold {what}")))
            }
            _ => Ok(()),
        }
    }

    fn body(&mut self) -> Result<NodeId> {
        self.enclosed(Self::alternation)
    }

    /// Parses up to and over the `)`, where any options that were set inside end.
    fn enclosed<T>(&mut self, inside: fn(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.options;
        let parsed = self.nested(inside)?;
        self.options = outer;
        if self.eat(")") { Ok(parsed) } else { Err(self.invalid("a `(` is never closed")) }
    }

    fn capture(&mut self, name: Option<&str>) -> Result<NodeId> {
        let number = self.next_group();
        self.tree.names.push(name.map(Box::from));
        // Only the second pass knows whether a plain group captures.
        if self.behind == Some(Behind::Negative) && self.all_groups.is_some() {
            self.forbid_behind("a capture, if it is negative")?;
        }
        self.body().map(|body| self.tree.add(Node::Group(number, body)))
    }

    fn named(&mut self, closer: u8) -> Result<NodeId> {
        let name = self.eat_through(closer)?;
        let is_valid = match self.flavor {
            Flavor::Re2 => name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_'),
            Flavor::Ruby => {
                !name.starts_with(|first: char| first.is_numeric() || first == '-') && !name.contains(')')
            }
            Flavor::EcmaScript => {
                !name.starts_with(char::is_numeric)
                    && name.chars().all(|next| next.is_alphanumeric() || matches!(next, '_' | '$'))
            }
        };
        if name.is_empty() || !is_valid {
            return Err(self.invalid(format!("`{name}` cannot name a group")));
        }
        if self.flavor == Flavor::EcmaScript && self.tree.names.iter().flatten().any(|known| **known == *name)
        {
            return Err(self.invalid(format!("two groups are named `{name}`")));
        }
        self.capture(Some(name))
    }

    fn look(&mut self, is_behind: bool, is_negated: bool) -> Result<NodeId> {
        if self.flavor == Flavor::Re2 {
            return Err(self.invalid("RE2 has no look-ahead or look-behind"));
        }
        let outer = self.behind;
        match (is_behind, is_negated) {
            (false, _) => self.forbid_behind("a look-ahead")?,
            (true, false) => self.behind = outer.or(Some(Behind::Positive)),
            (true, true) => self.behind = Some(Behind::Negative),
        }
        let body = self.body()?;
        let is_fixed = |&node: &NodeId| self.tree.measures(node).width.is_exact();
        let has_fixed_branches = match &self.tree[body] {
            Node::Choice(branches) => branches.iter().all(is_fixed),
            _ => is_fixed(&body),
        };
        // On the first pass, a plain group that will not capture still hides its branches.
        if is_behind && !has_fixed_branches && self.all_groups.is_some() {
            self.forbid_behind("a branch of varying length")?;
        }
        self.behind = outer;
        Ok(self.tree.add(Node::Look { body, is_behind, is_negated }))
    }

    /// Ruby's `(?(group)yes|no)`.
    fn conditional(&mut self) -> Result<NodeId> {
        self.forbid_behind("a conditional")?;
        let condition = self.eat_through(b')')?;
        let groups = self.groups_called(condition.trim_matches(['<', '>', '\'']))?;
        let has_matched = self.tree.add(Node::HasMatched(groups[0]));
        let has_not = self.tree.add(Node::Look { body: has_matched, is_behind: false, is_negated: true });
        let branches = self.enclosed(Self::branches)?;
        if branches.len() > 2 {
            return Err(self.invalid("a conditional has more than two branches"));
        }
        let mut branches = branches.into_iter();
        let guarded =
            |guard| self.tree.add(Node::Sequence([guard].into_iter().chain(branches.next()).collect()));
        let arms = [has_matched, has_not].map(guarded);
        Ok(self.tree.add(Node::Choice(arms.into())))
    }

    /// `(?i-m)` or `(?i-m:…)`.
    fn option_group(&mut self) -> Result<Option<NodeId>> {
        let letters = self.eat_while(|byte| byte.is_ascii_alphabetic() || byte == b'-');
        let is_scoped = self.eat(":");
        let Some(options) = self.options_after(letters).filter(|_| is_scoped || self.eat(")")) else {
            let error = self.invalid("this kind of `(?` group does not exist");
            return Err(match self.flavor {
                Flavor::EcmaScript if letters == "i" => {
                    error.with_hint("there are no flags; match the `lowercase` text")
                }
                _ => error,
            });
        };
        let outer = std::mem::replace(&mut self.options, options);
        let node = match self.flavor {
            // A node of its own, since Ruby does not count its branches as those of a look-behind.
            _ if is_scoped => self.body().map(|body| self.tree.add(Node::Sequence(vec![body])))?,
            // Ruby makes a group of all that follows, so `a(?i)b|c` is `a(?i:b|c)`.
            Flavor::Ruby => self.alternation()?,
            _ => return Ok(None),
        };
        self.options = outer;
        Ok(Some(node))
    }

    fn options_after(&self, letters: &str) -> Option<Options> {
        let (mut options, mut is_on) = (self.options, true);
        for letter in letters.bytes() {
            match (self.flavor, letter) {
                (Flavor::Ruby, b'-') => is_on = false,
                (Flavor::Re2, b'-') if is_on && !letters.ends_with('-') => is_on = false,
                (Flavor::Ruby | Flavor::Re2, b'i') => options.flags.ignore_case = is_on,
                (Flavor::Ruby, b'm') | (Flavor::Re2, b's') => options.flags.dot_all = is_on,
                (Flavor::Ruby, b'x') => options.flags.extended = is_on,
                (Flavor::Ruby, b'a' | b'u') if is_on => options.is_unicode = Some(letter == b'u'),
                (Flavor::Ruby, b'd') if is_on => options.is_unicode = None,
                (Flavor::Re2, b'm') => options.is_multiline = is_on,
                (Flavor::Re2, b'U') => options.swaps_greed = is_on,
                _ => return None,
            }
        }
        (!letters.is_empty() || self.flavor == Flavor::Re2).then_some(options)
    }
}
