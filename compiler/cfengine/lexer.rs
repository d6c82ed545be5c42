//! CFEngine's tokens. A sign belongs to a number, so the lexer tracks whether an operand is due.

use std::f64::consts;
use std::ops::Range;

use polyexpr_vm::unstable::dialects::cfengine::{scan_number, suffix_multiplier};
use polyexpr_vm::unstable::excerpt;
use polyexpr_vm::{Error, Limits, Result};

use crate::calls::closest;
use crate::computed_names::skip_parameter;
use crate::syntax::{Scanner, Spanned};

const CONSTANTS: [(&str, f64); 13] = [
    ("e", consts::E),
    ("log2e", consts::LOG2_E),
    ("log10e", consts::LOG10_E),
    ("ln2", consts::LN_2),
    ("ln10", consts::LN_10),
    ("pi", consts::PI),
    ("pi_2", consts::FRAC_PI_2),
    ("pi_4", consts::FRAC_PI_4),
    ("1_pi", consts::FRAC_1_PI),
    ("2_pi", consts::FRAC_2_PI),
    ("2_sqrtpi", consts::FRAC_2_SQRT_PI),
    ("sqrt2", consts::SQRT_2),
    ("sqrt1_2", consts::FRAC_1_SQRT_2),
];

/// Tokens borrow nothing, which keeps them, and the parser's stack, two words wide.
#[derive(Clone, Copy, Debug)]
pub enum Token {
    /// A number with its sign and suffix, or a named constant.
    Number(f64),
    Parameter(Parameter),
    /// A function's name, of this length, and the `(` that touches it.
    Function(u32),
    Open,
    Close,
    Comma,
    Power,
    Star,
    Slash,
    Percent,
    Plus,
    Minus,
    Equal,
    GreaterOrEqual,
    Greater,
    LessOrEqual,
    Less,
}

/// `$(name)`, as in `-$(name)k`.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    name_length: u32,
    pub is_negated: bool,
    suffix: Option<u8>,
}

impl Parameter {
    /// Where the name lies, given where the token starts.
    pub fn name(&self, token: usize) -> Range<usize> {
        let start = token + 2 + usize::from(self.is_negated);
        start..start + self.name_length as usize
    }

    pub fn multiplier(&self) -> Option<f64> {
        self.suffix.and_then(suffix_multiplier)
    }
}

pub struct Lexer<'s> {
    scanner: Scanner<'s>,
    is_operand_due: bool,
}

impl<'s> Iterator for Lexer<'s> {
    type Item = Spanned<Token>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        while self.scanner.peek().is_some_and(is_blank) {
            self.scanner.advance(1);
        }
        let (start, first) = (self.scanner.position(), self.scanner.peek()?);
        Some(self.token(start, first).map(|token| {
            self.is_operand_due = !matches!(token, Token::Number(_) | Token::Parameter(_) | Token::Close);
            (start, token, self.scanner.position())
        }))
    }
}

impl<'s> Lexer<'s> {
    pub fn new(source: &'s str, limits: &'s Limits) -> Self {
        Self { scanner: Scanner::new(source, limits), is_operand_due: true }
    }

    #[inline]
    fn token(&mut self, start: usize, first: u8) -> Result<Token> {
        match first {
            b'$' => return self.parameter(start, false),
            b'+' | b'-' if self.is_operand_due => return self.signed(start),
            b'.' | b'_' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => return self.number_or_word(start),
            _ => self.scanner.advance(1),
        }
        Ok(match first {
            b'(' => self.scanner.open().map(|()| Token::Open)?,
            b')' => {
                self.scanner.close();
                Token::Close
            }
            b',' => Token::Comma,
            b'^' => Token::Power,
            b'*' if self.scanner.eat("*") => Token::Power,
            b'*' => Token::Star,
            b'/' => Token::Slash,
            b'%' => Token::Percent,
            b'+' => Token::Plus,
            b'-' => Token::Minus,
            b'=' if self.scanner.eat("=") => Token::Equal,
            b'>' if self.scanner.eat("=") => Token::GreaterOrEqual,
            b'>' => Token::Greater,
            b'<' if self.scanner.eat("=") => Token::LessOrEqual,
            b'<' => Token::Less,
            _ => return Err(self.unexpected(start, first)),
        })
    }

