//! Puppet's lexer. What a `/` or a word is depends on the token before it.

use polyexpr_vm::unstable::Text;
use polyexpr_vm::{Error, Limits, Result};

use super::token::Token;
use crate::puppet_common::{is_word, qualified_length, skip_comment, variable_length};
use crate::syntax::{Scanner, Spanned};

const RESERVED: [&str; 10] =
    ["case", "class", "define", "else", "elsif", "if", "import", "inherits", "node", "unless"];

/// What the last token allows next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Due {
    /// An operator, or outside all brackets a new statement.
    Statement,
    Operand,
    OperandOrRegex,
    /// The start of `${ }`, where a word is a variable.
    Variable,
}

pub struct Lexer<'s> {
    scanner: Scanner<'s>,
    /// Where each open double-quoted string starts, and whether it is in an interpolation.
    strings: Vec<(usize, bool)>,
    due: Due,
}

impl<'s> Iterator for Lexer<'s> {
    type Item = Spanned<Token<'s>>;

    fn next(&mut self) -> Option<Self::Item> {
        let in_string =
            self.strings.last().filter(|(_, is_interpolating)| !is_interpolating).map(|string| string.0);
        if in_string.is_none() {
            self.skip_blanks();
        }
        let start = self.scanner.position();
        let token = match in_string {
            Some(opening) => self.in_string(opening),
            None => self.token(start, self.scanner.peek()?),
        };
        Some(token.map(|token| {
            self.due = due_after(&token);
            (start, token, self.scanner.position())
        }))
    }
}

fn due_after(token: &Token<'_>) -> Due {
    use Token::{
        CloseBrace, CloseBracket, CloseParen, False, Name, Number, Regex, SingleQuoted, StringEnd, True,
        Type, Undef, Variable,
    };
    match token {
        Token::Match | Token::NotMatch | Token::OpenBrace | Token::Comma => Due::OperandOrRegex,
        Token::Interpolation => Due::Variable,
        Number(_) | Name(_) | Type(_) | Variable(_) | Regex(_) | SingleQuoted(_) | StringEnd => {
            Due::Statement
        }
        True | False | Undef | CloseParen | CloseBracket | CloseBrace => Due::Statement,
        _ => Due::Operand,
    }
}

/// The length of the longest number that ends at the end of a word.
fn number_length(text: &[u8]) -> usize {
    let digits_after = |start: usize, marker: &[&[u8]], is_digit: fn(&u8) -> bool| {
        let start = start + marker.iter().find(|marker| text[start..].starts_with(marker))?.len();
        Some(start + text[start..].iter().take_while(|byte| is_digit(byte)).count())
            .filter(|&end| end > start)
    };
    let Some(whole) = digits_after(0, &[b""], u8::is_ascii_digit) else { return 0 };
    let fraction = digits_after(whole, &[b"."], u8::is_ascii_digit);
    let exponent = digits_after(fraction.unwrap_or(whole), &[b"e-", b"E-", b"e", b"E"], u8::is_ascii_digit);
    let candidates =
        [digits_after(0, &[b"0x", b"0X"], u8::is_ascii_hexdigit), exponent, fraction, Some(whole)];
    candidates.into_iter().flatten().find(|&end| !text.get(end).is_some_and(is_word)).unwrap_or(0)
}

impl<'s> Lexer<'s> {
    pub fn new(source: &'s str, limits: &'s Limits) -> Self {
        Self { scanner: Scanner::new(source, limits), strings: Vec::new(), due: Due::Statement }
    }

    fn skip_blanks(&mut self) {
        loop {
            self.scanner.eat_while(|next| matches!(next, ' ' | '\t' | '\r' | '\n'));
            if !skip_comment(&mut self.scanner) {
                return;
            }
        }
    }

