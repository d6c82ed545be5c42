//! The tokens of a class expression.

use polyexpr_vm::unstable::dialects::cfengine_class::Class;
use polyexpr_vm::{Limits, Result};

use crate::computed_names::skip_parameter;
use crate::syntax::{Scanner, Spanned};

#[derive(Clone, Copy, Debug)]
pub enum Token {
    /// A class's name, which may hold variables.
    Name,
    Or,
    And,
    Not,
    Open,
    Close,
}

pub struct Lexer<'s>(Scanner<'s>);

impl Iterator for Lexer<'_> {
    type Item = Spanned<Token>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.eat_while(|next| next.is_ascii_whitespace());
        let (start, first) = (self.0.position(), self.0.peek()?);
        Some(self.token(start, first).map(|token| (start, token, self.0.position())))
    }
}

impl<'s> Lexer<'s> {
    pub fn new(source: &'s str, limits: &'s Limits) -> Self {
        Self(Scanner::new(source, limits))
    }

    fn token(&mut self, start: usize, first: u8) -> Result<Token> {
        if first == b'$' || Class::is_in_name(first) {
            return self.name(start);
        }
        self.0.advance(1);
        match first {
            b'|' => {
                self.0.eat("|");
                Ok(Token::Or)
            }
            b'.' | b'&' => Ok(Token::And),
            b'!' => Ok(Token::Not),
            b'(' => self.0.open().map(|()| Token::Open),
            b')' => Ok(self.0.closing(Token::Close)),
            _ => Err(self.0.unexpected_character(start)),
        }
    }

    fn name(&mut self, start: usize) -> Result<Token> {
        loop {
            match self.0.peek() {
                Some(b'$') => skip_parameter(&mut self.0)?,
                Some(byte) if Class::is_in_name(byte) => self.0.advance(1),
                // It would otherwise be a class that is never defined.
                _ if self.0.since(start).ends_with("::") => {
                    return Err(self
                        .0
                        .error(start, "a name cannot end with `::`")
                        .with_hint("leave out the `::` that ends a guard"));
                }
                _ => return Ok(Token::Name),
            }
        }
    }
}
