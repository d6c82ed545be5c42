//! Everything that starts with a backslash, other than back-references.

use super::Parser;
use crate::base::{Error, Result};
use crate::regex::char_set::CharSet;
use crate::regex::tree::{Assertion, Node, NodeId};
use crate::regex::{Flavor, named_sets};

/// Looking up a Unicode table takes about as long as building this many ranges.
const LOOKUP_RANGES: usize = 64;

impl Parser<'_> {
    /// Reads on from a backslash outside a class.
    pub(super) fn escape(&mut self, parts: &mut Vec<NodeId>) -> Result<()> {
        if let Some(node) = self.positional_escape()? {
            self.position += 1;
            parts.push(self.tree.add(node));
        } else if let Some(reference) = self.reference()? {
            parts.push(reference);
        } else if let Some(set) = self.set_escape()? {
            parts.push(self.unit(set)?);
        } else {
            for unit in self.escaped_units(false)? {
                parts.push(self.literal(unit)?);
            }
        }
        Ok(())
    }

    /// The node for a letter that means nothing of the kind inside a class. It is left unread.
    fn positional_escape(&mut self) -> Result<Option<Node>> {
        let is_unicode = self.flavor == Flavor::Ruby && self.options.is_unicode != Some(false);
        Ok(Some(match (self.flavor, self.rest()) {
            (_, [letter @ (b'b' | b'B'), ..]) => {
                Node::Assert(Assertion::WordBoundary { is_unicode, is_negated: *letter == b'B' })
            }
            (Flavor::Ruby | Flavor::Re2, [b'A', ..]) => Node::Assert(Assertion::TextStart),
            (Flavor::Ruby | Flavor::Re2, [letter @ b'z', ..]) | (Flavor::Ruby, [letter @ b'Z', ..]) => {
                self.forbid_behind("the end of the text")?;
                Node::Assert(if *letter == b'z' { Assertion::TextEnd } else { Assertion::LastLineEnd })
            }
            (Flavor::Ruby, [b'G', ..]) => Node::SearchStart,
            (Flavor::Ruby, [b'K', ..]) => Node::Keep,
            (Flavor::Ruby, [b'R', ..]) => {
                let pair = vec![self.literal('\r'.into())?, self.literal('\n'.into())?];
                let breaks = vec![self.tree.add(Node::Sequence(pair)), self.unit(named_sets::line_breaks())?];
                Node::Atomic(self.tree.add(Node::Choice(breaks)))
            }
            (Flavor::Ruby, [b'X', ..]) => return Err(self.omitted(r"the grapheme escape `\X`")),
            (Flavor::Ruby, [b'g', b'<' | b'\'', ..]) => {
                return Err(self.omitted(r"a subexpression call `\g<…>`"));
            }
            _ => return Ok(None),
        }))
    }

    /// Reads on from a backslash, if an escape such as `\d` or `\p{L}` follows.
    pub(super) fn set_escape(&mut self) -> Result<Option<CharSet>> {
        let Some(letter) = self.peek() else { return Ok(None) };
        let (is_negated, letter) = (letter.is_ascii_uppercase(), letter.to_ascii_lowercase());
        if let Some(set) = named_sets::shorthand(self.flavor, letter, self.options.is_unicode == Some(true)) {
            self.position += 1;
            // In Ruby, ignoring case never takes these beyond ASCII.
            return self.named_set(set, self.flavor != Flavor::Ruby, is_negated).map(Some);
        }
        let lookup = match (self.flavor, letter, self.rest().get(1)) {
            (Flavor::Ruby, b'p', Some(b'{')) => named_sets::ruby_property,
            (Flavor::Re2, b'p', _) if self.options.flags.loose_names => named_sets::loose_re2_property,
            (Flavor::Re2, b'p', _) => named_sets::re2_property,
            _ => return Ok(None),
        };
        self.position += 1;
        let name = match self.eat("{") {
            true => self.eat_through(b'}')?,
            false => self
                .next_unit()
                .and_then(|_| self.pattern.get(self.position - 1..self.position))
                .unwrap_or(""),
        };
        let set = lookup(name.strip_prefix('^').unwrap_or(name));
        let set = set.ok_or_else(|| self.invalid(format!("there is no property `{name}`")))?;
        self.named_set(set, true, is_negated != name.starts_with('^')).map(Some)
    }

    pub(super) fn named_set(&mut self, set: CharSet, may_fold: bool, is_negated: bool) -> Result<CharSet> {
        self.count_ranges(set.ranges().len() + if set.is_ascii() { 0 } else { LOOKUP_RANGES })?;
        let set = if may_fold { self.folded(set)? } else { set };
        Ok(if is_negated { set.negated() } else { set })
    }

    /// Reads on from a backslash that stands for literal text, which is nearly always one unit.
    pub(super) fn escaped_units(&mut self, is_in_class: bool) -> Result<Vec<u32>> {
        if self.flavor == Flavor::Re2 && !is_in_class && self.eat("Q") {
            return Ok(std::iter::from_fn(|| if self.eat(r"\E") { None } else { self.next_unit() }).collect());
        }
        if self.flavor == Flavor::Ruby && self.eat("u{") {
            let codes = self.eat_through(b'}')?.split_ascii_whitespace().map(scalar_value);
            let units = codes.collect::<Option<Vec<_>>>().filter(|units| !units.is_empty());
            return units.ok_or_else(|| self.malformed('u'));
        }
        let start = self.position;
        let unit = self.next_unit().ok_or_else(|| self.invalid("it ends in a backslash"))?;
        let unit = match (char::from_u32(unit).filter(char::is_ascii), self.flavor) {
            (Some('t'), _) => 0x09,
            (Some('n'), _) => 0x0a,
            (Some('v'), _) => 0x0b,
            (Some('f'), _) => 0x0c,
            (Some('r'), _) => 0x0d,
            (Some('a'), Flavor::Ruby | Flavor::Re2) => 0x07,
            (Some('b'), Flavor::Ruby | Flavor::EcmaScript) => 0x08,
            (Some(letter), Flavor::Ruby) => self.ruby_escape(letter, start)?,
            (Some(letter), Flavor::Re2) => self.re2_escape(letter, start)?,
            (Some(letter), Flavor::EcmaScript) => self.ecmascript_escape(letter, start, is_in_class)?,
            (None, Flavor::Re2) => return Err(self.invalid("only ASCII can be escaped")),
            (None, _) => unit,
        };
        Ok(vec![unit])
    }

    fn ecmascript_escape(&mut self, letter: char, start: usize, is_in_class: bool) -> Result<u32> {
        Ok(match (letter, self.peek()) {
            ('0'..='7', _) => self.octal(start, if letter <= '3' { 3 } else { 2 }),
            ('x', _) => self.digits(16, 2, 2).unwrap_or(letter.into()),
            ('u', _) => self.digits(16, 4, 4).unwrap_or(letter.into()),
            ('c', Some(next))
                if next.is_ascii_alphabetic() || (is_in_class && matches!(next, b'0'..=b'9' | b'_')) =>
            {
                self.position += 1;
                u32::from(next) % 32
            }
            ('c', _) => {
                self.position = start;
                '\\'.into()
            }
            ('k', _) if self.has_names => return Err(self.malformed(letter)),
            _ => letter.into(),
        })
    }

    fn re2_escape(&mut self, letter: char, start: usize) -> Result<u32> {
        let unit = match (letter, self.peek()) {
            ('0', _) | ('1'..='7', Some(b'0'..=b'7')) => Some(self.octal(start, 3)),
            ('1'..='9', _) => return Err(self.invalid("RE2 has no back-references")),
            ('x', _) if self.eat("{") => {
                self.digits(16, 1, usize::MAX).filter(|&code| code <= char::MAX.into() && self.eat("}"))
            }
            ('x', _) => self.digits(16, 2, 2),
            _ => (!letter.is_ascii_alphanumeric()).then_some(letter.into()),
        };
        unit.ok_or_else(|| self.malformed(letter))
    }

    fn ruby_escape(&mut self, letter: char, start: usize) -> Result<u32> {
        let unit = match letter {
            'e' => Some(0x1b),
            '0'..='7' | 'x' => {
                self.position = start;
                self.escaped_bytes()
            }
            'u' => self.digits(16, 4, 4).filter(|&code| char::from_u32(code).is_some()),
            'c' | 'C' if letter == 'c' || self.eat("-") => self.controlled()?.map(|unit| unit % 32),
            'C' | 'M' => None,
            _ => Some(letter.into()),
        };
        unit.ok_or_else(|| self.malformed(letter))
    }

    /// The ASCII character after Ruby's `\c`, which may itself be a simple escape.
    fn controlled(&mut self) -> Result<Option<u32>> {
        let unit = match self.eat("\\") {
            false => self.next_unit(),
            true if self.peek().is_some_and(|next| br"\01234567xtnvfrae".contains(&next)) => {
                self.escaped_units(false)?.pop()
            }
            true => None,
        };
        Ok(unit.filter(|&unit| unit < 128))
    }

    /// Ruby's `\x` and octal escapes are bytes, and together must spell a character in UTF-8.
    fn escaped_bytes(&mut self) -> Option<u32> {
        let mut bytes = Vec::new();
        loop {
            let code = if self.eat("x") { self.digits(16, 1, 2) } else { self.digits(8, 1, 3) };
            bytes.push(u8::try_from(code?).ok()?);
            match str::from_utf8(&bytes) {
                Ok(character) => return character.chars().next().map(u32::from),
                Err(fault) if fault.error_len().is_none() && self.eat("\\") => {}
                Err(_) => return None,
            }
        }
    }

    fn octal(&mut self, start: usize, most_digits: usize) -> u32 {
        self.position = start;
        self.digits(8, 1, most_digits).unwrap_or(0)
    }

    /// Reads a number of `least` to `most` digits, or nothing.
    fn digits(&mut self, radix: u32, least: usize, most: usize) -> Option<u32> {
        let digits = self.rest().iter().take(most).map_while(|&byte| char::from(byte).to_digit(radix));
        let (count, number) = digits.fold((0, 0u32), |(count, number), digit| {
            (count + 1, number.saturating_mul(radix).saturating_add(digit))
        });
        (count >= least).then(|| {
            self.position += count;
            number
        })
    }

    fn malformed(&self, letter: char) -> Error {
        self.invalid(format!("the escape `\\{letter}` is unknown or malformed"))
    }
}

fn scalar_value(hex: &str) -> Option<u32> {
    let is_code = hex.len() <= 6 && hex.bytes().all(|byte| byte.is_ascii_hexdigit());
    u32::from_str_radix(hex, 16).ok().filter(|&code| is_code && char::from_u32(code).is_some())
}