    fn token(&mut self, start: usize, first: u8) -> Result<Token<'s>> {
        if is_word(&first) || first == b':' {
            return self.word(start);
        }
        self.scanner.advance(usize::from(first.is_ascii()));
        Ok(match first {
            b'$' => match variable_length(self.scanner.rest_bytes()) {
                0 => return Err(self.scanner.error(start, "expected a variable's name after `$`")),
                length => Token::Variable(self.scanner.take(length)),
            },
            b'\'' => return self.single_quoted(start),
            b'"' => {
                self.strings.push((start, false));
                Token::StringStart
            }
            b'(' => self.scanner.open().map(|()| Token::OpenParen)?,
            b'[' => self.scanner.open().map(|()| Token::OpenBracket)?,
            b'{' if !self.strings.is_empty() => {
                return Err(self.scanner.error(start, "braces cannot nest inside `${ }`"));
            }
            b'{' => self.scanner.open().map(|()| Token::OpenBrace)?,
            b')' => self.scanner.closing(Token::CloseParen),
            b']' => self.scanner.closing(Token::CloseBracket),
            b'}' => {
                self.strings.last_mut().into_iter().for_each(|string| string.1 = false);
                self.scanner.closing(Token::CloseBrace)
            }
            b',' => Token::Comma,
            b'?' => Token::Question,
            b'=' if self.scanner.eat("=") => Token::Equal,
            b'=' if self.scanner.eat("~") => Token::Match,
            b'=' if self.scanner.eat(">") => Token::Arrow,
            b'=' => Token::Assign,
            b'!' if self.scanner.eat("=") => Token::NotEqual,
            b'!' if self.scanner.eat("~") => Token::NotMatch,
            b'!' => Token::Bang,
            b'*' => Token::Star,
            b'/' if self.scanner.eat("*") => {
                return Err(self.scanner.error(start, "the comment is never closed"));
            }
            b'/' if self.due == Due::OperandOrRegex => return self.regex(start),
            b'/' => Token::Slash,
            b'%' => Token::Percent,
            b'+' => Token::Plus,
            b'-' => Token::Minus,
            b'<' if self.scanner.eat("<") => Token::ShiftLeft,
            b'<' if self.scanner.eat("=") => Token::LessOrEqual,
            b'<' => Token::Less,
            b'>' if self.scanner.eat(">") => Token::ShiftRight,
            b'>' if self.scanner.eat("=") => Token::GreaterOrEqual,
            b'>' => Token::Greater,
            _ => return Err(self.unexpected(start, first)),
        })
    }

    fn unexpected(&self, start: usize, first: u8) -> Error {
        let error = self.scanner.unexpected_character(start);
        match first {
            b'&' | b'|' => error.with_hint("Puppet's logic is `and`, `or` and `!`"),
            b'.' => error.with_hint(
                "a word with a dot must be quoted, and a number needs digits on both sides of its point",
            ),
            b':' => error.with_hint(
                "there is no `c ? a : b`; write a selector, as in `$c ? { true => a, default => b }`",
            ),
            _ => error,
        }
    }

    /// The longest of a number, a name and a type. A number wins a tie, and also before a `-`.
    fn word(&mut self, start: usize) -> Result<Token<'s>> {
        let rest = self.scanner.rest_bytes();
        let number = number_length(rest);
        let is_before_minus = number > 0 && rest.get(number) == Some(&b'-');
        let name = if is_before_minus {
            0
        } else {
            qualified_length(rest, |first| first.is_ascii_lowercase() || first.is_ascii_digit(), true)
        };
        let (type_name, variable) =
            (qualified_length(rest, u8::is_ascii_uppercase, true), variable_length(rest));
        let longest = number.max(name).max(type_name);
        if self.due == Due::Variable && variable >= number.max(1) {
            return Ok(Token::Variable(self.scanner.take(variable)));
        }
        Ok(match self.scanner.take(longest) {
            "" => return Err(self.unexpected(start, rest[0])),
            word if longest == number => Token::Number(word),
            word if longest == type_name => Token::Type(word),
            "true" => Token::True,
            "false" => Token::False,
            "undef" => Token::Undef,
            "default" => Token::Default,
            "and" => Token::And,
            "or" => Token::Or,
            "in" => Token::In,
            "notice" if self.due == Due::Statement && self.scanner.rest().trim_start().starts_with('(') => {
                Token::Notice
            }
            word if RESERVED.contains(&word) => {
                let error = self
                    .scanner
                    .error(start, format!("`{word}` is reserved for a statement, which is no expression"));
                return Err(error.with_hint("quote it to use it as a string"));
            }
            word => Token::Name(word),
        })
    }

    fn regex(&mut self, start: usize) -> Result<Token<'s>> {
        let rest = self.scanner.rest_bytes();
        let ends =
            |&at: &usize| rest[at] == b'\n' || (rest[at] == b'/' && (at == 0 || rest[at - 1] != b'\\'));
        let length = (0..rest.len()).find(ends).filter(|&at| rest[at] == b'/');
        let length = length.ok_or_else(|| self.scanner.error(start, "the regex does not end on its line"))?;
        let pattern = self.scanner.take(length);
        self.scanner.advance(1);
        Ok(Token::Regex(pattern))
    }

    fn single_quoted(&mut self, start: usize) -> Result<Token<'s>> {
        let mut text = Text::new();
        loop {
            text.push_str(self.scanner.eat_while(|next| next != '\'' && next != '\\'));
            if self.scanner.eat("'") {
                return Ok(Token::SingleQuoted(text));
            }
            self.scanner.next_char();
            match self.scanner.next_char() {
                Some('\'') => text.push('\''),
                Some(other) => text.extend(['\\', other]),
                None => return Err(self.scanner.error(start, "the string is never closed")),
            }
        }
    }

    fn in_string(&mut self, opening: usize) -> Result<Token<'s>> {
        if self.scanner.eat("\"") {
            self.strings.pop();
            return Ok(Token::StringEnd);
        }
        if self.scanner.eat("${") {
            self.strings.last_mut().into_iter().for_each(|string| string.1 = true);
            return self.scanner.open().map(|()| Token::Interpolation);
        }
        if let [b'$', name @ ..] = self.scanner.rest_bytes()
            && let length @ 1.. = variable_length(name)
        {
            return Ok(Token::Variable(&self.scanner.take(1 + length)[1..]));
        }
        let mut text = Text::new();
        loop {
            text.push_str(self.scanner.eat_while(|next| !matches!(next, '"' | '\\' | '$')));
            match self.scanner.rest_bytes() {
                [b'$', after @ ..] if !after.starts_with(b"{") && variable_length(after) == 0 => {
                    text.push_str(self.scanner.take(1))
                }
                [b'"' | b'$', ..] => return Ok(Token::Literal(text)),
                [b'\\', _, ..] => self.escape(&mut text),
                _ => return Err(self.scanner.error(opening, "the string is never closed")),
            }
        }
    }

    fn escape(&mut self, text: &mut Text) {
        self.scanner.advance(1);
        match self.scanner.next_char() {
            Some('n') => text.push('\n'),
            Some('r') => text.push('\r'),
            Some('t') => text.push('\t'),
            Some('s') => text.push(' '),
            Some(itself @ ('\\' | '"' | '\'' | '$')) => text.push(itself),
            Some('\n') | None => {}
            Some(other) => text.extend(['\\', other]),
        }
    }
}