    #[cold]
    fn unexpected(&self, start: usize, first: u8) -> Error {
        let error = self.scanner.unexpected_character(start);
        match first {
            b'!' => error.with_hint("eval() has no `!` or `!=`; write `(a == b) == 0`"),
            b'&' | b'|' => error.with_hint("eval() has no logic; multiply for \"and\" and add for \"or\""),
            b'=' => error.with_hint("write `==` to compare"),
            _ => error,
        }
    }

    #[inline(never)]
    fn signed(&mut self, start: usize) -> Result<Token> {
        if self.scanner.rest().starts_with("-$") {
            self.scanner.advance(1);
            return self.parameter(start, true);
        }
        self.number().ok_or_else(|| {
            self.scanner.advance(1);
            let error = self.scanner.error(start, "a sign must touch a number");
            error.with_hint("eval() has no unary operators; write `-1 * x` or `0 - x`")
        })
    }

    #[inline(never)]
    fn number_or_word(&mut self, start: usize) -> Result<Token> {
        let rest = self.scanner.rest();
        let word =
            &rest[..rest.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count()];
        let is_name = word.starts_with(|first: char| !first.is_ascii_digit());
        if is_name && rest[word.len()..].starts_with('(') {
            self.scanner.advance(word.len() + 1);
            return self.scanner.open().map(|()| Token::Function(word.len() as u32));
        }
        if (is_name || word.contains('_'))
            && let Some(&(_, value)) = CONSTANTS.iter().find(|(name, _)| *name == word)
        {
            self.scanner.advance(word.len());
            return Ok(Token::Number(value));
        }
        self.number().ok_or_else(|| self.unknown_word(start, word))
    }

    #[cold]
    fn unknown_word(&mut self, start: usize, word: &str) -> Error {
        if word.is_empty() {
            return self.scanner.unexpected_character(start);
        }
        self.scanner.advance(word.len());
        let word = excerpt(word);
        let error = self.scanner.error(start, format!("unknown constant `{word}`"));
        error.with_hint(match closest(&word, CONSTANTS.map(|(name, _)| name)) {
            _ if self.scanner.rest().trim_start().starts_with('(') => {
                format!("a function's name must touch its bracket: `{word}(…)`")
            }
            Some(constant) if word.len() > 1 => format!("did you mean `{constant}`?"),
            _ => format!("write `$({word})` for a variable"),
        })
    }

    fn number(&mut self) -> Option<Token> {
        let (number, length) = scan_number(self.scanner.rest())?;
        self.scanner.advance(length);
        Some(Token::Number(number * self.suffix().and_then(suffix_multiplier).unwrap_or(1.0)))
    }

    #[inline(always)]
    fn parameter(&mut self, start: usize, is_negated: bool) -> Result<Token> {
        skip_parameter(&mut self.scanner)?;
        let name_length = (self.scanner.position() - start - usize::from(is_negated) - "$()".len()) as u32;
        Ok(Token::Parameter(Parameter { name_length, is_negated, suffix: self.suffix() }))
    }

    /// Reads an SI suffix, which blanks may precede.
    #[inline]
    fn suffix(&mut self) -> Option<u8> {
        let mut rest = self.scanner.rest_bytes().iter().copied().enumerate();
        let (offset, suffix) = rest.find(|&(_, byte)| !is_blank(byte))?;
        suffix_multiplier(suffix)?;
        // In `2pi` the word is a misplaced constant, and no suffix.
        if rest.next().is_some_and(|(_, byte)| byte.is_ascii_alphabetic()) {
            return None;
        }
        self.scanner.advance(offset + 1);
        Some(suffix)
    }
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\n')
}
