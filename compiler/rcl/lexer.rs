//! RCL's lexer. A `/` divides, and a line's end separates, only after an operand.

use polyexpr_vm::unstable::Text;
use polyexpr_vm::{Error, Limits, Result};

use super::token::Token;
use crate::syntax::{Scanner, Spanned};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Due {
    Statement,
    Operand,
    Operator,
}

pub struct Lexer<'s> {
    scanner: Scanner<'s>,
    due: Due,
}

impl<'s> Iterator for Lexer<'s> {
    type Item = Spanned<Token<'s>>;

    fn next(&mut self) -> Option<Self::Item> {
        let keeps_newlines = self.due == Due::Operator && self.scanner.is_outside_brackets();
        loop {
            let is_blank = |next| {
                matches!(next, ' ' | '\t' | '\r')
                    || (next == '\n' && !keeps_newlines)
                    || (next == ';' && self.due == Due::Statement)
            };
            self.scanner.eat_while(is_blank);
            if !self.scanner.eat("#") {
                break;
            }
            self.scanner.eat_while(|next| next != '\n');
        }
        let (start, first) = (self.scanner.position(), self.scanner.peek()?);
        Some(self.token(start, first).map(|token| {
            self.due = match token {
                Token::Separator => Due::Statement,
                _ if token.ends_operand() => Due::Operator,
                _ => Due::Operand,
            };
            (start, token, self.scanner.position())
        }))
    }
}

fn is_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

impl<'s> Lexer<'s> {
    pub fn new(source: &'s str, limits: &'s Limits) -> Self {
        Self { scanner: Scanner::new(source, limits), due: Due::Statement }
    }

