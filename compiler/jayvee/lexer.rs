//! Jayvee's tokens. A `/` divides or opens a regex, so the lexer tracks whether an operand is due.

use polyexpr_vm::unstable::BinaryOp;
use polyexpr_vm::{Limits, Result};

use super::regex_literal;
use crate::syntax::{Scanner, Spanned};

/// The prefix operators that are built-ins of the same name.
const PREFIX_WORDS: [&str; 11] = [
    "sqrt",
    "floor",
    "ceil",
    "round",
    "lowercase",
    "uppercase",
    "asDecimal",
    "asInteger",
    "asBoolean",
    "asText",
    "lengthof",
];

#[derive(Clone, Copy, Debug)]
pub enum Token<'s> {
    Number(f64),
    Boolean(bool),
    /// With both of its quotes.
    Text(&'s str),
    /// Without its slashes.
    Regex(&'s str),
    Name(&'s str),
    /// `invalid` or `missing`.
    ErrorValue(&'s str),
    /// `value.length`.
    ValueLength,
    PrefixWord(&'static str),
    Not,
    /// `pow` or `root`.
    Exponential(BinaryOp),
    /// `*`, `/` or `%`.
    Multiplicative(BinaryOp),
    Plus,
    Minus,
    /// `<`, `<=`, `>` or `>=`.
    Relational(BinaryOp),
    In,
    Matches,
    /// `==` or `!=`.
    Equality(BinaryOp),
    Xor,
    And,
    Or,
    Replace,
    With,
    If,
    Else,
    Open,
    Close,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Comma,
    Colon,
    Dot,
}

pub struct Lexer<'s> {
    scanner: Scanner<'s>,
    is_operand_due: bool,
    /// Which of `invalid` and `missing` are keywords, and no names.
    keywords: &'s [&'s str],
}

impl<'s> Iterator for Lexer<'s> {
    type Item = Spanned<Token<'s>>;

    fn next(&mut self) -> Option<Self::Item> {
        use Token::{
            Boolean, Close, CloseBrace, CloseBracket, ErrorValue, Name, Number, Regex, Text, ValueLength,
        };
        if let Err(error) = self.skip_blanks() {
            return Some(Err(error));
        }
        let (start, first) = (self.scanner.position(), self.scanner.peek()?);
        Some(self.token(start, first).map(|token| {
            self.is_operand_due = !matches!(
                token,
                Number(_)
                    | Boolean(_)
                    | Text(_)
                    | Regex(_)
                    | Name(_)
                    | ErrorValue(_)
                    | ValueLength
                    | Close
                    | CloseBracket
                    | CloseBrace
            );
            (start, token, self.scanner.position())
        }))
    }
}

impl<'s> Lexer<'s> {
    pub fn new(source: &'s str, limits: &'s Limits, keywords: &'s [&'s str]) -> Self {
        Self { scanner: Scanner::new(source, limits), is_operand_due: true, keywords }
    }

    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            self.scanner.eat_while(is_blank);
            let start = self.scanner.position();
            if self.scanner.eat("//") {
                self.scanner.eat_while(|next| !matches!(next, '\n' | '\r'));
            } else if self.scanner.eat("/*") {
                let length = self.scanner.rest().find("*/");
                let length =
                    length.ok_or_else(|| self.scanner.error(start, "this comment is never closed"))?;
                self.scanner.advance(length + 2);
            } else {
                return Ok(());
            }
        }
    }

    #[inline]
    fn token(&mut self, start: usize, first: u8) -> Result<Token<'s>> {
        match first {
            b'0'..=b'9' => return Ok(self.number(start)),
            b'_' | b'a'..=b'z' | b'A'..=b'Z' => return Ok(self.word()),
            _ => self.scanner.advance(1),
        }
        match first {
            b'(' | b'[' | b'{' => self.scanner.open()?,
            b')' | b']' | b'}' => self.scanner.close(),
            _ => {}
        }
        Ok(match first {
            b'"' | b'\'' => self.text(start, first.into())?,
            b'/' if self.is_operand_due => Token::Regex(regex_literal::read(&mut self.scanner, start)?),
            b'(' => Token::Open,
            b')' => Token::Close,
            b'[' => Token::OpenBracket,
            b']' => Token::CloseBracket,
            b',' => Token::Comma,
            b'{' => Token::OpenBrace,
            b'}' => Token::CloseBrace,
            b':' => Token::Colon,
            b'.' => Token::Dot,
            b'+' => Token::Plus,
            b'-' => Token::Minus,
            b'*' => Token::Multiplicative(BinaryOp::Multiply),
            b'/' => Token::Multiplicative(BinaryOp::Divide),
            b'%' => Token::Multiplicative(BinaryOp::Remainder),
            b'<' if self.scanner.eat("=") => Token::Relational(BinaryOp::LessOrEqual),
            b'<' => Token::Relational(BinaryOp::Less),
            b'>' if self.scanner.eat("=") => Token::Relational(BinaryOp::GreaterOrEqual),
            b'>' => Token::Relational(BinaryOp::Greater),
            b'=' if self.scanner.eat("=") => Token::Equality(BinaryOp::Equal),
            b'!' if self.scanner.eat("=") => Token::Equality(BinaryOp::NotEqual),
            _ => return Err(self.scanner.unexpected_character(start)),
        })
    }

    fn number(&mut self, start: usize) -> Token<'s> {
        self.scanner.eat_while(|next| next.is_ascii_digit());
        if let [b'.', b'0'..=b'9', ..] = self.scanner.rest().as_bytes() {
            self.scanner.advance(1);
            self.scanner.eat_while(|next| next.is_ascii_digit());
        }
        Token::Number(self.scanner.since(start).parse().expect("digits with at most one point are a number"))
    }

    fn word(&mut self) -> Token<'s> {
        match self.scanner.eat_while(is_in_word) {
            "value" if self.eat_length() => Token::ValueLength,
            "true" => Token::Boolean(true),
            "false" => Token::Boolean(false),
            "not" => Token::Not,
            "pow" => Token::Exponential(BinaryOp::Power),
            "root" => Token::Exponential(BinaryOp::Root),
            "in" => Token::In,
            "matches" => Token::Matches,
            "xor" => Token::Xor,
            "and" => Token::And,
            "or" => Token::Or,
            "replace" => Token::Replace,
            "with" => Token::With,
            // The released language lets these two name variables.
            "if" if !self.is_operand_due => Token::If,
            "else" if !self.is_operand_due => Token::Else,
            word if self.keywords.contains(&word) => Token::ErrorValue(word),
            word => PREFIX_WORDS
                .into_iter()
                .find(|&known| known == word)
                .map_or(Token::Name(word), Token::PrefixWord),
        }
    }

    /// Reads `.length`, if that comes next.
    fn eat_length(&mut self) -> bool {
        let (source, start) = (self.scanner.source(), self.scanner.position());
        let is_next = self.skip_blanks().is_ok()
            && self.scanner.eat(".")
            && self.skip_blanks().is_ok()
            && self.scanner.eat_while(is_in_word) == "length";
        if !is_next {
            self.scanner.move_to(source, start);
        }
        is_next
    }

    fn text(&mut self, start: usize, quote: char) -> Result<Token<'s>> {
        self.scanner.eat_while(|next| next != quote);
        if self.scanner.next_char().is_none() {
            let error = self.scanner.error(start, "this text is never closed");
            return Err(error.with_hint("a backslash does not protect a quote; use the other kind of quotes"));
        }
        Ok(Token::Text(self.scanner.since(start)))
    }
}

pub fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// JavaScript's white space, which is not quite Unicode's.
fn is_blank(character: char) -> bool {
    (character.is_whitespace() && character != '\u{85}') || character == '\u{feff}'
}
