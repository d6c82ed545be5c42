//! `replace … with`: JavaScript's `String.prototype.replace`, for a regex without flags.

use std::ops::Range;

use crate::base::Result;
use crate::regex::{Captures, Regex};
use crate::semantics::{Context, price};
use crate::value::Arena;

/// Replaces the first match.
pub fn replace<'a>(
    subject: &'a str,
    regex: &Regex,
    template: &str,
    arena: &'a Arena,
    cx: &mut Context,
) -> Result<&'a str> {
    let Some(captures) = regex.captures_at(subject, 0, &mut cx.budget)? else { return Ok(subject) };
    let found = Match { subject, regex, captures };
    // Each `$` may search the template for a `>`, and then the groups for a name.
    let last_closer = template.rfind('>');
    let fuel_per_pattern = 2 + regex.group_count() as u64 / 4;

    arena.build(subject.len() + template.len(), |result| {
        result.push_str(&subject[found.before()]);
        let mut rest = template;
        while let Some((literal, pattern)) = rest.split_once('$') {
            cx.budget.spend(fuel_per_pattern)?;
            let has_closer = last_closer.is_some_and(|closer| closer >= template.len() - pattern.len());
            let (inserted, length) = found.expand(pattern, has_closer).unwrap_or(("$", 0));
            price::expect(result.len() + literal.len() + inserted.len(), &cx.budget)?;
            result.push_str(literal);
            result.push_str(inserted);
            rest = &pattern[length..];
        }
        result.push_str(rest);
        result.push_str(&subject[found.after()]);
        Ok(())
    })
}

struct Match<'a> {
    subject: &'a str,
    regex: &'a Regex,
    captures: Captures,
}

impl Match<'_> {
    fn before(&self) -> Range<usize> {
        0..self.captures.whole().start
    }

    fn after(&self) -> Range<usize> {
        self.captures.whole().end..self.subject.len()
    }

    /// What a `$` inserts, and how much of the `pattern` after it that takes. `None` for a plain `$`.
    fn expand(&self, pattern: &str, has_closer: bool) -> Option<(&str, usize)> {
        let groups = 1..=self.regex.group_count();
        let (range, length) = match pattern.as_bytes().first()? {
            b'$' => return Some(("$", 1)),
            b'&' => (Some(self.captures.whole()), 1),
            b'`' => (Some(self.before()), 1),
            b'\'' => (Some(self.after()), 1),
            b'0'..=b'9' => [2, 1].into_iter().find_map(|digits| {
                let number = pattern.get(..digits)?.parse().ok().filter(|number| groups.contains(number))?;
                Some((self.captures.group(number), digits))
            })?,
            b'<' if has_closer && self.regex.named_group_count() > 0 => {
                let (name, _) = pattern[1..].split_once('>')?;
                (
                    self.regex.groups_named(name).first().and_then(|&number| self.captures.group(number)),
                    name.len() + 2,
                )
            }
            _ => return None,
        };
        Some((range.map_or("", |range| &self.subject[range]), length))
    }
}
