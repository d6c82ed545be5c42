//! Back-references, by number and by name.

use super::Parser;
use crate::base::Result;
use crate::regex::Flavor;
use crate::regex::tree::{Node, NodeId};

impl<'a> Parser<'a> {
    /// Reads on from a backslash, if a back-reference follows.
    pub(super) fn reference(&mut self) -> Result<Option<NodeId>> {
        let is_ruby = self.flavor == Flavor::Ruby;
        let name = match self.rest() {
            _ if self.flavor == Flavor::Re2 => return Ok(None),
            [b'1'..=b'9', ..] => self.group_number(),
            _ if is_ruby && self.eat("k'") => Some(self.eat_through(b'\'')?),
            _ if (is_ruby || self.has_names) && self.eat("k<") => {
                let name = self.eat_through(b'>')?;
                if !is_ruby && name.parse::<i32>().is_ok() {
                    return Err(self.invalid(format!("no group is named `{name}`")));
                }
                Some(name)
            }
            _ => None,
        };
        let Some(name) = name else { return Ok(None) };
        self.forbid_behind("a back-reference")?;
        let (groups, ignores_case) = (self.groups_called(name)?, self.options.flags.ignore_case);
        self.footprint.grow(groups.len() * size_of::<Node>(), self.limits)?;
        // Of Ruby's groups that share a name, the last one that fits is taken.
        let references =
            groups.iter().rev().map(|&group| self.tree.add(Node::Reference { group, ignores_case }));
        let references = references.collect();
        let choice = self.join(references, Node::Choice);
        Ok(Some(if groups.len() > 1 { self.tree.add(Node::Atomic(choice)) } else { choice }))
    }

    /// The groups that a name, a number or a negative distance stands for: at least one.
    pub(super) fn groups_called(&self, name: &str) -> Result<Vec<u32>> {
        let is_ruby = self.flavor == Flavor::Ruby;
        let groups: Vec<u32> = match name.parse::<i32>() {
            Ok(_) if is_ruby && self.has_names => {
                return Err(self.invalid("with named groups, a reference must use a name"));
            }
            Ok(number) => {
                let counted_from = if number < 0 { self.next_group() } else { 0 };
                let exists =
                    |&group: &u32| group > 0 && self.all_groups.is_none_or(|all| group as usize <= all.len());
                counted_from.checked_add_signed(number).filter(exists).into_iter().collect()
            }
            Err(_) => {
                // Ruby knows a name only once its group has opened.
                let known = self.all_groups.filter(|_| !is_ruby).unwrap_or(&self.tree.names);
                (1..)
                    .zip(known)
                    .filter(|(_, known)| known.as_deref() == Some(name))
                    .map(|(group, _)| group)
                    .collect()
            }
        };
        if groups.is_empty() { Err(self.invalid(format!("there is no group `{name}`"))) } else { Ok(groups) }
    }

    /// Reads digits if they refer to a group. Otherwise they are an octal code, or themselves.
    fn group_number(&mut self) -> Option<&'a str> {
        let start = self.position;
        let digits = self.eat_while(|byte| byte.is_ascii_digit());
        let highest = match self.flavor {
            Flavor::Ruby => self.tree.names.len().max(9),
            _ => self.all_groups.map_or(self.pattern.len(), <[_]>::len),
        };
        let is_group = digits.parse().is_ok_and(|number: usize| number <= highest);
        if !is_group {
            self.position = start;
        }
        is_group.then_some(digits)
    }
}
