//! A cursor over source text, on which each lexer is built.

use polyexpr_vm::unstable::{Limit, error};
use polyexpr_vm::{Error, ErrorKind, Limits, Result};

/// A position in the source, and the number of brackets open there.
pub struct Scanner<'s> {
    source: &'s str,
    position: usize,
    nesting: usize,
    limits: &'s Limits,
}

impl<'s> Scanner<'s> {
    pub fn new(source: &'s str, limits: &'s Limits) -> Self {
        Self { source, position: 0, nesting: 0, limits }
    }

    #[inline]
    pub fn position(&self) -> usize {
        self.position
    }

    /// The text that is still to be read.
    #[inline]
    pub fn rest(&self) -> &'s str {
        &self.source[self.position..]
    }

    /// The same as bytes, which spares the check for a character boundary.
    #[inline]
    pub fn rest_bytes(&self) -> &'s [u8] {
        &self.source.as_bytes()[self.position..]
    }

    /// The text from `start` up to here.
    #[inline]
    pub fn since(&self, start: usize) -> &'s str {
        &self.source[start..self.position]
    }

    /// The next byte.
    #[inline]
    pub fn peek(&self) -> Option<u8> {
        self.source.as_bytes().get(self.position).copied()
    }

    /// Moves on by some bytes, which must end on a character boundary.
    #[inline]
    pub fn advance(&mut self, bytes: usize) {
        self.position += bytes;
    }

    /// Reads this many bytes, which must end on a character boundary.
    #[inline]
    pub fn take(&mut self, bytes: usize) -> &'s str {
        self.advance(bytes);
        self.since(self.position - bytes)
    }

    /// All the text that it may read.
    pub fn source(&self) -> &'s str {
        self.source
    }

    /// Goes on at another position, in a longer or shorter start of the same text.
    pub fn move_to(&mut self, source: &'s str, position: usize) {
        (self.source, self.position) = (source, position);
    }

    /// Reads one character.
    #[inline]
    pub fn next_char(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|character| self.advance(character.len_utf8()))
    }

    /// Reads `expected` if it comes next.
    #[inline]
    pub fn eat(&mut self, expected: &str) -> bool {
        let is_next = self.rest_bytes().starts_with(expected.as_bytes());
        if is_next {
            self.advance(expected.len());
        }
        is_next
    }

    /// Reads characters as long as they fit.
    #[inline]
    pub fn eat_while(&mut self, mut fits: impl FnMut(char) -> bool) -> &'s str {
        let rest = self.rest();
        let length = rest.find(|character| !fits(character)).unwrap_or(rest.len());
        self.advance(length);
        &rest[..length]
    }

    /// Reads exactly this many hexadecimal digits, if they come next.
    pub fn eat_hexadecimal(&mut self, count: usize) -> Option<u32> {
        let digits =
            self.rest().get(..count).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
        self.advance(count);
        u32::from_str_radix(digits, 16).ok()
    }

    /// Counts a bracket, an interpolation or a directive that has just opened against the nesting limit.
    #[inline]
    pub fn open(&mut self) -> Result<()> {
        self.nesting += 1;
        if self.nesting > self.limits.nesting() {
            return Err(Limit::Nesting.exceeded(self.limits).with_span(self.position - 1..self.position));
        }
        Ok(())
    }

    /// Undoes one [`open`](Self::open). The parser reports a bracket too many.
    #[inline]
    pub fn close(&mut self) {
        self.nesting = self.nesting.saturating_sub(1);
    }

    /// The same, giving the bracket's token.
    #[inline]
    pub fn closing<Token>(&mut self, bracket: Token) -> Token {
        self.close();
        bracket
    }

    pub fn is_outside_brackets(&self) -> bool {
        self.nesting == 0
    }

    /// A syntax error about the text from `start` up to here.
    #[cold]
    pub fn error(&self, start: usize, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Syntax, message).with_span(start..self.position)
    }

    /// The error for a character at `start` that begins no token.
    #[cold]
    pub fn unexpected_character(&self, start: usize) -> Error {
        let character = self.source[start..].chars().next().unwrap_or_default();
        let error = match character.is_ascii_graphic() || character.is_alphanumeric() {
            true => error!(Syntax, "unexpected character `{character}`"),
            false => error!(Syntax, "unexpected character U+{:04X}", u32::from(character)),
        };
        let error = error.with_span(start..(start + character.len_utf8()).min(self.source.len()));
        match character {
            '“' | '”' | '‘' | '’' => {
                error.with_hint("this is a typographic quote; retype it as a plain one")
            }
            '\u{a0}' => error.with_hint("this is a no-break space; retype it as a plain one"),
            _ => error,
        }
    }
}
