//! JSON with one member a line.

use std::fmt::{self, Display, Write};

/// Displays compact JSON, indented by two spaces a level.
pub struct Indented<T> {
    json: T,
    depth: usize,
}

impl<T> Indented<T> {
    pub fn document(json: T) -> Self {
        Self { json, depth: 0 }
    }

    /// A key and its value, on a new line of the outermost object.
    pub fn member(json: T) -> Self {
        Self { json, depth: 1 }
    }
}

impl<T: Display> Display for Indented<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut indenter = Indenter {
            out: f,
            depth: self.depth,
            is_just_opened: self.depth > 0,
            is_in_string: false,
            is_escaped: false,
        };
        write!(indenter, "{}", self.json)
    }
}

struct Indenter<'o> {
    out: &'o mut dyn Write,
    depth: usize,
    is_just_opened: bool,
    is_in_string: bool,
    is_escaped: bool,
}

impl Indenter<'_> {
    fn new_line(&mut self) -> fmt::Result {
        write!(self.out, "\n{:1$}", "", 2 * self.depth)
    }
}

impl Write for Indenter<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.chars().try_for_each(|character| self.write_char(character))
    }

    fn write_char(&mut self, character: char) -> fmt::Result {
        if self.is_in_string {
            self.is_in_string = self.is_escaped || character != '"';
            self.is_escaped = !self.is_escaped && character == '\\';
            return self.out.write_char(character);
        }
        let closes = matches!(character, ']' | '}');
        self.depth -= usize::from(closes);
        // An empty collection stays on its line.
        if std::mem::replace(&mut self.is_just_opened, matches!(character, '[' | '{')) != closes {
            self.new_line()?;
        }
        self.depth += usize::from(self.is_just_opened);
        self.is_in_string = character == '"';
        self.out.write_char(character)?;
        match character {
            ',' => self.new_line(),
            ':' => self.out.write_char(' '),
            _ => Ok(()),
        }
    }
}