    fn token(&mut self, start: usize, first: u8) -> Result<Token<'s>> {
        self.scanner.advance(usize::from(first.is_ascii()));
        Ok(match first {
            b'0'..=b'9' => return self.number(start),
            b'd' if self.scanner.eat("\"") => Token::DateTime(self.double_quoted(start)?),
            b'a'..=b'z' | b'A'..=b'Z' | b'_' => {
                self.scanner.eat_while(is_word);
                self.scanner.eat("?");
                Token::Name(self.scanner.since(start))
            }
            b'$' | b'@' => return self.variable(start),
            b'"' => Token::String(self.double_quoted(start)?),
            b'\'' => Token::String(self.single_quoted(start)?),
            b'\n' | b';' => Token::Separator,
            b'(' => self.scanner.open().map(|()| Token::OpenParen)?,
            b'[' if self.due == Due::Operator && self.scanner.rest().trim_start().starts_with(']') => {
                self.scanner.eat_while(|next| next != ']');
                self.scanner.advance(1);
                Token::EveryResource
            }
            b'[' => self.scanner.open().map(|()| Token::OpenBracket)?,
            b'{' => self.scanner.open().map(|()| Token::OpenBrace)?,
            b')' => self.scanner.closing(Token::CloseParen),
            b']' => self.scanner.closing(Token::CloseBracket),
            b'}' => self.scanner.closing(Token::CloseBrace),
            b'.' if self.scanner.eat(".") => Token::Range,
            b'.' => Token::Dot,
            b',' => Token::Comma,
            b':' => Token::Colon,
            b'=' if self.scanner.eat("=") => Token::Equal,
            b'=' if self.scanner.eat("~") => Token::Match,
            b'=' if self.scanner.eat(">") => Token::Colon,
            b'=' => Token::Assign,
            b'!' if self.scanner.eat("=") => Token::NotEqual,
            b'!' if self.scanner.eat("~") => Token::NotMatch,
            b'!' => Token::Bang,
            b'^' => Token::Caret,
            b'*' => Token::Star,
            b'/' if self.due != Due::Operator => return self.regex(start),
            b'/' => Token::Slash,
            b'%' => Token::Percent,
            b'+' => Token::Plus,
            b'-' => Token::Minus,
            b'<' if self.scanner.eat("<") => Token::Append,
            b'<' if self.scanner.eat("=") => Token::LessOrEqual,
            b'<' => Token::Less,
            b'>' if self.scanner.eat("=") => Token::GreaterOrEqual,
            b'>' => Token::Greater,
            b'&' if self.scanner.eat("&") => Token::And,
            b'&' => Token::Ampersand,
            b'|' if self.scanner.eat("|") => Token::Or,
            b'|' => Token::Bar,
            b'?' => {
                return Err(self
                    .scanner
                    .unexpected_character(start)
                    .with_hint("there is no `c ? a : b`; write `switch(c, a, b)`"));
            }
            _ => return Err(self.scanner.unexpected_character(start)),
        })
    }

    /// JSON's number, without its sign.
    fn number(&mut self, start: usize) -> Result<Token<'s>> {
        let is_digit = |next: char| next.is_ascii_digit();
        self.scanner.eat_while(is_digit);
        let has_leading_zero =
            self.scanner.since(start).starts_with('0') && self.scanner.position() > start + 1;
        if let [b'.', b'0'..=b'9', ..] = self.scanner.rest_bytes() {
            self.scanner.advance(1);
            self.scanner.eat_while(is_digit);
        }
        if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] =
            self.scanner.rest_bytes()
        {
            self.scanner.advance(2);
            self.scanner.eat_while(is_digit);
        }
        if !self.scanner.eat_while(is_word).is_empty() || has_leading_zero {
            return Err(self
                .scanner
                .error(start, "invalid number")
                .with_hint("numbers are decimal, with no leading zero and no unit"));
        }
        Ok(Token::Number(self.scanner.since(start)))
    }

    fn variable(&mut self, start: usize) -> Result<Token<'s>> {
        self.scanner.eat(self.scanner.since(start));
        if self.scanner.eat_while(is_word).is_empty() {
            return Err(self.scanner.error(start, "expected a variable's name"));
        }
        let (name, after) = (self.scanner.since(start), self.scanner.rest().trim_start_matches([' ', '\t']));
        match after
            .strip_prefix('=')
            .filter(|value| self.due == Due::Statement && !value.starts_with(['=', '~', '>']))
        {
            Some(value) => {
                self.scanner.advance(self.scanner.rest().len() - value.len());
                Ok(Token::Target(name))
            }
            None => Ok(Token::Variable(name)),
        }
    }

    fn regex(&mut self, start: usize) -> Result<Token<'s>> {
        loop {
            match self.scanner.next_char() {
                Some('/') => break,
                Some('\\') if self.scanner.peek() != Some(b'\n') => drop(self.scanner.next_char()),
                Some('\n') | None => {
                    return Err(self.scanner.error(start, "the regex does not end on its line"));
                }
                Some(_) => {}
            }
        }
        let is_empty = self.scanner.since(start) == "//";
        match self.scanner.eat_while(is_word).chars().all(|option| "imx".contains(option)) {
            _ if is_empty => {
                Err(self.scanner.error(start, "the regex is empty").with_hint("a comment starts with `#`"))
            }
            true => Ok(Token::Regex(self.scanner.since(start))),
            false => Err(self.scanner.error(start, "the options of a regex are i, m and x")),
        }
    }

    fn unclosed(&self, start: usize) -> Error {
        self.scanner.error(start, "the string is never closed")
    }

    fn single_quoted(&mut self, start: usize) -> Result<Text> {
        let mut text = Text::new();
        loop {
            text.push_str(self.scanner.eat_while(|next| next != '\'' && next != '\\'));
            match self.scanner.next_char().ok_or_else(|| self.unclosed(start))? {
                '\'' => return Ok(text),
                _ if self.scanner.eat("'") => text.push('\''),
                _ => {
                    self.scanner.eat("\\");
                    text.push('\\');
                }
            }
        }
    }

    fn double_quoted(&mut self, start: usize) -> Result<Text> {
        let mut text = Text::new();
        loop {
            text.push_str(self.scanner.eat_while(|next| next != '"' && next != '\\'));
            match self.scanner.next_char().ok_or_else(|| self.unclosed(start))? {
                '"' => return Ok(text),
                _ => text.push(self.escape(start)?),
            }
        }
    }

    /// What follows a backslash, in the string that starts at `opening`.
    fn escape(&mut self, opening: usize) -> Result<char> {
        let start = self.scanner.position() - 1;
        let octal_digits =
            self.scanner.rest_bytes().iter().take(3).take_while(|digit| matches!(digit, b'0'..=b'7')).count();
        let code = match octal_digits {
            0 => match self.scanner.next_char().ok_or_else(|| self.unclosed(opening))? {
                'n' => Some(0x0a),
                'r' => Some(0x0d),
                't' => Some(0x09),
                'b' => Some(0x08),
                'f' => Some(0x0c),
                'u' => self.code_point(),
                other => Some(other.into()),
            },
            count => {
                self.scanner.advance(count);
                u32::from_str_radix(self.scanner.since(start + 1), 8).ok()
            }
        };
        code.and_then(char::from_u32)
            .ok_or_else(|| self.scanner.error(start, "this escape is half of a surrogate pair"))
    }

    /// The digits after `\u`, and those of the pair's other half. Without digits it is a plain `u`.
    fn code_point(&mut self) -> Option<u32> {
        match self.scanner.eat_hexadecimal(4) {
            Some(high @ 0xd800..=0xdbff) => {
                let low = self.scanner.eat("\\u").then(|| self.scanner.eat_hexadecimal(4))??;
                char::decode_utf16([high as u16, low as u16]).next()?.ok().map(u32::from)
            }
            code => code.or(Some('u'.into())),
        }
    }
}
