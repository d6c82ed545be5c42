//! Turns JSON as tools save it, one array of objects or objects over several lines, into JSON Lines.

use polyexpr::unstable::error;
use polyexpr::unstable::json::{DataBudget, Reader};
use polyexpr::{Limits, Result};

/// Whether the start of a JSON text shows that it is not one object a line.
pub fn is_spread(text: &str, limits: &Limits) -> bool {
    // jq prints an empty object on one line, whatever it does with the others.
    let mut text = text.trim_ascii_start();
    while let Some(rest) = text.strip_prefix("{}") {
        text = rest.trim_ascii_start();
    }
    let (first_line, mut data) =
        (text.lines().next().unwrap_or_default().trim_ascii_end(), DataBudget::new(limits));
    let mut reader = Reader::new(text, &mut data);
    text.starts_with('[')
        || first_line == "{"
        || (reader.skip().is_ok() && reader.position() > first_line.len())
}

/// What may come next, outside any object.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Next {
    #[default]
    Document,
    MemberOrEnd,
    Member,
    CommaOrEnd,
}

/// Puts each object on a line of its own, which is the line that it starts on unless that is taken.
#[derive(Default)]
pub struct Unfolder {
    next: Next,
    /// How many brackets of the object are open.
    depth: usize,
    is_in_string: bool,
    is_escaped: bool,
    follows_space: bool,
    lines_read: usize,
    lines_written: usize,
}

impl Unfolder {
    pub fn push(&mut self, text: &str, out: &mut String) -> Result<()> {
        for character in text.chars() {
            if self.is_in_string {
                self.in_string(character, out)?;
            } else if character.is_ascii_whitespace() {
                self.lines_read += usize::from(character == '\n');
                self.follows_space = true;
            } else if self.depth == 0 {
                self.between_objects(character, out)?;
            } else {
                self.in_object(character, out);
            }
        }
        Ok(())
    }

    pub fn finish(&self) -> Result<()> {
        if self.depth == 0 && self.next == Next::Document {
            Ok(())
        } else {
            self.fault("the text is cut short")
        }
    }

    fn in_string(&mut self, character: char, out: &mut String) -> Result<()> {
        if character == '\n' {
            return self.fault("a string is not closed");
        }
        self.is_in_string = self.is_escaped || character != '"';
        self.is_escaped = !self.is_escaped && character == '\\';
        out.push(character);
        Ok(())
    }

    fn in_object(&mut self, character: char, out: &mut String) {
        // `1 2` must stay the fault that it is.
        let is_in_word = |character| !"{}[],:\"".contains(character);
        if std::mem::take(&mut self.follows_space) && is_in_word(character) && out.ends_with(is_in_word) {
            out.push(' ');
        }
        out.push(character);
        match character {
            '"' => self.is_in_string = true,
            '{' | '[' => self.depth += 1,
            '}' | ']' => self.depth -= 1,
            _ => {}
        }
        if self.depth == 0 {
            self.end_line(out);
        }
    }

    fn between_objects(&mut self, character: char, out: &mut String) -> Result<()> {
        self.next = match (self.next, character) {
            (Next::Document, '{') => Next::Document,
            (Next::Document, '[') => Next::MemberOrEnd,
            (Next::MemberOrEnd | Next::Member, '{') => Next::CommaOrEnd,
            (Next::MemberOrEnd | Next::CommaOrEnd, ']') => Next::Document,
            (Next::CommaOrEnd, ',') => Next::Member,
            (Next::CommaOrEnd, _) => return self.fault(&format!("expected `,` or `]`, found {character:?}")),
            _ => return self.fault(&format!("expected an object for a row, found {character:?}")),
        };
        if character == '{' {
            while self.lines_written < self.lines_read {
                self.end_line(out);
            }
            self.in_object(character, out);
        }
        Ok(())
    }

    fn end_line(&mut self, out: &mut String) {
        out.push('\n');
        self.lines_written += 1;
    }

    fn fault(&self, what: &str) -> Result<()> {
        Err(error!(Data, "line {}: invalid JSON: {what}", self.lines_read + 1))
    }
}
